cimport cython

from cutplane.combinatorial.blossom.nesting cimport Nesting, Vertex
from cutplane.combinatorial.blossom.residual cimport ResidualGraph
from cutplane.combinatorial.blossom.search cimport Search


@cython.final
cdef class CycleSearch:
    cdef readonly Nesting nesting
    cdef Search search
    cdef ResidualGraph graph
    cdef Vertex* vertices  # the nesting's
    cdef int root
    cdef object array
    cdef long long[::1] moves  # the cycle so far, in that array
    cdef int length
    cdef int[::1] tops, entries  # a stack of the blossoms yet to cross, with the moves that enter
    cdef int pending

    cpdef start_tree(self, int entry_edge)
    @cython.locals(stuck=cython.bint)
    cpdef cycle(self, int edge)
    cdef inline bint _is_outer(self, int v) noexcept nogil
    cdef void _climb(self, int node, int below) noexcept nogil
    cdef void _cross(self, int top, int entry) noexcept nogil
    @cython.locals(arrived=cython.bint)
    cdef inline void _go_round(self, int part, int entry) noexcept nogil
    cdef inline void _defer(self, int end) noexcept nogil
    cdef inline void _list(self, int move) noexcept nogil
