cimport cython

from cutplane.combinatorial.queues cimport Worklist
from cutplane.combinatorial.blossom.dual_update cimport DualUpdate
from cutplane.combinatorial.blossom.factor cimport FactorProblem
from cutplane.combinatorial.blossom.nesting cimport Nesting, Vertex
from cutplane.combinatorial.blossom.residual cimport ResidualGraph


@cython.final
cdef class WarmStart:
    cdef FactorProblem factor
    cdef ResidualGraph graph
    cdef Nesting earlier
    cdef readonly Nesting nesting
    cdef Vertex* vertices  # the nesting's
    cdef Worklist unchecked  # the edges at which the invariant may fail
    cdef long long work_left
    cdef bint abandoned, duals_updated

    @cython.locals(changed=cython.longlong)
    cdef bint _many_gains_differ(self, FactorProblem old) noexcept nogil
    cdef void _update_duals(self, DualUpdate update) noexcept nogil
    cdef void _compare_vertices(self, FactorProblem old) noexcept nogil
    @cython.locals(resized=cython.bint)
    cdef void _compare_edges(self, FactorProblem old) noexcept nogil
    cdef void _change(self, int e, bint resized) noexcept nogil
    cdef void _restore_edge(self, int arc) noexcept nogil
    cdef void _raise_slack(self, int u, int v, int move) noexcept nogil
    cdef int _cost_of_lowering(self, int v) noexcept nogil
    cdef bint _is_uncapacitated(self, int move) noexcept nogil
    cdef void _lower_vertex_dual(self, int v, long long amount) noexcept nogil
    cdef void _lower_blossom_dual(self, int node, long long amount) noexcept nogil
    cdef void _dissolve(self, int node) noexcept nogil
    cdef void _isolate(self, int v) noexcept nogil
    cdef int _size(self, int node) noexcept nogil
    cdef bint _is_inside(self, int u, int v) noexcept nogil
    cdef bint _is_base(self, int v, int e) noexcept nogil
    cdef bint _is_link(self, int u, int v, int e) noexcept nogil
    cdef long long _inner_slack(self, int u, int v, int move) noexcept nogil
    @cython.locals(total=cython.longlong)
    cdef long long _duals_apart(self, int u, int v) noexcept nogil
    cdef int _part_apart(self, int u, int v) noexcept nogil
    cdef inline void _spend(self, int work) noexcept nogil
