cimport cython

from littoral.clocks.clock cimport Clock, Driver

@cython.final
cdef class DelayClock(Clock):
    cdef double _ask(self) except -1

@cython.final
cdef class DelayDriver(Driver):
    pass
