cimport cython

from littoral.clocks.clock cimport Clock, Driver
from littoral.clocks.probes cimport FAILED, probe

cdef double INFINITY

cdef class DelayClock(Clock):
    cdef int _look_again(self, bint noting) except -1
    cpdef double delay_now(self) except -1

@cython.final
cdef class DelayDriver(Driver):
    pass
