# cython: language_level=3, annotation_typing=False, infer_types=True, cdivision=True
"""New duals under which the blossoms stay tight, after a small change in every cost.

A blossom's links must stay tight. They are as many as its parts, and round an odd cycle their
equations fix the dual of each part. So the duals can follow the costs, from the innermost cycles
outwards. A blossom is *invalid*, and must be dissolved with those around it, if that would give a
part a negative dual, or move a dual of zero, which an edge with room for two may rely on.

The nodes' duals are then balanced, by a few rounds over the edges between them that are nearly
tight. Each end whose dual moves passes the violation on to its other edges, as in the
Bellman-Ford algorithm, and few such edges form cycles.
Time is O(m log n), and typically O(m).
"""

import cython
import numpy as np
from cython.cimports.cutplane.combinatorial.blossom.factor import FactorProblem
from cython.cimports.cutplane.combinatorial.blossom.nesting import Nesting
from cython.cimports.cutplane.combinatorial.memory import Arena, zeros
from cython.cimports.cutplane.combinatorial.queues import Worklist

from cutplane.model import limits

MAX_CHANGE = cython.declare(cython.longlong, 1 << 30)  # so that no sum of changes overflows
ROUNDS = cython.declare(cython.int, 24)
MAX_COUNT = cython.declare(cython.longlong, limits.MAX_COUNT)


