from libc.math cimport expm1, log1p

cdef double INFINITY

cdef class Law:
    cdef readonly double max_size
    cdef readonly object rate
    cdef double _pace
    cdef bint _varies

    cdef double _checked(self, double pace) except -1
    cdef double _pace_at(self, double x, double y) except -1
    cdef double _size_after(self, double size, double pace, double elapsed) except? -1
    cdef double _time_to(self, double size, double pace, double target) except? -1
    cdef double _speed(self, double size, double pace) except? -1
    cdef double _decay(self, double pace) except -1

cdef class VonBertalanffy(Law):
    pass

cdef class Linear(Law):
    pass
