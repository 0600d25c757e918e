cimport cython

from cutplane.combinatorial.blossom.residual cimport ResidualGraph


@cython.final
cdef class Greedy:
    cdef ResidualGraph graph
    cdef long long[::1] y, need

    cdef inline long long _slack(self, int v, int arc) noexcept
    cdef void _raise_dual(self, int v) noexcept
    cdef bint _use_tight_edges(self, int v) noexcept
