cimport cython

from littoral.space.laws cimport Law
from littoral.space.paths cimport Path
from littoral.time.calls cimport Owner
from littoral.time.tracking cimport Tracker

cdef class Body

cdef class Host:
    cdef dict drifts

    cdef drifted(self, Body body, str name)
    cdef int vet(self, Body body, str name, value) except -1
    cdef int assigned(self, Body body, str name) except -1
    cdef bint is_echo(self, Body body, str name, value) except -1
    cdef int resize(self, Body body, double size) except -1
    cdef void warm(self, Body body) noexcept

cdef class Body(Owner):
    # What a move reads comes first, so that it shares a cache line. With an agent's fields and
    # Python's own, these fill 240 bytes exactly; one more field would make that 256.
    cdef readonly double x, y
    cdef Path _path_
    cdef Host _host_
    cdef int _handle_, _notice_
    cdef readonly bint alive, _solid_
    cdef readonly long long id
    cdef double _size_, _since_, _pace_
    cdef readonly Law _law_
    cdef readonly double _reach_, born

    @cython.final
    cdef void _identify_(self, long long id, double born, bint alive) noexcept
    @cython.final
    cdef void _place_(self, double x, double y) noexcept
    @cython.final
    cdef void _locate_(self) noexcept
    @cython.final
    cdef void _warm_(self) noexcept
    @cython.final
    cdef int _pinpoint_(self) except -1
    @cython.final
    cdef (double, double) _filed_at_(self) noexcept
    @cython.final
    cdef double _filed_reach_(self) noexcept
    @cython.final
    cdef inline void _show_at_(self, double x, double y) noexcept
    @cython.final
    cdef double _diameter_(self) except? -1
