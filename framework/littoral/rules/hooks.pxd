cimport cython

from littoral.agents.notices cimport Listener
from littoral.rules.bases cimport BaseRule

@cython.final
cdef class Hooks(Listener):
    cdef readonly BaseRule rule
