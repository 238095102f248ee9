# cython: nonecheck=False
"""In a crowd, a clock that is far from due is kept as three numbers, and not as an object.

Most such clocks never fire, because their agent dies first. A clock is made again, with the same
time and turn, when it comes near or anything asks for it. So shelving changes no trace.
"""

from __future__ import annotations

import cython

from littoral.agents.agent import Agent
from littoral.agents.population import Annex, Population
from littoral.clocks.agenda import Agenda
from littoral.clocks.clock import Clock, Driver
from littoral.clocks.timing import Timing
from littoral.time.arrays import doubles, widened

if not cython.compiled:
    from littoral.time.prefetch import holds, warm_double, warm_item

CROWD = 500_000  # agents of one class; for fewer, the memory is not worth the time
INFINITY = float("inf")
ABSENT = 0.0
UNDRAWN = -1.0
SAMPLE = 64


class Shelf(Annex):
    """One rule's shelved clocks for one population, by their agents' places in its roll.

    `_times` has each one's time, or ABSENT or UNDRAWN. `_rest` has its order and rate. A clock that
    is yet to be drawn has its place in `_waiting` for an order, and the shelf stands in for it on
    the agenda. So a million agents can be added at once without a million clocks being made.
    """

    def __init__(self, driver: Driver, population: Population) -> None:
        self.driver, self.population = driver, population
        self._times, self._rest = doubles(0), doubles(0)
        self._horizon = 0.0  # clocks due by then are not shelved
        self._time = INFINITY  # none on the shelf is due sooner
        self._waiting: list[Agent | Clock | None] = []
        self._served = 0
        self._spent, self._shelvable = True, False

    def put(self, clock: Clock) -> None:
        """Take a clock that has just been drawn, unless it is near."""
        time = clock._time
        if time > self._horizon and (clock._slot >= 0) == (time < INFINITY):
            assert clock.agent is not None
            self._write(clock.agent._place_in_roll_, time, clock._order, clock._rate)
            self._time = min(self._time, time)
            self.driver.agenda.shelved = min(self.driver.agenda.shelved, time)
            clock._detach()

    def expect(self, agent: Agent) -> None:
        """Stand in for a newcomer's clock, until its turn to be drawn."""
        self._write(agent._place_in_roll_, UNDRAWN, len(self._waiting), 0.0)
        self._waiting.append(agent)
        self.driver.agenda.add_spent(self)

    def _write(self, place: int, time: float, order: float, rate: float) -> None:
        if place >= len(self._times):
            self._times = widened(self._times, 2 * place + 2)
            self._rest = widened(self._rest, 4 * place + 4)
        self._times[place], self._rest[2 * place], self._rest[2 * place + 1] = time, order, rate

    def _update(self) -> None:
        waiting = self._waiting[self._served]
        if isinstance(waiting, Agent) and cython.cast(Agent, waiting).alive:
            self.take(waiting)
            waiting = self._waiting[self._served]
        if isinstance(waiting, Clock) and cython.cast(Clock, waiting)._spent:
            clock = cython.cast(Clock, waiting)
            clock._update()
            clock._shelve()
        self._served += 1
        if self._served == len(self._waiting):
            self._waiting, self._served = [], 0

    def take(self, agent: Agent) -> Clock | None:
        """Make the agent's clock again, if it is here."""
        place = agent._place_in_roll_
        if place >= len(self._times) or self._times[place] == ABSENT:
            return None
        time, order = self._times[place], int(self._rest[2 * place])
        self._times[place] = ABSENT
        clock = self.driver.new_clock(agent)
        if time == UNDRAWN:
            clock._spent = True
            self._waiting[order] = clock
        else:
            clock._time, clock._order, clock._rate = time, order, self._rest[2 * place + 1]
            if time < INFINITY:
                clock._slot = clock._timeline.queue.push(clock)
        return clock

    def restore(self, agent: Agent, following: bool) -> None:
        place = agent._place_in_roll_
        if not following or (
            self.driver.follows_agent and place < len(self._times) and self._times[place] > 0
        ):
            self.take(agent)

    def squeeze(self, roll: list[Agent | None]) -> None:
        kept = 0
        for place in range(min(len(roll), len(self._times))):
            time, self._times[place] = self._times[place], ABSENT
            if not holds(roll, place, None):  # type: ignore[arg-type]
                self._write(kept, time, self._rest[2 * place], self._rest[2 * place + 1])
                kept += 1
        self._horizon = min(self._horizon, self.driver.world.timeline.now)

    def bring_near(self) -> None:
        """Make the clocks of about the earliest 1/32."""
        roll, size = self.population.roll, min(len(self.population.roll), len(self._times))
        first = second = INFINITY
        for place in range(0, size, size // SAMPLE + 1):
            time = self._times[place]
            if 0 < time < second:
                first, second = min(first, time), max(first, time)
        horizon, self._time, near = min(second, 1e308), INFINITY, []
        for place in range(size):
            time = self._times[place]
            if time > horizon:
                self._time = min(self._time, time)
            elif time > 0 and holds(roll, place, None):
                self._times[place] = ABSENT
            elif time > 0:
                near.append(place)
        for k in range(len(near)):
            if k + 8 < len(near):
                warm_item(roll, near[k + 8])
                warm_double(self._rest, 2 * cython.cast(cython.Py_ssize_t, near[k + 8]))
            self.take(roll[near[k]])
        self._horizon = horizon


class ShelvingDriver(Driver):
    """A driver that may set `shelves`, because its clocks keep only what every clock does."""

    def tune(self, timing: Timing) -> None:
        Driver.tune(self, timing)
        self.agenda.crowd = CROWD

    def added(self, agent: Agent) -> None:
        if 5 * self.agenda.spent >= self.agenda.crowd and self.shelves and self.clocked:
            self._shelf_for(agent).expect(agent)
        else:
            Driver.added(self, agent)

    def resumed(self, agent: Agent) -> None:
        Driver.added(self, agent)

    def shelve(self, clock: Clock) -> None:
        assert clock.agent is not None
        if cython.cast(Population, clock.agent._host_).count >= self.agenda.crowd:
            self._shelf_for(clock.agent).put(clock)

    def clock_of(self, agent: Agent | None) -> Clock | None:
        clock = Driver.clock_of(self, agent)
        if clock is None and agent is not None and agent._host_ is not None:
            shelf = self._shelf_in(cython.cast(Population, agent._host_))
            return None if shelf is None else shelf.take(agent)
        return clock

    def dismantle(self) -> None:
        Driver.dismantle(self)
        for population in self.world.registry.populations.values():
            shelf = self._shelf_in(population)
            if shelf is not None:
                population.annexes.remove(shelf)
                self.agenda.shelves.remove(shelf)

    def _shelf_for(self, agent: Agent) -> Shelf:
        population = cython.cast(Population, agent._host_)
        shelf = self._shelf_in(population)
        if shelf is None:
            shelf = Shelf(self, population)
            population.annexes.append(shelf)
            self.agenda.shelves.append(shelf)
        return shelf

    def _shelf_in(self, population: Population) -> Shelf | None:
        for k in range(len(population.annexes)):
            if cython.cast(Shelf, population.annexes[k]).driver is self:
                return cython.cast(Shelf, population.annexes[k])  # type: ignore[no-any-return]
        return None


def bring_near(agenda: Agenda) -> None:
    """Make the clocks that are due first of all that are shelved."""
    soonest, agenda.shelved = agenda.shelved, INFINITY
    for k in range(len(agenda.shelves)):
        shelf = cython.cast(Shelf, agenda.shelves[k])
        if shelf._time <= soonest:
            shelf.bring_near()
        agenda.shelved = min(agenda.shelved, shelf._time)
