"""Clocks: the events through which rules fire, kept in step with their rates."""

from __future__ import annotations

from typing import Any

import cython

from littoral.agents.agent import Agent
from littoral.agents.population import Watcher
from littoral.agents.world import World
from littoral.clocks.timing import Timing
from littoral.errors import InputError, RuleError
from littoral.rules.bases import BaseRule, Rule, StepRule, SystemRule
from littoral.rules.dependencies import Guard
from littoral.time.beat import Beat
from littoral.time.events import Reactive

if not cython.compiled:
    from math import floor, log1p

    from littoral.time.prefetch import warm

INFINITY = float("inf")
SPARES = 256


class Driver(Watcher):
    """Runs one rule in one world: makes its clocks, and marks them when their inputs change."""

    def __init__(self, world: World, rule: BaseRule, outdated: list[Any]) -> None:
        timing = Timing(rule)
        Watcher.__init__(self, timing.hooks | {"added"})
        self.world = world
        self.rule = rule
        self.kind: Any = timing.kind
        self.priority = timing.priority
        self.beat: Beat | None = timing.beat
        self.by_rate = timing.method == "rate"
        self.by_delay = timing.method == "delay"
        self.thinned = timing.thinned
        self.follows_agent = self.by_rate and not timing.constant
        self.hears_added, self.hears_changed = "added" in timing.hooks, "changed" in timing.hooks
        self.each: Rule = rule if isinstance(rule, Rule) else None  # type: ignore[assignment]
        self.system: SystemRule = rule if isinstance(rule, SystemRule) else None  # type: ignore[assignment]
        self.stepper: StepRule = rule if isinstance(rule, StepRule) else None  # type: ignore[assignment]
        self.guard = Guard(rule, self.each is not None, "rate_bound" if self.thinned else "rate")
        self.follows_everything = self.by_rate and self.guard.follows_everything
        self.clocked = self.each is not None and timing.method is not None
        self.outdated = False
        self._outdated = outdated
        self.clock: Clock | None = None
        self.spare: Clock | None = None  # the first of a chain of retired clocks, to be used again
        self.spares = 0
        self.hears = self.each is not None or bool(timing.hooks)
        if self.hears:
            world._watch(self)
        if self.each is None and timing.method is not None:
            self.clock = self._new_clock(None)
        if self.by_rate:
            for near in self.guard.near:
                if world.space is None:
                    raise RuleError(f"{rule!r} depends on Near, but there is no space.")
                world._watch(NearWatcher(self, near.radius, near.kind))
            for kind in self.guard.counts:
                world._watch(CountWatcher(self, kind))

    def follows(self, cls: type) -> bool:
        return issubclass(cls, self.kind)

    def added(self, agent: Agent) -> None:
        if self.clocked:
            self.equip(agent)
        if self.hears_added:
            self.rule.added(agent)

    def removed(self, agent: Agent) -> None:
        self.rule.removed(agent)

    def lifting(self, agent: Agent) -> None:
        self._from_x, self._from_y = agent.x, agent.y

    def placed(self, agent: Agent) -> None:
        if agent.x != self._from_x or agent.y != self._from_y:
            self.rule.moved(agent, self._from_x, self._from_y)
        elif self.hears_changed:
            self.rule.changed(agent)

    def restated(self, agent: Agent) -> None:
        self.rule.changed(agent)

    def equip(self, agent: Agent) -> None:
        """Give an agent its clock for this rule, if the rule has clocks."""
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
            clock = Clock.__new__(Clock)
        clock._wind(self, agent)
        return clock

    def clock_of(self, agent: Agent | None) -> Clock | None:
        """The agent's clock for this rule, or the rule's one clock."""
        if self.each is None or agent is None:
            return self.clock
        clock: Any = agent._clock_
        while clock is not None and clock._driver is not self:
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
        if self.by_rate and not self.outdated:
            self.outdated = True
            self._outdated.append(self)

    def mark_all(self) -> None:
        """Act on `invalidate`."""
        self.outdated = False
        for clock in self.clocks():
            clock._mark()


