cimport cython

from littoral.agents.agent cimport Agent, Kind, checked_size, kind_of
from littoral.agents.notices cimport Listener, Notices
from littoral.agents.population cimport Population, Watcher, merged
from littoral.agents.sizes cimport SizeSum
from littoral.space.base cimport Space
from littoral.space.body cimport Body
from littoral.space.watches cimport PLACE, ROOM, STATE
from littoral.time.calls cimport Call
from littoral.time.events cimport Queue, Timeline
from littoral.time.prefetch cimport warm, warm_slot
from littoral.time.stream cimport RandomStream
from littoral.time.tracking cimport Reactive, Source, Tracker

cdef double NAN

cdef class World

cdef class Residents(Population):
    cdef World _world
    cdef Kind _kind

    @cython.final
    cdef int resized(self, Agent agent) except -1
    @cython.final
    @cython.locals(clock=Reactive)
    cdef int changed(self, Agent agent, int change, bint announce) except -1
    @cython.final
    @cython.locals(source=Source)
    cdef inline int recounted(self, Agent agent) except -1
    @cython.final
    @cython.locals(total=SizeSum)
    cdef inline int tally(self, Agent agent, int sign) except -1

cdef class World:
    cdef readonly Timeline timeline
    cdef readonly Tracker tracker
    cdef readonly Space space
    cdef readonly RandomStream rng
    cdef public long long _last_id
    cdef readonly dict doubts, _size_sums
    cdef dict _populations, _families, _counts
    cdef list _watchers, _listeners, _last_family
    cdef Notices notices
    cdef long long living
    cdef object _last_kind

    cpdef double time(self) except? -1
    @cython.locals(watcher=Watcher)
    cpdef Agent add(self, Agent agent, double x=*, double y=*, bint overhang=*)
    @cython.locals(watcher=Watcher, clock=Reactive)
    cpdef remove(self, Agent agent)
    @cython.locals(watcher=Watcher)
    cpdef move(self, Agent agent, double x, double y=*)
    @cython.locals(watcher=Watcher)
    cpdef resize(self, Agent agent, double size)
    cpdef refresh(self, Agent agent=*)
    cpdef redraw(self, Agent agent, rule)
    cpdef encounter(self, Agent first, Agent second)
    cpdef double size_of(self, Agent agent) except? -1
    @cython.locals(population=Population, total=Py_ssize_t)
    cpdef Py_ssize_t count(self, kind=*) except -1
    @cython.locals(population=Population)
    cpdef list agents(self, kind=*, bint by_id=*)
    cpdef SizeSum size_sum(self, kind)

    @cython.final
    cdef inline int tell(self) except -1
    cdef bint _outlives_its_news(self, Agent agent) except -1
    cpdef _revive(self, Agent agent, saved, bint alive)
    @cython.final
    cdef inline Residents _to_change(self, Agent agent)
    @cython.final
    cdef inline Residents _home(self, Agent agent)
    @cython.locals(population=Residents)
    cdef Residents _population(self, cls)
    @cython.final
    cdef inline list _family(self, kind)
    @cython.locals(source=Source)
    cdef Source count_source(self, kind)
    cdef list _kin(self, kind)
    cdef int watch(self, Watcher watcher) except -1
    cdef int unwatch(self, Watcher watcher) except -1
    cdef int retime(self, rule) except -1
    cdef int listen(self, Listener listener) except -1
    cdef int _subscribe(self, Population population) except -1

@cython.locals(agent=Agent, k=Py_ssize_t)
cdef int fill_discs(World world, list agents, double[::1] numbers) except -1
cdef stranger(agent)
