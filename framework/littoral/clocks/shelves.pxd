cimport cython

from littoral.agents.agent cimport Agent
from littoral.agents.population cimport Annex, Population
from littoral.clocks.agenda cimport Agenda
from littoral.clocks.clock cimport Clock, Driver
from littoral.time.prefetch cimport holds, warm_double, warm_item

cdef double INFINITY, ABSENT, UNDRAWN
cdef int SAMPLE

cdef class Shelf(Annex):
    cdef Driver driver
    cdef Population population
    cdef double[::1] _times, _rest
    cdef double _horizon
    cdef list _waiting
    cdef Py_ssize_t _served

    @cython.final
    cdef int put(self, Clock clock) except -1
    @cython.final
    cdef int expect(self, Agent agent) except -1
    @cython.final
    cdef inline int _write(self, Py_ssize_t place, double time, double order, double rate) except -1
    @cython.locals(place=Py_ssize_t, order=cython.longlong)
    @cython.final
    cdef Clock take(self, Agent agent)
    @cython.locals(kept=Py_ssize_t, place=Py_ssize_t, time=double)
    cdef int squeeze(self, list roll) except -1
    @cython.locals(place=Py_ssize_t, size=Py_ssize_t, k=Py_ssize_t, first=double, second=double, horizon=double, near=list)
    @cython.final
    cdef int bring_near(self) except -1

cdef class ShelvingDriver(Driver):
    @cython.locals(population=Population)
    cpdef dismantle(self)
    @cython.final
    @cython.locals(shelf=Shelf)
    cdef inline Shelf _shelf_for(self, Agent agent)
    @cython.final
    @cython.locals(k=Py_ssize_t)
    cdef inline Shelf _shelf_in(self, Population population)

@cython.locals(k=Py_ssize_t, soonest=double)
cdef int bring_near(Agenda agenda) except -1
