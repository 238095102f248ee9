cimport cython
from libc.math cimport exp, expm1

cimport littoral as lt

cdef class Bed(lt.Storable):
    cdef public double biomass, since
    cdef public long long mussels, seastars

cdef class Transition(lt.SystemRule):
    cdef Bed _bed
    cdef double _cells, _recruitment, _recruit_size, _max_size, _growth_rate, _mortality
    cdef double _capacity, _attack_rate, _resistance, _immigration, _emigration

    @cython.final
    cdef inline double _hazard(self) except -1
    @cython.final
    @cython.locals(now=double)
    cdef int _grow(self) except -1

cpdef double grown(double biomass, double ceiling, double exponent) noexcept

cdef class Recruit(Transition):
    cpdef double rate(self) except? -1
    cpdef fire(self)

cdef class PreyDeath(Transition):
    cpdef double rate(self) except? -1
    cpdef fire(self)

cdef class Immigrate(Transition):
    cpdef double rate(self) except? -1
    cpdef fire(self)

cdef class Emigrate(Transition):
    cpdef double rate(self) except? -1
    cpdef fire(self)
