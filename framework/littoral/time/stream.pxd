cimport cython
from libc.math cimport exp

from littoral.compilation cimport amend

cdef int BLOCK
cdef double INFINITY

cdef class Scalars:
    cdef readonly object _generator
    cdef object _blocks, _frozen
    cdef double[::1] _uniforms, _exponentials
    cdef int _uniforms_left, _exponentials_left
    cdef long long _loans

    @cython.final
    cdef inline double random(self) except -1
    @cython.final
    cdef double uniform(self, double low=*, double high=*) except? -1
    @cython.final
    cdef double exponential(self, double mean=*) except -1
    @cython.final
    cdef double standard_exponential(self) except -1
    @cython.final
    @cython.locals(start=cython.longlong, span=cython.longlong, offset=cython.longlong)
    cdef Py_ssize_t integers(self, long long low, high=*) except? -1
    @cython.final
    cdef Py_ssize_t poisson(self, double lam=*) except -1
    cdef int _fill(self, int row) except -1
    cdef long long _position(self) noexcept
    cdef int _freeze(self) except -1
    cdef int _thaw(self) except -1

cdef class RandomStream(Scalars):
    @cython.locals(total=double, draw=double, running=double, k=Py_ssize_t)
    cdef _pick(self, count, p)

@cython.locals(total=double)
cdef double total_chance(chances) except -1
cdef bint is_number(value) except -1
cdef bint is_small(value) except -1
