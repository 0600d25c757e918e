# cython: language_level=3, annotation_typing=False, infer_types=True, cdivision=True
"""The start of a search from where another ended, after the instance has changed.

The earlier counts, duals and blossoms keep the invariant of `search` everywhere but at the edges
that changed. At each of those it is restored by the least that serves, out of three steps:

- Lower the dual of an outermost blossom, or *dissolve* it: give up all its dual and expand it.
  That lowers no slack but that of its base move, which is checked in turn.
- Lower the dual of a vertex in no blossom, and check the edges that it uses.
- Make the move whose slack is negative as often as it fits, which leaves its ends deficient.

The search then removes those deficiencies. Copying and comparing take O(n + m); the rest touches
only the changed edges, the blossoms around them and their neighbours. If many gains have changed,
a `DualUpdate` first moves the duals with them, or no blossom would be left.
"""

import cython
from cython.cimports.cutplane.combinatorial.blossom.dual_update import DualUpdate
from cython.cimports.cutplane.combinatorial.blossom.factor import FactorProblem
from cython.cimports.cutplane.combinatorial.blossom.nesting import Nesting
from cython.cimports.cutplane.combinatorial.blossom.residual import ResidualGraph
from cython.cimports.cutplane.combinatorial.queues import Worklist

from cutplane.model import limits

UNBOUNDED = cython.declare(cython.longlong, limits.UNBOUNDED)
MAX_DUAL = cython.declare(cython.longlong, 1 << 57)
MAX_AMOUNT = cython.declare(cython.longlong, limits.MAX_COUNT)
WORK_LIMIT = cython.declare(cython.longlong, 32)  # steps up the nesting, for each vertex and edge


