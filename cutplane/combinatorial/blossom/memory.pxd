cimport cython


cdef class Arena:
    cdef list blocks

    @cython.locals(words=cython.longlong[::1])
    cdef void* table(self, Py_ssize_t length, Py_ssize_t record_size) except NULL
