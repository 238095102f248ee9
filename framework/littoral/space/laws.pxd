from libc.math cimport expm1, log1p

from littoral.compilation cimport amend

cdef double INFINITY

cdef class Law:
    cdef readonly double max_size
    cdef readonly object rate
    cdef double _pace
    cdef bint varies

    cdef double _checked(self, double pace) except -1
    cdef double pace_at(self, double x, double y) except -1
    cdef double size_after(self, double size, double pace, double elapsed) except? -1
    cdef double time_to(self, double size, double pace, double target) except? -1
    cdef double speed(self, double size, double pace) except? -1
    cdef double decay(self, double pace) except -1

cdef class VonBertalanffy(Law):
    pass

cdef class Linear(Law):
    pass
