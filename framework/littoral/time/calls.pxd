from littoral.time.events cimport Event
from littoral.time.followed cimport Followed

cdef class Call

cdef class Owner(Followed):
    cdef int _adopt_(self, Call call) except -1
    cdef int _release_(self, Call call) except -1

cdef class Call(Event):
    cdef public object callback
    cdef public tuple args
    cdef public Owner owner

cpdef bint is_lazy(function) except -1
cdef refuse_unstarted(result)
