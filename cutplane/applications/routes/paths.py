"""The shortest paths along which odd vertices are paired."""

import numpy as np

from cutplane.applications.routes.model import UNREACHABLE, Parity
from cutplane.model.deadline import Deadline
from cutplane.model.limits import MAX_WEIGHT
from cutplane.model.numbers.rationals import exact_sum
from cutplane.model.problems.problem import Problem


def has_exact_distances(problem: Problem) -> bool:
    """Whether floats, in which SciPy searches, hold the length of every path exactly."""
    weights = problem.graph.weights()
    return weights.unit is not None and exact_sum(np.abs(weights.values)) <= MAX_WEIGHT


class ShortestPaths:
    """From each terminal to every vertex, by absolute weight."""

    def __init__(self, parity: Parity, deadline: Deadline) -> None:
        from scipy.sparse import csr_array
        from scipy.sparse.csgraph import dijkstra

        graph, n = parity.problem.graph, parity.problem.n
        ends, length = np.sort(graph.ends(), axis=0), np.abs(graph.weights().values)
        order = np.argsort(-length, kind="stable")  # so that the lightest parallel edge stays
        self.edge = dict(zip(map(tuple, ends.T[order].tolist()), order.tolist(), strict=True))
        kept = np.array(list(self.edge.values()), np.int64)
        matrix = csr_array((length[kept].astype(float), tuple(ends[:, kept])), shape=(n, n))
        self.distances = np.empty((len(parity.terminals), n), np.int64)
        self.previous = np.empty(self.distances.shape, np.int32)
        for at, source in enumerate(parity.terminals):
            if deadline.expired():
                raise TimeoutError
            found, self.previous[at] = dijkstra(matrix, False, source, return_predecessors=True)
            self.distances[at] = np.where(np.isinf(found), UNREACHABLE, found)

    def edges(self, terminal: int, v: int) -> list[int]:
        path = []
        while (u := int(self.previous[terminal, v])) >= 0:
            path.append(self.edge[min(u, v), max(u, v)])
            v = u
        return path
