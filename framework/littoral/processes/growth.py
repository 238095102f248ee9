"""Growth that stops on contact, with the contact times computed.

A growing disc claims a reach: its present radius plus a quarter of the mean spacing between
agents. It can meet only discs whose reach meets its own, so its one clock is set to the first
such contact, or to when it fills its reach. Whichever of two discs was reviewed later answers
for their contact; when a disc stops, its growing neighbours are reviewed and take that over.
"""

from __future__ import annotations

from inspect import signature
from typing import Any

import cython

from littoral.agents.agent import Agent
from littoral.agents.population import Population, Watcher
from littoral.agents.world import World
from littoral.clocks.agenda import Agenda
from littoral.clocks.clock import WAYS, Clock, Driver, Saved
from littoral.clocks.probes import probe
from littoral.clocks.shelves import Shelf, ShelvingDriver
from littoral.clocks.timing import Timing
from littoral.compilation import imitate_extension_type
from littoral.errors import InputError, RuleError
from littoral.rules.bases import Rule
from littoral.rules.likeness import same
from littoral.space.laws import Law
from littoral.space.plane import Plane

if not cython.compiled:
    from math import nextafter, sqrt

    from littoral.processes.swelling import at_rest, set_pace, time_to_meet, touching
    from littoral.space.plane import TOLERANCE

INFINITY = float("inf")
NOT_YOURS = "A growth clock marks the next contact, so it cannot be cancelled or rescheduled."


class GrowUntilContact(Rule):
    """Discs grow by `law`, stop at the instant that they touch another, and resume when free.

    Edges do not stop them. On a lattice, or if they are not solid, they never meet anything.

    A subclass may define `pace(agent)`, a multiplier of the law's rate that is followed like any
    rate. A growth rule for a subclass of agent takes over from that for its base.
    """

    def __init__(self, agents: type | None = None, law: Law | None = None, **more: Any) -> None:
        given = {"agents": agents, "law": law}
        Rule.__init__(self, **{k: v for k, v in given.items() if v is not None}, **more)

    def __cinit__(self) -> None:
        self._law_: Law = None  # type: ignore[assignment]
        self._plane_: Plane | None = None
        self._varies_ = False

    def _free_pace_(self, agent: Agent) -> float:
        law = self._law_
        if agent._diameter_() >= law.max_size:
            return 0.0
        return clock_of(agent)._rate if self._varies_ else law.pace_at(agent.x, agent.y)

    def fire(self, agent: Agent) -> None:
        """Nothing: `delay`, which is drawn next, reviews the disc."""

    def delay(self, agent: Agent) -> float:
        """Stop or start the disc as its neighbours require; return the wait until it matters."""
        self.sim._to_change(agent)
        law = self._law_
        size = agent._diameter_()
        pace = self._free_pace_(agent)
        plane = self._plane_
        if plane is None or not agent._solid_:
            set_pace(self.sim, agent, law, pace)
            return INFINITY
        limit = min(size + 0.5 * sqrt(plane.area / self.sim.count(None)), law.max_size)
        others = plane._reaching_(agent.x, agent.y, max(size, limit) / 2, agent)
        if agent._path_ is not None:  # which answers for contacts with discs in flight
            agent._path_._mark()
            others = at_rest(others)
        for other in others:
            if touching(plane, agent, other):
                pace = 0.0
                size = self._backed_off_(agent, other, size)
        set_pace(self.sim, agent, law, pace)
        if pace == 0:
            plane._stretch_(agent, size / 2)
            for other in others:
                if other._pace_ > 0:
                    review(other)
            return INFINITY
        plane._stretch_(agent, limit / 2)
        wait = law.time_to(size, pace, limit)
        for other in others:
            apart = plane._distance_(agent.x, agent.y, other.x, other.y)
            wait = min(wait, time_to_meet(agent, other, 2 * apart))
        now = self.sim.timeline.now
        return max(wait, nextafter(now, INFINITY) - now)  # never so soon that time stands still

    def _backed_off_(self, agent: Agent, other: Agent, size: float) -> float:
        """Late in a long run, the nearest instant that a float can hold may be past the contact."""
        assert self._plane_ is not None
        apart = self._plane_._distance_(agent.x, agent.y, other.x, other.y)
        room = max(2 * apart - other._diameter_(), 0.0)
        if agent._pace_ == 0 or size - room <= TOLERANCE * apart:
            return size
        population = self.sim._home(agent)
        population.tally(agent, -1)
        agent._size_, agent._since_ = room, self.sim.timeline.now
        population.tally(agent, 1)
        return room


