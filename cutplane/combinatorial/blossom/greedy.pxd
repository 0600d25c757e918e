cimport cython

from cutplane.combinatorial.blossom.residual cimport ResidualGraph


@cython.final
cdef class Greedy:
    cdef ResidualGraph graph
    cdef long long[::1] y, need

    @cython.locals(vertices=cython.longlong[::1])
    cpdef run(self, order)
    cdef inline long long _slack(self, int v, int arc) noexcept
    @cython.locals(least=cython.longlong)
    cdef void _raise_dual(self, int v) noexcept
    cdef bint _use_tight_edges(self, int v) noexcept
