cimport cython

from littoral.clocks.clock cimport Clock
from littoral.clocks.probes cimport probe
from littoral.clocks.rates cimport RateClock, RateDriver
from littoral.time.tracking cimport Reading

cdef class ThinnedDriver(RateDriver):
    cdef bint drifted
    cdef int sleeps

cdef class ThinnedClock(RateClock):
    cdef double _read_at

    @cython.locals(driver=ThinnedDriver)
    cdef double _bound(self) except -1
    @cython.locals(driver=ThinnedDriver)
    cdef Reading _common(self)
    @cython.locals(driver=ThinnedDriver)
    cdef int _doubt_sleep(self) except -1
