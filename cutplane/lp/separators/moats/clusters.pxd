cimport cython


@cython.final
cdef class Clusters:
    cdef int[::1] leader, next_member, blossom
    cdef readonly int[::1] owner
    cdef readonly list parent

    cdef int find(self, int vertex) noexcept
    cdef void open(self, int leader)
    cdef void absorb(self, int leader, int other)
    cdef void dissolve(self, int[::1] members)
    cdef void _enclose(self, int leader)
