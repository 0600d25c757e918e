# cython: language_level=3
# mypy: disable-error-code="valid-type, type-arg"
"""The algorithm of §I, which leaves the path search open, with Dijkstra's search."""

from typing import Any

import cython
import numpy as np
from cython.cimports.cutplane.combinatorial.desler_hakimi.subgraph import Subgraph
from cython.cimports.cutplane.combinatorial.queues import MinHeap

NONE = cython.declare(cython.int, -1)
SHORT = cython.declare(cython.int, 24)  # branches on a short list


@cython.final
@cython.cclass
class ShortLists:
    """The lightest branches, in order, at each y that has many. A list is made on first use."""

    g: Subgraph
    start: cython.longlong[::1]
    branch: cython.int[::1]
    weight: cython.longlong[::1]
    size: cython.longlong

    def __init__(self, g: Subgraph, dtype: Any) -> None:
        self.g = g
        self.start = np.full(g.n, NONE, np.int64)
        self.branch = np.empty(len(g.weight) // 4, np.int32)
        self.weight = np.empty(len(g.weight) // 4, dtype)
        self.size = 0

    @cython.cfunc
    def start_of(self, y: cython.int) -> cython.longlong:
        """Return where the list of y begins, or NONE if y has too few branches to need one."""
        if self.start[y] == NONE and self.g.first[y + 1] - self.g.first[y] >= 4 * SHORT:
            self.start[y] = self.size
            self.size += SHORT
            self.select(self.g.first[y], self.g.first[y + 1], self.start[y])
        return self.start[y]

    @cython.cfunc
    def select(
        self, first: cython.longlong, end: cython.longlong, start: cython.longlong
    ) -> cython.void:
        branch: cython.longlong
        self.weight[start : start + SHORT] = self.g.infinity
        for branch in range(first, end):
            weight: cython.longlong = self.g.weight[branch]
            at: cython.longlong = start + SHORT - 1
            if weight < self.weight[at]:
                while at > start and weight < self.weight[at - 1]:
                    self.weight[at], self.branch[at] = self.weight[at - 1], self.branch[at - 1]
                    at -= 1
                self.weight[at], self.branch[at] = weight, branch


@cython.final
@cython.cclass
class Dijkstra:
    """One path takes O(m log n) steps.

    The potentials make every weight in G|g nonnegative. They stay 0 on under-exposed vertices,
    so the nearest of these is the same under the reduced weights as under the true ones.

    They are never positive on X, so a heavy branch cannot lead anywhere near. Hence y scans its
    short list first, and its other branches wait in the heap, as item n + y, until they might.
    """

    g: Subgraph
    heap: MinHeap
    short: ShortLists
    reached: cython.int[::1]
    reached_count: cython.int
    end: cython.int  # the nearest under-exposed vertex so far
    distance: cython.longlong  # its label; nothing as far away needs one

    def __init__(self, g: Subgraph) -> None:
        self.g = g
        dtype = g.potentials().dtype
        self.heap, self.short = MinHeap(2 * g.n), ShortLists(g, dtype)
        self.reached = np.zeros(g.n, np.int32)

    def run(self) -> bool:
        """Reverse paths until no x is over-exposed. Return whether the degrees can be met."""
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
        self.heap.clear()
        self.reached_count = 0
        self.set_label(source, 0, NONE)
        while self.heap.size and self.heap.min_key() < self.distance:
            g.poll()
            v = self.heap.pop()
            if v >= g.n:
                self.scan_y(v - g.n)
            elif g.is_y[v]:
                self.scan_short_list(v)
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
    def scan_short_list(self, y: cython.int) -> cython.void:
        g: Subgraph = self.g
        start: cython.longlong = self.short.start_of(y)
        if start == NONE:
            self.scan_y(y)
            return
        base: cython.longlong = g.checked(g.label[y] + g.potential[y])
        at: cython.longlong
        g.comparisons += SHORT
        for at in range(start, start + SHORT):
            self.offer(self.short.branch[at], base + self.short.weight[at])
        self.heap.offer(g.n + y, base + self.short.weight[start + SHORT - 1], 0)

    @cython.cfunc
    @cython.inline
    def offer(self, branch: cython.int, length: cython.longlong) -> cython.void:
        x: cython.int = self.g.x_end[branch]
        label: cython.longlong = length - self.g.potential[x]
        is_better: cython.bint = label < self.distance and label < self.g.label[x]
        if is_better and self.g.used[branch] < self.g.capacity[branch]:
            self.set_label(x, label, branch)

    @cython.cfunc
    def scan_y(self, y: cython.int) -> cython.void:
        g: Subgraph = self.g
        base: cython.longlong = g.checked(g.label[y] + g.potential[y])
        weight: cython.longlong[::1] = g.weight
        potential: cython.longlong[::1] = g.potential
        labels: cython.longlong[::1] = g.label
        x_end: cython.int[::1] = g.x_end
        branch: cython.longlong
        g.comparisons += g.first[y + 1] - g.first[y]
        for branch in range(g.first[y], g.first[y + 1]):
            label: cython.longlong = base + weight[branch] - potential[x_end[branch]]
            if label < self.distance and label < labels[x_end[branch]]:
                self.offer(branch, base + weight[branch])

    @cython.cfunc
    def set_label(self, v: cython.int, label: cython.longlong, entry: cython.int) -> cython.void:
        g: Subgraph = self.g
        if g.label[v] == g.infinity:
            self.reached[self.reached_count] = v
            self.reached_count += 1
        g.label[v] = g.checked(label)
        g.entry[v] = entry
        if g.excess[v] < 0:
            self.end, self.distance = v, label
        else:
            self.heap.offer(v, label, 0)

    @cython.cfunc
    def move_labels_into_potentials(self) -> cython.void:
        g: Subgraph = self.g
        at: cython.int
        for at in range(self.reached_count):
            v: cython.int = self.reached[at]
            if g.label[v] < self.distance:
                g.potential[v] = g.checked(g.potential[v] + g.label[v] - self.distance)
            g.label[v] = g.infinity
