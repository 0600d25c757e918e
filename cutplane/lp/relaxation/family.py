# cython: language_level=3
# mypy: disable-error-code="valid-type, type-arg"
"""How a new handle lies among those of the pool."""

from collections.abc import Sequence

import cython
import numpy as np

from cutplane.model.arrays import Vertices

OUTSIDE = cython.declare(cython.schar, 0)
INSIDE = cython.declare(cython.schar, 1)
CLAIMED = cython.declare(cython.schar, 2)


@cython.final
@cython.cclass
class Family:
    """Vertex sets, each given as its own vertices and the earlier sets that are its parts.

    A query counts how many vertices each set shares with a handle. It climbs from the handle's
    vertices to the sets that own them, and from there through the sets around those, smallest
    first. So it costs the handle's size plus the sets that it meets, however deep they nest.
    """

    handles: list
    size: cython.int[::1]
    owner_start: cython.longlong[::1]
    owner: cython.int[::1]
    parent_start: cython.longlong[::1]
    parent: cython.int[::1]
    shared: cython.int[::1]
    waiting: cython.int[::1]  # parts that have yet to pass their count up
    met: cython.int[::1]
    met_count: cython.int
    state: cython.schar[::1]

    def __init__(
        self,
        handles: Sequence[Vertices],
        owners: tuple,
        parents: tuple,
    ) -> None:
        """``owners`` of each vertex and ``parents`` of each set are (start, entries) pairs."""
        self.handles = list(handles)
        self.size = np.fromiter(map(len, handles), np.intc, len(handles))
        self.owner_start, self.owner = owners
        self.parent_start, self.parent = parents
        self.shared = np.zeros(len(handles), np.intc)
        self.waiting = np.zeros(len(handles), np.intc)
        self.met = np.zeros(2 * len(handles), np.intc)
        self.met_count = 0
        self.state = np.zeros(len(self.owner_start), np.int8)

    def crossed_by(self, handle: Vertices) -> list[int]:
        """Return the sets that meet the handle, and neither lie in it nor hold it."""
        self._count(handle)
        size: cython.int = len(handle)
        crossed = []
        i: cython.int
        for i in range(self.met_count):
            if self.shared[self.met[i]] < min(size, self.size[self.met[i]]):
                crossed.append(int(self.met[i]))
        return crossed

    def parts_of(self, handle: Vertices) -> tuple[list[int], Vertices]:
        """Return disjoint sets inside the handle, the largest first, and the vertices left."""
        self._count(handle)
        inside = []
        i: cython.int
        for i in range(self.met_count):
            if self.shared[self.met[i]] == self.size[self.met[i]]:
                inside.append((-self.size[self.met[i]], int(self.met[i])))
        if not inside:
            return [], handle
        self._set_state(handle, INSIDE)
        parts = [part for _, part in sorted(inside) if self._claim(self.handles[part])]
        own = handle[np.asarray(self.state)[handle] == INSIDE]
        self._set_state(handle, OUTSIDE)
        return parts, own

    @cython.cfunc
    def _count(self, handle: cython.int[::1]) -> cython.void:
        i: cython.Py_ssize_t
        at: cython.Py_ssize_t
        for i in range(self.met_count):
            self.shared[self.met[i]] = 0
        self.met_count = 0
        for i in range(len(handle)):
            for at in range(self.owner_start[handle[i]], self.owner_start[handle[i] + 1]):
                if not self.shared[self.owner[at]]:
                    self.met[self.met_count] = self.owner[at]
                    self.met_count += 1
                self.shared[self.owner[at]] += 1
        self._meet_ancestors()
        self._pass_counts_up()

    @cython.cfunc
    def _meet_ancestors(self) -> cython.void:
        i: cython.int = 0
        at: cython.Py_ssize_t
        while i < self.met_count:
            for at in range(self.parent_start[self.met[i]], self.parent_start[self.met[i] + 1]):
                parent: cython.int = self.parent[at]
                if not self.shared[parent] and not self.waiting[parent]:
                    self.met[self.met_count] = parent
                    self.met_count += 1
                self.waiting[parent] += 1
            i += 1

    @cython.cfunc
    def _pass_counts_up(self) -> cython.void:
        """Add each set's count to its parents', with the second half of ``met`` as the stack."""
        top: cython.int = self.met_count
        i: cython.int
        at: cython.Py_ssize_t
        for i in range(self.met_count):
            if not self.waiting[self.met[i]]:
                self.met[top] = self.met[i]
                top += 1
        while top > self.met_count:
            top -= 1
            part: cython.int = self.met[top]
            for at in range(self.parent_start[part], self.parent_start[part + 1]):
                parent: cython.int = self.parent[at]
                self.shared[parent] += self.shared[part]
                self.waiting[parent] -= 1
                if not self.waiting[parent]:
                    self.met[top] = parent
                    top += 1

    @cython.cfunc
    def _claim(self, part: cython.int[::1]) -> cython.bint:
        i: cython.Py_ssize_t
        for i in range(len(part)):
            if self.state[part[i]] == CLAIMED:
                return False
        self._set_state(part, CLAIMED)
        return True

    @cython.cfunc
    def _set_state(self, vertices: cython.int[::1], state: cython.schar) -> cython.void:
        i: cython.Py_ssize_t
        for i in range(len(vertices)):
            self.state[vertices[i]] = state
