from libc.math cimport expm1, log1p

cdef double INFINITY

cpdef double value_after(double value, double slope, double decay, double elapsed) except? -1
cdef double time_to(double value, double slope, double decay, double level) except -1
