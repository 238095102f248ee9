cimport cython

from littoral.agents.agent cimport Agent
from littoral.agents.population cimport Watcher
from littoral.clocks.clock cimport Clock, Driver

cdef double INFINITY

cdef class RateDriver(Driver)

cdef class RateClock(Clock):
    @cython.final
    cdef int _wait(self, double rate) except -1
    @cython.final
    cdef double _read(self, bint bound) except -1
    @cython.final
    cdef double _ask(self, bint bound) except -1
    @cython.final
    cdef double _sample(self) except -1
    @cython.locals(driver=RateDriver)
    cdef int _reads(self, str what, details) except -1
    @cython.locals(driver=RateDriver)
    cdef int _reads_time(self, str what) except -1

cdef class RateDriver(Driver):
    cdef readonly object guard
    cdef readonly bint thinned

@cython.final
cdef class CountWatcher(Watcher):
    cdef Driver _driver
    cdef object _kind

@cython.final
cdef class NearWatcher(Watcher):
    cdef Driver _driver
    cdef double _radius
    cdef object _kind
