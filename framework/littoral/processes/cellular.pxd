cimport cython

from littoral.agents.agent cimport Agent, checked_size
from littoral.agents.population cimport Population
from littoral.agents.world cimport World
from littoral.processes.occupancy cimport Occupancy, occupancy_of
from littoral.space.lattice cimport Lattice
from littoral.time.prefetch cimport warm_item, warm_slot

cdef double INFINITY

@cython.final
cdef class Cells:
    cdef World _world
    cdef Lattice _lattice
    cdef object _kind
    cdef bint _plain

    @cython.locals(agent=Agent)
    cpdef values(self, name)
    @cython.locals(column=long, row=long, across=long, up=long, x=double, y=double)
    cpdef bint hop(self, Agent agent, double dx, double dy) except -1

    @cython.locals(cell=Py_ssize_t, gap=double, mean=double)
    cdef int _count(self, const double[::1] means, long long[::1] counts) except -1
    @cython.locals(k=Py_ssize_t, agent=Agent)
    cdef int _remove(self, list agents) except -1
    @cython.locals(k=Py_ssize_t, bodies=list)
    cdef int _resize(self, const Py_ssize_t[::1] cells, const double[::1] sizes) except -1
    @cython.locals(k=Py_ssize_t, column=long, row=long, x=double, y=double)
    cdef int _add(self, list agents, const Py_ssize_t[::1] cells) except -1
    @cython.locals(population=Population)
    cdef inline bint _is_unwatched(self, Agent agent) except -1
    cdef Occupancy _occupancy(self)

@cython.locals(places=cython.Py_ssize_t[::1], k=Py_ssize_t, count=Py_ssize_t)
cdef differing(const double[::1] new, const double[::1] old, const unsigned char[::1] among)
@cython.locals(k=Py_ssize_t)
cdef int check_sizes(const double[::1] sizes) except -1
@cython.locals(k=Py_ssize_t, agent=Agent)
cdef int give_sizes(list agents, const double[::1] sizes) except -1
