cimport cython

from littoral.agents.agent cimport Agent
from littoral.clocks.clock cimport Clock, Driver
from littoral.clocks.probes cimport probe
from littoral.space.watches cimport STATE
from littoral.time.drifting cimport value_after

cdef double INFINITY

cdef class DriftDriver(Driver):
    cdef bint decays
    cdef str _what

    @cython.locals(clock=Clock)
    cpdef invalidate(self)

cdef class DriftClock(Clock):
    cdef double value, since, decay

    cpdef cancel(self)
    cpdef reschedule(self, at=*, after=*)
    @cython.final
    cdef double now(self) except? -1
    @cython.final
    cdef int restart(self, double value) except -1
    @cython.locals(driver=DriftDriver)
    cdef int _draw(self) except -1
    cdef double slope_now(self) except? -1
    @cython.locals(driver=DriftDriver)
    cdef double decay_now(self) except? -1
    cpdef double departure(self) except -1
    cpdef doubt(self)

cdef int checked_number(value, owner, DriftDriver driver) except -1
