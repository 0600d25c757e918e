cimport cython


@cython.final
cdef class Numbering:
    cdef int n, numbered, seeded
    cdef const int[::1] tail, head
    cdef int[::1] rank, order, first, neighbors, seeds
    cdef unsigned char[::1] seen

    @cython.locals(far=int)
    cdef bint _is_scattered(self) noexcept nogil
    cdef _renumber(self)
    cdef void _list_neighbors(self) noexcept nogil
    cdef void _grow_cluster(self, int seed) noexcept nogil
    cdef inline void _number(self, int v) noexcept nogil
