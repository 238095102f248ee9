cimport cython

from littoral.agents.agent cimport Agent
from littoral.agents.population cimport Watcher
from littoral.agents.registry cimport Registry
from littoral.space.base cimport Space
from littoral.space.kernels cimport Kernel
from littoral.time.tracking cimport Reading, Source

cdef double SCALE

@cython.final
cdef class Sum:
    cdef object total
    cdef Source source

cdef class Crowding(Watcher):
    cdef Space _space
    cdef Kernel _kernel
    cdef object _kind, _weight
    cdef dict _sums, _weights, _unweighed
    cdef bint steady

    @cython.locals(own=Sum)
    cdef int lifting(self, Agent agent) except -1
    cdef int reweigh(self, Agent agent) except -1
    @cython.locals(other=Agent, held=Sum)
    cdef int _spread(self, Agent agent, double weight, int sign) except -1
    cdef list _around(self, Agent agent, kind)
    cdef _term(self, Agent agent, Agent other, double weight)
    cdef double _value(self, total) except? -1
    @cython.locals(other=Agent, total=object)
    cdef double afresh(self, Agent agent) except? -1
    @cython.locals(other=Agent, held=Sum)
    cdef double kept(self, Agent agent) except? -1
    @cython.locals(agent=Agent, held=Sum)
    cdef int _weigh(self) except -1
    cdef double _weight_of(self, Agent agent) except? -1

cdef class Weighing(Reading):
    cdef Crowding _crowding
    cdef Agent _agent

@cython.final
cdef class Crowdings:
    cdef Space _space
    cdef Registry _registry
    cdef list _kept
    cdef Py_ssize_t _fliers

    @cython.locals(kept=Crowding, flown=bint, alike=bint, ours=bint)
    cpdef double density(self, Agent agent, Kernel kernel, kind, weight) except? -1
