from littoral.agents.agent cimport Agent
from littoral.agents.params cimport Params
from littoral.agents.world cimport World
from littoral.clocks.checks cimport SpotChecks
from littoral.clocks.clock cimport Clock
from littoral.clocks.rulebook cimport Rulebook
from littoral.compilation cimport amend
from littoral.loop cimport Loop
from littoral.motion.traffic cimport traffic_of
from littoral.space.watches cimport PLACE
from littoral.time.events cimport Event

cdef double INFINITY

cdef class Simulation(Loop):
    cdef readonly dict _layers_
    cdef readonly object queue
    cdef public object seed, _model
    cdef object _state, _layers_view_, _layer_starts_
    cdef object __weakref__

    cpdef steer(self, Agent agent, double vx, double vy)
    cpdef Event clock(self, Agent agent, rule)
    cdef Clock _clock(self, Agent agent, rule)

cdef class Layers:
    pass

cdef inline layers_of(Simulation sim)
