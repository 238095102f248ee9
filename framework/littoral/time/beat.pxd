cimport cython

@cython.final
cdef class Beat:
    cdef readonly double every
    cdef object _top, _bottom
    cdef double _numerator, _denominator

    cpdef double time(self, double tick) except? -1
    cpdef double last(self, double time) except? -1
