cimport cython

from littoral.time.events cimport Event, Queue
from littoral.time.prefetch cimport vacate, warm_head, warm_slot

cdef int MINIMUM, SAMPLE, HUDDLE, GONE
cdef double NAN

cdef class HeapQueue(Queue):
    cdef list _events
    cdef double[::1] _times, _line_times, _listed_times, _pooled
    cdef int[::1] _handles, _line, _listed, _starts, _places, _spare
    cdef readonly int _capacity
    cdef int _spares, _heap, _shortlist, _limit, _front, _back
    cdef double _brink, _horizon

    cpdef int push(self, Event event) except -1
    cpdef remove(self, Event event, int handle)
    @cython.locals(handle=int, lined=int)
    cpdef Event first(self)
    @cython.final
    cdef inline bint _beats(self, double time, int handle, double rival_time, int rival) noexcept
    @cython.final
    cdef inline int _move_up(self) except -1
    @cython.final
    @cython.locals(ahead=int)
    cdef int _fetch(self, int front) except -1
    @cython.final
    cdef inline void _put(self, Py_ssize_t place, double time, int handle) noexcept
    @cython.final
    @cython.locals(a=Event, b=Event)
    cdef bint _wins_tie(self, int handle, int rival) noexcept
    @cython.final
    @cython.locals(parent=Py_ssize_t)
    cdef inline void _rise(self, Py_ssize_t place, double time, int handle) noexcept
    @cython.final
    @cython.locals(best=Py_ssize_t, size=Py_ssize_t)
    cdef inline Py_ssize_t _sink(self, Py_ssize_t place) noexcept
    @cython.final
    @cython.locals(near=Py_ssize_t, far=Py_ssize_t)
    cdef inline Py_ssize_t _earliest_of_four(self, Py_ssize_t first) noexcept
    @cython.final
    @cython.locals(best=Py_ssize_t, child=Py_ssize_t)
    cdef Py_ssize_t _earliest(self, Py_ssize_t first) noexcept
    @cython.final
    cdef inline void _enlist(self, int place, double time, int handle) noexcept
    @cython.final
    cdef inline void _strike(self, int place) noexcept
    @cython.final
    @cython.locals(count=int, k=int)
    cdef int _refill(self) except -1
    @cython.final
    @cython.locals(count=int, k=int, place=int)
    cdef int _call_up(self) except -1
    @cython.final
    @cython.locals(found=cython.int[::1], count=Py_ssize_t, place=Py_ssize_t)
    cdef int _gather(self, double[::1] times, Py_ssize_t length) except -1
    @cython.final
    @cython.locals(starts=cython.int[::1], k=int, share=int, place=int, handle=int, earliest=double)
    cdef bint _line_up(self, int count) except -1
    @cython.final
    @cython.locals(place=int)
    cdef inline int _look_ahead(self) except -1
    @cython.final
    @cython.locals(place=int)
    cdef void _spill(self) noexcept
    @cython.final
    @cython.locals(k=int, event=Event, live=list)
    cdef _rebuild(self, int capacity)

@cython.locals(earliest=double, second=double, place=Py_ssize_t)
cdef double early(double[::1] times, Py_ssize_t length, Py_ssize_t size) except? -1
