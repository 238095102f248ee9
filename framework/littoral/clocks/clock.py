"""What every way of timing shares: a driver for the rule, and a clock for each agent."""

from __future__ import annotations

from typing import Any

import cython

from littoral.agents.agent import Agent
from littoral.agents.population import Watcher
from littoral.agents.world import World
from littoral.clocks.timing import Timing
from littoral.errors import InputError
from littoral.rules.bases import BaseRule, Rule, SystemRule
from littoral.time.beat import Beat
from littoral.time.events import Reactive

if not cython.compiled:
    from littoral.time.prefetch import warm

INFINITY = float("inf")
SPARES = 256

WAYS: list[type[Driver]] = []
"""The ways of timing a rule. A module adds its own, and the last that suits a rule gets it."""


class Driver(Watcher):
    """Runs one rule in one world. This base keeps no clocks; each way of timing subclasses it."""

    @staticmethod
    def suits(timing: Timing) -> bool:
        """Whether this is the way to time such a rule."""
        return True

    def __init__(self, world: World, rule: BaseRule, timing: Timing, outdated: list[Any]) -> None:
        Watcher.__init__(self, {"added"})
        self.world = world
        self.rule = rule
        self.kind: Any = timing.kind
        self.priority = timing.priority
        self.beat: Beat | None = timing.beat
        self.each: Rule = rule if isinstance(rule, Rule) else None  # type: ignore[assignment]
        self.system: SystemRule = rule if isinstance(rule, SystemRule) else None  # type: ignore[assignment]
        self.clocked = timing.method is not None
        self.restless = False  # whether its one clock is read after every event
        self.outdated = False
        self._outdated = outdated
        self.clock: Clock | None = None
        self.spare: Clock | None = None  # the first of a chain of retired clocks, to be used again
        self.spares = 0

    def install(self) -> None:
        """Start to keep clocks."""
        if self.clocked and self.each is None:
            self.clock = self._new_clock(None)
        elif self.clocked:
            self.world.watch(self)

    def take_on(self, restored: bool) -> None:
        """Give clocks to the agents that are there already."""
        for agent in self.world.agents(self.kind) if self.each is not None else ():
            if restored:
                self.resumed(agent)
            else:
                self.added(agent)

    def resumed(self, agent: Agent) -> None:
        """Like `added`, for an agent from a checkpoint, whose clock is about to be restored."""
        self.added(agent)

    def blank_clock(self) -> Clock:
        """A clock of this way of timing, not yet wound."""
        raise NotImplementedError

    def follows(self, cls: type) -> bool:
        return issubclass(cls, self.kind)

    def added(self, agent: Agent) -> None:
        if self.clocked:
            clock = self._new_clock(agent)
            clock._sibling = agent._clock_
            agent._clock_ = clock

    def _new_clock(self, agent: Agent | None) -> Clock:
        if self.spare is not None:
            clock = self.spare
            self.spare = clock._sibling  # type: ignore[assignment]
            self.spares -= 1
        else:
            clock = self.blank_clock()
        clock._wind(self, agent)
        return clock

    def clock_of(self, agent: Agent | None) -> Clock | None:
        """The agent's clock for this rule, or the rule's one clock."""
        if self.each is None or agent is None:
            return self.clock
        clock: Any = agent._clock_
        while clock is not None and clock.driver is not self:
            clock = clock._sibling
        return clock  # type: ignore[no-any-return]

    def clocks(self) -> list[Any]:
        """All of the rule's clocks."""
        if self.each is None:
            return [] if self.clock is None else [self.clock]
        if self.clocked:
            return [self.clock_of(agent) for agent in self.world.agents(self.kind)]
        return []

    def invalidate(self) -> None:
        """Have every rate of this rule read again before the next event."""

    def mark_all(self) -> None:
        """Act on `invalidate`."""
        self.outdated = False
        for clock in self.clocks():
            clock._mark()


def driver_for(world: World, rule: BaseRule, timing: Timing, outdated: list[Any]) -> Driver:
    """A driver of the way of timing that suits the rule."""
    way = next((way for way in reversed(WAYS) if way.suits(timing)), Driver)
    return way(world, rule, timing, outdated)


class Clock(Reactive):
    """The next firing of one rule for one agent, or for the system. It serves every firing."""

    def _wind(self, driver: Driver, agent: Agent | None) -> None:
        """Stands in for the constructors, which compiled code could only call through Python."""
        self._timeline = driver.world.timeline
        self._priority = driver.priority
        self._time = INFINITY
        self._order = 0
        self._slot = -1
        self._aside = driver.restless
        self._stale = False
        self._follows_agent = driver.follows_agent
        self.driver = driver
        self.agent = agent
        self._rate = 0.0  # the rate, or bound, that `_time` was drawn from
        self._spent = False  # whether a new time is due, whatever the rate
        self._retired = False
        self._lent = False  # whether a user may hold it
        self._respin()

    def __repr__(self) -> str:
        rule = f"rule {self.driver.rule!r}"
        return rule if self.agent is None else f"{rule} for {self.agent!r}"

    def _fire(self) -> None:
        self._respin()
        self._act()

    def _act(self) -> None:
        driver = self.driver
        if driver.each is not None:
            driver.each.fire(self.agent)
        else:
            driver.system.fire()

    def _warm(self) -> None:
        warm(self.agent)

    def _respin(self) -> None:
        self._spent = True
        if not self._aside:
            self._mark()

    def _update(self) -> None:
        self._timeline.drawing = self
        self._draw()
        self._stale = self._spent = False

    def _draw(self) -> None:
        """Take a new time if the clock is spent, or if what it rests on has changed."""
        raise NotImplementedError

    def _set(self, time: float) -> None:
        if time < INFINITY and not self._retired:  # as it may be by the code that gave the time
            self._timeline.enqueue(self, time)
        else:
            self._timeline.withdraw(self)
            self._time = INFINITY

    def _catch_up(self) -> None:
        timeline = self._timeline
        if self._retired or timeline.drawing is self:
            return
        if self._stale or self._aside or self.driver.outdated:
            drawing, guarded = timeline.drawing, timeline.guarded
            try:
                self._update()
            finally:
                timeline.drawing, timeline.guarded = drawing, guarded

    def _revive(self) -> None:
        if self._retired:
            raise InputError(f"The clock of {self!r} ended when its agent was removed.")

    def _retire(self) -> None:
        self._timeline.withdraw(self)
        self._retired = True
        self._sibling = None
        if self._timeline.firing is not self:  # which keeps it only to name it in an error
            self.agent = None
            driver = self.driver
            # One that is still marked would take its old turn among the marked with it.
            if not (self._stale or self._lent) and driver.spares < SPARES:
                self._sibling = driver.spare
                driver.spare = self
                driver.spares += 1
        self._stale = False

    def audit(self) -> None:
        """Raise if the clock is out of line with its rule."""

    def saved(self) -> tuple[float, int, bool, float]:
        """What a checkpoint keeps."""
        return self._time, self._order, self._slot >= 0, self._rate

    def restore(self, saved: list[Any], reseeded: bool) -> None:
        """Take up a saved time. If `reseeded`, a clock that has no memory draws a new one."""
        self._reinstate(saved[0], saved[1], saved[2])
        self._rate = saved[3]
        self._spent = False
