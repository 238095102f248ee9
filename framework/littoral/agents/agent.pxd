cimport cython
from cpython.object cimport PyObject_GenericGetAttr

from littoral.compilation cimport same_name
from littoral.space.body cimport Body
from littoral.time.calls cimport Call
from littoral.time.followed cimport MISSING, Followed
from littoral.time.tracking cimport Reactive

cdef double INFINITY
cdef dict KINDS
cdef object NO_SIZE

cdef class Kind
cdef Kind SPILLED

@cython.final
cdef class Tickets:
    cdef long long last

cdef Tickets TICKETS

cdef class Agent(Body):
    cdef Reactive _clock_
    cdef Kind _kind_
    cdef object _first_, _second_, _third_
    cdef dict _calls_
    cdef int _place_in_roll_, _hash_
    cdef object __weakref__

    @cython.final
    cdef double _size_now_(self) except? -1
    @cython.final
    cdef inline _as_stored_(self, str name)
    cdef int _spill_(self) except -1
    @cython.final
    cdef int _reclass_(self, cls, Kind fresh) except -1

cdef class Storable:
    pass

@cython.final
cdef class Kind:
    cdef readonly list state
    cdef readonly set announced
    cdef readonly list mutable
    cdef bint hidden_size, has_factories
    cdef str first, second, third

@cython.locals(kind=Kind)
cpdef Kind kind_of(cls)
cpdef double checked_size(double size) except -1
