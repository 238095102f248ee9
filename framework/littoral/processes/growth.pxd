cimport cython
from libc.math cimport nextafter, sqrt

from littoral.agents.agent cimport Agent
from littoral.clocks.clock cimport Clock, Driver
from littoral.agents.population cimport Population, Watcher
from littoral.clocks.probes cimport probe
from littoral.clocks.shelves cimport Shelf, ShelvingDriver
from littoral.processes.swelling cimport at_rest, set_pace, time_to_meet, touching
from littoral.rules.bases cimport Rule
from littoral.agents.world cimport World
from littoral.space.laws cimport Law
from littoral.space.plane cimport TOLERANCE, Plane
from littoral.time.tracking cimport Reactive

cdef double INFINITY

cdef class GrowthClock(Clock)
cdef class GrowthDriver(ShelvingDriver)

cdef class GrowUntilContact(Rule):
    cdef public object agents, law
    cdef readonly Law _law_
    cdef readonly Plane _plane_
    cdef bint _varies_

    cdef double _free_pace_(self, Agent agent) except -1
    cpdef fire(self, Agent agent)
    @cython.locals(other=Agent)
    cpdef double delay(self, Agent agent) except? -1
    cdef double _backed_off_(self, Agent agent, Agent other, double size) except -1

cdef class GrowthClock(Clock):
    cpdef cancel(self)
    cpdef reschedule(self, at=*, after=*)
    @cython.locals(driver=GrowthDriver)
    cdef int _draw(self) except -1
    @cython.locals(driver=GrowthDriver)
    cpdef double pace_now(self) except -1
    @cython.locals(driver=GrowthDriver)
    cpdef doubt(self)

cdef class GrowthDriver(ShelvingDriver):
    cdef GrowUntilContact grower
    cdef Law law
    cdef bint paced, varies
    cdef Plane plane
    cdef Watcher _contacts

    cpdef list clocks(self)
    cdef bint grows(self, Agent agent) except -1
    cdef int _take_over(self, Agent agent, bint restored) except -1
    @cython.locals(other=GrowthDriver)
    cpdef bint can_serve(self, Driver fresh) except -1
    @cython.locals(clock=Clock)
    cpdef invalidate(self)

cdef class ContactWatcher(Watcher):
    cdef bint _clocked
    cdef GrowUntilContact _rule
    cdef Plane _plane
    cdef GrowthDriver _driver

    @cython.locals(other=Agent)
    cdef added(self, Agent agent)
    @cython.locals(other=Agent)
    cdef int lifting(self, Agent agent) except -1

@cython.locals(clock=Reactive, k=Py_ssize_t)
cdef GrowthClock clock_of(Agent agent)
cpdef review(Agent agent)
cpdef regrow(GrowUntilContact rule, Agent agent)
