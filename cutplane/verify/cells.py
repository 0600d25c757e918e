"""The search for underpriced pairs in few dimensions, which discards most of them unseen."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from cutplane.model.arrays import Floats, Ints, Mask, no_ints
from cutplane.model.graphs.graph import CompleteGraph
from cutplane.verify.coarse import CoarsePrices

BATCH = 1 << 15
NOBODY = 2**61  # the price of a side that has no point in a cell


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
            price = np.where([order < rows, order >= rows], price, NOBODY)
        self.levels = [Cells(points, points, price, places, places)]
        while len(self.levels[-1]) > 1:
            self.levels.append(self.levels[-1].merged())

    def suspects(self) -> Iterator[tuple[Ints, Ints]]:
        """Batches of pairs, some empty, that include every underpriced one once."""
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
                (level - 1, a[i : i + BATCH], b[i : i + BATCH]) for i in range(0, len(a), BATCH)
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
        return gains if radius is None else np.where(nearest <= radius, gains, -NOBODY)
