cimport cython

from littoral.agents.agent cimport Agent
from littoral.agents.notices cimport Notices
from littoral.agents.population cimport Population, Watcher
from littoral.space.base cimport Space
from littoral.space.watches cimport PLACE, RECLASSED

@cython.locals(x=double, y=double)
cdef int transfer(Agent agent, Population old, Population fresh, Space space, Notices notices) except -1
@cython.locals(watcher=Watcher)
cdef int _leave(Agent agent, Population old, Population fresh, Space space) except -1
@cython.locals(watcher=Watcher)
cdef int _join(Agent agent, Population old, Population fresh) except -1
cdef inline list only(list first, list second)
cdef inline list both(list first, list second)
@cython.locals(there=bint)
cdef list sift(list first, list second, bint shared)
