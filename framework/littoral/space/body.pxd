cimport cython

from littoral.space.laws cimport Law
from littoral.time.events cimport Owner, Timeline

cdef class Body

cdef class Host:
    cdef int _restated(self, Body body) except -1
    cdef int _resize(self, Body body, double size) except -1

cdef class Body(Owner):
    # What a move reads comes first, so that it shares a cache line.
    cdef readonly double x, y
    cdef Timeline _timeline
    cdef Host _host
    cdef int _handle
    cdef readonly bint alive, _solid
    cdef readonly long long id
    cdef double _size, _since, _pace
    cdef readonly Law _law
    cdef readonly double _reach, born

    @cython.final
    cdef void _identify(self, long long id, double born, bint alive) noexcept
    @cython.final
    cdef void _place(self, double x, double y) noexcept
    @cython.final
    cdef double _diameter(self) except? -1
