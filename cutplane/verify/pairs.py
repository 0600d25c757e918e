"""Finding the underpriced edges of a dense graph, without exact arithmetic on each.

Three searches propose candidates, for points in few dimensions, points in many, and a list. None
can miss an edge that gains more than its exact price, and the exact `Prices` judge the candidates.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import reduce
from itertools import chain
from typing import Any

import numpy as np

from cutplane.model.arrays import BigInts, Floats, Ints, Mask, no_ints
from cutplane.model.deadline import Deadline, check_deadline
from cutplane.model.graphs.graph import CompleteGraph, EdgeList
from cutplane.model.numbers.weights import common_step
from cutplane.model.problems.problem import Problem
from cutplane.model.results.certificate import Certificate
from cutplane.verify.prices import CoarsePrices, Prices
from cutplane.verify.sieve import sift_edges
from cutplane.verify.sweep import Sweep, can_sweep

BATCH = 1 << 16
CELL_BATCH = 1 << 15
NO_POINT = 2**61  # the price of a side that has no point in a cell
BUFFERED_PER_VERTEX = 32  # candidates, before they are passed on
MAX_SWEEP_POINTS = 40_000  # points, up to which a sweep beats cells that prune badly
DENSE = 20  # edges a vertex, from which a list is worth sifting


def underpriced_edges(
    prices: Prices, deadline: Deadline | None = None
) -> Iterator[tuple[Ints, BigInts]]:
    """Yield every edge that gains more than its price, with the excess, in bounded batches.

    Raises TimeoutError if a deadline is given and passes.
    """
    graph = prices.problem.graph
    few = BATCH // 64 if prices.at_vertex.dtype == object else max(DENSE * graph.n, BATCH // 4)
    if isinstance(graph, EdgeList) and graph.m <= few:
        yield prices.underpriced()
    elif graph.m and not _covers_every_distance(prices):
        coarse = CoarsePrices(prices)
        found = _listed(graph, coarse) if isinstance(graph, EdgeList) else _unlisted(graph, coarse)
        for edges in _in_order(found, BUFFERED_PER_VERTEX * graph.n):
            check_deadline(deadline)
            yield prices.underpriced(edges) if len(edges) else (edges, edges)


def weight_step(problem: Problem) -> Fraction:
    """Return the greatest number of which all weights without a unit are multiples, or 0.

    A float of at least 2^52 steps is a multiple of the step, if that is a power of two. So once
    a sample of the distances has given a step, only the few shorter pairs can make it finer.
    """
    graph = problem.graph
    sample = graph.weights(slice(BATCH))
    step, rest = sample.step(), range(BATCH, graph.m, BATCH)
    batches: Iterator[Any] = (slice(at, at + BATCH) for at in rest)
    is_unlisted = rest and step and isinstance(graph, CompleteGraph)
    if is_unlisted and np.mean(sample.values < float(step * 2**52)) < 0.1:
        duals = Certificate(np.full(graph.n, -1), unit=step * 2**51)
        shorter = underpriced_edges(Prices(problem.replace(sense="min"), duals))
        batches = (edges for edges, _ in shorter)
    return reduce(common_step, (graph.weights(edges).step() for edges in batches), step)


def _covers_every_distance(prices: Prices) -> bool:
    """Tell whether even the cheapest two points cost as much as any pair of points can gain.

    The trivial duals do, so a run that is out of time gets their bound without a search.
    """
    graph = prices.problem.graph
    if isinstance(graph, EdgeList) or graph.constant is not None:
        return False
    most = graph.space.diameter if prices.problem.sense == "max" else 0
    return (2 * int(prices.at_vertex.min()) + prices.flat) * prices.unit >= most


def _unlisted(graph: CompleteGraph, prices: CoarsePrices) -> Iterator[Ints]:
    # Between two sets, or for long edges, nearly tight pairs lie far apart, and cells prune less.
    far = graph.pairs.rows is not None or (prices.sign > 0 and graph.constant is None)
    swept = not graph.space.suits_trees or (
        far and graph.n <= MAX_SWEEP_POINTS and can_sweep(graph.metric)
    )
    search = (Sweep if swept else CellWalk)(graph, prices)
    return (graph.edges_between(u, v) if len(u) else no_ints() for u, v in search.candidates())


def _listed(graph: EdgeList, prices: CoarsePrices) -> Iterator[Ints]:
    """Yield a list's candidates by one pass in floats, with a margin for their rounding."""
    with np.errstate(all="ignore"):
        share = prices.as_weights(prices.share) / float(graph.unit or 1)
        share = np.where(prices.share, np.nextafter(share - abs(share) * 2.0**-48, -np.inf), 0)
    for first in range(0, graph.m, BATCH):
        batch = slice(first, first + BATCH)
        weights = np.ascontiguousarray(graph.weights(batch).values, float)
        yield first + sift_edges(*graph.ends(batch), weights, prices.sign, share)


