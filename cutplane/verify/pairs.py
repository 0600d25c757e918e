"""Finding the underpriced edges of a dense graph, without exact arithmetic on each.

Three searches propose suspects, for points in few dimensions, points in many, and a list. None
can miss an edge that gains more than its exact price, and the exact `Prices` judge the suspects.
"""

from collections.abc import Iterator
from itertools import chain

import numpy as np

from cutplane.model.arrays import BigInts, Ints, no_ints
from cutplane.model.deadline import Deadline, check_deadline
from cutplane.model.graphs.graph import CompleteGraph, EdgeList
from cutplane.verify.cells import CellWalk
from cutplane.verify.coarse import CoarsePrices
from cutplane.verify.prices import Prices
from cutplane.verify.sieve import sift_edges
from cutplane.verify.sweep import Sweep, can_sweep

BATCH = 1 << 16
HELD_A_VERTEX = 32  # suspects, before they are passed on
SWEPT = 40_000  # points, up to which a sweep beats cells that prune badly
DENSE = 20  # edges a vertex, from which a list is worth sifting


def underpriced_edges(
    prices: Prices, deadline: Deadline | None = None
) -> Iterator[tuple[Ints, BigInts]]:
    """Every edge that gains more than its price, with the excess, in batches of bounded work.

    Raises TimeoutError if a deadline is given and passes.
    """
    graph = prices.problem.graph
    few = BATCH // 64 if prices.at_vertex.dtype == object else max(DENSE * graph.n, BATCH // 4)
    if isinstance(graph, EdgeList) and graph.m <= few:
        yield prices.underpriced()
    elif graph.m:
        coarse = CoarsePrices(prices)
        found = _listed(graph, coarse) if isinstance(graph, EdgeList) else _unlisted(graph, coarse)
        for edges in _in_order(found, HELD_A_VERTEX * graph.n):
            check_deadline(deadline)
            yield prices.underpriced(edges) if len(edges) else (edges, edges)


def _unlisted(graph: CompleteGraph, prices: CoarsePrices) -> Iterator[Ints]:
    # Between two sets, or for long edges, nearly tight pairs lie far apart, and cells prune less.
    far = graph.pairs.rows is not None or (prices.sign > 0 and graph.constant is None)
    swept = not graph.space.suits_trees or (far and graph.n <= SWEPT and can_sweep(graph.metric))
    search = (Sweep if swept else CellWalk)(graph, prices)
    return (graph.edges_between(u, v) if len(u) else no_ints() for u, v in search.suspects())


def _listed(graph: EdgeList, prices: CoarsePrices) -> Iterator[Ints]:
    """One pass in floats, with each end's share of the price lowered by more than they can err."""
    with np.errstate(all="ignore"):
        share = prices.as_weights(prices.share) / float(graph.unit or 1)
        share = np.where(prices.share, np.nextafter(share - abs(share) * 2.0**-48, -np.inf), 0)
    for first in range(0, graph.m, BATCH):
        batch = slice(first, first + BATCH)
        weights = np.ascontiguousarray(graph.weights(batch).values, float)
        yield first + sift_edges(*graph.ends(batch), weights, prices.sign, share)


def _in_order(batches: Iterator[Ints], most: int) -> Iterator[Ints]:
    """Edges gathered and sorted, so that the way they were found does not show.

    Empty batches stand in for those held back, and let the caller watch the clock.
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
