# cython: language_level=3
# mypy: disable-error-code="valid-type, type-arg"
"""The four steps of the network linear programming algorithm of §4.

A basis is a rooted spanning forest (Theorem 4). Here each root hangs from the outside, vertex n,
by its slack or artificial, so that the paper's five kinds of basis change are one: cut off a top,
reroot it, and graft it on by the entering arc.

Invariant: the forest is strongly feasible; every vertex can send some flow to its root. That rule
is Cunningham's, and rules out the cycling that §4 leaves open.
"""

import math
from typing import Any

import cython
import numpy as np

NONE = cython.declare(cython.int, -1)
POLL_EVERY = cython.declare(cython.longlong, 100_000)  # arcs priced and vertices visited


@cython.final
@cython.cclass
class Forest:
    """Each vertex has its parent, the arc that joins them, its depth, and a list of children."""

    parent: cython.int[::1]
    arc: cython.int[::1]
    depth: cython.int[::1]
    first_child: cython.int[::1]
    next_sibling: cython.int[::1]
    previous_sibling: cython.int[::1]

    def __init__(self, parent: Any, arc: Any) -> None:
        v: cython.int
        self.parent, self.arc = parent, arc
        self.depth = np.zeros(len(parent), np.int32)
        links = np.full((3, len(parent)), NONE, np.int32)
        self.first_child, self.next_sibling, self.previous_sibling = links
        for v in range(len(parent) - 1):
            self.graft(v, self.parent[v], self.arc[v])

    @cython.cfunc
    @cython.exceptval(check=False)
    def graft(self, v: cython.int, parent: cython.int, arc: cython.int) -> cython.void:
        after: cython.int = self.first_child[parent]
        self.parent[v], self.arc[v] = parent, arc
        self.previous_sibling[v], self.next_sibling[v] = NONE, after
        self.first_child[parent] = v
        if after != NONE:
            self.previous_sibling[after] = v

    @cython.cfunc
    @cython.exceptval(check=False)
    def cut_off(self, v: cython.int) -> cython.void:
        before: cython.int = self.previous_sibling[v]
        after: cython.int = self.next_sibling[v]
        if before == NONE:
            self.first_child[self.parent[v]] = after
        else:
            self.next_sibling[before] = after
        if after != NONE:
            self.previous_sibling[after] = before

    @cython.cfunc
    def regraft(
        self, top: cython.int, v: cython.int, parent: cython.int, arc: cython.int
    ) -> cython.void:
        """Cut off the tree above ``top``, reroot it at v, and graft it onto ``parent``."""
        while parent != top:
            old_parent: cython.int = self.parent[v]
            old_arc: cython.int = self.arc[v]
            self.cut_off(v)
            self.graft(v, parent, arc)
            v, parent, arc = old_parent, v, old_arc

    @cython.cfunc
    @cython.inline
    @cython.exceptval(check=False)
    def after(self, v: cython.int, top: cython.int) -> cython.int:
        """Return the next vertex in a depth-first walk of the tree above ``top``."""
        if self.first_child[v] != NONE:
            return self.first_child[v]
        while v != top and self.next_sibling[v] == NONE:
            v = self.parent[v]
        return NONE if v == top else self.next_sibling[v]

    @cython.cfunc
    def apex(self, u: cython.int, v: cython.int) -> cython.int:
        """Return the vertex where the paths from u and v towards the outside meet."""
        while u != v:
            if self.depth[u] > self.depth[v]:
                u = self.parent[u]
            else:
                v = self.parent[v]
        return u


