cimport cython
from libc.math cimport floor

from littoral.agents.agent cimport Agent
from littoral.agents.population cimport Population, Total
from littoral.time.events cimport Timeline
from littoral.time.tracking cimport Source, Tracker

cdef int TERMS
cdef double INFINITY

@cython.final
cdef class SizeSum(Total):
    cdef readonly object kind
    cdef Timeline _timeline
    cdef Tracker _tracker
    cdef Source _source
    cdef list _populations
    cdef double[::1] _terms, _factors
    cdef double _epoch, _span, _decay
    cdef long _count, _growers

    @cython.locals(k=int)
    cpdef double value(self) except -1
    @cython.locals(population=Population, agent=Agent)
    cdef double _summed_afresh(self) except? -1
    cdef inline int _keep_up(self) except -1
    cdef bint _shorten_span(self, Agent agent) except -1
    @cython.locals(k=int)
    cdef _accumulate(self, Agent agent, int sign)
    @cython.locals(k=int, population=Population, agent=Agent)
    cdef _rebuild(self)
