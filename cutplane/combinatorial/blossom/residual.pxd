cimport cython

from cutplane.combinatorial.blossom.factor cimport FactorProblem
from cutplane.combinatorial.memory cimport Arena


cdef struct Arc:
    long long cost
    int head
    int twin  # the arc at the edge's other end


cdef struct Edge:
    long long count
    long long capacity


@cython.final
cdef class ResidualGraph:
    cdef readonly FactorProblem factor
    cdef int n, m, sink, size  # vertices and edges, the last vertex, and arcs
    cdef Arena arena
    cdef Arc* arcs
    cdef Edge* edges
    cdef readonly int[::1] first  # the arcs of v are first[v] to first[v + 1] - 1
    cdef int[::1] edge  # by arc
    cdef int[::1] arc_of  # by edge: the arc at its tail
    cdef unsigned char[::1] open  # by arc: the directions with room, + 4 × those with room for two
    cdef long long[::1] deficiency  # by how much each vertex's degree has yet to rise

    cdef int tail(self, int move) noexcept nogil
    cdef int mirror(self, int move) noexcept nogil
    cdef long long room(self, int move) noexcept nogil
    cdef void push(self, int move, long long amount) noexcept nogil
    cdef void make(self, int move, long long amount) noexcept nogil
    cdef void reprice(self, int e) noexcept nogil
    cdef void reload(self, int e) noexcept nogil
    @cython.locals(on_boundary=cython.uchar[::1], count=int)
    cpdef boundary(self, int middle, double most)
    cdef inline int _directions(self, int e) noexcept nogil
    cpdef connect(self)
    cdef void _count_arcs(self) noexcept nogil
    cdef inline void _add(self, int e, int u, int v) noexcept nogil
    cdef inherit(self, ResidualGraph earlier)
    cdef int same_move(self, ResidualGraph earlier, int move) noexcept nogil
