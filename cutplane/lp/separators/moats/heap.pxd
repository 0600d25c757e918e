cimport cython


@cython.final
cdef class MinHeap:
    cdef double[::1] keys
    cdef long long[::1] items
    cdef Py_ssize_t size

    cdef void push(self, double key, long long item)
    cdef void pop(self) noexcept
