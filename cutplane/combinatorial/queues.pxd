cimport cython

from cutplane.combinatorial.memory cimport Arena


cdef struct Entry:
    long long key
    int item


cdef struct Item:
    long long key
    int payload  # whatever was offered with that key
    int rank  # 1 + its position among the entries, or 0 if it is not in the heap


@cython.final
cdef class MinHeap:
    cdef Arena arena
    cdef Entry* entries
    cdef Item* of
    cdef int size

    cdef void offer(self, int item, long long key, int payload) noexcept nogil
    cdef long long min_key(self) noexcept nogil
    cdef int pop(self) noexcept nogil
    cdef void clear(self) noexcept nogil
    cdef void remove(self, int item) noexcept nogil
    cdef inline void _sift_up(self, int hole, int item, long long key) noexcept nogil
    cdef inline int _sift_down(self, int hole, long long key) noexcept nogil
    cdef inline void _put(self, int position, int item, long long key) noexcept nogil


@cython.final
cdef class Worklist:
    cdef int[::1] ring
    cdef unsigned char[::1] directions
    cdef int length, front, back, size

    cdef void add(self, int v, int directions) noexcept nogil
    cdef int peek(self, int places) noexcept nogil
    cdef int pop(self) noexcept nogil
