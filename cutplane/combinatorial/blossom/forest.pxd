cimport cython

from cutplane.combinatorial.memory cimport Arena


cdef struct Node:
    long long visit  # the last search for a common ancestor that passed here
    int move  # on the edge to the parent, seen from this end; -1 at a root
    int root  # the vertex whose deficiency the tree serves


cdef struct Link:
    int next
    int previous


@cython.final
cdef class Forest:
    cdef int n, orphans
    cdef Arena arena
    cdef Node* nodes
    cdef Link* ring

    cdef void make_root(self, int node, int root) noexcept nogil
    cdef void attach(self, int node, int parent, int move) noexcept nogil
    cdef void detach(self, int node) noexcept nogil
    cdef void adopt(self, int node) noexcept nogil
    cdef int first_orphan(self) noexcept nogil
    cdef inline void _transfer(self, int source, int target) noexcept nogil
    cdef inline void _join(self, int left, int right) noexcept nogil
