cimport cython
from libc.math cimport exp

cimport littoral as lt

cdef class UpdateCells(lt.StepRule):
    cdef public object every
    cdef object _params, _shelter
    cdef lt.Lattice _lattice
    cdef const double[:] _exposures
    cdef list _mussels
    cdef double _cells, _eaten, _edible
    cdef const double[:] _attack, _recruit, _growth
    cdef double[::1] _sizes, _strips, _around, _new_sizes
    cdef int[::1] _changed_cells
    cdef bint _local
    cdef int _h

    cpdef added(self, lt.Agent agent)
    cpdef changed(self, lt.Agent agent)
    cpdef removed(self, lt.Agent agent)
    cpdef moved(self, lt.Agent agent, double x, double y)
    @cython.locals(k=int, cell=int, size=double, x=double, y=double, mussel=lt.Agent)
    cpdef step(self)
    @cython.locals(
        dt=double, recruit_size=double, max_size=double, dying=double,
        pressure=double, draws=cython.uint[::1], cell=int,
    )
    cdef int _decide(self) except -1
    @cython.locals(row=int, column=int, entering=int)
    cdef int _sum_neighbourhoods(self, double[::1] values) except -1
    @cython.locals(row=int, column=int)
    @cython.final
    cdef inline int _cell_at(self, double x, double y) except -1
    cdef int _vacate(self, double x, double y) except -1

cdef int poisson_at(double quantile, double mean) except -1
