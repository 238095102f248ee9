cimport cython

from littoral.space.base cimport Space
from littoral.space.order cimport in_id_order
from littoral.space.region cimport Point
from littoral.space.body cimport Body
from littoral.space.cells cimport CellIndex, Index
from littoral.space.watches cimport ROOM

cdef double TOLERANCE

cdef class Plane(Space):
    cdef readonly bint overlap
    cdef readonly object index
    cdef bint _grows_
    cdef Index _solids_, _loose_
    cdef double _free_x_, _free_y_, _free_size_, _free_at_

    cpdef Point random_site(self, double size) except *
    cpdef bint clears_edges(self, double x, double y, double size) except -1
    cpdef Body obstacle(self, double x, double y, double size, Body mover)
    @cython.final
    cdef Body _watched_obstacle_(self, double x, double y, double size, Body mover)
    @cython.final
    @cython.locals(other=Body)
    cdef Body _obstacle_(self, double x, double y, double size, Body mover)
    cpdef insert(self, Body agent)
    cpdef delete(self, Body agent)
    cpdef list candidates(self, double left, double bottom, double right, double top)
    @cython.final
    cdef inline Index _index_of_(self, Body body)
    @cython.locals(body=Body)
    cdef list _reaching_(self, double x, double y, double radius, Body skip)
