cimport cython
from libc.math cimport exp, sqrt

cimport littoral as lt

cdef class Recruit(lt.SystemRule):
    cdef lt.Space _space
    cdef object _field
    cdef double _bound, _attempts, _size, _capacity, _ceiling
    cdef int _tries
    cdef bint _logistic, _on_grid

    cpdef double rate(self) except? -1
    @cython.locals(x=double, y=double)
    cpdef fire(self)

cdef class GrowUntilContact(lt.GrowUntilContact):
    pass

cdef class BackgroundDeath(lt.Rule):
    cdef double _mortality

    cpdef double rate(self, lt.Agent agent) except? -1
    cpdef fire(self, lt.Agent agent)

cdef class Immigrate(lt.SystemRule):
    cdef lt.Space _space
    cdef double _arrivals

    cpdef double rate(self) except? -1
    @cython.locals(x=double, y=double)
    cpdef fire(self)

cdef class JumpAndAttack(lt.Rule):
    cdef lt.Space _space
    cdef lt.SizeSum _sizes
    cdef object _field
    cdef double _jumps, _radius, _resistance, _cell_area, _half_side, _longest
    cdef bint _local

    cpdef double rate(self, lt.Agent agent) except? -1
    cpdef fire(self, lt.Agent agent)
    cpdef jump(self, lt.Agent seastar)
    @cython.locals(mussel=lt.Agent)
    cpdef attack(self, lt.Agent seastar)
    @cython.locals(share=double)
    cpdef double chance(self, lt.Agent mussel) except? -1
    @cython.locals(other=lt.Agent)
    cpdef double biomass_around(self, lt.Agent mussel) except? -1

cdef class Emigrate(lt.Rule):
    cdef lt.SizeSum _sizes
    cdef double _patience, _resistance, _cells

    cpdef double delay(self, lt.Agent agent) except? -1
    cpdef fire(self, lt.Agent agent)