class CountWatcher(Watcher):
    """Serves `Count` in a `depends_on`."""

    def __init__(self, driver: Driver, kind: type) -> None:
        Watcher.__init__(self, {"added", "removed"})
        self._driver = driver
        self._kind = kind

    def follows(self, cls: type) -> bool:
        return issubclass(cls, self._kind)

    def added(self, agent: Agent) -> None:
        self._driver.invalidate()

    def removed(self, agent: Agent) -> None:
        self._driver.invalidate()


class NearWatcher(Watcher):
    """Serves `Near` in a `depends_on`."""

    def __init__(self, driver: Driver, radius: float, kind: type) -> None:
        Watcher.__init__(self, {"added", "removed", "moved", "changed"})
        self._driver = driver
        self._radius = radius * (1 + 1e-9)
        self._kind = kind

    def follows(self, cls: type) -> bool:
        return issubclass(cls, self._kind)

    def added(self, agent: Agent) -> None:
        self.restated(agent)

    def removed(self, agent: Agent) -> None:
        self.restated(agent)

    def lifting(self, agent: Agent) -> None:
        self.restated(agent)

    def placed(self, agent: Agent) -> None:
        self.restated(agent)

    def restated(self, agent: Agent) -> None:
        space = self._driver.world.space
        assert space is not None
        for other in space._within_(agent.x, agent.y, self._radius, self._driver.kind, agent):
            clock = self._driver.clock_of(other)
            if clock is not None:
                clock._mark()