class WarmStart:
    """Builds a new ``nesting`` from a copy of one whose counts an `Export` has updated."""

    def __init__(self, factor: FactorProblem, earlier: Nesting) -> None:
        self.factor, self.earlier = factor, earlier
        self.graph = ResidualGraph(factor)
        self.graph.inherit(self.earlier.graph)
        self.nesting = Nesting(self.graph)
        self.vertices = self.nesting.vertices
        self.unchecked = Worklist(self.graph.m + 1)
        self.work_left = WORK_LIMIT * (self.graph.n + self.graph.m)

    def run(self) -> bool:
        """Restore the invariant. Return False if the numbers or the work grow too large."""
        old = self.earlier.graph.factor
        with cython.nogil:
            self.abandoned = self.nesting.inherit(self.earlier) > MAX_DUAL
            self.duals_updated = not self.abandoned and self._many_gains_differ(old)
        if self.duals_updated:
            update = DualUpdate(self.nesting, old)
            with cython.nogil:
                self._update_duals(update)
        with cython.nogil:
            self._compare_vertices(old)
            self._compare_edges(old)
            while self.unchecked.size and not self.abandoned:
                e = self.unchecked.peek(0)
                self.unchecked.pop()
                self._restore_edge(self.graph.arc_of[e])
        return not self.abandoned

    # Taking in the changes

    def _many_gains_differ(self, old: FactorProblem) -> bool:
        """Tell, by a sample, whether so many gains differ that most large blossoms hold one."""
        changed = 0
        for e in range(0, old.m, 7):
            changed += self.factor.gain[e] != old.gain[e]
        return 7 * changed > old.n // 16

    def _update_duals(self, update: DualUpdate) -> None:
        update.run()
        for v in range(self.graph.sink):
            while update.of[self.vertices[self.vertices[v].node].part].invalid:
                self._dissolve(self.vertices[v].node)
        update.balance(self.unchecked)

    def _compare_vertices(self, old: FactorProblem) -> None:
        for v in range(self.factor.n):
            rise = self.factor.upper[v] - old.upper[v]
            if rise:
                self.abandoned |= abs(rise) > MAX_AMOUNT
                self._isolate(self.factor.rank[v])
                self.graph.deficiency[self.factor.rank[v]] += rise
            if self.factor.has_slack_edge[v] and (rise or self.factor.lower[v] != old.lower[v]):
                self._change(v, True)

    def _compare_edges(self, old: FactorProblem) -> None:
        for e in range(old.m):
            resized = self.factor.limit[e] != old.limit[e]
            if resized or (self.factor.gain[e] != old.gain[e] and not self.duals_updated):
                self._change(self.factor.n + e, resized)
        for e in range(old.m, self.factor.m):
            self.unchecked.add(self.factor.n + e, 1)

    def _change(self, e: int, resized: bool) -> None:
        """Reload an edge, and dissolve the blossoms of which it can be no link or base edge."""
        if self.abandoned:
            return
        arc = self.graph.arc_of[e]
        u, v = self.graph.tail(2 * arc), self.graph.arcs[arc].head
        if self._is_inside(u, v) and self._is_link(u, v, e):
            while self._is_inside(u, v):
                self._dissolve(self.vertices[u].node)
        excess = self.graph.edges[e].count - self.factor.capacity(e)
        if excess > 0 or (resized and self._is_base(u, e)):
            self._isolate(u)
        if excess > 0 or (resized and self._is_base(v, e)):
            self._isolate(v)
        if excess > 0:
            self.graph.make(2 * arc + 1, excess)
        self.graph.reload(e)
        self.unchecked.add(e, 1)

    # Restoring the invariant

    def _restore_edge(self, arc: int) -> None:
        u, v = self.graph.tail(2 * arc), self.graph.arcs[arc].head
        for move in range(2 * arc, 2 * arc + 2):
            if self._is_inside(u, v):
                if not self.graph.room(move) or self._inner_slack(u, v, move) >= 0:
                    continue
                while self._is_inside(u, v):
                    self._dissolve(self.vertices[u].node)
            while self.graph.room(move) and self.nesting.slack(u, move) < 0 and not self.abandoned:
                self._raise_slack(u, v, move)

    def _raise_slack(self, u: int, v: int, move: int) -> None:
        """Take one step to raise the negative slack of a move from u to v, in no blossom."""
        here, there = self.vertices[u].node, self.vertices[v].node
        if self._cost_of_lowering(v) < self._cost_of_lowering(u):
            u, v, here, there, move = v, u, there, here, self.graph.mirror(move)
        violation = -self.nesting.slack(u, move)
        if self._is_uncapacitated(move) and not self._size(here):
            self._lower_vertex_dual(u, (violation + 1) >> 1 if u == v else violation)
        elif self._size(here) and self.nesting.effect(here, move) > 0:
            self._lower_blossom_dual(here, violation)
        elif self._size(there) and self.nesting.effect(there, self.graph.mirror(move)) > 0:
            self._lower_blossom_dual(there, violation)
        elif self.graph.room(move) > MAX_AMOUNT:
            self.abandoned = True
        else:  # it is the base move of any blossom at its ends, which now becomes a root
            self.graph.make(move, self.graph.room(move))
            self.vertices[here].base = self.vertices[there].base = -1

    def _cost_of_lowering(self, v: int) -> int:
        """Rank an end: small blossoms are lowered first, and a vertex with no bound last."""
        e = self.graph.edge[self.graph.first[v]]
        if e < self.graph.sink and self.graph.edges[e].capacity > MAX_AMOUNT:
            return self.graph.n
        return self._size(self.vertices[v].node)

    def _is_uncapacitated(self, move: int) -> bool:
        e = self.graph.edge[move >> 1]
        return not move & 1 and e >= self.graph.sink and self.graph.edges[e].capacity == UNBOUNDED

    def _lower_vertex_dual(self, v: int, amount: int) -> None:
        self.vertices[v].shift -= amount
        self.abandoned |= self.vertices[v].shift < -MAX_DUAL
        self._spend(self.graph.first[v + 1] - self.graph.first[v])
        for arc in range(self.graph.first[v], self.graph.first[v + 1]):
            if self.graph.open[arc] & 2:
                self.unchecked.add(self.graph.edge[arc], 1)

    def _lower_blossom_dual(self, node: int, amount: int) -> None:
        """Lower a blossom's dual by so much, or dissolve it if it has no more."""
        dual = self.nesting.node_dual(node)
        if self.vertices[node].base >= 0:
            self.unchecked.add(self.graph.edge[self.vertices[node].base >> 1], 1)
        self.vertices[node].shift -= min(amount, dual)
        if dual <= amount:
            self.nesting.expand(node)
        self._spend(1)

    def _dissolve(self, node: int) -> None:
        self._lower_blossom_dual(node, UNBOUNDED)

    def _isolate(self, v: int) -> None:
        while self._size(self.vertices[v].node):
            self._dissolve(self.vertices[v].node)

    # Where an edge lies in the nesting

    def _size(self, node: int) -> int:
        """Return the number of vertices in a blossom, and 0 for a plain vertex."""
        part = self.vertices[node].part
        return 0 if part == node else self.nesting.parts[part].size

    def _is_inside(self, u: int, v: int) -> bool:
        return (
            self.vertices[u].node == self.vertices[v].node and self._size(self.vertices[u].node) > 0
        )

    def _is_base(self, v: int, e: int) -> bool:
        base = self.vertices[self.vertices[v].node].base
        return base >= 0 and self.graph.edge[base >> 1] == e

    def _is_link(self, u: int, v: int, e: int) -> bool:
        part = self._part_apart(u, v)
        first, second = self.nesting.ends[2 * part].move, self.nesting.ends[2 * part + 1].move
        return self.graph.edge[first >> 1] == e or self.graph.edge[second >> 1] == e

    def _inner_slack(self, u: int, v: int, move: int) -> int:
        """Return the slack of a move inside a blossom. All but links have effect +1 on blossoms."""
        if self._is_link(u, v, self.graph.edge[move >> 1]):
            return 0
        cost = self.graph.arcs[move >> 1].cost
        reduced = cost - self.nesting.parts[u].dual - self.nesting.parts[v].dual
        crossed = self._duals_apart(u, v) + self._duals_apart(v, u)
        return (-reduced if move & 1 else reduced) - crossed

    def _duals_apart(self, u: int, v: int) -> int:
        """Return the total dual of the blossoms that hold u and not v."""
        total, top = 0, self._part_apart(u, v)
        while u != top:
            u = self.nesting.parts[u].parent
            total += self.nesting.parts[u].dual
        return total

    def _part_apart(self, u: int, v: int) -> int:
        """Return the part with u of the smallest blossom that holds both u and v."""
        parts = self.nesting.parts
        while parts[u].parent != parts[v].parent:
            # The smaller of two parents cannot be the common one, nor can either of equal ones.
            if parts[parts[u].parent].size <= parts[parts[v].parent].size:
                u = parts[u].parent
            else:
                v = parts[v].parent
            self._spend(1)
        return u

    def _spend(self, work: int) -> None:
        self.work_left -= work
        self.abandoned |= self.work_left < 0
