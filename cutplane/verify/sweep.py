"""The search for underpriced pairs in many dimensions, where k-d cells would prune nothing."""

import math
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from cutplane.model.arrays import Floats, Ints, Mask
from cutplane.model.graphs.graph import CompleteGraph
from cutplane.model.graphs.metrics import Metric
from cutplane.model.graphs.pairings import NearPairs
from cutplane.model.graphs.space import TILE, Tiles
from cutplane.verify.prices import CoarsePrices
from cutplane.verify.sieve import Sieve

CACHED_PER_POINT = 24  # pairs that a cache aims at; one of four times as many is not kept
MAX_FALLEN = 0.2  # of the points; with more below their floors, a whole sweep is as quick
MAX_EXPONENT = 400  # 2^this is longer than any distance, and can still be squared
STEP = 200  # tiles times dimensions, between two batches


class PairCache(NamedTuple):
    """What a sweep has shown: no edge but these (u, v) gains more than the floors of its ends.

    That is a fact about the graph alone, so it serves for any later certificate.
    """

    sign: int
    floor: Floats
    u: Ints
    v: Ints
    distances: Floats


_CACHES: WeakKeyDictionary[CompleteGraph, PairCache] = WeakKeyDictionary()


def can_sweep(metric: Metric) -> bool:
    """Tell whether a distance is a multiple of the norm or its root, as all in many dimensions."""
    return not metric.integral and metric.formula is None


class Sweep:
    """Bounds every pair's distance, a tile at a time: O(n² d) time, and O(n d) memory.

    Pricing asks again and again, with duals that change little. So a whole sweep runs at prices
    that are a little too low, and leaves a `PairCache`. The next needs only the cached pairs, and
    the pairs of those points whose price has since fallen below its floor.
    """

    def __init__(self, graph: CompleteGraph, prices: CoarsePrices) -> None:
        self.graph, self.prices, self.rows = graph, prices, graph.pairs.rows

    def candidates(self) -> Iterator[tuple[Ints, Ints]]:
        """Yield batches of pairs, some empty, that include every underpriced one once."""
        for u, v, distances in self._near_tight():
            yield self.prices.candidates(u, v, self.prices.gains(self.graph, distances))

    def _near_tight(self) -> Iterator[tuple[Ints, Ints, Floats]]:
        prices, cache = self.prices, _CACHES.get(self.graph)
        if cache and cache.sign == prices.sign:
            fallen = prices.as_weights(prices.share) <= cache.floor
            if fallen.mean() <= MAX_FALLEN:
                return self._from_cache(cache, fallen)
        if self.graph.constant is None and (margin := self._margin()) > 0:
            return self._fill_cache(prices.share - margin)
        return self._by_blossoms()

    def _margin(self) -> int:
        """Return how much lower all shares may be for O(n) pairs to gain, going by a sample."""
        graph, share = self.graph, self.prices.share
        u, v = np.sort(np.random.default_rng(0).integers(graph.n, size=(2, 4 * graph.n)), axis=0)
        u, v = u[joined := graph.pairs.has(u, v)], v[joined]
        slack = np.sort(share[u] + share[v] - self.prices.gains(graph, graph.space.distances(u, v)))
        rank = int(len(slack) * min(CACHED_PER_POINT * graph.n / graph.m, 0.5))
        return int(0.499 * slack[rank]) if len(slack) else 0  # short of half, to leave out its ties

    def _fill_cache(self, floor: Ints) -> Iterator[tuple[Ints, Ints, Floats]]:
        held, room = [], 4 * CACHED_PER_POINT * self.graph.n
        for batch in self._sifted(np.arange(self.graph.n), self.rows, floor):
            yield batch
            if (room := room - len(batch[0])) >= 0:
                held.append(batch)
        if room >= 0:
            u, v, distances = map(np.concatenate, zip(*held, strict=True))
            cache = PairCache(self.prices.sign, self.prices.as_weights(floor), u, v, distances)
            _CACHES[self.graph] = cache

    def _from_cache(self, cache: PairCache, fallen: Mask) -> Iterator[tuple[Ints, Ints, Floats]]:
        steady = ~(fallen[cache.u] | fallen[cache.v])
        yield cache.u[steady], cache.v[steady], cache.distances[steady]
        low, high, share = np.flatnonzero(fallen), np.flatnonzero(~fallen), self.prices.share
        if (rows := self.rows) is None:
            yield from self._sifted(low, None, share)
            blocks = [(low, high)]
        else:
            columns = np.arange(rows, self.graph.n)
            blocks = [(low[low < rows], columns), (low[low >= rows], high[high < rows])]
        for first, second in blocks:
            if len(first):
                yield from self._sifted(np.append(first, second), len(first), share)

    def _by_blossoms(self) -> Iterator[tuple[Ints, Ints, Floats]]:
        """Where large blossoms carry much of the price, as on clusters, the sweep counts them."""
        prices, order, joint = self.prices, np.arange(self.graph.n), np.zeros(self.graph.n, int)
        if self.rows is None and len(prices.places):
            order = np.argsort(prices.places[0], kind="stable")
            places = prices.places[0][order]
            joint[1:] = prices.around_run(places[:-1], places[1:])
        return self._sifted(order, self.rows, prices.at_vertex, joint + prices.flat)

    def _sifted(
        self, points: Ints, rows: int | None, price: Ints, joint: Ints | None = None
    ) -> Iterator[tuple[Ints, Ints, Floats]]:
        """Yield the pairs that may gain: of these points, or of the first ``rows`` and the rest."""
        graph, prices = self.graph, self.prices
        upward = prices.sign > 0 and graph.constant is None
        tiles = Tiles(graph.space, 1 if upward else -1, points)
        most = int(prices.gains(graph, np.array([0, np.inf])).max())
        joint = np.zeros_like(points) if joint is None else joint
        sieve = Sieve(price[points], joint, most, math.prod(TILE))
        if graph.constant is None:
            step = 2.0 ** min(prices.exponent, MAX_EXPONENT) / graph.metric.scale(np.ones(1))[0]
            sieve.gain_by_distance(prices.sign, step, graph.metric.scale is np.sqrt)
        if isinstance(graph.pairs, NearPairs):
            sieve.keep_within(graph.pairs.outer, tiles.error * upward)
        found = (sieve.sift(*tile) for tile in tiles.sweep(rows))
        while batch := list(islice(found, STEP // graph.space.dimensions + 1)):
            u, v = points[np.concatenate(batch).T]
            yield u, v, graph.space.distances(u, v)
