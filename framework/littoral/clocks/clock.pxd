cimport cython

from littoral.agents.agent cimport Agent
from littoral.agents.population cimport Watcher
from littoral.agents.world cimport World
from littoral.rules.bases cimport BaseRule, Rule, SystemRule
from littoral.time.beat cimport Beat
from littoral.time.events cimport Reactive
from littoral.time.prefetch cimport warm

cdef double INFINITY
cdef int SPARES

cdef class Clock

cdef class Driver(Watcher):
    cdef World world
    cdef readonly BaseRule rule
    cdef readonly object kind
    cdef Rule each
    cdef SystemRule system
    cdef Beat beat
    cdef Clock clock, spare
    cdef list _outdated
    cdef int spares, priority
    cdef bint restless, clocked, outdated

    cdef Clock blank_clock(self)
    @cython.locals(clock=Clock)
    cdef added(self, Agent agent)
    @cython.final
    @cython.locals(clock=Clock)
    cdef Clock _new_clock(self, Agent agent)
    @cython.final
    @cython.locals(clock=Clock)
    cdef Clock clock_of(self, Agent agent)
    cdef resumed(self, Agent agent)
    cpdef list clocks(self)
    cpdef invalidate(self)
    @cython.locals(clock=Clock)
    cdef int mark_all(self) except -1

cdef class Clock(Reactive):
    cdef readonly Driver driver
    cdef readonly Agent agent
    cdef double _rate
    cdef char _spent, _retired, _lent

    @cython.final
    cdef int _wind(self, Driver driver, Agent agent) except -1
    @cython.final
    cdef int _act(self) except -1
    @cython.final
    cdef int _respin(self) except -1
    cdef int _draw(self) except -1
    @cython.final
    cdef int _set(self, double time) except -1
