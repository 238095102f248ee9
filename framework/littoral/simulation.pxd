cimport cython
from cpython.exc cimport PyErr_CheckSignals

from littoral.agents.agent cimport Agent
from littoral.clocks.clock cimport Clock, Driver
from littoral.rules.bases cimport EncounterRule
from littoral.agents.world cimport World
from littoral.time.events cimport Event

cdef double INFINITY
cdef long PATIENCE

cdef class Simulation(World):
    cdef readonly object queue
    cdef public object seed, params, stop_reason
    cdef public bint check
    cdef bint _running
    cdef public long long events_fired
    cdef readonly dict state
    cdef readonly list _drivers, _unstarted
    cdef list _restless, _outdated, _encounters
    cdef dict _by_class
    cdef object __weakref__

    cpdef run(self, double until=*)
    cpdef double peek(self) except? -1
    @cython.locals(crowd=long, patience=long, instant=double)
    cdef int _advance(self, double until, long long budget) except -1
    @cython.final
    @cython.locals(clock=Clock, event=Event)
    cdef inline Event _next(self)
    cpdef bint _is_running(self) except -1
    cdef int _begin(self) except -1
    @cython.final
    @cython.locals(driver=Driver, clock=Clock)
    cdef inline _catch_up(self)
    cdef long _extend(self, long patience, Event event) except -1
    cpdef Event clock(self, Agent agent, rule)
    cpdef refresh(self, Agent agent=*)
    @cython.locals(rule=EncounterRule, k=Py_ssize_t)
    cpdef encounter(self, Agent first, Agent second)
    @cython.locals(driver=Driver)
    cpdef Driver _attach(self, rule)
    @cython.locals(driver=Driver)
    cdef Driver _driver(self, rule)
