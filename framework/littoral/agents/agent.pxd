cimport cython

from littoral.space.body cimport Body
from littoral.time.events cimport Call, Reactive

cdef double INFINITY
cdef dict KINDS

cdef class Agent(Body):
    cdef Reactive _clock
    cdef dict _calls
    cdef Py_ssize_t _place_in_roll, _hash
    cdef object __weakref__

cdef class Storable:
    pass

cdef class Attribute:
    cdef readonly object name, default, field
    cdef bint mutable

    @cython.locals(values=dict)
    cdef object _load(self, instance)
    @cython.locals(values=dict)
    cdef _store(self, instance, value)

cdef class State(Attribute):
    pass

@cython.final
cdef class Kind:
    cdef readonly double size
    cdef readonly list state

cdef state_changed(Agent agent)
@cython.locals(kind=Kind)
cpdef Kind kind_of(cls, bint afresh=*)
cpdef double checked_size(double size) except -1
