"""Points under a metric: their exact distances, and cheap bounds on many at once."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cutplane.model.arrays import Floats, Ints
from cutplane.model.graphs.metrics import LARGEST, SQUARES, SUM, Metric
from cutplane.model.graphs.norms import Norms, fill_tile

TILE = 128, 512  # rows and columns, so that a tile of floats stays in the cache
CHORD_ERROR = 1e-13  # bounds, many times over, how far a squared chord strays from a formula's
UNDERFLOW = 1e-300  # bounds what all the products of a pair can lose by it


class Space:
    """The columns of ``coordinates``, which the metric embeds as the rows of ``points``."""

    def __init__(self, coordinates: Floats, metric: Metric) -> None:
        self.coordinates, self.metric = coordinates, metric
        self.points = np.ascontiguousarray(metric.embed(coordinates).T)
        self.n, self.dimensions = self.points.shape
        turns = 1 + np.abs(coordinates).max(initial=0) / 360  # a large angle is a coarse one
        self._doubt = CHORD_ERROR * turns if metric.formula else 0.0

    @property
    def norms(self) -> Norms:
        return Norms(self.points, self.metric.norm)

    @property
    def minkowski_p(self) -> float:
        return {SUM: 1, SQUARES: 2, LARGEST: np.inf}[self.metric.norm]

    @property
    def suits_trees(self) -> bool:
        """Whether k-d cells beat a sweep of all pairs: a cell has about 3^d neighbours."""
        return self.dimensions <= 3 or self.n > 1000 * 3**self.dimensions

    def distances(self, tail: NDArray[Any], head: NDArray[Any]) -> Floats:
        if self.metric.formula:
            ends = np.minimum(tail, head), np.maximum(tail, head)
            return self.metric.formula(*(self.coordinates.take(end, 1) for end in ends))
        ends = np.ascontiguousarray(tail, np.int64), np.ascontiguousarray(head, np.int64)
        return self.metric.scale(self.norms.of_pairs(*ends))

    def at_least(self, norms: Floats) -> Floats:
        """Return a lower bound on the distance of any pair whose norm is no less."""
        return self.metric.scale(np.maximum(norms - self._doubt, 0) if self._doubt else norms)

    def at_most(self, norms: Floats) -> Floats:
        """Return an upper bound on the distance of any pair whose norm is no greater."""
        return self.metric.scale(norms + self._doubt if self._doubt else norms)

    def norms_at(self, radius: float) -> tuple[float, float]:
        """Return the norm up to which a pair is surely within the radius, and past which not."""
        bits = np.array([-1, -1])  # floats above 0 are ordered as their bits are, so bisect those
        for place in reversed(range(63)):
            trial = np.minimum(bits + (1 << place), np.float64(1e300).view(np.int64))
            inner, outer = trial.view(np.float64)[:, None]
            within = np.append(self.at_most(inner), self.at_least(outer)) <= radius
            bits = np.where(within & (trial > bits), trial, bits)
        inner, outer = np.where(bits < 0, -1.0, np.maximum(bits, 0).view(np.float64)).tolist()
        return inner, outer

    @cached_property
    def diameter(self) -> float:
        """An upper bound on every distance, from the points' bounding box."""
        if not self.n:
            return 0.0
        return float(self.at_most(self.metric.norm_of(np.ptp(self.points, axis=0)[:, None]))[0])

    @cached_property
    def centred(self) -> Floats:
        """The points about a median, where their products lose least to rounding."""
        return self.points - np.median(self.points[:: self.n // 200 + 1], axis=0)

    @cached_property
    def spatial_order(self) -> Ints:
        """The points as the leaves of a k-d tree whose node i of level k holds 2^k from i·2^k."""
        order = places = np.arange(self.n)
        for level in range(self.n.bit_length(), 0, -1):
            points = self.points[order]
            starts, node = places[:: 1 << level], places >> level
            extent = np.maximum.reduceat(points, starts) - np.minimum.reduceat(points, starts)
            keys = np.full(len(starts) << level, np.inf)  # a row for each node
            keys[: self.n] = points[places, extent.argmax(axis=1)[node]]
            ranks = keys.reshape(len(starts), -1).argsort(axis=1, kind="stable")
            order = order[(ranks + starts[:, None]).ravel()[: self.n]]
        return order


class Tiles:
    """Bounds on the norms of all pairs of points, a rectangle at a time, in O(n d) memory.

    The points are those of ``order``. A bound is from below, or from above if ``side`` is 1,
    and is off by at most ``error[i] + error[j]``. A ``side`` of 0 asks for the norms themselves.

    Sums of squares come from one matrix product, as |u|² + |v|² − 2 u·v. In whatever order that
    adds, its rounding, the centring's and the exact norm's together stay below (5d + 16)·2^-53
    times |u|² + |v|² (the standard bound for inner products). The margin is over three times that.
    """

    def __init__(self, space: Space, side: int = -1, order: Ints | slice = slice(None)) -> None:
        self.n, self.kind = len(space.points[order, 0]), space.metric.norm
        self.by_product = self.kind == SQUARES and side != 0
        if self.by_product:
            points = space.centred[order]
            squares, ones = np.einsum("ij,ij->i", points, points), np.ones(self.n)
            margin = squares * (space.dimensions + 4) * 2.0**-49 + UNDERFLOW
            self.error, squares = 2 * margin, squares + side * margin
            self._rows = np.column_stack([-2 * points, squares, ones])
            self._columns = np.column_stack([points, ones, squares])
        else:
            self.error = np.zeros(self.n)
            padded = np.pad(space.points[order], ((0, 0), (0, space.dimensions % 2)))
            self._rows = self._columns = padded

    def sweep(self, rows: int | None) -> Iterator[tuple[int, int, Floats]]:
        """Yield each tile of the pairs i < j, or i < ``rows`` ≤ j, as (first i, first j, tile).

        A tile on the diagonal has entries with i ≥ j too. The next tile overwrites it.
        """
        height, width = TILE
        buffer = np.empty(min(height, self.n) * min(width, self.n))
        for left in range(rows or 0, self.n, width):
            columns = np.ascontiguousarray(self._columns[left : left + width].T)
            bottom = left + columns.shape[1] - 1 if rows is None else rows
            for top in range(0, bottom, height):
                some = self._rows[top : min(top + height, bottom)]
                tile = buffer[: len(some) * columns.shape[1]].reshape(len(some), -1)
                if self.by_product:
                    np.matmul(some, columns, out=tile)
                else:
                    fill_tile(tile, some, columns, self.kind)
                yield top, left, tile
