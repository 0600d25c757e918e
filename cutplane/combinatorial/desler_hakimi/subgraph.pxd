cimport cython


@cython.final
cdef class Subgraph:
    cdef int n
    cdef unsigned char[::1] is_y
    cdef long long[::1] first  # the branches at y are first[y] to first[y + 1] - 1
    cdef int[::1] x_end
    cdef int[::1] y_end
    cdef long long[::1] weight
    cdef long long[::1] capacity
    cdef long long[::1] used
    cdef long long[::1] excess  # degree in g, less the required degree
    cdef int[::1] first_used  # the branches of g at x form a doubly linked list
    cdef int[::1] next_used
    cdef int[::1] previous_used
    cdef long long[::1] label
    cdef int[::1] entry
    cdef long long[::1] potential
    cdef long long limit
    cdef long long infinity
    cdef object deadline
    cdef long long next_poll
    cdef long long comparisons
    cdef long long labellings
    cdef long long augmentations

    cdef int lightest_at(self, int y)
    cdef void take(self, int branch)
    cdef void change(self, int branch, long long amount)
    cdef void link(self, int x, int branch)
    cdef void unlink(self, int x, int branch)
    cdef int predecessor(self, int v)
    cdef long long room(self, int v)
    cdef void reverse_path(self, int end)
    cdef long long checked(self, long long value)
    cdef void poll(self)
