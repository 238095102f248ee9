cimport cython

from littoral.agents.agent cimport Agent

cdef long long PATIENCE
cdef int KEPT

cdef class Listener:
    cdef readonly object kind
    cdef public set topics

    cdef int hear(self, str topic, Agent agent, double x, double y) except -1

@cython.final
cdef class Notice:
    cdef Listener listener
    cdef str topic
    cdef Agent agent
    cdef double x, y
    cdef int earlier

@cython.final
cdef class Notices:
    cdef list _queue
    cdef int posted, _told
    cdef long long agents, _chain, _patience
    cdef bint telling, _given_up
    cdef object _error

    @cython.locals(k=Py_ssize_t, notice=Notice)
    cdef int post(self, list listeners, str topic, Agent agent, double x, double y) except -1
    cdef tell(self)
    @cython.locals(notice=Notice)
    cdef int tell_of(self, Agent agent) except -1
    @cython.locals(notice=Notice)
    cdef inline int _tell(self, int number) except -1
    cdef inline Agent _take(self, Notice notice, int number)
    cdef int _lengthen_chain(self, Notice notice) except -1
