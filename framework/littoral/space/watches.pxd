cimport cython
from libc.math cimport floor

from littoral.space.body cimport Body
from littoral.time.tracking cimport Reading

cdef int RECLASSED, PLACE, ROOM, STATE

@cython.final
cdef class Watch:
    cdef double x, y, radius
    cdef object kind
    cdef int care
    cdef Reading reading

@cython.final
cdef class Tier:
    cdef double radius
    cdef long long columns, rows
    cdef dict bins
    cdef bint discs

@cython.final
cdef class Watches:
    cdef double _left, _bottom, _width, _height, _span, _slack
    cdef bint _torus, squares
    cdef dict _tiers
    cdef Py_ssize_t _room
    cdef int care

    @cython.locals(watch=Watch, tier=Tier, watches=list, key=cython.longlong, column=double, row=double)
    cdef int add(self, Reading reading, double x, double y, double radius, kind, int care) except -1
    @cython.locals(
        tier=Tier, first=cython.longlong, last=cython.longlong, low=cython.longlong,
        high=cython.longlong, row=cython.longlong, column=cython.longlong, reach=double,
    )
    cdef int stir(self, Body body, int change) except -1
    @cython.locals(watch=Watch, kept=Py_ssize_t, k=Py_ssize_t)
    cdef int _stir_bin(self, list watches, Body body, int change) except -1
    cdef bint _covers(self, Watch watch, Body body, int change) except -1
    @cython.locals(tier=Tier, watch=Watch)
    cdef int _sweep(self) except -1
