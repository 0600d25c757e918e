# cython: language_level=3
# mypy: disable-error-code="valid-type, type-arg"
"""Augmenting paths that turn a rounded-down LP solution into a good integer one."""

import cython
import numpy as np

from cutplane.lp.relaxation.incidence import Incidence
from cutplane.model.arrays import Floats, Ints
from cutplane.model.problems.instance import Instance


@cython.final
@cython.cclass
class Augmentation:
    """Fills the degrees that rounding has left, along alternating paths.

    A path must meet a lower bound or gain something. The breadth-first search visits each vertex
    once and knows nothing of blossoms, so it can miss paths: this is a heuristic, and the LP's
    bound is its only judge. A search that fails keeps its marks, so failures cost O(m) in all.
    """

    start: cython.longlong[::1]
    edge: cython.int[::1]
    neighbor: cython.int[::1]
    tail: cython.int[::1]
    head: cython.int[::1]
    gain: cython.longlong[::1]
    capacity: cython.longlong[::1]
    lower: cython.longlong[::1]
    upper: cython.longlong[::1]
    x: cython.longlong[::1]
    degree: cython.longlong[::1]
    reduced: cython.double[::1]
    reach: cython.double
    seen: cython.schar[::1]
    arrival: cython.int[::1]  # the edge by which the search came to a vertex
    path_gain: cython.double[::1]
    queue: cython.int[::1]
    queued: cython.int

    def __init__(
        self, instance: Instance, incidence: Incidence, x: Ints, degree: Ints, reduced: Floats
    ) -> None:
        """``x`` and ``degree`` are changed in place."""
        self.start, self.edge, self.neighbor = incidence
        self.tail, self.head, self.gain = instance.tail, instance.head, instance.gain
        self.capacity, self.lower, self.upper = instance.capacity, instance.lower, instance.upper
        self.x, self.degree, self.reduced = x, degree, reduced
        self.seen = np.zeros(instance.n, np.int8)
        self.arrival = np.zeros(instance.n, np.intc)
        self.path_gain = np.zeros(instance.n)
        self.queue = np.zeros(instance.n, np.intc)

    def fill(self, roots: cython.longlong[::1], reach: cython.double) -> None:
        """Raise these vertices' degrees, changing only edges with reduced gain within reach."""
        self.reach = reach
        self.seen[:] = 0
        i: cython.Py_ssize_t
        for i in range(len(roots)):
            root: cython.int = cython.cast(cython.int, roots[i])
            for _ in range(self.start[root + 1] - self.start[root]):
                if self.degree[root] >= self.upper[root] or not self._search(root):
                    break

    @cython.cfunc
    def _search(self, root: cython.int) -> cython.bint:
        least_gain: cython.double = -1e300 if self.degree[root] < self.lower[root] else 0
        self.queued = 0
        self._visit(root, -1, 0)
        i: cython.int = 0
        while i < self.queued:
            vertex: cython.int = self.queue[i]
            i += 1
            if self.seen[vertex] == 1 and self._extend(root, vertex, least_gain):
                for i in range(self.queued):
                    self.seen[self.queue[i]] = 0
                return True
        return False

    @cython.cfunc
    def _extend(self, root: cython.int, vertex: cython.int, least: cython.double) -> cython.bint:
        """Try adding each edge at a vertex that the path leaves one short."""
        at: cython.Py_ssize_t
        for at in range(self.start[vertex], self.start[vertex + 1]):
            edge: cython.int = self.edge[at]
            other: cython.int = self.neighbor[at]
            if self.x[edge] >= self.capacity[edge] or self.reduced[edge] < -self.reach:
                continue
            gain: cython.double = self.path_gain[vertex] + self.gain[edge]
            if self.degree[other] + (other == root) < self.upper[other] and gain > least:
                self._change(edge, 1)
                self._flip_path(vertex)
                return True
            if not self.seen[other]:
                self._visit(other, edge, gain)
                self.seen[other] = 2
                if self._make_room(other, least):
                    return True
        return False

    @cython.cfunc
    def _make_room(self, vertex: cython.int, least: cython.double) -> cython.bint:
        """Try removing each edge at a vertex that the path leaves one over."""
        at: cython.Py_ssize_t
        for at in range(self.start[vertex], self.start[vertex + 1]):
            edge: cython.int = self.edge[at]
            other: cython.int = self.neighbor[at]
            if self.x[edge] and self.reduced[edge] <= self.reach and not self.seen[other]:
                self._visit(other, edge, self.path_gain[vertex] - self.gain[edge])
                if self.degree[other] > self.lower[other] and self.path_gain[other] > least:
                    self._flip_path(other)
                    return True
        return False

    @cython.cfunc
    def _visit(self, vertex: cython.int, edge: cython.int, gain: cython.double) -> cython.void:
        self.seen[vertex], self.arrival[vertex], self.path_gain[vertex] = 1, edge, gain
        self.queue[self.queued] = vertex
        self.queued += 1

    @cython.cfunc
    def _flip_path(self, vertex: cython.int) -> cython.void:
        step: cython.int = -1
        while self.arrival[vertex] >= 0:
            edge: cython.int = self.arrival[vertex]
            self._change(edge, step)
            vertex = self.tail[edge] + self.head[edge] - vertex
            step = -step

    @cython.cfunc
    def _change(self, edge: cython.int, step: cython.int) -> cython.void:
        self.x[edge] += step
        self.degree[self.tail[edge]] += step
        self.degree[self.head[edge]] += step
