cimport cython
from cpython.object cimport PyObject_GenericGetAttr

from littoral.compilation cimport amend
from littoral.time.tracking cimport Source, Tracker

cdef extern from "Python.h":
    int PyObject_GenericSetAttr(object target, object name, object value) except -1

cdef object MISSING

cdef class Followed:
    cdef Tracker _tracker_
    cdef dict _sources_

    cdef _look_up_(self, str name)
    cdef int _read_(self, Tracker tracker, str name) except -1
    cdef int _store_(self, str name, value) except -1
    cdef int _keep_(self, str name, value) except -1
    @cython.final
    cdef int _stored_(self, str name) except -1
    cdef int _assigned_(self, str name) except -1
    @cython.final
    @cython.locals(source=Source)
    cdef Source _source_(self, str name)
    @cython.final
    @cython.locals(source=Source)
    cdef int _wake_(self, str name) except -1
    @cython.final
    @cython.locals(source=Source)
    cdef int _wake_all_(self) except -1

@cython.locals(thing=Followed)
cdef follow_value(Tracker tracker, value)
cpdef bint is_reserved(str name) except -1
@cython.locals(thing=Followed)
cdef int store(target, str name, value) except -1
@cython.locals(thing=Followed)
cpdef assigned_directly(target, str name)
@cython.locals(thing=Followed)
cpdef put(target, str name, value)
cdef Tracker running()