class Clock(Reactive):
    """The next firing of one rule for one agent, or for the system. It serves every firing."""

    def _wind(self, driver: Driver, agent: Agent | None) -> None:
        """Stands in for the constructors, which compiled code could only call through Python."""
        self._timeline = driver.world.timeline
        self._priority = driver.priority
        self._time = INFINITY
        self._order = 0
        self._slot = -1
        self._aside = driver.follows_everything
        self._stale = False
        self._follows_agent = driver.follows_agent
        self._driver = driver
        self._agent = agent
        self._rate = 0.0  # the rate, or bound, that `_time` was drawn from
        self._spent = False  # whether a new time is due, whatever the rate
        self._retired = False
        self._lent = False  # whether a user may hold it
        self._respin()

    def __repr__(self) -> str:
        rule = f"rule {self._driver.rule!r}"
        return rule if self._agent is None else f"{rule} for {self._agent!r}"

    def _fire(self) -> None:
        self._respin()
        driver = self._driver
        if driver.thinned and driver.world.rng.random() * self._rate >= self._sample():
            return
        if driver.each is not None:
            driver.each.fire(self._agent)
        elif driver.system is not None:
            driver.system.fire()
        else:
            driver.stepper.step()

    def _warm(self) -> None:
        warm(self._agent)

    def _respin(self) -> None:
        self._spent = True
        if not self._aside:
            self._mark()

    def _update(self) -> None:
        driver = self._driver
        self._timeline.drawing = self
        if driver.by_rate:
            rate = self._read()
            # A bound that has fallen leaves the old one valid, so that draw may stand.
            if self._spent or rate > self._rate or (rate < self._rate and not driver.thinned):
                self._rate = rate
                self._set(self._draw())
        elif self._spent:
            self._set(self._timeline.now + self._delay() if driver.by_delay else self._next_tick())
        self._stale = self._spent = False

    def _draw(self) -> float:
        """The exponential law has no memory, so a fresh draw is exact whenever a rate changes."""
        if self._rate == 0:
            return INFINITY
        if self._driver.beat is not None:
            return self._draw_tick(self._driver.beat)
        return self._timeline.now + self._driver.world.rng.standard_exponential() / self._rate

    def _draw_tick(self, beat: Beat) -> float:
        """The first tick at which a trial of probability rate × every succeeds."""
        now = self._timeline.now
        chance = self._rate * beat.every
        if chance > 1:
            raise RuleError(f"The rate × every of {self!r} is {chance}, not a probability.")
        tick = beat.last(now)
        if not (tick > 0 and beat.time(tick) == now and self._turn_is_to_come()):
            tick += 1
        if chance < 1:
            failures = self._driver.world.rng.standard_exponential() / -log1p(-chance)
            tick += floor(min(failures, 1e300))
        return beat.time(tick)

    def _turn_is_to_come(self) -> bool:
        firing = self._timeline.firing
        return firing is not None and firing._priority < self._priority

    def _next_tick(self) -> float:
        beat = self._driver.beat
        assert beat is not None
        return beat.time(beat.last(self._timeline.now) + 1)

    def _set(self, time: float) -> None:
        if time < INFINITY:
            self._timeline.enqueue(self, time)
        else:
            self._timeline.withdraw(self)
            self._time = INFINITY

    def _delay(self) -> float:
        driver = self._driver
        delay = driver.system.delay() if driver.each is None else driver.each.delay(self._agent)
        if not delay >= 0:
            raise RuleError(f"The delay of {self!r} is {delay}. It must be 0 or more.")
        return delay

    def _read(self) -> float:
        """The rate to draw from: the rule's own, or its bound."""
        driver = self._driver
        self._timeline.guarded = True
        if driver.each is None:
            rate = driver.system.rate_bound() if driver.thinned else driver.system.rate()
        elif driver.thinned:
            rate = driver.each.rate_bound(self._agent)
        else:
            rate = driver.each.rate(self._agent)
        self._timeline.guarded = False
        if not 0 <= rate < INFINITY:
            raise self._impossible(rate, "rate_bound" if driver.thinned else "rate")
        return rate

    def _sample(self) -> float:
        """The true rate of a thinned clock now. It may read anything, since it is used at once."""
        driver = self._driver
        rate = driver.system.rate() if driver.each is None else driver.each.rate(self._agent)
        if not 0 <= rate < INFINITY:
            raise self._impossible(rate, "rate")
        if rate > self._rate * (1 + 1e-12):
            raise RuleError(
                f"The rate of {self!r} is {rate}, above its rate_bound of {self._rate}. "
                "The bound must hold until the clock is next drawn."
            )
        return rate

    def _impossible(self, rate: float, name: str) -> RuleError:
        return RuleError(f"The {name} of {self!r} is {rate}. It must be finite and 0 or more.")

    def _reads(self, what: str, details: Any) -> None:
        if not self._driver.follows_everything:
            self._driver.guard.check(what, details, self._agent)

    def _reads_time(self, what: str) -> None:
        if not self._driver.thinned:
            self._driver.guard.check("time", what, self._agent)

    def _reads_parameter(self, rule: Any) -> None:
        owner: BaseRule = rule
        for reader in owner._readers_:
            if reader is self._driver:
                return
        owner._readers_.append(self._driver)

    def _catch_up(self) -> None:
        timeline = self._timeline
        if self._retired or timeline.drawing is self:
            return
        if self._stale or self._aside or self._driver.outdated:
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
            self._agent = None
            driver = self._driver
            # One that is still marked would take its old turn among the marked with it.
            if not (self._stale or self._lent) and driver.spares < SPARES:
                self._sibling = driver.spare
                driver.spare = self
                driver.spares += 1
        self._stale = False

    def _audit(self) -> None:
        """Raise if the rate is not the one that the clock was drawn from."""
        if self._driver.thinned:
            self._sample()
        elif self._driver.by_rate:
            self._timeline.drawing = self
            rate = self._read()
            if abs(rate - self._rate) > 1e-12 * rate:
                raise RuleError(
                    f"The rate of {self!r} went from {self._rate} to {rate} without the engine "
                    "knowing. Annotate the attribute that it reads, declare it in depends_on, or "
                    "call sim.refresh after changing it."
                )

    def _export(self) -> tuple[float, int, bool, float]:
        return self._time, self._order, self._slot >= 0, self._rate

    def _import(self, saved: list[Any], redraw: bool) -> None:
        """Take up a saved time. With `redraw`, a clock that has no memory draws a new one."""
        self._reinstate(saved[0], saved[1], saved[2])
        self._rate = saved[3]
        self._spent = redraw and self._driver.by_rate and saved[2]
