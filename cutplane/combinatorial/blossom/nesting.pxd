cimport cython

from cutplane.combinatorial.memory cimport Arena
from cutplane.combinatorial.blossom.residual cimport ResidualGraph


cdef struct Vertex:
    long long level  # its own dual and those of the blossoms around it, less its node's movement
    int node
    # The rest describes the node that has this vertex's name, if there is one.
    int label  # +1 outer, -1 inner, 0 in no tree
    long long shift  # the node's movement is shift + label * clock
    int part  # what the node is: the vertex itself, or a blossom
    int base  # the move that puts a blossom's base edge at a bound; -1 at a root or a vertex


cdef struct Part:
    long long dual  # while it is a node, add the node's movement
    int node  # its name whenever it is a node
    int parent  # the blossom that it is a part of, while there is one
    int child  # the base part when it was shrunk or exported; of a recycled record, the next one
    int first  # of its vertices
    int last
    int size


cdef struct End:
    int mate  # the other end of the link
    int move
    int effect  # of the move on this end's part


@cython.final
cdef class Nesting:
    cdef readonly ResidualGraph graph
    cdef int n, unused, recycled
    cdef int skip  # the numbers after each block that are another half's
    cdef long long clock
    cdef Arena arena
    cdef Vertex* vertices
    cdef Part* parts
    cdef End* ends
    cdef int[::1] next  # a list of the vertices, in which those of each blossom are consecutive

    cpdef start(self, const long long[::1] duals)
    @cython.locals(largest=cython.longlong)
    cdef long long inherit(self, Nesting earlier) noexcept nogil
    cpdef half(self, int turn)
    cpdef join(self, Nesting low, Nesting high, int middle)
    cdef void _take_spare(self, Nesting half) noexcept nogil
    cdef void relabel(self, int node, int label) noexcept nogil
    cdef long long movement(self, int node) noexcept nogil
    cdef long long node_dual(self, int node) noexcept nogil
    cdef int effect(self, int node, int move) noexcept nogil
    cdef long long slack(self, int v, int move) noexcept nogil
    cdef inline long long _charge(self, int v, int move) noexcept nogil
    cdef int next_part(self, int part) noexcept nogil
    cdef void link(self, int node, int side, int effect, int move) noexcept nogil
    cdef int shrink(self, int first, int base) noexcept nogil
    cdef int expand(self, int node) noexcept nogil
    cdef int end_with(self, int part, int effect) noexcept nogil
    cdef int _new_blossom(self) noexcept nogil
    cdef void _store_dual(self, int part) noexcept nogil
    cdef void _make_node(self, int part, int former, long long shift) noexcept nogil
    cdef void _rename(self, int part, int node, long long offset) noexcept nogil
    @cython.locals(arrived=cython.bint)
    cdef void rebase(self, int part, int base) noexcept nogil
    cdef inline void _set_base(self, int part, int base) noexcept nogil
