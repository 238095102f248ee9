cimport cython
from cpython.exc cimport PyErr_CheckSignals

from littoral.agents.agent cimport TICKETS
from littoral.agents.params cimport Params
from littoral.agents.world cimport World
from littoral.clocks.checks cimport SpotChecks
from littoral.clocks.clock cimport Clock
from littoral.clocks.rulebook cimport Rulebook
from littoral.clocks.shelves cimport bring_near
from littoral.time.events cimport Event

cdef double INFINITY
cdef long PATIENCE

cdef class Loop(World):
    cdef readonly Rulebook rulebook
    cdef public object stop_reason
    cdef public bint check
    cdef public long long events_fired
    cdef bint _running
    cdef Params _params
    cdef SpotChecks _checks

    cpdef run(self, double until=*)
    cpdef double peek(self) except? -1
    @cython.locals(crowd=long, patience=long, instant=double)
    cdef int _advance(self, double until, long long budget) except -1
    @cython.final
    cdef inline int _fire(self, Event event) except -1
    @cython.final
    @cython.locals(clock=Clock, event=Event, k=Py_ssize_t)
    cdef inline Event _next(self)
    cdef int _inspect(self, Event fired, Event coming) except -1
    cpdef bint _is_running(self) except -1
    cdef long _extend(self, long patience, Event event) except -1
