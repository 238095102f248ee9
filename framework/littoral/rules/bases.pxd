from littoral.agents.agent cimport Agent
from littoral.agents.world cimport World
from littoral.compilation cimport same_name
from littoral.time.followed cimport Followed, is_reserved, store

cdef frozenset TIMING

cdef class BaseRule(Followed):
    cdef readonly World sim
    cdef readonly set _caches_
    cdef frozenset _prepared_from_
    cdef bint _plain_
    cdef public object _original_, _copy_, _aloof_
    cdef object __weakref__

    cpdef added(self, Agent agent)
    cpdef removed(self, Agent agent)
    cpdef moved(self, Agent agent, double x, double y)
    cpdef changed(self, Agent agent)

cdef class Rule(BaseRule):
    cpdef double rate(self, Agent agent) except? -1
    cpdef double rate_bound(self, Agent agent) except? -1
    cpdef double delay(self, Agent agent) except? -1
    cpdef fire(self, Agent agent)

cdef class SystemRule(BaseRule):
    cpdef double rate(self) except? -1
    cpdef double rate_bound(self) except? -1
    cpdef double delay(self) except? -1
    cpdef fire(self)

cdef class StepRule(BaseRule):
    cpdef step(self)

cdef class EncounterRule(BaseRule):
    cpdef fire(self, Agent first, Agent second)

cpdef store_unheard(BaseRule rule, str name, value)
cpdef link(BaseRule original, twin, aloof)
