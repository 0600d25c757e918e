"""The edges that a core starts from. Any choice is correct; a good one saves rounds."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from cutplane.model.arrays import Ints, distinct, no_ints
from cutplane.model.deadline import Deadline, check_deadline
from cutplane.model.graphs.graph import CompleteGraph, EdgeList
from cutplane.model.graphs.metrics import METRICS
from cutplane.model.graphs.neighbors import extreme_pairs, nearest_pairs
from cutplane.model.graphs.space import Space
from cutplane.model.problems.problem import Problem
from cutplane.pricing.listed import promising_edges

SPARE_NEIGHBORS = 7  # beyond the edges that a vertex needs to fill its degree
FEW_EDGES = 10_000  # up to here, the rounds that pricing adds cost more than it saves
DENSE = 3  # a core is worth having if the graph has this many times its edges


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
        return promising_edges(problem, graph, k, deadline)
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
