cimport cython


cdef extern from *:
    """
    #if defined(__GNUC__)
    #define cutplane_prefetch(address) __builtin_prefetch(address)
    #else
    #define cutplane_prefetch(address) ((void) 0)
    #endif
    """
    void prefetch "cutplane_prefetch" (const void* address) noexcept nogil


cpdef as_buffer(values)
cpdef zeros(Py_ssize_t length, dtype)
cpdef empty(Py_ssize_t length, dtype)
cpdef as_array(values)
cdef void copy_table(
    void* target, const void* source, Py_ssize_t length, Py_ssize_t record_size
) noexcept nogil


cdef class Arena:
    cdef list blocks

    cdef void* table(self, Py_ssize_t length, Py_ssize_t record_size) except NULL
    cdef void* empty_table(self, Py_ssize_t length, Py_ssize_t record_size) except NULL
    @cython.locals(block=cython.uchar[::1])
    cdef void* _records(self, Py_ssize_t length, Py_ssize_t record_size, allocate) except NULL
