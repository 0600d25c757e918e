cimport cython

from cutplane.combinatorial.blossom.nesting cimport Nesting
from cutplane.combinatorial.blossom.residual cimport ResidualGraph
from cutplane.combinatorial.memory cimport Arena


cdef struct Place:  # of a part in the nesting
    long long dual
    long long around  # the total dual of the blossoms around it
    int base
    int holder  # the number of the smallest blossom around it with a positive dual, or -1
    int number  # its own among those blossoms, outermost first; if it has none, its holder's


@cython.final
cdef class IntList:
    cdef object array
    cdef long long[::1] values
    cdef Py_ssize_t size

    cdef inline void add(self, long long value) noexcept nogil
    cdef inline void add_pair(self, long long first, long long second) noexcept nogil
    cdef to_array(self)
    cdef to_pairs(self)


@cython.final
cdef class Export:
    cdef Nesting nesting
    cdef ResidualGraph graph
    cdef bint ray
    cdef Arena arena
    cdef Place* places
    cdef IntList order  # all blossoms, each before its parts
    cdef int positive  # how many have a positive dual

    cdef void _update_counts(self) noexcept nogil
    cdef void _update_cycle(self, int blossom) noexcept nogil
    cdef void _mark_bases(self, int top, int base) noexcept nogil
    cdef void _visit(self, int part, int base, int parent) noexcept nogil
    cdef long long _dual(self, int part, bint is_node) noexcept nogil
    cdef void _list_blossoms(
        self, IntList duals, IntList parents, IntList edge_flips, IntList vertex_flips
    ) noexcept nogil
    cdef void _list_vertices(self, IntList duals, IntList members, IntList at_lower) noexcept nogil
    cdef inline bint _is_full(self, int e) noexcept nogil
