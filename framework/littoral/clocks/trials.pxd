cimport cython
from libc.math cimport floor, log1p

from littoral.clocks.clock cimport FIRST_TURN, TURNS, Clock, Driver
from littoral.clocks.rates cimport RateClock, RateDriver

cdef double UNREAD
cdef long long OVER

cdef class TrialClock(RateClock):
    cdef double _tick
    cdef long long _turn

    @cython.locals(driver=RateDriver, rate=double)
    cdef int _draw(self) except -1
    @cython.locals(driver=RateDriver)
    cdef bint _accepts(self) except -1
    cdef int _miss_this_tick(self) except -1
    cdef double _chance(self, double rate) except? -1
    cdef double _tick_now(self) except -1
    @cython.locals(tick=double, turn=cython.longlong)
    cdef int _take_turn(self) except -1
    cdef bint _turn_is_to_come(self, double tick) except -1
    @cython.locals(turn=cython.longlong)
    cdef long long _any_turn(self) except -1

cdef class TrialDriver(RateDriver):
    @cython.locals(clock=TrialClock)
    cdef int _admit(self, newcomer) except -1
