cimport cython

from cutplane.combinatorial.blossom.nesting cimport Nesting
from cutplane.combinatorial.blossom.residual cimport ResidualGraph
from cutplane.combinatorial.queues cimport Worklist


@cython.final
cdef class ArcFilter:
    cdef Nesting nesting
    cdef ResidualGraph graph
    cdef Worklist worklist  # the search's, which gets the vertices whose edges are opened again
    cdef long long[::1] levels  # by vertex: its dual and those of the blossoms around it
    cdef bint is_active  # whether any edge may be closed
    cdef long long horizon
    cdef long long last_steps, last_clock  # when edges were last closed

    @cython.locals(is_due=cython.bint)
    cdef void update(self, long long steps, bint has_expired) noexcept nogil
    cdef void open_all(self) noexcept nogil
    @cython.locals(was_closed=int, bits=int, closed=int, reopened=int)
    cdef void _filter(self, long long most) noexcept nogil