class DualUpdate:
    """Moves the duals of an exported ``nesting`` from the ``old`` costs to those of its factor."""

    def __init__(self, nesting: Nesting, old: FactorProblem) -> None:
        self.nesting, self.old = nesting, old
        self.graph, self.parts = self.nesting.graph, self.nesting.parts
        self.arena = Arena()
        count = self.nesting.unused
        self.of = cython.cast("PartUpdate *", self.arena.table(count, cython.sizeof("PartUpdate")))
        self.order, self.is_link = zeros(count, np.intc), zeros(self.graph.m, np.uint8)
        self.nearly_tight = cython.cast(
            "NearlyTight *", self.arena.empty_table(self.graph.m, cython.sizeof("NearlyTight"))
        )
        self.last_moved = zeros(self.graph.n, np.int64)
        self.listed = self.moves_made = self.max_move = 0

    def run(self) -> None:
        """Give the edges their new costs, and the blossoms' parts their new duals."""
        for e in range(self.old.m):
            if self.graph.factor.gain[e] != self.old.gain[e]:
                self.graph.reprice(self.old.n + e)
                self._allow_move(self._cost_change(2 * self.graph.arc_of[self.old.n + e]))
        self._list_parts()
        for at in range(self.listed - 1, -1, -1):
            blossom = self.order[at]
            if blossom >= self.graph.n:
                self.of[blossom].invalid = not self._solve_cycle(blossom)
                if not self.of[blossom].invalid:
                    self._adopt_parts(blossom)
        for at in range(self.listed):
            if self.of[self.order[at]].chain < 0:
                self._apply(self.order[at])

    def balance(self, unchecked: Worklist) -> None:
        """Move the nodes' duals to remove negative slacks, and add what is left to ``unchecked``.

        The invalid blossoms must have been dissolved.
        """
        vertices, nearly_tight, count = self.nesting.vertices, self.nearly_tight, 0
        for u in range(self.graph.sink):
            for arc in range(self.graph.first[u], self.graph.first[u + 1]):
                v = self.graph.arcs[arc].head
                if arc < self.graph.arcs[arc].twin and self._is_nearly_tight(u, arc):
                    nearly_tight[count].arc, nearly_tight[count].tail, nearly_tight[count].seen = (
                        arc,
                        u,
                        0,
                    )
                    nearly_tight[count].here, nearly_tight[count].there = (
                        vertices[u].node,
                        vertices[v].node,
                    )
                    count += 1
        for _ in range(min(ROUNDS, self.graph.m // (count // 8 + 1))):
            for at in range(count):
                if self._is_stale(at):
                    self._relax(at)
        for at in range(count):
            if self._is_stale(at):
                unchecked.add(self.graph.edge[nearly_tight[at].arc], 1)

    def _allow_move(self, change: int) -> None:
        self.max_move = max(self.max_move, 8 * min(max(change, -change), MAX_CHANGE))

    def _list_parts(self) -> None:
        """List the outermost blossoms and all that is in them, each part after its parent."""
        for v in range(self.graph.n):
            if self.nesting.vertices[v].node == v and self.nesting.vertices[v].part != v:
                self._list(self.nesting.vertices[v].part, self.nesting.vertices[v].part)
        at = 0
        while at < self.listed:
            if self.order[at] >= self.graph.n:
                part = first = self.parts[self.order[at]].child
                while True:
                    self._list(part, -1)
                    part = self.nesting.next_part(part)
                    if part == first:
                        break
            at += 1

    def _list(self, part: int, chain: int) -> None:
        self.order[self.listed] = self.of[part].up = part
        self.of[part].chain = chain
        self.listed += 1

    # From the inside out

    def _solve_cycle(self, blossom: int) -> bool:
        """Find the change of each part's dual, and return whether the blossom stays valid.

        Going round turns a change t at the first part into c - t, so t must be half of c.
        """
        first, change = self.parts[blossom].child, 0
        for lap in range(2):
            part, change = first, change >> 1
            while True:
                self.of[part].change = change
                if self.of[part].invalid or (lap and not self._may_change(part, change)):
                    return False
                near, far = self.nesting.ends[2 * part], self.nesting.ends[2 * part].mate
                cost = self._cost_change(near.move)
                if not -MAX_CHANGE <= cost <= MAX_CHANGE:
                    return False
                rest = cost - self._charged_inside(2 * part) - self._charged_inside(far)
                part, change = (
                    far >> 1,
                    self.nesting.ends[far].effect * (rest - near.effect * change),
                )
                if part == first:
                    break
        return True

    def _may_change(self, part: int, change: int) -> bool:
        if not -MAX_CHANGE <= change <= MAX_CHANGE:
            return False
        dual = self.parts[part].dual
        return part < self.graph.n or not change or (dual > 0 and dual + change >= 0)

    def _cost_change(self, move: int) -> int:
        e = self.graph.edge[move >> 1]
        change = self.graph.factor.cost(e) - self.old.cost(e)
        return -change if move & 1 else change

    def _charged_inside(self, end: int) -> int:
        """Return the change in what a link pays to the parts inside the part at this end."""
        if end >> 1 < self.graph.n:
            return 0
        of, move = self.of, self.nesting.ends[end].move
        v = self.graph.tail(move)
        part, total = of[v].up, 0
        while of[part].up != part:  # a way up that halves itself, as in a union-find structure
            above = of[part].up
            of[part].up, of[part].path_sum = of[above].up, of[part].path_sum + of[above].path_sum
            total += of[part].path_sum
            part = of[part].up
        return (-of[v].change if move & 1 else of[v].change) + self.nesting.ends[end].effect * total

    def _adopt_parts(self, blossom: int) -> None:
        part = self.parts[blossom].child
        while self.of[part].up != blossom:
            self.of[part].up, self.of[part].path_sum = blossom, self.of[part].change
            self.is_link[self.graph.edge[self.nesting.ends[2 * part].move >> 1]] = True
            part = self.nesting.next_part(part)

    # From the outside in

    def _apply(self, part: int) -> None:
        parent = self.parts[part].parent
        above = self.of[parent]
        self.of[part].chain = (
            above.chain if self.parts[part].node == self.parts[parent].node else part
        )
        change = 0 if above.invalid else self.of[part].change
        self.parts[part].dual += change
        self.of[part].path_sum = above.path_sum + change
        self.of[part].around = above.around
        if part < self.graph.n:
            vertices = self.nesting.vertices
            vertices[part].level += self.of[part].path_sum
            self._allow_move(self.of[part].path_sum)
        else:
            self.of[part].around += self.parts[part].dual

    # Between the nodes

    def _is_nearly_tight(self, u: int, arc: int) -> bool:
        """Tell whether a slack of the edge is negative, or could be once the duals move."""
        vertices, v = self.nesting.vertices, self.graph.arcs[arc].head
        here, there = vertices[u].node, vertices[v].node
        if not self.graph.open[arc] & 2:  # a quick bound: no rise pays more than its ends' levels
            levels = vertices[u].level + vertices[here].shift + vertices[v].level
            if self.graph.arcs[arc].cost - levels - vertices[there].shift > 2 * self.max_move:
                return False
        for move in range(2 * arc, 2 * arc + 2):
            if not self.graph.open[arc] & (1 + (move & 1)):
                continue
            if here != there or vertices[here].part == here:
                if self.nesting.slack(u, move) <= 2 * self.max_move:
                    return True
            elif self._inner_slack(u, v, move) < 0 and not self.is_link[self.graph.edge[arc]]:
                return True
        return False

    def _is_stale(self, at: int) -> bool:
        edge = self.nearly_tight[at]
        return edge.seen <= max(self.last_moved[edge.here], self.last_moved[edge.there])

    def _relax(self, at: int) -> None:
        """Remove a negative slack by the dual at the end that has waited longer, if it can move."""
        edge = self.nearly_tight[at]
        here, there = edge.here, edge.there
        if here == there:
            return
        for move in range(2 * edge.arc, 2 * edge.arc + 2):
            if not self.graph.open[edge.arc] & (1 + (move & 1)):
                continue
            slack = self.nesting.slack(edge.tail, move)
            if slack < 0:
                near = slack * self.nesting.effect(here, move)
                far = slack * self.nesting.effect(there, self.graph.mirror(move))
                if self.last_moved[here] > self.last_moved[there]:
                    here, there, near, far = there, here, far, near
                if not self._move(here, near):
                    self._move(there, far)
                return
        self.nearly_tight[at].seen = self.moves_made + 1

    def _move(self, node: int, amount: int) -> bool:
        """Move a node's dual if it may, and return whether it did."""
        if not self._may_move(node, amount):
            return False
        vertices = self.nesting.vertices
        vertices[node].shift += amount
        self.of[node].moved += amount
        self.moves_made += 1
        self.last_moved[node] = self.moves_made
        return True

    def _may_move(self, node: int, amount: int) -> bool:
        """Tell whether a dual may move. The sink's stays, as does that of a vertex with no b."""
        if (
            node == self.graph.sink
            or not -self.max_move <= self.of[node].moved + amount <= self.max_move
        ):
            return False
        if self.nesting.vertices[node].part != node:
            return self.nesting.node_dual(node) > max(-amount, 0)
        e = self.graph.edge[self.graph.first[node]]
        return e >= self.graph.sink or self.graph.edges[e].capacity <= MAX_COUNT

    def _inner_slack(self, u: int, v: int, move: int) -> int:
        """Return the slack of a move inside a blossom that is no link."""
        reduced = self.graph.arcs[move >> 1].cost - self.parts[u].dual - self.parts[v].dual
        crossed = self.of[u].around + self.of[v].around - 2 * self._around_both(u, v)
        return (-reduced if move & 1 else reduced) - crossed

    def _around_both(self, u: int, v: int) -> int:
        """Return the total dual around both, in O(log n): each chain up doubles the size."""
        of = self.of
        while of[u].chain != of[v].chain:
            if self.parts[of[u].chain].size <= self.parts[of[v].chain].size:
                u = self.parts[of[u].chain].parent
            else:
                v = self.parts[of[v].chain].parent
        return min(of[u].around, of[v].around)
