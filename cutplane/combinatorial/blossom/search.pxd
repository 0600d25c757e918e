cimport cython

from cutplane.combinatorial.blossom.arc_filter cimport ArcFilter
from cutplane.combinatorial.queues cimport MinHeap, Worklist
from cutplane.combinatorial.blossom.forest cimport Forest
from cutplane.combinatorial.blossom.nesting cimport Nesting, Vertex
from cutplane.combinatorial.blossom.residual cimport ResidualGraph


@cython.final
cdef class Search:
    cdef ResidualGraph graph
    cdef Nesting nesting
    cdef Vertex* vertices  # the nesting's
    cdef Forest forest
    cdef Worklist worklist
    cdef MinHeap events
    cdef ArcFilter arc_filter
    cdef int n, sink, roots
    cdef int start, stop  # the vertices that can be roots
    cdef int roots_at_end  # the number of roots at which it ends
    cdef bint is_half, may_filter
    cdef bint is_matching  # whether no degree exceeds 1, so that trees are only ever freed whole
    cdef unsigned char[::1] on_boundary
    cdef long long max_time  # the latest time
    cdef bint waiting  # whether some roots have yet to be planted
    cdef long long visits
    cdef readonly long long steps, augmentations, shrinks, expansions, dual_steps

    cdef inline bint _is_too_late(self, long long time) noexcept nogil
    cdef void _start_trees(self) noexcept nogil
    cdef void _start_tree(self, int v) noexcept nogil
    cdef bint _advance(self, long long until) noexcept nogil
    cdef void _handle_event(self, int owner) noexcept nogil
    cdef void _scan(self, int v, int directions) noexcept nogil
    cdef inline void _prefetch(self, int first, int stop) noexcept nogil
    cdef inline void _prefetch_event(self) noexcept nogil
    cdef inline void _scan_rises(self, int v) noexcept nogil
    cdef void _follow(self, int v, int move) noexcept nogil
    @cython.locals(theirs=cython.bint)
    cdef inline void _schedule(self, int v, int move, long long slack, int rate) noexcept nogil
    cdef void _enqueue(self, int node, int effect) noexcept nogil
    cdef void _grow(self, int node, int label, int parent, int move) noexcept nogil
    cdef void _enter(self, int node, int label) noexcept nogil
    cdef void _leave(self, int node) noexcept nogil
    @cython.locals(is_outer_vertex=cython.bint)
    cdef void _prune(self, int node) noexcept nogil
    cdef inline bint _is_on_boundary(self, int node) noexcept nogil
    cdef void _give_up(self, int node) noexcept nogil
    cdef inline int _parent(self, int node) noexcept nogil
    cdef void _meet(self, int here, int there, int move) noexcept nogil
    cdef int _common_ancestor(self, int left, int right) noexcept nogil
    cdef void _augment(self, int here, int there, int move, bint closed) noexcept nogil
    cdef long long _bottleneck(self, int node, long long amount, bint closed) noexcept nogil
    cdef int _push_to_root(self, int node, int below, long long amount) noexcept nogil
    cdef void _shrink(self, int here, int there, int move, int apex) noexcept nogil
    cdef void _link_path(self, int node, int apex, int side) noexcept nogil
    cdef void _absorb(self, int node) noexcept nogil
    cdef void _expand(self, int node) noexcept nogil
    cdef void _grow_through(self, int parent, int move, int last) noexcept nogil
