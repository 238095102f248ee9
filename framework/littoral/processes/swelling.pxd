cimport cython

from littoral.agents.agent cimport Agent
from littoral.agents.world cimport World
from littoral.space.laws cimport Law
from littoral.space.plane cimport TOLERANCE, Plane
from littoral.space.watches cimport ROOM

cdef double INFINITY

cpdef attach(Agent agent, Law law)
cpdef set_pace(World world, Agent agent, Law law, double pace)
cdef bint touching(Plane plane, Agent first, Agent second) except -1
cdef double time_to_meet(Agent agent, Agent other, double total) except? -1
@cython.locals(agent=Agent)
cdef list at_rest(list agents)
