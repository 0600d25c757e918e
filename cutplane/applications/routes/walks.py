"""Walks in a graph: the shortest paths that pair odd vertices, and Euler walks."""

from collections.abc import Iterator

import numpy as np

from cutplane.applications.routes.model import UNREACHABLE, Parity, Walk, odd_vertices
from cutplane.model.arrays import Ints
from cutplane.model.deadline import Deadline, check_deadline, until_deadline
from cutplane.model.problems.problem import Problem
from cutplane.model.results.result import Result

Step = tuple[int, int]  # a vertex, and the edge by which it was reached
NO_EDGE = -1


class ShortestPaths:
    """The shortest paths from each terminal to every vertex, by absolute weight (Dijkstra)."""

    def __init__(self, parity: Parity, deadline: Deadline) -> None:
        from scipy.sparse import csr_array
        from scipy.sparse.csgraph import dijkstra

        graph, n = parity.problem.graph, parity.problem.n
        self.terminals, self.m = parity.terminals, graph.m
        ends, length = np.sort(graph.ends(), axis=0), np.abs(parity.weights.values)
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


def euler_walks(
    problem: Problem, x: Ints, deadline: Deadline, start: int | None = None
) -> list[Walk]:
    """Return the fewest walks that take each edge e x[e] times, by Hierholzer's method: O(Σx).

    A hub is joined to every odd vertex, and the tour through it is cut at each visit. A component
    with no odd vertex gets one closed walk, from ``start`` if that is in it. Raises TimeoutError
    at the deadline.
    """
    edges, hub = np.repeat(np.arange(problem.m), x), problem.n
    tail, head = (end.tolist() for end in problem.graph.ends(edges))
    odd = np.flatnonzero(odd_vertices(problem, x)).tolist()
    tail, head, names = tail + [hub] * len(odd), head + odd, edges.tolist() + [NO_EDGE] * len(odd)
    unused: list[dict[int, Step]] = [{} for _ in until_deadline(range(hub + 1), deadline)]
    for link in until_deadline(reversed(range(len(names))), deadline):
        u, v, edge = tail[link], head[link], names[link]
        unused[u][link], unused[v][link] = (v, edge), (u, edge)
    walks: list[Walk] = []
    for first in [hub, *([] if start is None else [start]), *range(hub)]:
        if unused[first]:
            walks += _split(problem, _tour(unused, first, deadline), hub)
    return walks


def negative_cycle_in(problem: Problem, x: Ints, deadline: Deadline) -> Walk | None:
    """Return the lightest of the cycles that an even edge set falls into, if it is negative."""
    weights, walks = problem.graph.weights(), euler_walks(problem, x, deadline)
    cycles = until_deadline((cycle for walk in walks for cycle in _cycles_of(walk)), deadline)
    weighed = ((weights[list(c.edges)].total(np.ones(len(c.edges), int)), c) for c in cycles)
    least, cycle = min(weighed, key=lambda pair: pair[0], default=(0, None))
    return cycle if least < 0 else None


def _cycles_of(walk: Walk) -> Iterator[Walk]:
    """Yield the cycles that a closed walk falls into, if it repeats no edge."""
    place, edges = {walk.vertices[0]: 0}, []
    for vertex, edge in zip(walk.vertices[1:], walk.edges, strict=True):
        edges.append(edge)
        if (first := place.setdefault(vertex, len(edges))) < len(edges):
            inner = [place.popitem()[0] for _ in range(len(edges) - first - 1)]
            yield Walk((vertex, *reversed(inner), vertex), tuple(edges[first:]))
            del edges[first:]


def _tour(unused: list[dict[int, Step]], first: int, deadline: Deadline) -> list[Step]:
    """Return an Euler tour from ``first``, and remove its edges from ``unused``."""
    stack, tour = [(first, NO_EDGE)], []
    while stack:
        check_deadline(deadline)
        if leaving := unused[stack[-1][0]]:
            link, step = leaving.popitem()
            unused[step[0]].pop(link, None)
            stack.append(step)
        else:
            tour.append(stack.pop())
    return tour[::-1]


def _split(problem: Problem, tour: list[Step], hub: int) -> Iterator[Walk]:
    """Yield the walks between the tour's visits to the hub."""
    piece: list[Step] = []
    for step in [*tour, (hub, NO_EDGE)]:
        if step[0] != hub:
            piece.append(step)
        elif piece:
            vertices, edges = zip(*piece, strict=True)
            yield Walk(tuple(problem.vertices[v] for v in vertices), edges[1:])
            piece = []
