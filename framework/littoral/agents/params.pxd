cimport cython

from littoral.time.tracking cimport Tracker

@cython.final
cdef class Params:
    cdef Tracker _tracker
    cdef object _params, _values, _seen
    cdef bint mutable

    cdef read(self)
    cdef bint have_changed(self) except -1
    cdef int poll(self) except -1
