cimport cython

ctypedef const int[:] Vertices
ctypedef const long long[:] Numbers


cdef struct Blossom:
    long long around  # its dual, and those of the blossoms that contain it
    long long twice_side  # its right-hand side, before that is halved and rounded down
    int parent
    int size  # in vertices
    int top  # the outermost blossom of its chain


cdef struct Vertex:
    long long price  # its share of the price of each of its edges
    int owner  # the smallest blossom that holds it
    bint at_lower


@cython.locals(
    counts=Numbers,
    capacity=Numbers,
    lower=Numbers,
    upper=Numbers,
    tail=Vertices,
    head=Vertices,
    used=cython.longlong[::1],
    degree=cython.longlong[::1],
    support=object,
    size=Py_ssize_t,
    total=cython.longlong,
    faults=Py_ssize_t,
)
cpdef feasible_support(problem, x)


@cython.final
cdef class LaminarBound:
    cdef int n, m, none
    cdef const int[:] tail, head
    cdef const long long[:] weights, capacity, lower, upper
    cdef long long scale  # from a weight to a gain in the certificate's unit
    cdef bint rounded  # whether the weights were rounded up to that unit
    cdef long long[::1] limits  # if so: of each edge that gains more than its price
    cdef long long cardinality, flat
    cdef bint has_cardinality
    cdef const long long[:] vertex_duals, duals, parent, saturated, at_lower
    cdef const long long[:, :] members, edge_flips, vertex_flips
    cdef list blocks  # the memory of the three tables
    cdef Blossom* blossoms
    cdef Vertex* vertices
    cdef unsigned char* marks  # by edge
    cdef long long[::1] flips  # by edge, if it is marked so: what the flips add to its price
    cdef long long partial_sum
    cdef object carried  # the total is this and `partial_sum`

    cdef _read_problem(self, problem, unit)
    cdef _read_certificate(self, certificate)
    @cython.locals(block=cython.uchar[::1])
    cdef void* _table(self, Py_ssize_t length, Py_ssize_t record_size) except NULL
    @cython.locals(sound=cython.bint)
    cdef total(self)
    cdef bint _has_shape(self) noexcept nogil
    cdef bint _place_vertices(self) noexcept nogil
    cdef bint _nest(self) noexcept nogil
    cdef inline int _around_both(self, int first, int second) noexcept nogil
    cdef bint _holds(self, int blossom, int v) noexcept nogil
    cdef bint _take_vertices(self) noexcept nogil
    cdef bint _take_saturated(self) noexcept nogil
    @cython.locals(last=cython.longlong)
    cdef bint _take_vertex_flips(self) noexcept nogil
    @cython.locals(last=cython.longlong)
    cdef bint _take_edge_flips(self) noexcept nogil
    cdef inline bint _count(self, int blossom, long long bound) noexcept nogil
    cdef bint _add_dual_objective(self) except -1 nogil
    cdef bint _add_reduced_gains(self) except -1 nogil
    cdef inline long long _blossom_part(self, int e, int first, int second) noexcept nogil
    cdef inline long long _limit(self, int e, int u, int v) noexcept nogil
    cdef int _add_product(self, long long dual, long long side) except -1 nogil
