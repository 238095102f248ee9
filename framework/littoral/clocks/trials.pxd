cimport cython
from libc.math cimport floor, log1p

from littoral.clocks.clock cimport Clock, Driver
from littoral.clocks.rates cimport RateClock, RateDriver

@cython.final
cdef class TrialClock(RateClock):
    cdef double _success(self) except -1

@cython.final
cdef class TrialDriver(RateDriver):
    pass
