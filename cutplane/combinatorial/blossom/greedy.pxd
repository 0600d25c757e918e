cimport cython

from cutplane.combinatorial.blossom.residual cimport ResidualGraph

ctypedef const long long[::1] Numbers


@cython.final
cdef class Greedy:
    cdef ResidualGraph graph
    cdef readonly long long[::1] y

    @cython.locals(has_unbounded=cython.bint)
    cpdef start_cold(self)
    @cython.locals(counts=Numbers, given=Numbers)
    cpdef start_from(self, x, duals)
    @cython.locals(order=Numbers)
    cpdef run(self, bint fewest_first)
    @cython.locals(shared=cython.bint)
    cdef long long _least_share(self, int v) noexcept nogil
    cdef void _complement(self, int e, long long if_tight) noexcept nogil
    cdef void _fill_slack_edges(self) noexcept nogil
    cdef void _match_vertex(self, int v) noexcept nogil
    cdef inline long long _slack(self, int v, int arc) noexcept nogil
    cdef void _raise_dual(self, int v) noexcept nogil
    cdef bint _use_tight_edges(self, int v) noexcept nogil
