cimport cython

from littoral.space.body cimport Body
from littoral.time.calls cimport Call
from littoral.time.events cimport Reactive

cdef double INFINITY
cdef dict KINDS
cdef object NO_DEFAULT

cdef class Agent(Body):
    cdef Reactive _clock_
    cdef object _first_, _second_, _third_
    cdef dict _calls_
    cdef Py_ssize_t _place_in_roll_, _hash_
    cdef object __weakref__

cdef class Storable:
    pass

cdef class Attribute:
    cdef readonly object name, default, field
    cdef bint mutable

    cdef object _load(self, instance)
    cdef int _store(self, instance, value) except -1
    @cython.locals(values=dict)
    cdef object _fetch(self, instance)
    @cython.locals(values=dict)
    cdef int _keep(self, instance, value) except -1

cdef class State(Attribute):
    cdef int place

    @cython.locals(agent=Agent)
    cdef object _fetch(self, instance)
    @cython.locals(agent=Agent)
    cdef int _keep(self, instance, value) except -1

@cython.final
cdef class Kind:
    cdef readonly double size
    cdef readonly list state

cdef int state_changed(Agent agent) except -1
@cython.locals(kind=Kind)
cpdef Kind kind_of(cls)
cpdef double checked_size(double size) except -1
