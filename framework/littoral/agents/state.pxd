cimport cython
from cpython.dict cimport PyDict_SetItem

from littoral.time.followed cimport MISSING, follow_value
from littoral.time.tracking cimport Source, Tracker

cdef extern from "Python.h":  # declared afresh, since Cython's own dict cannot be overridden
    ctypedef class builtins.dict [object PyDictObject]:
        pass

cdef object ALL

@cython.final
cdef class State(dict):
    cdef Tracker _tracker
    cdef object _sources

    @cython.locals(source=Source)
    cdef int _read(self, key) except -1
    cdef _got(self, value)
    @cython.locals(source=Source)
    cdef int _write(self, key) except -1
