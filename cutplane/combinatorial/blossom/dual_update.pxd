cimport cython

from cutplane.combinatorial.queues cimport Worklist
from cutplane.combinatorial.blossom.factor cimport FactorProblem
from cutplane.combinatorial.blossom.nesting cimport Nesting, Part
from cutplane.combinatorial.blossom.residual cimport ResidualGraph
from cutplane.combinatorial.memory cimport Arena


cdef struct PartUpdate:  # of a part
    long long change  # in its dual
    long long path_sum  # the changes from it to just below `up`; in the end, to the outermost blossom
    long long around  # the new duals of the blossoms that contain it, but for the outermost
    long long moved  # by balancing, of the node with this name
    int up  # a solved blossom around it, or itself
    int chain  # the outermost part that has the same name as a node
    bint invalid  # whether the blossom must be dissolved


cdef struct NearlyTight:  # an edge with a slack that is negative, or small
    long long seen  # 1 + `moves_made` when its slacks were last found nonnegative, or 0
    int arc
    int tail
    int here  # the nodes at its ends
    int there


@cython.final
cdef class DualUpdate:
    cdef Nesting nesting
    cdef FactorProblem old
    cdef ResidualGraph graph
    cdef Part* parts  # the nesting's
    cdef Arena arena
    cdef PartUpdate* of
    cdef int[::1] order
    cdef int listed
    cdef long long max_move  # how far balancing may move a dual
    cdef NearlyTight* nearly_tight
    cdef long long moves_made  # how often balancing has moved a dual
    cdef long long[::1] last_moved  # by node: what `moves_made` was after its own last move
    cdef unsigned char[::1] is_link  # by edge

    cdef void run(self) noexcept nogil
    cdef void balance(self, Worklist unchecked) noexcept nogil
    cdef inline void _allow_move(self, long long change) noexcept nogil
    @cython.locals(at=int)
    cdef void _list_parts(self) noexcept nogil
    cdef inline void _list(self, int part, int chain) noexcept nogil
    @cython.locals(change=cython.longlong)
    cdef bint _solve_cycle(self, int blossom) noexcept nogil
    cdef bint _may_change(self, int part, long long change) noexcept nogil
    cdef long long _cost_change(self, int move) noexcept nogil
    @cython.locals(total=cython.longlong)
    cdef long long _charged_inside(self, int end) noexcept nogil
    cdef void _adopt_parts(self, int blossom) noexcept nogil
    cdef void _apply(self, int part) noexcept nogil
    cdef inline bint _is_nearly_tight(self, int u, int arc) noexcept nogil
    cdef inline bint _is_stale(self, int at) noexcept nogil
    cdef void _relax(self, int at) noexcept nogil
    cdef bint _may_move(self, int node, long long amount) noexcept nogil
    cdef bint _move(self, int node, long long amount) noexcept nogil
    cdef long long _inner_slack(self, int u, int v, int move) noexcept nogil
    cdef long long _around_both(self, int u, int v) noexcept nogil
