cimport cython

from littoral.clocks.clock cimport Clock, Driver
from littoral.rules.bases cimport StepRule

cdef class StepClock(Clock):
    @cython.locals(rule=StepRule)
    cdef int _act(self) except -1

@cython.final
cdef class StepDriver(Driver):
    pass