class GrowthClock(Clock):
    """Due when a disc must next be reviewed. If the law's rate varies, `_rate` is its value."""

    def cancel(self) -> None:
        raise InputError(NOT_YOURS)

    def reschedule(self, at: float | None = None, after: float | None = None) -> None:
        raise InputError(NOT_YOURS)

    def _update(self) -> None:
        spent, before = self._spent, self._rate
        Clock._update(self)
        if not spent and self._rate != before:
            self._respin()  # a review changes the world, which reading a stale clock must not

    def _draw(self) -> None:
        driver: GrowthDriver = self.driver  # type: ignore[assignment]
        if driver.varies:
            self._forget()
            driver.tracker.attend(True, True, True)
            try:
                self._rate = self.pace_now()
            finally:
                driver.tracker.relax()
        if self._spent:
            self._set(self._timeline.now + driver.each.delay(self.agent))

    def pace_now(self) -> float:
        """The law's rate where the agent is."""
        driver: GrowthDriver = self.driver  # type: ignore[assignment]
        assert self.agent is not None
        if driver.law.varies:
            self.agent._pinpoint_()
        pace = driver.law.pace_at(self.agent.x, self.agent.y)
        if driver.paced:
            rule: Any = driver.rule
            return pace * driver.law._checked(rule.pace(self.agent))
        return pace

    def _adrift(self, what: str) -> Exception:
        return RuleError(
            f"The growth rate of {self.driver.rule!r} reads {what}, which changes between events. "
            "It must be steady: let another rule keep what it needs in sim.state."
        )

    def doubt(self) -> str | None:
        driver: GrowthDriver = self.driver  # type: ignore[assignment]
        if driver.varies:
            pace = probe(driver.world, self.pace_now, self._timeline.now)
            if pace >= 0 and abs(pace - self._rate) > 1e-12 * pace:
                return (
                    f"The growth rate of {self!r} went from {self._rate} to {pace} without the "
                    "engine knowing. Call sim.refresh() after changing what it reads."
                )
        return None

    def restore(self, saved: Saved, reseeded: bool) -> None:
        Clock.restore(self, saved, reseeded)
        if len(saved) < 5 and self.agent is not None:  # version 1 kept no rate
            self._rate = self.agent._pace_
        self._mark()


class GrowthDriver(ShelvingDriver):
    """Gives clocks only to discs that can meet, or whose rate is a function to call."""

    @staticmethod
    def suits(timing: Timing) -> bool:
        return isinstance(timing.rule, GrowUntilContact)

    def __init__(self, world: World, agenda: Agenda, timing: Timing, rank: int) -> None:
        Driver.__init__(self, world, agenda, timing, rank)
        self.grower: GrowUntilContact = self.rule  # type: ignore[assignment]
        law = getattr(self.rule, "law", None)  # by name, so that a subclass can set it in its body
        if not isinstance(law, Law):
            example = "law=lt.VonBertalanffy(200, 0.0004)"
            raise RuleError(f"{self.rule!r} needs a law, such as {example}.")
        self.law = law
        space = world.space
        self.plane = space if isinstance(space, Plane) and not space.overlap else None
        self.paced = takes_an_agent(getattr(self.rule, "pace", None))
        self.varies = self.paced or self.law.varies
        self.clocked = self.plane is not None or self.varies
        self.shelves = True

    def can_serve(self, fresh: Driver) -> bool:
        other: GrowthDriver = fresh  # type: ignore[assignment]
        return Driver.can_serve(self, fresh) and same(self.law, other.law)

    def install(self) -> None:
        self.world.registry.watch(self)
        self.grower._law_, self.grower._plane_ = self.law, self.plane
        self.grower._varies_ = self.varies
        self._contacts = ContactWatcher(self)
        self.world.registry.watch(self._contacts)
        if self.plane is not None and not self.plane._grows_:
            self.plane._grows_ = True
            self.world.refresh(None)  # what `fits` says now drifts

    def dismantle(self) -> None:
        self.world.registry.unwatch(self._contacts)
        if not self.clocked:
            self.world.registry.unwatch(self)
        ShelvingDriver.dismantle(self)

    def invalidate(self) -> None:
        for clock in self.clocks() if self.varies else ():
            clock._mark()

    def blank_clock(self) -> Clock:
        return GrowthClock.__new__(GrowthClock)

    def follows(self, cls: type) -> bool:
        if not issubclass(cls, self.kind):
            return False
        rules = [self.rule]
        for other in self.world.registry.watchers:
            if isinstance(other, GrowthDriver) and other.rule is not self.rule:
                rules.append(other.rule)
        return grower_of(cls, rules) is self.rule

    def grows(self, agent: Agent) -> bool:
        """Whether the agent is under this rule."""
        return self in self.world._home(agent).on_added

    def clocks(self) -> list[Any]:
        return [clock for clock in Driver.clocks(self) if clock is not None]

    def take_on(self, restored: bool) -> None:
        for agent in self.world.agents(self.kind):
            if self.grows(agent):
                self._take_over(agent, restored)

    def _take_over(self, agent: Agent, restored: bool) -> None:
        inherited = clock_of(agent)
        if inherited is not None:
            inherited._detach()
        if restored:
            self.resumed(agent)
        else:
            self.added(agent)

    def added(self, agent: Agent) -> None:
        ShelvingDriver.added(self, agent)
        pace = 0.0 if self.clocked else self.grower._free_pace_(agent)
        set_pace(self.world, agent, self.grower._law_, pace)

    def dropped(self, agent: Agent) -> None:
        Driver.dropped(self, agent)
        set_pace(self.world, agent, None, 0.0)


