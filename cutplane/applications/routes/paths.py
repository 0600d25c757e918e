"""The shortest paths along which odd vertices are paired."""

import numpy as np

from cutplane.applications.routes.model import UNREACHABLE, Parity
from cutplane.model.arrays import Ints
from cutplane.model.deadline import Deadline, until_deadline
from cutplane.model.limits import MAX_WEIGHT
from cutplane.model.numbers.rationals import exact_sum
from cutplane.model.problems.problem import Problem
from cutplane.model.results.result import Result


def has_exact_distances(problem: Problem) -> bool:
    """Whether floats, in which SciPy searches, hold the length of every path exactly."""
    weights = problem.graph.weights()
    return weights.unit is not None and exact_sum(np.abs(weights.values)) <= MAX_WEIGHT


class ShortestPaths:
    """The shortest paths from each terminal to every vertex, by absolute weight (Dijkstra)."""

    def __init__(self, parity: Parity, deadline: Deadline) -> None:
        from scipy.sparse import csr_array
        from scipy.sparse.csgraph import dijkstra

        graph, n = parity.problem.graph, parity.problem.n
        self.terminals, self.m = parity.terminals, graph.m
        ends, length = np.sort(graph.ends(), axis=0), np.abs(graph.weights().values)
        order = np.argsort(-length, kind="stable")  # so that the lightest parallel edge stays
        self.edge = dict(zip(map(tuple, ends.T[order].tolist()), order.tolist(), strict=True))
        kept = np.array(list(self.edge.values()), np.int64)
        matrix = csr_array((length[kept].astype(float), tuple(ends[:, kept])), shape=(n, n))
        self.distances = np.empty((len(parity.terminals), n), np.int64)
        self.previous = np.empty(self.distances.shape, np.int32)
        for at, source in enumerate(until_deadline(parity.terminals, deadline)):
            found, self.previous[at] = dijkstra(matrix, False, source, return_predecessors=True)
            self.distances[at] = np.where(np.isinf(found), UNREACHABLE, found)

    def join(self, matching: Result) -> Ints:
        """Return 1 for each edge that lies on an odd number of the matched pairs' paths."""
        chosen, pairs = np.zeros(self.m, np.int64), np.flatnonzero(np.asarray(matching.x))
        for first, second in zip(*matching.problem.graph.ends(pairs), strict=True):
            if second < len(self.terminals):  # and not a hub for the ends of chains
                v = int(self.terminals[second])
                while (u := int(self.previous[first, v])) >= 0:
                    chosen[self.edge[min(u, v), max(u, v)]] ^= 1
                    v = u
        return chosen