def _in_order(batches: Iterator[Ints], most: int) -> Iterator[Ints]:
    """Yield the edges gathered and sorted, so that the way they were found does not show.

    Empty batches stand in for those held back, and let the caller check the clock.
    """
    held, size = [no_ints()], 0
    for batch in chain(batches, [None]):
        if batch is not None:
            held.append(batch)
            size += len(batch)
        if batch is None or size > most:
            yield from np.array_split(np.sort(np.concatenate(held)), size // BATCH + 1)
            held, size = [no_ints()], 0
        else:
            yield held[0]


@dataclass(frozen=True)
class Cells:
    """One level of a k-d tree: each cell's box, least vertex price, and runs of places."""

    low: Floats
    high: Floats
    price: Ints  # a row for each set of points
    first: Ints  # a row for each of the pruning trees
    last: Ints

    def __len__(self) -> int:
        return self.price.shape[1]

    def merged(self) -> "Cells":
        starts = np.arange(0, len(self), 2)
        return Cells(
            np.minimum.reduceat(self.low, starts, axis=1),
            np.maximum.reduceat(self.high, starts, axis=1),
            np.minimum.reduceat(self.price, starts, axis=1),
            np.minimum.reduceat(self.first, starts, axis=1),
            np.maximum.reduceat(self.last, starts, axis=1),
        )


class CellWalk:
    """A walk down pairs of k-d cells, which drops a pair only if none of its edges can gain.

    For two cells, the boxes bound every gain from above. The least vertex prices, and the duals
    of the blossoms that hold both cells whole, bound every price from below. Near-optimal duals
    leave O(n) pairs in practice; the worst case is all n², in bounded memory.
    """

    def __init__(self, graph: CompleteGraph, prices: CoarsePrices) -> None:
        self.graph, self.prices = graph, prices
        self.order = order = self.graph.space.spatial_order
        points = np.ascontiguousarray(self.graph.space.points[order].T)
        price, places = prices.at_vertex[None, order], prices.places[:, order]
        if (rows := self.graph.pairs.rows) is not None:
            price = np.where([order < rows, order >= rows], price, NO_POINT)
        self.levels = [Cells(points, points, price, places, places)]
        while len(self.levels[-1]) > 1:
            self.levels.append(self.levels[-1].merged())

    def candidates(self) -> Iterator[tuple[Ints, Ints]]:
        """Yield batches of pairs, some empty, that include every underpriced one once."""
        root = np.zeros(1, np.int64)
        stack = [(len(self.levels) - 1, root, root)]
        while stack:
            level, a, b = stack.pop()
            a = np.add.outer(2 * a, [0, 0, 1, 1]).ravel()
            b = np.add.outer(2 * b, [0, 1, 0, 1]).ravel()
            cells = self.levels[level - 1]
            exists = ((a < b) if level == 1 else (a <= b)) & (b < len(cells))
            a, b = a[exists], b[exists]
            open_pair = self._may_gain(cells, a, b)
            a, b = a[open_pair], b[open_pair]
            if level == 1:
                yield self.order[a], self.order[b]
                continue
            stack += [
                (level - 1, a[i : i + CELL_BATCH], b[i : i + CELL_BATCH])
                for i in range(0, len(a), CELL_BATCH)
            ]
            yield no_ints(), no_ints()

    def _may_gain(self, cells: Cells, a: Ints, b: Ints) -> Mask:
        price = (cells.price.take(a, 1) + cells.price[::-1].take(b, 1)).min(axis=0)
        excess = self._best_gain(cells, a, b) - (price + self.prices.flat)
        for first, last in zip(cells.first, cells.last, strict=True):
            left = np.flatnonzero(excess > 0)
            i, j = a[left], b[left]
            run = np.minimum(first[i], first[j]), np.maximum(last[i], last[j])
            excess[left] -= self.prices.around_run(*run)
        return excess > 0

    def _best_gain(self, cells: Cells, a: Ints, b: Ints) -> Ints:
        one_way = cells.high.take(a, 1) - cells.low.take(b, 1)
        other_way = cells.high.take(b, 1) - cells.low.take(a, 1)
        space, radius, norm_of = (
            self.graph.space,
            self.graph.pairs.radius,
            self.graph.metric.norm_of,
        )
        best = nearest = space.at_least(norm_of(np.maximum(-np.minimum(one_way, other_way), 0)))
        if self.prices.sign > 0:
            best = space.at_most(norm_of(np.maximum(one_way, other_way)))
        gains = self.prices.gains(self.graph, best)
        return gains if radius is None else np.where(nearest <= radius, gains, -NO_POINT)
