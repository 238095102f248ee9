cimport cython

from littoral.agents.population cimport Population
from littoral.agents.world cimport World
from littoral.clocks.clock cimport Clock, Driver
from littoral.time.events cimport Event
from littoral.time.tracking cimport Reactive

@cython.final
cdef class SpotChecks:
    cdef World _world
    cdef list _drivers
    cdef long long _cursor, _events, _pauses, _calls, _next_call, countdown

    @cython.locals(fired=Clock, clock=Reactive)
    cdef int after_event(self, event) except -1
    @cython.locals(driver=Driver)
    cdef after_shared(self, Event event, Event coming)
    @cython.locals(driver=Driver)
    cdef int _check_turns(self, Event coming) except -1
    cdef int at_pause(self) except -1
    @cython.locals(driver=Driver)
    cdef int audit(self) except -1
    @cython.locals(
        driver=Driver, population=Population, k=cython.longlong, size=cython.longlong,
        first=cython.longlong, place=cython.longlong,
    )
    cdef list _sample(self, list drivers, long long most)
    @cython.locals(clock=Clock)
    cdef int _check(self, list clocks, bint strict) except -1
