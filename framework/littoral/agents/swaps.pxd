cimport cython

from littoral.agents.agent cimport Agent
from littoral.agents.notices cimport Notices
from littoral.agents.population cimport Population, Watcher
from littoral.space.base cimport Space
from littoral.space.watches cimport PLACE

@cython.locals(u0=double, v0=double, u1=double, v1=double)
cdef int exchange(Agent first, Agent second, Space space, Notices notices) except -1
@cython.locals(u0=double, v0=double, u1=double, v1=double)
cdef tuple _sites(Agent first, Agent second, Space space)
@cython.locals(watcher=Watcher)
cdef int _lift(Agent agent, Space space) except -1
@cython.locals(watcher=Watcher)
cdef int _land(Agent agent, double from_x, double from_y, Notices notices) except -1
