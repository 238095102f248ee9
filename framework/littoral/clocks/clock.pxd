cimport cython
from libc.math cimport floor, log1p

from littoral.agents.agent cimport Agent
from littoral.agents.population cimport Watcher
from littoral.rules.bases cimport BaseRule, Rule, StepRule, SystemRule
from littoral.agents.world cimport World
from littoral.time.beat cimport Beat
from littoral.time.events cimport Reactive
from littoral.time.prefetch cimport warm

cdef double INFINITY
cdef int SPARES

cdef class Clock

@cython.final
cdef class Driver(Watcher):
    cdef World world
    cdef readonly BaseRule rule
    cdef readonly object kind
    cdef Rule each
    cdef SystemRule system
    cdef StepRule stepper
    cdef Beat beat
    cdef Clock clock
    cdef object guard
    cdef list _outdated
    cdef Clock spare
    cdef int spares
    cdef int priority
    cdef bint by_rate, by_delay, thinned, follows_everything
    cdef bint hears_added, hears_changed, clocked, outdated
    cdef readonly bint hears
    cdef double _from_x, _from_y

    @cython.locals(clock=Clock)
    cpdef equip(self, Agent agent)
    @cython.locals(clock=Clock)
    cdef Clock _new_clock(self, Agent agent)
    @cython.locals(clock=Clock)
    cpdef Clock clock_of(self, Agent agent)
    cpdef list clocks(self)
    cpdef invalidate(self)
    @cython.locals(clock=Clock)
    cdef int mark_all(self) except -1

@cython.final
cdef class CountWatcher(Watcher):
    cdef Driver _driver
    cdef object _kind

@cython.final
cdef class NearWatcher(Watcher):
    cdef Driver _driver
    cdef double _radius
    cdef object _kind

cdef class Clock(Reactive):
    cdef readonly Driver _driver
    cdef readonly Agent _agent
    cdef double _rate
    cdef char _spent, _retired, _lent

    @cython.final
    cdef int _wind(self, Driver driver, Agent agent) except -1
    @cython.final
    cdef inline int _respin(self) except -1
    @cython.final
    cdef inline double _draw(self) except -1
    cdef double _draw_tick(self, Beat beat) except -1
    cdef bint _turn_is_to_come(self) except -1
    cdef double _next_tick(self) except -1
    @cython.final
    cdef inline int _set(self, double time) except -1
    @cython.final
    cdef double _delay(self) except -1
    @cython.final
    cdef inline double _read(self) except -1
    @cython.final
    cdef double _sample(self) except -1
    @cython.final
    cdef _impossible(self, double rate, str name)
    @cython.locals(owner=BaseRule)
    cdef _reads_parameter(self, rule)
