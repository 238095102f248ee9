cimport cython

from littoral.agents.agent cimport Agent, kind_of
from littoral.space.body cimport Host
from littoral.time.prefetch cimport warm_item

cdef class Watcher:
    cdef readonly set topics
    cdef readonly bint follows_agent

    cdef added(self, Agent agent)
    cdef removed(self, Agent agent)
    cdef lifting(self, Agent agent)
    cdef placed(self, Agent agent)
    cdef restated(self, Agent agent)

cdef class Population(Host):
    cdef readonly object cls
    cdef readonly Py_ssize_t count
    cdef bint solid, reactive
    cdef list roll, on_added, on_removed, on_moved, on_changed, tallies

    @cython.final
    cdef enrol(self, Agent agent)
    @cython.final
    cdef strike(self, Agent agent)
    @cython.locals(member=Agent, place=Py_ssize_t)
    cdef _squeeze(self)
    cpdef list members(self)

@cython.locals(agent=Agent, other=Agent, i=Py_ssize_t)
cpdef list merged(list first, list second)
