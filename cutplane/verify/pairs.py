"""Finding the underpriced edges of a complete graph without listing its edges."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from cutplane.model.arrays import BigInts, Floats, Ints, Mask
from cutplane.model.graph import CompleteGraph
from cutplane.verify.prices import Prices

BATCH = 1 << 15
PRUNING_TREES = 4  # of the trees of blossoms at a vertex, how many help to prune


def underpriced_edges(prices: Prices) -> Iterator[tuple[Ints, BigInts]]:
    """Every edge that gains more than its price, with the excess, in batches of bounded work."""
    graph = prices.problem.graph
    if isinstance(graph, CompleteGraph):
        yield from map(prices.underpriced, PairSearch(graph, prices).suspects())
    else:
        yield prices.underpriced()


@dataclass(frozen=True)
class Cells:
    """One level of a k-d tree: each cell's box, least vertex price, and runs of places."""

    low: Floats
    high: Floats
    price: BigInts
    first: Ints  # a row for each of the pruning trees
    last: Ints

    def merged(self) -> "Cells":
        starts = np.arange(0, len(self.price), 2)
        return Cells(
            np.minimum.reduceat(self.low, starts, axis=1),
            np.maximum.reduceat(self.high, starts, axis=1),
            np.minimum.reduceat(self.price, starts),
            np.minimum.reduceat(self.first, starts, axis=1),
            np.maximum.reduceat(self.last, starts, axis=1),
        )


class PairSearch:
    """A walk down pairs of k-d cells, which drops a pair only if none of its edges can gain.

    For two cells, the boxes bound every gain from above. The least vertex prices, and the duals
    of the blossoms that hold both cells whole, bound every price from below. Both bounds are
    exact, so the pruning is safe. Near-optimal duals leave O(n) pairs in practice; the worst
    case is all n², in bounded memory.
    """

    def __init__(self, graph: CompleteGraph, prices: Prices) -> None:
        self.graph, self.prices = graph, prices
        self.order = order = graph.spatial_order
        handles = prices.handles
        places = np.full((min(handles.most_trees, PRUNING_TREES), graph.n), len(handles.vertex))
        for rank, row in enumerate(places):
            held = handles.tree_count[order] > rank
            row[held] = handles.places(order[held], rank)
        points = graph.coordinates[:, order]
        self.levels = [Cells(points, points, prices.at_vertex[order], places, places)]
        while len(self.levels[-1].price) > 1:
            self.levels.append(self.levels[-1].merged())

    def suspects(self) -> Iterator[Ints]:
        """Batches of edges, some empty, that include every underpriced one once."""
        root = np.zeros(1, np.int64)
        stack = [(len(self.levels) - 1, root, root)] if self.graph.m else []
        while stack:
            level, a, b = stack.pop()
            a = np.add.outer(2 * a, [0, 0, 1, 1]).ravel()
            b = np.add.outer(2 * b, [0, 1, 0, 1]).ravel()
            cells = self.levels[level - 1]
            exists = ((a < b) if level == 1 else (a <= b)) & (b < len(cells.price))
            a, b = a[exists], b[exists]
            open_pair = self._may_gain(cells, a, b)
            a, b = a[open_pair], b[open_pair]
            if level == 1:
                yield self.graph.edges_between(self.order[a], self.order[b])
                continue
            stack += [
                (level - 1, a[i : i + BATCH], b[i : i + BATCH]) for i in range(0, len(a), BATCH)
            ]
            yield root[:0]

    def _may_gain(self, cells: Cells, a: Ints, b: Ints) -> Mask:
        prices = self.prices
        excess = self._best_gain(cells, a, b) - (cells.price[a] + cells.price[b] + prices.flat)
        for first, last in zip(cells.first, cells.last, strict=True):
            left = np.flatnonzero(excess > 0)
            i, j = a[left], b[left]
            run = np.minimum(first[i], first[j]), np.maximum(last[i], last[j])
            excess[left] -= prices.around[prices.handles.around_run(*run)]
        return excess > 0

    def _best_gain(self, cells: Cells, a: Ints, b: Ints) -> BigInts:
        one_way = cells.high.take(a, 1) - cells.low.take(b, 1)
        other_way = cells.high.take(b, 1) - cells.low.take(a, 1)
        graph = self.graph
        if self.prices.problem.sense == "max":
            gains = graph.as_weights(graph.metric.at_most(np.maximum(one_way, other_way)))
        else:
            gaps = np.maximum(-np.minimum(one_way, other_way), 0)
            gains = -graph.as_weights(graph.metric.at_least(gaps))
        return gains.rounded_up(self.prices.unit)
