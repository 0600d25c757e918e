"""What can be seen of a problem before any engine runs."""

import numpy as np

from cutplane.model.graphs.graph import EdgeList
from cutplane.model.limits import UNBOUNDED
from cutplane.model.problems.problem import Problem
from cutplane.model.results.certificate import BlossomForest, Certificate


def odd_total(problem: Problem) -> Certificate | None:
    """Return a proof of infeasibility, if all degrees are fixed and their sum is odd."""
    degrees, n = problem.upper_degrees, problem.n
    if (degrees != problem.lower_degrees).any() or degrees.sum() % 2 == 0:
        return None
    everything = np.column_stack([np.zeros(n, np.int64), np.arange(n)])
    return Certificate(np.full(n, -1), BlossomForest(np.array([2]), np.array([-1]), everything))


def growing_edge(problem: Problem) -> int | None:
    """Return an edge that gains and has no limit. With one, a feasible problem is unbounded."""
    free, graph = problem.upper_degrees == UNBOUNDED, problem.graph
    if problem.cardinality is not None or not free.any():
        return None
    if isinstance(graph, EdgeList):
        batches = iter([np.flatnonzero(free[graph.tail] & free[graph.head])])
    elif problem.sense == "max" and problem.capacity == np.inf:
        points = np.flatnonzero(free)
        batches = (graph.edges_between(points[i:][:1], points[i + 1 :]) for i in range(len(points)))
    else:
        return None
    for edges in batches:
        growing = edges[
            (problem.capacities(edges) == UNBOUNDED) & (problem.gains(edges).values > 0)
        ]
        if len(growing):
            return int(growing[0])
    return None


def overdrawn(problem: Problem) -> Certificate | None:
    """Return a proof of infeasibility, if the forced edges alone exceed a b or the cardinality."""
    if not problem.force:
        return None
    rest = problem.remainder()
    vertices, too_many = (rest.upper_degrees < 0).astype(np.int64), (rest.cardinality or 0) < 0
    if vertices.any():
        return Certificate(vertices)
    return Certificate(vertices, cardinality_dual=1) if too_many else None
