cimport cython

from littoral.space.body cimport Body
from littoral.space.kernels cimport Kernel
from littoral.space.order cimport in_id_order
from littoral.space.region cimport Point, Region
from littoral.space.watches cimport PLACE, ROOM, Watches
from littoral.time.events cimport Timeline
from littoral.time.stream cimport RandomStream
from littoral.time.tracking cimport Source, Tracker

cdef double INFINITY

cdef class Space(Region):
    cdef Timeline _timeline_
    cdef Watches _watches_
    cdef Source _census_
    cdef list _loose_classes_
    cdef readonly list _fliers_
    cdef object _asked_for_, _density_
    cdef bint _may_be_loose_, _may_fly_, _own_sites_, _own_ground_, _own_index_, _own_search_
    cdef double _widest_
    cdef long long _errand_
    cdef object __weakref__

    cpdef Point random_site(self, double size) except *
    cpdef double vacancy(self) except -1
    cpdef bint fits(self, double x, double y, double size=*) except -1
    cpdef list near(self, double x, double y, double radius, kind=*)
    cpdef list neighbours(self, Body agent, double radius, kind=*)
    cpdef insert(self, Body agent)
    cpdef delete(self, Body agent)
    cpdef list candidates(self, double left, double bottom, double right, double top)
    cpdef Body obstacle(self, double x, double y, double size, Body mover)

    @cython.final
    cdef bint _admits_(self, Body body, double x, double y) except -1
    cpdef int _watch_(self, double x, double y, double radius, kind, int care) except -1
    @cython.final
    cdef int _watch_census_(self) except -1
    @cython.final
    cdef int _stir_(self, Body body, int change) except -1
    @cython.final
    cdef int _stir_census_(self, Body body) except -1
    cdef Point _site_(self, Body body, double x, double y, bint overhang) except *
    cdef int _relocate_(self, Body body, double x, double y) except -1
    @cython.final
    cdef int _enter_(self, Body body) except -1
    @cython.final
    cdef int _leave_(self, Body body) except -1
    @cython.final
    cdef int _authorise_(self, Body body, int sign) except -1
    cdef Body _crowder_(self, Body body, double size)
    cdef int _stretch_(self, Body body, double reach) except -1
    cdef list _candidates_(self, double left, double bottom, double right, double top, bint loose, bint discs)
    cdef list _in_circle_(self, double x, double y, double r, bint loose, bint discs)
    @cython.locals(image=int, x=double, y=double, radius=double, body=Body)
    cdef list _in_box_(self, double left, double bottom, double right, double top)
    @cython.locals(image=int)
    @cython.final
    cdef inline list _around_(self, double x, double y, double radius, bint loose, bint discs)
    cdef int _consider_(self, kind) except -1
    @cython.final
    cdef bint _any_flown_(self, kind, bint solid) except -1
    @cython.final
    cdef bint _among_fliers_(self, kind, bint solid) except -1
    cdef list _own_candidates_(self, double left, double bottom, double right, double top)
    @cython.locals(body=Body, k=Py_ssize_t, kept=Py_ssize_t)
    cpdef list _within_(self, double x, double y, double radius, kind, Body skip)

cpdef authorise(Space space, Body body, int sign)
