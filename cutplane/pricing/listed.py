"""A starting core for a dense listed graph."""

import numpy as np

from cutplane.model.arrays import Floats, Ints, Vertices, distinct
from cutplane.model.deadline import Deadline, check_deadline
from cutplane.model.graphs.graph import EdgeList
from cutplane.model.graphs.shortlist import Shortlists
from cutplane.model.problems.problem import Problem
from cutplane.pricing.auction import Auction

BATCH = 1 << 16
SAMPLE = 64  # rows, by which a matrix is judged
SHRINK = 5  # the auction's step, from one phase to the next
MAX_PHASES = 12
MAX_BIDS = 30  # in a phase, for each row


def promising_edges(problem: Problem, graph: EdgeList, k: int, deadline: Deadline | None) -> Ints:
    """Return each vertex's k best edges: by reduced cost, in an assignment where that matters."""
    price, lists = np.zeros(graph.n), Shortlists(graph.n, k)
    if (first := _rows_of_assignment(problem, graph)) is not None:
        _estimate_duals(price, problem, graph, first, k, deadline)
    for start in range(0, graph.m, BATCH):
        check_deadline(deadline)
        batch = slice(start, start + BATCH)
        lists.offer_edges(start, *graph.ends(batch), _costs(problem, batch), price)
    return distinct(lists.items()[lists.items() >= 0])


def _costs(problem: Problem, edges: slice) -> Floats:
    weights = np.ascontiguousarray(problem.graph.weights(edges).values, float)
    return weights if problem.sense == "min" else -weights


def _rows_of_assignment(problem: Problem, graph: EdgeList) -> Ints | None:
    """Return where each row's edges begin, or None if the problem is no square assignment."""
    rows = graph.n // 2
    if (
        (problem.upper_degrees == 1).all()
        and (problem.perfect or problem.sense == "max" or problem.cardinality == rows)
        and graph.tail[-1] == rows - 1
        and graph.head.min() == rows
        and (graph.tail[:-1] <= graph.tail[1:]).all()
    ):
        return np.searchsorted(graph.tail, np.arange(rows + 1, dtype=graph.tail.dtype))
    return None


def _estimate_duals(
    price: Floats, problem: Problem, graph: EdgeList, first: Ints, k: int, deadline: Deadline | None
) -> None:
    """Refine prices until their error is small beside the range of a row's k best edges.

    Without them, the rows of a matrix of low rank all want the same few columns.
    """
    rows, head = len(first) - 1, np.ascontiguousarray(graph.head)
    full = np.flatnonzero(np.diff(first) > k)
    sample = [slice(first[u], first[u + 1]) for u in full[:: len(full) // SAMPLE + 1]]

    def spread(rank: float) -> float:
        reduced = (np.sort(_costs(problem, row) - price[head[row]]) for row in sample)
        return float(np.median([row[max(k, int(rank * len(row)))] - row[0] for row in reduced]))

    if not sample or not (step := spread(0.5)):
        return
    if _looks_random([_costs(problem, row) for row in sample], [head[row] for row in sample]):
        return
    costs = _costs(problem, slice(None))
    auction = Auction(first, head, costs, price)
    for _ in range(MAX_PHASES):
        auction.start_phase(step := step / SHRINK)
        for _ in range(MAX_BIDS):
            check_deadline(deadline)
            auction.run(rows)
        if auction.waiting_count or step * SHRINK < spread(0):
            break
    for u in np.flatnonzero(np.diff(first)).tolist():
        row = slice(first[u], first[u + 1])
        price[u] = (costs[row] - price[head[row]]).min()


def _looks_random(costs: list[Floats], columns: list[Vertices]) -> bool:
    """Tell whether rows are unrelated and alike, so that raw costs do as well as reduced ones."""
    if len(costs) < 3 or any(not np.array_equal(row, columns[0]) for row in columns):
        return False
    matrix = np.array(costs)
    matrix -= matrix.mean()
    matrix /= np.abs(matrix).max()
    products = matrix @ matrix.T
    own = np.square(products.diagonal()).sum()
    # Between unrelated rows of n entries, a product's square is about 1/n of a row's own.
    return bool((np.square(products).sum() - own) * matrix.shape[1] < 2 * len(matrix) * own)
