# cython: language_level=3
# mypy: disable-error-code="valid-type, type-arg"
"""Writing blossom inequalities as sparse rows."""

from collections.abc import Sequence

import cython
import numpy as np

from cutplane.lp.relaxation.incidence import Incidence
from cutplane.model.arrays import Ints, Mask, Vertices
from cutplane.model.cuts.reasons import SetInequality
from cutplane.model.problems.instance import Instance


@cython.final
@cython.cclass
class RowWriter:
    """Adds up inequalities in a dense scratch row, in time linear in their handles' edges."""

    start: cython.longlong[::1]
    edge: cython.int[::1]
    neighbor: cython.int[::1]
    lower: cython.longlong[::1]
    upper: cython.longlong[::1]
    capacity: cython.longlong[::1]
    in_handle: cython.schar[::1]
    coefficient_2x: cython.int[::1]  # doubled, since an inner edge is met from both ends
    is_touched: cython.schar[::1]
    touched: cython.longlong[::1]
    touched_count: cython.int

    def __init__(self, instance: Instance, incidence: Incidence) -> None:
        self.start, self.edge, self.neighbor = incidence
        self.lower, self.upper, self.capacity = instance.lower, instance.upper, instance.capacity
        self.in_handle = np.zeros(instance.n, np.int8)
        self.coefficient_2x = np.zeros(instance.m, np.intc)
        self.is_touched = np.zeros(instance.m, np.int8)
        self.touched = np.zeros(instance.m, np.int64)
        self.touched_count = 0

    def difference(self, cut: SetInequality, parts: Sequence[SetInequality]) -> tuple[Ints, Ints]:
        """Return the edges and coefficients of a cut's left-hand side, minus those of its parts."""
        largest = max([part.handle for part in parts], key=len, default=cut.handle[:0])
        self._add_inner_edges(cut.handle, largest, 1)
        self._add_teeth(cut.teeth, cut.slack_teeth, 1)
        for part in parts:
            if part.handle is not largest:
                self._add_inner_edges(part.handle, largest[:0], -1)
            self._add_teeth(part.teeth, part.slack_teeth, -1)
        return self._collect()

    def inside_less_leaving(
        self, inner: Sequence[Vertices], outer: Sequence[Vertices]
    ) -> tuple[Ints, Ints]:
        """Return the entries of Σ 2x(E(S)) over ``inner``, less Σ x(δ(S)) over ``outer``."""
        vertices: cython.int[::1]
        i: cython.Py_ssize_t
        at: cython.Py_ssize_t
        for vertices in inner:
            self._add_inner_edges(vertices, vertices[:0], 2)
        for vertices in outer:
            self._mark(vertices, 1)
            for i in range(len(vertices)):
                for at in range(self.start[vertices[i]], self.start[vertices[i] + 1]):
                    if not self.in_handle[self.neighbor[at]]:
                        self._touch(self.edge[at], -2)
            self._mark(vertices, 0)
        return self._collect()

    def right_hand_side(self, cut: SetInequality) -> int:
        """Return the right-hand side of the blossom with this handle and these teeth."""
        handle: cython.int[::1] = cut.handle
        slack_teeth: cython.int[::1] = cut.slack_teeth
        teeth: cython.longlong[::1] = cut.teeth
        total: cython.longlong = 0
        i: cython.Py_ssize_t
        for i in range(len(slack_teeth)):
            self.in_handle[slack_teeth[i]] = 1
        for i in range(len(handle)):
            total += -self.lower[handle[i]] if self.in_handle[handle[i]] else self.upper[handle[i]]
            self.in_handle[handle[i]] = 0
        for i in range(len(teeth)):
            total += self.capacity[teeth[i]]
        return int(total // 2)

    def leaving(self, vertices: Vertices, among: Mask) -> Ints:
        """Return the chosen edges that have one end among the vertices."""
        handle: cython.int[::1] = vertices
        chosen: cython.schar[::1] = among.view(np.int8)
        i: cython.Py_ssize_t
        at: cython.Py_ssize_t
        self._mark(handle, 1)
        for i in range(len(handle)):
            for at in range(self.start[handle[i]], self.start[handle[i] + 1]):
                if chosen[self.edge[at]] and not self.in_handle[self.neighbor[at]]:
                    self._touch(self.edge[at], 2)
        self._mark(handle, 0)
        return self._collect()[0]

    @cython.cfunc
    def _add_inner_edges(
        self, handle: cython.int[::1], spared: cython.int[::1], sign: cython.int
    ) -> cython.void:
        """Add the edges inside the handle, but for those inside ``spared``, which would cancel."""
        i: cython.Py_ssize_t
        at: cython.Py_ssize_t
        self._mark(handle, 1)
        self._mark(spared, 2)  # an edge to there is met from one end only
        for i in range(len(handle)):
            if self.in_handle[handle[i]] == 1:
                for at in range(self.start[handle[i]], self.start[handle[i] + 1]):
                    if self.in_handle[self.neighbor[at]]:
                        self._touch(self.edge[at], sign * self.in_handle[self.neighbor[at]])
        self._mark(handle, 0)

    @cython.cfunc
    def _add_teeth(
        self, teeth: cython.longlong[::1], slack_teeth: cython.int[::1], sign: cython.int
    ) -> cython.void:
        i: cython.Py_ssize_t
        at: cython.Py_ssize_t
        for i in range(len(teeth)):
            self._touch(teeth[i], 2 * sign)
        for i in range(len(slack_teeth)):
            for at in range(self.start[slack_teeth[i]], self.start[slack_teeth[i] + 1]):
                self._touch(self.edge[at], -2 * sign)

    @cython.cfunc
    def _mark(self, vertices: cython.int[::1], value: cython.schar) -> cython.void:
        i: cython.Py_ssize_t
        for i in range(len(vertices)):
            self.in_handle[vertices[i]] = value

    @cython.cfunc
    @cython.inline
    @cython.exceptval(check=False)
    def _touch(self, edge: cython.Py_ssize_t, amount_2x: cython.int) -> cython.void:
        self.coefficient_2x[edge] += amount_2x
        if not self.is_touched[edge]:
            self.is_touched[edge] = 1
            self.touched[self.touched_count] = edge
            self.touched_count += 1

    @cython.cfunc
    def _collect(self) -> tuple:
        """Return the nonzero entries of the scratch row, which is left clear."""
        count: cython.Py_ssize_t = 0
        i: cython.Py_ssize_t
        for i in range(self.touched_count):
            self.is_touched[self.touched[i]] = 0
            if self.coefficient_2x[self.touched[i]]:
                self.touched[count] = self.touched[i]
                count += 1
        self.touched_count = 0
        row = np.empty((2, count), np.int64)
        entries: cython.longlong[:, ::1] = row
        for i in range(count):
            entries[0, i] = self.touched[i]
            entries[1, i] = self.coefficient_2x[self.touched[i]] // 2
            self.coefficient_2x[self.touched[i]] = 0
        return row[0], row[1]
