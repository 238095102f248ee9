cimport cython

from littoral.time.events cimport Event, Timeline

cdef class Reading

cdef class Reactive(Event):
    cdef Reactive _sibling
    cdef Reading _reading
    cdef char _spent, _stale, _woken, _follows_agent, _drifts, _held, _lent, _retired

    cdef int _mark(self) except -1
    cdef int _update(self) except -1
    cdef int _shelve(self) except -1
    cdef int _retire(self) except -1
    cdef long long _rank(self) except -1
    cdef bint _owns(self, thing) except -1
    cdef Reading _common(self)
    cdef _adrift(self, str what)

cdef class Reading:
    cdef Reactive clock

    cdef int wake(self) except -1

@cython.final
cdef class Source:
    cdef list _readings, _common
    cdef Py_ssize_t _limit

    @cython.locals(reading=Reading)
    cdef int wake(self) except -1
    @cython.locals(old=Reading)
    cdef int add(self, Reading reading) except -1
    @cython.locals(known=bint)
    cdef int add_common(self, Reading reading) except -1

@cython.final
cdef class Tracker:
    cdef readonly Reactive reader
    cdef bint noting, guarded, steady
    cdef Timeline timeline
    cdef str drift
    cdef public list undo
    cdef object polled
    cdef Source polled_source

    cdef int attend(self, bint noting, bint guarded, bint steady) except -1
    cdef int relax(self) except -1
    @cython.locals(reading=Reading)
    cdef Reading reading(self)
    cdef int follow(self, Source source, bint widely) except -1
    cdef int drifts(self, str what) except -1
    cdef meddling(self)
