# cython: language_level=3
# mypy: disable-error-code="valid-type, type-arg"
"""The subgraph g, and the directed graph G|g in which least-weight paths are sought.

In G|g a branch of g leads from X to Y at minus its weight, and any other branch from Y to X at
its weight. Invariant: every y has its required degree, and G|g has no negative circuit, so that
g is the lightest subgraph with its own degrees. Reversing a least-weight path from an over-exposed
x to an under-exposed one keeps both (Theorem 2).

Parallel branches of one weight are stored as one, with a capacity, and a path moves as many of
them at once as it can.
"""

from typing import Any

import cython
import numpy as np

NONE = cython.declare(cython.int, -1)
POLL_EVERY = cython.declare(cython.longlong, 100_000)  # comparisons


@cython.final
@cython.cclass
class Subgraph:
    """The subgraph g, with a label on each vertex and the branch that the label came by.

    The fields are declared in ``subgraph.pxd``.
    """

    def __init__(self, graph: Any, limit: Any, deadline: Any) -> None:
        n, m, dtype = len(graph.degree), len(graph.weight), graph.weight.dtype
        self.n = n
        self.is_y = graph.is_y.view(np.uint8)
        self.first = np.searchsorted(graph.y_end, np.arange(n + 1, dtype=np.int32)).astype(np.int64)
        self.x_end, self.y_end = graph.x_end, graph.y_end
        self.weight, self.capacity = graph.weight, graph.capacity
        self.used = np.zeros(m, dtype)
        self.excess = -graph.degree
        self.first_used = np.full(n, NONE, np.int32)
        self.next_used = np.empty(m, np.int32)
        self.previous_used = np.empty(m, np.int32)
        self.limit, self.infinity = limit, 4 * limit
        self.label = np.full(n, 4 * limit, dtype)
        self.entry = np.full(n, NONE, np.int32)
        self.potential = np.zeros(n, dtype)
        self.deadline = deadline
        self.next_poll = self.comparisons = self.labellings = self.augmentations = 0

    def solution(self) -> Any:
        return np.asarray(self.used)

    def exposure(self) -> Any:
        return np.asarray(self.excess)

    def potentials(self) -> Any:
        """Return numbers p with p(head) ≤ p(tail) + weight on every branch of G|g."""
        return np.asarray(self.potential)

    def labelled(self) -> Any:
        return np.asarray(self.label) < self.infinity

    def counts(self) -> dict[str, int]:
        return {
            "comparisons": self.comparisons,
            "labellings": self.labellings,
            "augmentations": self.augmentations,
        }

    def take_lightest_branches(self) -> None:
        """Step 1: give each y its degree, as far as its branches go."""
        y: cython.int
        branch: cython.int
        for y in range(self.n):
            if self.first[y] == self.first[y + 1]:
                continue
            branch = self.lightest_at(y)
            if self.capacity[branch] >= -self.excess[y]:
                self.take(branch)
                continue
            weights = np.asarray(self.weight[self.first[y] : self.first[y + 1]])
            for branch in self.first[y] + np.argsort(weights, kind="stable"):
                self.take(branch)
                if self.excess[y] == 0:
                    break

    @cython.cfunc
    def lightest_at(self, y: cython.int) -> cython.int:
        branch: cython.longlong
        lightest: cython.longlong = self.first[y]
        least: cython.longlong = self.weight[lightest]
        for branch in range(self.first[y], self.first[y + 1]):
            if self.weight[branch] < least:
                lightest, least = branch, self.weight[branch]
        return lightest

    @cython.cfunc
    def take(self, branch: cython.int) -> cython.void:
        y: cython.int = self.y_end[branch]
        self.change(branch, min(self.capacity[branch], -self.excess[y]))
        self.potential[y] = -self.weight[branch]

    @cython.cfunc
    def change(self, branch: cython.int, amount: cython.longlong) -> cython.void:
        if amount == 0:
            return
        x: cython.int = self.x_end[branch]
        if self.used[branch] == 0:
            self.link(x, branch)
        self.used[branch] += amount
        self.excess[x] += amount
        self.excess[self.y_end[branch]] += amount
        if self.used[branch] == 0:
            self.unlink(x, branch)

    @cython.cfunc
    def link(self, x: cython.int, branch: cython.int) -> cython.void:
        after: cython.int = self.first_used[x]
        self.first_used[x] = branch
        self.previous_used[branch], self.next_used[branch] = NONE, after
        if after != NONE:
            self.previous_used[after] = branch

    @cython.cfunc
    def unlink(self, x: cython.int, branch: cython.int) -> cython.void:
        before: cython.int = self.previous_used[branch]
        after: cython.int = self.next_used[branch]
        if before == NONE:
            self.first_used[x] = after
        else:
            self.next_used[before] = after
        if after != NONE:
            self.previous_used[after] = before

    @cython.cfunc
    def predecessor(self, v: cython.int) -> cython.int:
        return self.x_end[self.entry[v]] if self.is_y[v] else self.y_end[self.entry[v]]

    @cython.cfunc
    def room(self, v: cython.int) -> cython.longlong:
        """Return how many more paths can reach v as its label did, or start at a source v."""
        branch: cython.int = self.entry[v]
        if branch == NONE:
            return self.excess[v]
        return self.used[branch] if self.is_y[v] else self.capacity[branch] - self.used[branch]

    @cython.cfunc
    def reverse_path(self, end: cython.int) -> cython.void:
        """Replace g by g ⊕ p, for the labels' path p to ``end``, if p is still in G|g."""
        v: cython.int = end
        amount: cython.longlong = min(-self.excess[end], self.room(end))
        while self.entry[v] != NONE:
            v = self.predecessor(v)
            amount = min(amount, self.room(v))
        if amount <= 0:
            return
        self.augmentations += 1
        v = end
        while self.entry[v] != NONE:
            self.change(self.entry[v], -amount if self.is_y[v] else amount)
            v = self.predecessor(v)

    @cython.cfunc
    def checked(self, value: cython.longlong) -> cython.longlong:
        if not -self.limit <= value <= self.limit:
            raise OverflowError
        return value

    @cython.cfunc
    def poll(self) -> cython.void:
        if self.comparisons >= self.next_poll:
            self.next_poll = self.comparisons + POLL_EVERY
            if self.deadline.expired():
                raise TimeoutError