class ContactWatcher(Watcher):
    """Has discs reviewed when something that they touch, or might, comes, goes or changes."""

    def __init__(self, driver: GrowthDriver) -> None:
        self._driver = driver
        self._rule = rule = self._driver.grower
        Watcher.__init__(
            self, {"moved", "resized"} | ({"added", "removed"} if rule._plane_ else set())
        )
        self._clocked = self._driver.clocked
        self._plane = self._rule._plane_

    def follows(self, cls: Any) -> bool:
        return (self._plane is not None and bool(cls.solid)) or self._driver.follows(cls)

    def added(self, agent: Agent) -> None:
        if self._plane is not None and not self._driver.grows(agent):
            for other in self._plane._reaching_(agent.x, agent.y, agent._reach_, agent):
                if other._pace_ > 0:
                    review(other)

    def removed(self, agent: Agent) -> None:
        self.lifting(agent)

    def lifting(self, agent: Agent) -> None:
        if self._plane is not None and agent._solid_ and agent._pace_ == 0:  # else it touches none
            for other in self._plane._reaching_(agent.x, agent.y, agent._diameter_() / 2, agent):
                if other._pace_ == 0 and other._law_ is not None:
                    review(other)

    def placed(self, agent: Agent) -> None:
        if not self._driver.grows(agent):
            self.added(agent)
        elif self._clocked:
            review(agent)
        else:
            set_pace(self._rule.sim, agent, self._rule._law_, self._rule._free_pace_(agent))


def takes_an_agent(method: object) -> bool:
    """Whether it is a method of one argument. A subclass may have another use for `pace`."""
    return callable(method) and len(signature(method).parameters) == 1


def grower_of(cls: type, rules: list[Any]) -> Any:
    """Of these growth rules, the one for the most particular class that `cls` is of, or None."""
    found = [rule for rule in rules if issubclass(cls, rule.agents)]
    best = []
    for rule in found:
        if False not in [issubclass(rule.agents, other.agents) for other in found]:
            best.append(rule)
    if found and len(best) != 1:
        raise RuleError(f"{cls.__name__} is under two growth rules.")
    return best[0] if best else None


def clock_of(agent: Agent) -> GrowthClock:
    """The agent's growth clock, or None."""
    clock = agent._clock_
    while clock is not None and not isinstance(clock, GrowthClock):
        clock = clock._sibling
    if clock is None and agent._host_ is not None:
        shelves = cython.cast(Population, agent._host_).annexes
        for k in range(len(shelves)):
            if clock is None and isinstance(cython.cast(Shelf, shelves[k]).driver, GrowthDriver):
                clock = cython.cast(Shelf, shelves[k]).take(agent)
    return clock  # type: ignore[return-value]


def review(agent: Agent) -> None:
    """Have the agent's growth clock drawn again, if it has one."""
    clock = clock_of(agent)
    if clock is not None:
        clock._respin()


def regrow(rule: GrowUntilContact, agent: Agent) -> None:
    """Let the agent go on from its present size under the rule's law."""
    clocked = rule._plane_ is not None or rule._varies_
    set_pace(rule.sim, agent, rule._law_, 0.0 if clocked else rule._free_pace_(agent))
    review(agent)


WAYS.append(GrowthDriver)

if not cython.compiled:
    imitate_extension_type(GrowUntilContact)
