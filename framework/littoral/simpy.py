"""SimPy's processes and resources on a Littoral simulation's queue and clock."""

from __future__ import annotations

from math import inf
from typing import Any

import simpy
from simpy.core import BoundClass, EmptySchedule, SimTime, StopSimulation
from simpy.events import NORMAL, URGENT, EventPriority

from littoral.errors import InputError
from littoral.simulation import Simulation

__all__ = ["Environment"]


class Environment(simpy.Environment):
    """A SimPy environment whose events are those of `sim`, or of a new simulation.

    Drive it with `env.run(until=T)`, which as in SimPy stops before the ordinary events at T, or
    with `sim.run(until=T)`, which includes them. At one instant, rules of the default priority fire
    before SimPy's ordinary events. A simulation with live processes cannot be saved.
    """

    def __init__(self, initial_time: SimTime = 0, sim: Simulation | None = None) -> None:
        super().__init__(initial_time)
        self.sim = Simulation(None, seed=0) if sim is None else sim
        if sim is None:
            self.sim.timeline.now = float(initial_time)
        elif initial_time not in (0, sim.now):
            if sim.now > initial_time:
                raise InputError(
                    f"initial_time is {initial_time}, but the simulation is at {sim.now}."
                )
            sim.run(until=initial_time)
        self._stepping = False
        self._raised: BaseException | None = None
        for name, member in vars(
            simpy.Environment
        ).items():  # SimPy does this only for its own class
            if isinstance(member, BoundClass):
                setattr(self, name, getattr(self, name))

    @property
    def now(self) -> SimTime:
        """The simulation's time; still an integer if the delays that led to it were."""
        now = self.sim.now
        return self._now if float(self._now) == now else now

    def schedule(
        self, event: simpy.Event, priority: EventPriority = NORMAL, delay: SimTime = 0
    ) -> None:
        """Put an event on the simulation's queue."""
        self._schedule_at(self.now + delay, priority, event)

    def peek(self) -> SimTime:
        """The time of the next event, SimPy's or a rule's."""
        return self.sim.peek()

    def step(self) -> None:
        """Fire the next event, SimPy's or a rule's."""
        self._stepping = True
        try:
            fired = self.sim.step()
        finally:
            self._stepping = False
        if self._raised is not None:
            raised, self._raised = self._raised, None
            raise raised
        if self.sim.stop_reason is not None:
            raise StopSimulation(None)
        if not fired:
            raise EmptySchedule

    def run(self, until: SimTime | simpy.Event | None = None) -> Any:
        """As in SimPy, but the time ends exactly on `until`, never a rounding short of it."""
        if until is None or isinstance(until, simpy.Event):
            return super().run(until)
        at = until if isinstance(until, int) else float(until)
        if at == inf or at <= self.now:
            return super().run(None if at == inf else at)
        end = simpy.Event(self)
        end._ok, end._value = True, None
        self._schedule_at(at, URGENT, end)
        return super().run(end)

    def _schedule_at(self, time: SimTime, priority: int, event: simpy.Event) -> None:
        self.sim.schedule(self._process_simpy_event, time, event, at=time, priority=priority)

    def _process_simpy_event(self, time: SimTime, event: simpy.Event) -> None:
        """Hand SimPy's own `step` a queue of this one event."""
        self._queue.append((time, NORMAL, 0, event))
        try:
            super().step()
        except Exception as error:
            if not self._stepping:
                raise
            self._raised = error  # for `step` to raise, just as SimPy made it
