from littoral.agents.world cimport World
from littoral.time.followed cimport MISSING, put

cdef double RANDOM, FAILED

cpdef double probe(World world, ask, double time, bint noting=*) except? -3
