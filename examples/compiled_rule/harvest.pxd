cimport littoral as lt

cdef class Harvest(lt.Rule):
    cdef public double effort, legal_size

    cpdef double rate(self, lt.Agent agent) except? -1
    cpdef double rate_bound(self, lt.Agent agent) except? -1
    cpdef fire(self, lt.Agent agent)
