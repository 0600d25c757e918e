# cython: language_level=3
# mypy: disable-error-code="valid-type, type-arg"
"""The basic algorithm of §I and the revised one of §IV, with the paper's own path search."""

import cython
import numpy as np
from cython.cimports.cutplane.combinatorial.desler_hakimi.subgraph import Subgraph
from cython.cimports.cutplane.combinatorial.queues import Worklist

NONE = cython.declare(cython.int, -1)


@cython.final
@cython.cclass
class Labelling:
    """Ford and Fulkerson's labelling process, and the paper's two algorithms upon it.

    One labelling takes O(nm) comparisons. Each algorithm returns whether the degrees can be met.
    If they cannot, no branch of G|g leaves the labelled vertices, which hold too many branches.
    """

    g: Subgraph
    queue: Worklist  # the vertices whose labels have yet to be passed on

    def __init__(self, g: Subgraph) -> None:
        self.g = g
        self.queue = Worklist(g.n)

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
                self.queue.add(v, 1)
        for v in range(g.n):
            if g.is_y[v] and g.label[v] < g.infinity:
                self.queue.add(v, 1)
        return self.queue.size > 0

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
        while self.queue.size:
            g.poll()
            v = self.queue.peek(0)
            self.queue.pop()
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
        self.queue.add(v, 1)
