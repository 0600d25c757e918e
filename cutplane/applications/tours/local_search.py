"""The tree's source of tours: a greedy start, from the LP's solution if any, and local search."""

import math
from collections.abc import Iterator

import numpy as np
from scipy.cluster.hierarchy import DisjointSet

from cutplane.applications.tours.lin_kernighan import MISSING, Lengths, LinKernighan
from cutplane.lp.incumbent import Incumbent
from cutplane.lp.relaxation.point import Point
from cutplane.model.arrays import Ints, Vertices, locate
from cutplane.model.deadline import Deadline
from cutplane.model.graphs.graph import CompleteGraph
from cutplane.model.graphs.neighbors import best_at_each_vertex
from cutplane.model.numbers.counts import SparseCounts
from cutplane.pricing.core import Core

TABLED = 1500  # cities, up to which all lengths are stored
NEAR = 12  # cities that each one may be joined to
LONGEST_PATH = 30  # that a kick moves
SHARE = 0.1  # of the tree's work, that may go on searches which find nothing
MOST_KICKS = 10  # in one search, for each city
KICK = 150  # the work of one, in the units of `Relaxation.work`


class LocalSearch:
    """The tree's heuristic for tours. Making one offers the incumbent a first tour."""

    def __init__(self, core: Core, incumbent: Incumbent, deadline: Deadline) -> None:
        self.core, self.deadline = core, deadline
        self.problem, self.rng = incumbent.program.problem, np.random.default_rng(0)
        self.fruitless = 0.0
        self.table = self._table() if self.problem.n <= TABLED else np.zeros((0, 0), np.int64)
        incumbent.offer(self._search(core.instance.gain.astype(float), self.problem.n // 4))

    def __call__(self, point: Point, incumbent: Incumbent) -> Iterator[SparseCounts]:
        """Yield a tour that is built from the point's edges, if the budget allows."""
        n, allowed = self.problem.n, int((SHARE * point.work - self.fruitless) / KICK)
        if allowed >= 0:
            before, cheap = incumbent.best, np.minimum(point.reduced, 0)
            kicks = min(max(allowed, n), MOST_KICKS * n)
            yield self._search(np.where(point.x > 1e-6, point.x, cheap), kicks)
            after = incumbent.best
            if after is None or (before and after.gain <= before.gain):
                self.fruitless += KICK * kicks

    def _search(self, promise: np.ndarray, kicks: int) -> SparseCounts:
        """Return a good tour. ``promise`` ranks the first of the core's edges for a greedy start.

        If the tour needs an edge that the graph lacks, the checker will turn it down.
        """
        edges = self.core.lift_edges(np.argsort(-promise, kind="stable"))
        edges = np.append(np.array(self.problem.force, np.int64), edges)
        tail, head = self.problem.graph.ends(edges)
        edges = edges[(tail != head) & (self.problem.capacities(edges) > 0)]
        search = LinKernighan(self._lengths(edges), self._greedy(edges))
        while search.descend() and not self.deadline.expired():
            pass
        n = self.problem.n
        for _ in range(math.ceil(kicks / 50) if n >= 8 else 0):
            if self.deadline.expired():
                break
            paths = self.rng.integers(1, min(LONGEST_PATH, (n - 2) // 3), (50, 3), endpoint=True)
            search.kick(np.column_stack([self.rng.integers(n, size=50), paths]))
        cities = np.asarray(search.cycle.order).astype(np.int64)
        edges = np.sort(self._edges_between(cities, np.roll(cities, 1)))
        return SparseCounts(self.problem.m, edges, np.ones(len(edges), np.int64))

    def _greedy(self, edges: Ints) -> Vertices:
        """Return the cities along the paths that these edges make, taken greedily in order."""
        n = self.problem.n
        paths = DisjointSet(range(n))
        links: list[list[int]] = [[] for _ in range(n)]
        for u, v in zip(*(ends.tolist() for ends in self.problem.graph.ends(edges)), strict=True):
            if len(links[u]) < 2 > len(links[v]) and paths.merge(u, v):
                links[u].append(v)
                links[v].append(u)
        order: dict[int, None] = {}
        for end in range(n):
            ahead = [end] if len(links[end]) < 2 else []
            while ahead := [city for city in ahead if city not in order]:
                order[ahead[0]] = None
                ahead = links[ahead[0]]
        return np.array(list(order), np.int32)

    def _lengths(self, edges: Ints) -> Lengths:
        """Return the lengths, with each city near the other ends of its most promising edges."""
        n, ends = self.problem.n, self.problem.graph.ends(edges)
        edges = edges[best_at_each_vertex(*ends, -np.arange(len(edges)), NEAR // 2)]
        tail, head = self.problem.graph.ends(edges)
        city, other, length = np.append(tail, head), np.append(head, tail), self._lengths_of(edges)
        order = np.lexsort((np.tile(length, 2), city))
        city, other, length = city[order], other[order], np.tile(length, 2)[order]
        rank = np.arange(len(city)) - np.searchsorted(city, city)
        near, near_length = np.full((n, NEAR), -1, np.intc), np.zeros((n, NEAR), np.int64)
        kept = rank < NEAR
        near[city[kept], rank[kept]] = other[kept]
        near_length[city[kept], rank[kept]] = length[kept]
        return Lengths(self.table, near, near_length)

    def _table(self) -> Ints:
        table = np.full((self.problem.n,) * 2, MISSING)
        edges = np.arange(self.problem.m)
        np.minimum.at(table, self.problem.graph.ends(), self._lengths_of(edges))
        return np.minimum(table, table.T)

    def _lengths_of(self, edges: Ints) -> Ints:
        """Return lengths to 30 bits. A forced edge is so short that no tour goes without it."""
        graph = self.problem.graph
        scale = 30 - math.frexp(graph.largest_weight())[1]
        lengths = np.ldexp(graph.weights(edges).numbers(), scale).astype(np.int64)
        lengths[self.problem.capacities(edges) == 0] = MISSING
        lengths[np.isin(edges, self.problem.force)] = -MISSING
        return lengths

    def _edges_between(self, first: Ints, second: Ints) -> Ints:
        """Return the edges that join these cities; of parallel edges, the shortest."""
        graph = self.problem.graph
        if isinstance(graph, CompleteGraph):
            return graph.edges_between(first, second)

        def pairs(u: np.ndarray, v: np.ndarray) -> Ints:
            return np.minimum(u, v).astype(np.int64) * graph.n + np.maximum(u, v)

        listed = pairs(*graph.ends())
        edges = np.flatnonzero(locate(np.sort(pairs(first, second)), listed)[1])
        edges = edges[np.argsort(self._lengths_of(edges), kind="stable")]
        return edges[np.unique(listed[edges], return_index=True)[1]]
