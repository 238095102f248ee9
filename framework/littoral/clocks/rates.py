"""Timing by `rate`: exponential waits."""

from __future__ import annotations

from typing import Any

from littoral.agents.agent import Agent
from littoral.agents.population import Watcher
from littoral.agents.world import World
from littoral.clocks.clock import WAYS, Clock, Driver
from littoral.clocks.timing import Timing
from littoral.errors import RuleError
from littoral.rules.bases import BaseRule
from littoral.rules.dependencies import Guard

INFINITY = float("inf")


class RateClock(Clock):
    """The exponential law has no memory, so a fresh draw is exact whenever the rate changes."""

    def _draw(self) -> None:
        rate = self._read(False)
        if self._spent or rate != self._rate:
            self._wait(rate)

    def _wait(self, rate: float) -> None:
        self._rate = rate
        if rate == 0:
            self._set(INFINITY)
        else:
            self._set(self._timeline.now + self.driver.world.rng.standard_exponential() / rate)

    def _read(self, bound: bool) -> float:
        self._timeline.guarded = True
        rate = self._ask(bound)
        self._timeline.guarded = False
        return rate

    def _ask(self, bound: bool) -> float:
        """The rule's rate, or its bound."""
        driver = self.driver
        if driver.each is None:
            rate = driver.system.rate_bound() if bound else driver.system.rate()
        else:
            rate = driver.each.rate_bound(self.agent) if bound else driver.each.rate(self.agent)
        if not 0 <= rate < INFINITY:
            name = "rate_bound" if bound else "rate"
            raise RuleError(f"The {name} of {self!r} is {rate}. It must be finite and 0 or more.")
        return rate

    def _sample(self) -> float:
        """The rate under a bound. It may read anything, since it is used at once."""
        rate = self._ask(False)
        if rate > self._rate * (1 + 1e-12):
            raise RuleError(
                f"The rate of {self!r} is {rate}, above its rate_bound of {self._rate}. "
                "The bound must hold until the clock is next drawn."
            )
        return rate

    def _reads(self, what: str, details: Any) -> None:
        driver: RateDriver = self.driver  # type: ignore[assignment]
        if not driver.restless:
            driver.guard.check(what, details, self.agent)

    def _reads_time(self, what: str) -> None:
        driver: RateDriver = self.driver  # type: ignore[assignment]
        if not driver.thinned:
            driver.guard.check("time", what, self.agent)

    def _reads_parameter(self, rule: Any) -> None:
        if self.driver not in rule._readers_:
            rule._readers_.append(self.driver)

    def audit(self) -> None:
        driver: RateDriver = self.driver  # type: ignore[assignment]
        if driver.thinned:
            self._sample()
            return
        self._timeline.drawing = self
        rate = self._read(False)
        if abs(rate - self._rate) > 1e-12 * rate:
            raise RuleError(
                f"The rate of {self!r} went from {self._rate} to {rate} without the engine "
                "knowing. Annotate the attribute that it reads, declare it in depends_on, or "
                "call sim.refresh after changing it."
            )

    def restore(self, saved: list[Any], reseeded: bool) -> None:
        Clock.restore(self, saved, reseeded)
        self._spent = reseeded and saved[2]


class RateDriver(Driver):
    """Gives a rule its `RateClock`s."""

    @staticmethod
    def suits(timing: Timing) -> bool:
        return timing.method == "rate" and not timing.thinned and timing.beat is None

    def blank_clock(self) -> Clock:
        return RateClock.__new__(RateClock)

    def __init__(self, world: World, rule: BaseRule, timing: Timing, outdated: list[Any]) -> None:
        Driver.__init__(self, world, rule, timing, outdated)
        self.thinned = timing.thinned
        self.follows_agent = not timing.constant
        self.guard = Guard(rule, self.each is not None, "rate_bound" if self.thinned else "rate")
        self.restless = self.guard.follows_everything

    def install(self) -> None:
        Driver.install(self)
        for near in self.guard.near:
            if self.world.space is None:
                raise RuleError(f"{self.rule!r} depends on Near, but there is no space.")
            self.world.watch(NearWatcher(self, near.radius, near.kind))
        for kind in self.guard.counts:
            self.world.watch(CountWatcher(self, kind))

    def invalidate(self) -> None:
        if not self.outdated:
            self.outdated = True
            self._outdated.append(self)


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


WAYS.append(RateDriver)
