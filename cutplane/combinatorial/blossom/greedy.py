# cython: language_level=3, annotation_typing=False, infer_types=True, cdivision=True
"""The start of a search: first duals, and a greedy pass that fills most degrees."""

import cython
import numpy as np
from cython.cimports.cutplane.combinatorial.blossom.residual import ResidualGraph
from cython.cimports.cutplane.combinatorial.memory import as_buffer, zeros

from cutplane.model import limits
from cutplane.model.arrays import BigInts, Ints

ROUNDS = cython.declare(cython.int, 8)  # for each vertex, so that the whole is O(n + m)
UNBOUNDED = cython.declare(cython.longlong, limits.UNBOUNDED)


class Greedy:
    """Raises each vertex's dual until a move is tight, and makes it if both ends are deficient.

    It sets up the invariant of `search` on an unused graph, with even duals ``y``.
    """

    def __init__(self, graph: ResidualGraph) -> None:
        self.graph = graph
        self.y = zeros(self.graph.n, np.int64)

    def start_cold(self) -> None:
        """Give each vertex that has an upper bound its share of the least cost there."""
        with cython.nogil:
            has_unbounded = False
            for v in range(self.graph.sink):
                if self.graph.deficiency[v] < UNBOUNDED:
                    self.y[v] = self._least_share(v)
                else:
                    has_unbounded = True
            if has_unbounded:  # only between two such vertices can an edge cost less than its duals
                for e in range(self.graph.sink, self.graph.m):
                    self._complement(e, 0)
            self._fill_slack_edges()

    def start_from(self, x: Ints, duals: BigInts) -> None:
        """Take an instance's duals, and its counts on the edges that these leave tight."""
        counts, given = as_buffer(x), as_buffer(duals)
        with cython.nogil:
            for v in range(self.graph.sink):
                self.y[self.graph.factor.rank[v]] = -given[v]
            for e in range(self.graph.factor.m):
                self._complement(self.graph.sink + e, counts[e])
            self._fill_slack_edges()

    def run(self, fewest_first: bool) -> None:
        """Match the vertices in order, or else those with the fewest edges first."""
        n = self.graph.sink
        if fewest_first:
            order = as_buffer(np.argsort(np.diff(self.graph.first)[:n], kind="stable"))
        with cython.nogil:
            for at in range(n):
                self._match_vertex(order[at] if fewest_first else at)

    def _least_share(self, v: int) -> int:
        """Return v's least share of a cost: half, or all if the other end has no upper bound."""
        least = UNBOUNDED
        for arc in range(self.graph.first[v], self.graph.first[v + 1]):
            cost = self.graph.arcs[arc].cost
            if cost < least or cost >> 1 < least:
                shared = self.graph.deficiency[self.graph.arcs[arc].head] < UNBOUNDED
                least = min(least, cost >> 1 if shared else cost)
        return least if least < UNBOUNDED else 0

    def _complement(self, e: int, if_tight: int) -> None:
        """Fill an edge whose slack is negative, and use a tight one up to ``if_tight`` times."""
        move = 2 * self.graph.arc_of[e]
        slack = self._slack(self.graph.tail(move), move >> 1)
        if slack < 0 or (slack == 0 and if_tight > 0):
            room = self.graph.room(move)
            self.graph.make(move, room if slack else min(room, if_tight))

    def _fill_slack_edges(self) -> None:
        for v in range(self.graph.sink):
            if self.graph.factor.has_slack_edge[v]:
                self._complement(v, self.graph.deficiency[self.graph.factor.rank[v]])

    def _match_vertex(self, v: int) -> None:
        for _ in range(ROUNDS):
            if self.graph.deficiency[v] <= 0:
                return
            self._raise_dual(v)
            if not self._use_tight_edges(v):
                return

    def _slack(self, v: int, arc: int) -> int:
        return self.graph.arcs[arc].cost - self.y[v] - self.y[self.graph.arcs[arc].head]

    def _raise_dual(self, v: int) -> None:
        least = UNBOUNDED
        for arc in range(self.graph.first[v], self.graph.first[v + 1]):
            if self.graph.open[arc] & 1:
                slack = self._slack(v, arc)
                least = min(least, slack // 4 * 2 if self.graph.arcs[arc].head == v else slack)
        if least < UNBOUNDED:
            self.y[v] += least

    def _use_tight_edges(self, v: int) -> bool:
        before = self.graph.deficiency[v]
        for arc in range(self.graph.first[v], self.graph.first[v + 1]):
            if not self._slack(v, arc) and self.graph.open[arc] & 1:
                w, most = self.graph.arcs[arc].head, self.graph.deficiency[v]
                if w != self.graph.sink:
                    most = most // 2 if w == v else min(most, self.graph.deficiency[w])
                if most > 0:
                    self.graph.make(2 * arc, min(most, self.graph.room(2 * arc)))
                    if not self.graph.deficiency[v]:
                        break
        return self.graph.deficiency[v] < before
