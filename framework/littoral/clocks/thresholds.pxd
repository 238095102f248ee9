cimport cython

from littoral.agents.agent cimport Agent
from littoral.clocks.clock cimport Clock, Driver
from littoral.clocks.drifts cimport DriftClock
from littoral.clocks.probes cimport probe
from littoral.time.drifting cimport time_to
from littoral.time.tracking cimport Reactive

cdef double INFINITY
cdef long long BEFORE_TURNS

cdef class ThresholdDriver(Driver):
    cdef str watched
    cdef double sense

    @cython.locals(clock=Clock)
    cpdef invalidate(self)
    @cython.locals(clock=Reactive)
    cdef int mark_fellows(self, Clock fired) except -1

cdef class ThresholdClock(Clock):
    cdef double _back_at

    @cython.locals(driver=ThresholdDriver, value=double, level=double, due=double, crossing=double, speed=double, past=bint, nearing=bint, grows=bint)
    cdef int _draw(self) except -1
    @cython.locals(driver=ThresholdDriver, clock=Clock)
    cdef DriftClock _own_drift(self)
    cdef DriftClock _drift(self)
    @cython.locals(driver=ThresholdDriver)
    cdef bint _is_assigned_back(self) except -1
    @cython.locals(driver=ThresholdDriver)
    cdef bint _accepts(self) except -1
    @cython.locals(driver=ThresholdDriver)
    cdef double level_now(self) except? -1
    cpdef double has_moved(self) except -1
    cpdef doubt(self)
