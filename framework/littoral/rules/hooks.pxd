cimport cython

from littoral.agents.agent cimport Agent
from littoral.agents.population cimport Watcher
from littoral.rules.bases cimport BaseRule

@cython.final
cdef class Hooks(Watcher):
    cdef BaseRule rule
    cdef object kind
    cdef double _from_x, _from_y
