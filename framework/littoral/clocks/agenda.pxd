cimport cython

from littoral.time.prefetch cimport exchange_items, vacate
from littoral.time.tracking cimport Reactive

cdef Py_ssize_t FEW, ROOMY

@cython.final
cdef class Agenda:
    cdef list shelves
    cdef double shelved
    cdef list _spent, _stale, outdated
    cdef Py_ssize_t spent, stale, crowd
    cdef long long[::1] _ranks

    cdef int add_spent(self, Reactive clock) except -1
    cdef int add_stale(self, Reactive clock) except -1
    @cython.locals(clock=Reactive, done=Py_ssize_t)
    cdef int draw_spent(self, bint crowded) except -1
    @cython.locals(clock=Reactive, done=Py_ssize_t)
    cdef int draw_stale(self, bint crowded) except -1
    @cython.locals(previous=cython.longlong, k=Py_ssize_t)
    cdef int _sort_many(self) except -1
    cdef inline int _sort(self) except -1
    @cython.locals(rank=cython.longlong, place=Py_ssize_t, k=Py_ssize_t)
    cdef int _sort_few(self) except -1

cpdef long long rank_of(Reactive clock) except -1
