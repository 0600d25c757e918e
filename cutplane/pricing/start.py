"""The edges that a core starts from. Any choice is correct; a good one saves rounds."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from cutplane.model.arrays import Floats, Ints, Vertices, distinct, no_ints
from cutplane.model.deadline import Deadline, check_deadline
from cutplane.model.graphs.graph import CompleteGraph, EdgeList
from cutplane.model.graphs.metrics import METRICS
from cutplane.model.graphs.neighbors import extreme_pairs, nearest_pairs
from cutplane.model.graphs.shortlist import Shortlists
from cutplane.model.graphs.space import Space
from cutplane.model.problems.problem import Problem
from cutplane.pricing.auction import Auction

SPARE_NEIGHBORS = 7  # beyond the edges that a vertex needs to fill its degree
FEW_EDGES = 10_000  # up to here, the rounds that pricing adds cost more than it saves
DENSE = 3  # a core is worth having if the graph has this many times its edges
BATCH = 1 << 16
SAMPLE = 64  # rows, by which a matrix is judged
SHRINK = 5  # the auction's step, from one phase to the next
MAX_PHASES = 12
MAX_BIDS = 30  # in a phase, for each row


def starting_edges(problem: Problem, deadline: Deadline | None = None) -> Ints | None:
    """Return the edges to start from, or None if the graph is small enough to take whole.

    Raises TimeoutError if a deadline is given and passes.
    """
    graph = problem.graph
    if graph.m <= FEW_EDGES:
        return None
    needed = _edges_needed(problem)
    k = needed + SPARE_NEIGHBORS
    if graph.m <= DENSE * graph.n * k:
        return None
    if isinstance(graph, EdgeList):
        return _among_listed(problem, graph, k, deadline)
    edges = [no_ints()]
    for batch in _among_points(graph, problem.sense, needed, deadline):
        check_deadline(deadline)
        edges.append(batch)
    return distinct(np.concatenate(edges))


def _edges_needed(problem: Problem) -> int:
    """Return how many distinct edges a typical vertex uses."""
    degrees = np.minimum(problem.upper_degrees, problem.n)
    if problem.sense == "min" and problem.cardinality is None:
        degrees = problem.lower_degrees
    capacity = max(int(problem.capacities(slice(1000)).min()), 1)
    return min(max(int(np.median(degrees)) // capacity, 1), problem.n)


# Among points


def _among_points(
    graph: CompleteGraph, sense: str, needed: int, deadline: Deadline | None
) -> Iterator[Ints]:
    k, space = needed + SPARE_NEIGHBORS, graph.space
    order = space.spatial_order if space.suits_trees else np.arange(graph.n)
    yield from _factor(graph, order, needed)
    if sense == "min" or graph.pairs.radius is not None:
        if not space.suits_trees:
            yield extreme_pairs(graph, k, -1, deadline)
        else:
            yield nearest_pairs(graph, k, deadline)
            yield _delaunay(graph)
    elif space.suits_trees and graph.pairs.rows is None:
        yield from _opposites(graph, k)
    else:
        yield extreme_pairs(_by_direction(graph), k, 1, deadline)


def _factor(graph: CompleteGraph, order: Ints, degree: int) -> Iterator[Ints]:
    """Join each point to the next few in a cyclic order, so that the core holds a factor."""
    if (rows := graph.pairs.rows) is None:
        steps = range(1, (degree + 1) // 2 + 1)
        yield from (graph.edges_between(order, np.roll(order, step)) for step in steps)
        return
    few, many = sorted([order[order < rows], order[order >= rows]], key=len)
    abreast = np.arange(len(many)) * len(few) // len(many)
    for step in range(min(degree, len(few))):
        yield graph.edges_between(many, few[(abreast + step) % len(few)])


def _delaunay(graph: CompleteGraph) -> Ints:
    """Return the triangulation, which bridges clusters that nearest neighbours leave apart."""
    from scipy.spatial import Delaunay, QhullError

    if len(graph.coordinates) != 2:
        return no_ints()
    try:
        triangles = Delaunay(graph.coordinates.T, qhull_options="QJ Qbb").simplices
    except QhullError:
        return no_ints()
    return graph.edges_between(triangles.ravel(), np.roll(triangles, 1, axis=1).ravel())


def _by_direction(graph: CompleteGraph) -> CompleteGraph:
    """Return the points moved onto a sphere, where the same outliers are not always farthest."""
    points = graph.space.centred
    lengths = np.maximum(np.linalg.norm(points, axis=1), 1e-150)
    return replace(graph, space=Space(points.T / lengths, METRICS["euclidean"]))


def _opposites(graph: CompleteGraph, k: int) -> Iterator[Ints]:
    """Join each point to those half a turn away, since long edges pass near the centre."""
    points = graph.coordinates - np.median(graph.coordinates, axis=1, keepdims=True)
    order = np.argsort(np.arctan2(points[0], points[-1]), kind="stable")
    for step in range(graph.n // 2 - k // 2, graph.n // 2 + 1):
        yield graph.edges_between(order, np.roll(order, step))


# In a dense listed graph


def _among_listed(problem: Problem, graph: EdgeList, k: int, deadline: Deadline | None) -> Ints:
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
