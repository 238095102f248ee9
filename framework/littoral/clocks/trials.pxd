cimport cython
from libc.math cimport floor, log1p

from littoral.clocks.clock cimport Clock, Driver
from littoral.clocks.rates cimport RateClock, RateDriver

cdef class TrialClock(RateClock):
    @cython.locals(driver=RateDriver)
    cdef int _draw(self) except -1
    @cython.locals(driver=RateDriver)
    cdef bint _accepts(self) except -1
    cdef double _success(self) except -1

@cython.final
cdef class TrialDriver(RateDriver):
    pass
