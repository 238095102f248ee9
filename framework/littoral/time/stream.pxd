cimport cython
from libc.math cimport exp

cdef int BLOCK

@cython.final
cdef class RandomStream:
    cdef readonly object _generator
    cdef object _frozen
    cdef long long _loans
    cdef object _blocks
    cdef double[::1] _uniforms, _exponentials
    cdef int _uniforms_left, _exponentials_left

    cpdef double random(self) except -1
    cpdef double uniform(self, double low=*, double high=*) except? -1
    cpdef double exponential(self, double mean=*) except -1
    cpdef double standard_exponential(self) except -1
    cdef long long _position(self) noexcept
    cdef int _freeze(self) except -1
    cdef int _thaw(self) except -1
    cdef int _fill(self, int row) except -1
    @cython.locals(start=cython.longlong, span=cython.longlong, offset=cython.longlong)
    cpdef Py_ssize_t integers(self, long long low, high=*) except? -1
    cpdef Py_ssize_t poisson(self, double lam=*) except -1
