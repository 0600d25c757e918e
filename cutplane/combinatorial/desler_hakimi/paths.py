# cython: language_level=3
# mypy: disable-error-code="valid-type, type-arg"
"""The subgraph g, and three ways to find least-weight paths in the directed graph G|g.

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
    """The subgraph g, with a label on each vertex and the branch that the label came by."""

    n: cython.int
    is_y: cython.uchar[::1]
    first: cython.longlong[::1]  # the branches at y are first[y] to first[y + 1] - 1
    x_end: cython.int[::1]
    y_end: cython.int[::1]
    weight: cython.longlong[::1]
    capacity: cython.longlong[::1]
    used: cython.longlong[::1]
    excess: cython.longlong[::1]  # degree in g, less the required degree
    first_used: cython.int[::1]  # the branches of g at x form a doubly linked list
    next_used: cython.int[::1]
    previous_used: cython.int[::1]
    label: cython.longlong[::1]
    entry: cython.int[::1]
    potential: cython.longlong[::1]
    limit: cython.longlong
    infinity: cython.longlong
    deadline: object
    next_poll: cython.longlong
    comparisons: cython.longlong
    labellings: cython.longlong
    augmentations: cython.longlong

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
        """Numbers p with p(head) ≤ p(tail) + weight on every branch of G|g."""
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
        """How many more paths can reach v as its label did, or start there if it is a source."""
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
            if self.deadline.expired():  # type: ignore[attr-defined]
                raise TimeoutError


@cython.final
@cython.cclass
class Labelling:
    """Ford and Fulkerson's labelling process, and the paper's two algorithms upon it.

    One labelling takes O(nm) comparisons. Each algorithm returns whether the degrees can be met.
    If they cannot, no branch of G|g leaves the labelled vertices, which hold too many branches.
    """

    g: Subgraph
    queue: cython.int[::1]  # circular: the vertices whose labels have yet to be passed on
    queued: cython.uchar[::1]
    front: cython.int
    waiting: cython.int

    def __init__(self, g: Subgraph) -> None:
        self.g = g
        self.queue = np.zeros(g.n, np.int32)
        self.queued = np.zeros(g.n, np.uint8)
        self.front = self.waiting = 0

    def basic(self) -> bool:
        """§I: label afresh from one over-exposed vertex, and reverse one path."""
        g: Subgraph = self.g
        source: cython.int
        end: cython.int
        for source in range(g.n):
            while g.excess[source] > 0:
                g.label[:] = g.infinity
                self.set_label(source, 0, NONE)
                self.spread()
                end = self.nearest_under_exposed()
                if end == NONE:
                    return False
                g.reverse_path(end)
        self.find_potentials()
        return True

    def revised(self) -> bool:
        """§IV: label from all over-exposed vertices, reverse disjoint paths, and keep labels."""
        g: Subgraph = self.g
        v: cython.int
        while self.resume_labelling():
            self.spread()
            for v in range(g.n):
                if g.excess[v] < 0 and g.label[v] == g.infinity:
                    return False
            for v in range(g.n):
                if g.excess[v] < 0:
                    g.reverse_path(v)
            self.erase_broken_labels()
        self.find_potentials()
        return True

    @cython.cfunc
    def resume_labelling(self) -> cython.bint:
        """Queue the labels that are left, X before Y, if any vertex is over-exposed."""
        g: Subgraph = self.g
        v: cython.int
        for v in range(g.n):
            if g.excess[v] > 0:
                self.set_label(v, 0, NONE)
            elif not g.is_y[v] and g.label[v] < g.infinity:
                self.enqueue(v)
        for v in range(g.n):
            if g.is_y[v] and g.label[v] < g.infinity:
                self.enqueue(v)
        return self.waiting > 0

    @cython.cfunc
    def erase_broken_labels(self) -> cython.void:
        """Step 5: a label stays exact while its path lasts and its source is over-exposed."""
        g: Subgraph = self.g
        sound: cython.uchar[::1] = np.zeros(g.n, np.uint8)
        start: cython.int
        v: cython.int
        top: cython.int
        for start in range(g.n):
            top = start
            while not sound[top] and g.label[top] < g.infinity:
                if g.room(top) <= 0:
                    g.label[top] = g.infinity
                elif g.entry[top] == NONE:
                    sound[top] = True
                else:
                    top = g.predecessor(top)
            v = start
            while v != top:
                sound[v] = sound[top]
                if not sound[v]:
                    g.label[v] = g.infinity
                v = g.predecessor(v)

    @cython.cfunc
    def nearest_under_exposed(self) -> cython.int:
        g: Subgraph = self.g
        v: cython.int
        nearest: cython.int = NONE
        least: cython.longlong = g.infinity
        for v in range(g.n):
            if g.excess[v] < 0 and g.label[v] < least:
                nearest, least = v, g.label[v]
        return nearest

    @cython.cfunc
    def find_potentials(self) -> cython.void:
        """One more labelling, from all of X. It serves the proof alone, and is not counted."""
        g: Subgraph = self.g
        v: cython.int
        counted = g.comparisons, g.labellings
        for v in range(g.n):
            self.set_label(v, g.potential[v], NONE)
        self.spread()
        g.potential[:] = g.label
        g.comparisons, g.labellings = counted

    @cython.cfunc
    def spread(self) -> cython.void:
        g: Subgraph = self.g
        v: cython.int
        g.labellings += 1
        while self.waiting:
            g.poll()
            v = self.queue[self.front]
            self.front = (self.front + 1) % g.n
            self.waiting -= 1
            self.queued[v] = False
            if g.is_y[v]:
                self.scan_y(v)
            else:
                self.scan_x(v)

    @cython.cfunc
    def scan_x(self, x: cython.int) -> cython.void:
        g: Subgraph = self.g
        branch: cython.int = g.first_used[x]
        while branch != NONE:
            g.comparisons += 1
            if g.label[x] - g.weight[branch] < g.label[g.y_end[branch]]:
                self.set_label(g.y_end[branch], g.label[x] - g.weight[branch], branch)
            branch = g.next_used[branch]

    @cython.cfunc
    def scan_y(self, y: cython.int) -> cython.void:
        g: Subgraph = self.g
        branch: cython.longlong
        for branch in range(g.first[y], g.first[y + 1]):
            if g.used[branch] < g.capacity[branch]:
                g.comparisons += 1
                if g.label[y] + g.weight[branch] < g.label[g.x_end[branch]]:
                    self.set_label(g.x_end[branch], g.label[y] + g.weight[branch], branch)

    @cython.cfunc
    def set_label(self, v: cython.int, label: cython.longlong, entry: cython.int) -> cython.void:
        self.g.label[v] = self.g.checked(label)
        self.g.entry[v] = entry
        self.enqueue(v)

    @cython.cfunc
    def enqueue(self, v: cython.int) -> cython.void:
        if not self.queued[v]:
            self.queued[v] = True
            self.queue[(self.front + self.waiting) % self.g.n] = v
            self.waiting += 1


@cython.final
@cython.cclass
class LabelHeap:
    """A binary heap of vertices, ordered by their labels."""

    label: cython.longlong[::1]
    vertices: cython.int[::1]
    place: cython.int[::1]
    size: cython.int

    def __init__(self, g: Subgraph) -> None:
        self.label = g.label
        self.vertices = np.zeros(g.n, np.int32)
        self.place = np.zeros(g.n, np.int32)
        self.size = 0

    @cython.cfunc
    def push(self, v: cython.int) -> cython.void:
        self.place[v] = self.size
        self.size += 1
        self.lift(v)

    @cython.cfunc
    def lift(self, v: cython.int) -> cython.void:
        at: cython.int = self.place[v]
        while at > 0 and self.label[v] < self.label[self.vertices[(at - 1) >> 1]]:
            self.put(self.vertices[(at - 1) >> 1], at)
            at = (at - 1) >> 1
        self.put(v, at)

    @cython.cfunc
    def pop(self) -> cython.int:
        least: cython.int = self.vertices[0]
        self.size -= 1
        last: cython.int = self.vertices[self.size]
        at: cython.int = 0
        child: cython.int = 1
        while child < self.size:
            if child + 1 < self.size and self.key(child + 1) < self.key(child):
                child += 1
            if self.label[last] <= self.key(child):
                break
            self.put(self.vertices[child], at)
            at, child = child, 2 * child + 1
        self.put(last, at)
        return least

    @cython.cfunc
    def key(self, at: cython.int) -> cython.longlong:
        return self.label[self.vertices[at]]

    @cython.cfunc
    def put(self, v: cython.int, at: cython.int) -> cython.void:
        self.vertices[at] = v
        self.place[v] = at


@cython.final
@cython.cclass
class Dijkstra:
    """§I, which leaves the path search open, with Dijkstra's search: O(m log n) for a path.

    The potentials make every weight in G|g nonnegative. They stay 0 on under-exposed vertices,
    so the nearest of these is the same under the reduced weights as under the true ones.
    """

    g: Subgraph
    heap: LabelHeap
    reached: cython.int[::1]
    reached_count: cython.int
    end: cython.int  # the nearest under-exposed vertex so far
    distance: cython.longlong  # its label; nothing as far away needs one

    def __init__(self, g: Subgraph) -> None:
        self.g = g
        self.heap = LabelHeap(g)
        self.reached = np.zeros(g.n, np.int32)

    def run(self) -> bool:
        """Whether the degrees can be met, as in `Labelling`."""
        source: cython.int
        for source in range(self.g.n):
            while self.g.excess[source] > 0:
                self.search(source)
                if self.end == NONE:
                    return False
                self.g.reverse_path(self.end)
                self.move_labels_into_potentials()
        return True

    @cython.cfunc
    def search(self, source: cython.int) -> cython.void:
        g: Subgraph = self.g
        v: cython.int
        g.labellings += 1
        self.end, self.distance = NONE, g.infinity
        self.heap.size = self.reached_count = 0
        self.set_label(source, 0, NONE)
        while self.heap.size and self.heap.key(0) < self.distance:
            g.poll()
            v = self.heap.pop()
            if g.is_y[v]:
                self.scan_y(v)
            else:
                self.scan_x(v)

    @cython.cfunc
    def scan_x(self, x: cython.int) -> cython.void:
        g: Subgraph = self.g
        base: cython.longlong = g.checked(g.label[x] + g.potential[x])
        branch: cython.int = g.first_used[x]
        while branch != NONE:
            y: cython.int = g.y_end[branch]
            label: cython.longlong = base - g.weight[branch] - g.potential[y]
            g.comparisons += 1
            if label < self.distance and label < g.label[y]:
                self.set_label(y, label, branch)
            branch = g.next_used[branch]

    @cython.cfunc
    def scan_y(self, y: cython.int) -> cython.void:
        g: Subgraph = self.g
        base: cython.longlong = g.checked(g.label[y] + g.potential[y])
        weight: cython.longlong[::1] = g.weight
        potential: cython.longlong[::1] = g.potential
        labels: cython.longlong[::1] = g.label
        x_end: cython.int[::1] = g.x_end
        distance: cython.longlong = self.distance
        branch: cython.longlong
        g.comparisons += g.first[y + 1] - g.first[y]
        for branch in range(g.first[y], g.first[y + 1]):
            x: cython.int = x_end[branch]
            label: cython.longlong = base + weight[branch] - potential[x]
            if label < distance and label < labels[x] and g.used[branch] < g.capacity[branch]:
                self.set_label(x, label, branch)
                distance = self.distance

    @cython.cfunc
    def set_label(self, v: cython.int, label: cython.longlong, entry: cython.int) -> cython.void:
        g: Subgraph = self.g
        is_new: cython.bint = g.label[v] == g.infinity
        g.label[v] = g.checked(label)
        g.entry[v] = entry
        if is_new:
            self.reached[self.reached_count] = v
            self.reached_count += 1
        if g.excess[v] < 0:
            self.end, self.distance = v, label
        elif is_new:
            self.heap.push(v)
        else:
            self.heap.lift(v)

    @cython.cfunc
    def move_labels_into_potentials(self) -> cython.void:
        g: Subgraph = self.g
        at: cython.int
        for at in range(self.reached_count):
            v: cython.int = self.reached[at]
            if g.label[v] < self.distance:
                g.potential[v] = g.checked(g.potential[v] + g.label[v] - self.distance)
            g.label[v] = g.infinity
