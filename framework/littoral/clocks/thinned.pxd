cimport cython

from littoral.clocks.clock cimport Clock, Driver
from littoral.clocks.rates cimport RateClock, RateDriver

@cython.final
cdef class ThinnedClock(RateClock):
    pass

@cython.final
cdef class ThinnedDriver(RateDriver):
    pass
