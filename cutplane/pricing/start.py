"""The edges that a core starts from. Any choice is correct; a good one saves rounds."""

import numpy as np

from cutplane.model.arrays import Ints, distinct
from cutplane.model.graph import CompleteGraph, EdgeList
from cutplane.model.neighbors import best_at_each_vertex, nearest_pairs
from cutplane.model.problem import Problem

SPARE_NEIGHBORS = 7  # beyond the edges that a vertex needs to fill its degree
FEW_EDGES = 10_000  # up to here, the rounds that pricing adds cost more than it saves
DENSE = 3  # a core is worth having if the graph has this many times its edges


def starting_edges(problem: Problem) -> Ints | None:
    """The edges to start from, or None if the graph is small enough to take whole."""
    graph, needed = problem.graph, _edges_needed(problem)
    k = needed + SPARE_NEIGHBORS
    if graph.m <= max(DENSE * graph.n * k, FEW_EDGES):
        return None
    if isinstance(graph, EdgeList):
        # Random tie-breaks, or equal weights would send every vertex to the same few others.
        shuffled = np.random.default_rng(0).permutation(graph.m)
        tail, head = graph.ends(shuffled)
        return np.sort(shuffled[best_at_each_vertex(tail, head, problem.gains(shuffled).values, k)])
    edges = [_cycles(graph, graph.spatial_order, (needed + 1) // 2)]
    if problem.sense == "min":
        edges += [nearest_pairs(graph, k), _delaunay(graph)]
    else:
        edges += [_opposites(graph, k)]
    return distinct(np.concatenate(edges))


def _edges_needed(problem: Problem) -> int:
    """How many distinct edges a typical vertex uses."""
    if not problem.m:
        return 0
    degrees = np.minimum(problem.upper_degrees, problem.n)
    if problem.sense == "min" and problem.cardinality is None:
        degrees = problem.lower_degrees
    capacity = max(int(problem.capacities(slice(1000)).min()), 1)
    return min(max(int(np.median(degrees)) // capacity, 1), problem.n)


def _cycles(graph: CompleteGraph, order: Ints, reach: int) -> Ints:
    """Join each point to the next few in a cyclic order, so that the core holds a factor."""
    steps = range(1, reach + 1)
    return np.concatenate([graph.edges_between(order, np.roll(order, step)) for step in steps])


def _delaunay(graph: CompleteGraph) -> Ints:
    """The triangulation bridges clusters, which nearest neighbours leave apart."""
    from scipy.spatial import Delaunay, QhullError

    if len(graph.coordinates) != 2:
        return np.zeros(0, np.int64)
    try:
        triangles = Delaunay(graph.coordinates.T, qhull_options="QJ Qbb").simplices
    except QhullError:
        return np.zeros(0, np.int64)
    return graph.edges_between(triangles.ravel(), np.roll(triangles, 1, axis=1).ravel())


def _opposites(graph: CompleteGraph, k: int) -> Ints:
    """Long edges pass near the centre, so join each point to those half a turn away."""
    points = graph.coordinates - np.median(graph.coordinates, axis=1, keepdims=True)
    order = np.argsort(np.arctan2(points[0], points[-1]), kind="stable")
    steps = range(graph.n // 2 - k // 2, graph.n // 2 + 1)
    return np.concatenate([graph.edges_between(order, np.roll(order, step)) for step in steps])
