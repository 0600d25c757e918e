cimport cython


@cython.final
cdef class FactorProblem:
    cdef readonly object instance
    cdef readonly long long price
    cdef long long scale
    cdef int n, m, slack_edges
    cdef const int[::1] tail, head, rank
    cdef const long long[::1] gain, limit, lower, upper
    cdef unsigned char[::1] has_slack_edge

    cdef _restate(self, instance, long long price, FactorProblem earlier)
    cdef long long cost(self, int edge) noexcept nogil
    cdef long long capacity(self, int edge) noexcept nogil
    cpdef bint extends(self, FactorProblem earlier)


ctypedef const int[::1] Vertices
ctypedef const long long[::1] Bounds


@cython.locals(
    tail=Vertices,
    head=Vertices,
    upper=Bounds,
    given=Bounds,
    capacity=cython.longlong[::1],
    largest=cython.longlong,
    has_unbounded=cython.bint,
)
cpdef without_implied_capacities(instance)