@cython.final
@cython.cclass
class Simplex:
    """Pivots on a `RootedForest` in place. Artificials, the last n arcs, never enter again."""

    forest: Forest
    tail: cython.int[::1]
    head: cython.int[::1]
    cost: cython.longlong[::1]
    capacity: cython.longlong[::1]
    flow: cython.longlong[::1]
    direction: cython.schar[::1]
    potential: cython.longlong[::1]
    real_arcs: cython.int
    block: cython.int
    next_arc: cython.int
    work: cython.longlong
    pivots: cython.longlong
    degenerate_pivots: cython.longlong

    def __init__(self, basis: Any, cost: Any) -> None:
        self.forest = Forest(basis.parent, basis.arc)
        self.tail, self.head, self.cost = basis.tail, basis.head, cost
        self.capacity, self.flow, self.direction = basis.capacity, basis.flow, basis.direction
        self.potential = np.zeros(len(basis.parent), cost.dtype)
        self.real_arcs = len(cost) - len(basis.parent) + 1
        self.block = max(10, math.isqrt(self.real_arcs))
        self.next_arc = self.work = self.pivots = self.degenerate_pivots = 0
        self.find_potentials()

    def potentials(self) -> Any:
        return np.asarray(self.potential)[: len(self.potential) - 1]

    def counts(self) -> dict[str, int]:
        return {"pivots": self.pivots, "degenerate_pivots": self.degenerate_pivots}

    def run(self, deadline: Any) -> bool:
        """Pivot until no arc is profitable, and return whether that was in time."""
        self.work = POLL_EVERY
        while True:
            if self.work >= POLL_EVERY:
                self.work = 0
                if deadline.expired():
                    return False
            entering: cython.int = self.price()
            if entering == NONE:
                return True
            self.pivot(entering)

    @cython.cfunc
    def find_potentials(self) -> cython.void:
        """Set the potentials so that every arc of the forest has the reduced cost 0 (step 1)."""
        forest: Forest = self.forest
        outside: cython.int = len(self.potential) - 1
        v: cython.int = forest.after(outside, outside)
        while v != NONE:
            arc: cython.int = forest.arc[v]
            step: cython.longlong = self.cost[arc] if self.tail[arc] == v else -self.cost[arc]
            self.potential[v] = self.potential[forest.parent[v]] + step
            forest.depth[v] = forest.depth[forest.parent[v]] + 1
            v = forest.after(v, outside)

    @cython.cfunc
    @cython.inline
    @cython.exceptval(check=False)
    def reduced_cost(self, arc: cython.int) -> cython.longlong:
        return self.cost[arc] - self.potential[self.tail[arc]] + self.potential[self.head[arc]]

    @cython.cfunc
    def price(self) -> cython.int:
        """Return the most profitable arc of the next block that has one, or NONE (step 2)."""
        best: cython.int = NONE
        least: cython.longlong = 0
        priced: cython.longlong = 0
        arc: cython.int
        while best == NONE and priced < self.real_arcs:
            end: cython.int = min(self.next_arc + self.block, self.real_arcs)
            for arc in range(self.next_arc, end):
                change: cython.longlong = self.direction[arc] * self.reduced_cost(arc)
                if change < least:
                    best, least = arc, change
            priced += end - self.next_arc
            self.next_arc = end % self.real_arcs
        self.work += priced
        return best

    @cython.cfunc
    def pivot(self, entering: cython.int) -> cython.void:
        """Step 3: send flow from the apex to ``start``, along the arc, and on from ``end``."""
        forest: Forest = self.forest
        start: cython.int = self.tail[entering]
        end: cython.int = self.head[entering]
        if self.direction[entering] < 0:
            start, end = end, start
        apex: cython.int = forest.apex(start, end)
        theta: cython.longlong = self.capacity[entering]
        top: cython.int = NONE  # the last blocking arc in that order leaves
        joint: cython.int = start
        v: cython.int = start
        while v != apex:
            if self.room(forest.arc[v], forest.parent[v]) < theta:
                theta, top = self.room(forest.arc[v], forest.parent[v]), v
            v = forest.parent[v]
        v = end
        while v != apex:
            if self.room(forest.arc[v], v) <= theta:
                theta, top, joint = self.room(forest.arc[v], v), v, end
            v = forest.parent[v]
        self.pivots += 1
        if theta == 0:
            self.degenerate_pivots += 1
        else:
            self.flow[entering] += theta if self.direction[entering] > 0 else -theta
            self.send(start, apex, -theta)
            self.send(end, apex, theta)
        if top == NONE:
            self.direction[entering] = -self.direction[entering]
        else:
            self.exchange(entering, joint, top)

    @cython.cfunc
    @cython.inline
    @cython.exceptval(check=False)
    def room(self, arc: cython.int, sender: cython.int) -> cython.longlong:
        return self.capacity[arc] - self.flow[arc] if self.tail[arc] == sender else self.flow[arc]

    @cython.cfunc
    def send(self, v: cython.int, apex: cython.int, amount: cython.longlong) -> cython.void:
        while v != apex:
            arc: cython.int = self.forest.arc[v]
            self.flow[arc] += amount if self.tail[arc] == v else -amount
            v = self.forest.parent[v]

    @cython.cfunc
    def exchange(self, entering: cython.int, joint: cython.int, top: cython.int) -> cython.void:
        """Swap the arc above ``top`` for the entering one, and renew potentials (steps 4, 1)."""
        forest: Forest = self.forest
        leaving: cython.int = forest.arc[top]
        shift: cython.longlong = self.reduced_cost(entering)
        self.direction[entering] = 0
        self.direction[leaving] = 1 if self.flow[leaving] == 0 else -1
        if joint == self.tail[entering]:
            forest.regraft(top, joint, self.head[entering], entering)
        else:
            forest.regraft(top, joint, self.tail[entering], entering)
            shift = -shift
        v: cython.int = joint
        while v != NONE:
            self.potential[v] += shift
            forest.depth[v] = forest.depth[forest.parent[v]] + 1
            self.work += 1
            v = forest.after(v, joint)
