cimport cython

from littoral.clocks.clock cimport Clock, Driver
from littoral.rules.bases cimport StepRule

cdef class StepClock(Clock):
    @cython.locals(rule=StepRule)
    cdef _fire(self)

@cython.final
cdef class StepDriver(Driver):
    pass
