cdef class Arena:
    cdef list blocks

    cdef void* table(self, Py_ssize_t length, Py_ssize_t record_size) except NULL
