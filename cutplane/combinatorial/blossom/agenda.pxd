cimport cython

from cutplane.combinatorial.blossom.memory cimport Arena


cdef struct Entry:
    long long time
    int owner


cdef struct Alarm:
    long long time
    int move  # the one that was due to become tight at that time
    int rank  # 1 + its position in the heap, or 0 if the owner has no alarm


@cython.final
cdef class Worklist:
    cdef int[::1] ring
    cdef unsigned char[::1] directions
    cdef int length, front, back, size

    cdef void add(self, int v, int directions) noexcept
    cdef int ahead(self, int places) noexcept
    cdef int pop(self) noexcept


@cython.final
cdef class Alarms:
    cdef Arena arena
    cdef Entry* heap
    cdef Alarm* of
    cdef int size

    cdef void offer(self, int owner, long long time, int move) noexcept
    cdef void cancel(self, int owner) noexcept
    cdef inline void _rise(self, int hole, int owner, long long time) noexcept
    cdef inline int _sink(self, int hole, long long time) noexcept
    cdef inline void _put(self, int position, int owner, long long time) noexcept
