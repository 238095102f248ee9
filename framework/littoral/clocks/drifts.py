"""State that drifts. Its clock is never due: it holds the closed form, and follows the slope."""

from __future__ import annotations

from numbers import Real
from typing import Any

import cython

from littoral.agents.agent import Agent
from littoral.agents.world import World
from littoral.clocks.agenda import Agenda
from littoral.clocks.clock import WAYS, Clock, Driver, Saved
from littoral.clocks.probes import probe
from littoral.clocks.timing import Timing
from littoral.errors import InputError, RuleError
from littoral.time.drifting import value_after

if not cython.compiled:
    from littoral.space.watches import STATE

INFINITY = float("inf")
NOT_YOURS = "A drift has no event to cancel or reschedule. To stop it, return a slope of 0."


class DriftClock(Clock):
    """The state was `value` at time `since`. `_rate` is the slope."""

    decay: float

    def cancel(self) -> None:
        raise InputError(NOT_YOURS)

    def reschedule(self, at: float | None = None, after: float | None = None) -> None:
        raise InputError(NOT_YOURS)

    def now(self) -> float:
        """The state's value."""
        return value_after(self.value, self._rate, self.decay, self._timeline.now - self.since)

    def restart(self, value: float) -> None:
        """Go on from this value."""
        self.value, self.since = value, self._timeline.now

    def _draw(self) -> None:
        driver: DriftDriver = self.driver  # type: ignore[assignment]
        agent = self.agent
        assert agent is not None
        self._forget()
        driver.tracker.attend(True, True, True)
        try:
            slope, decay = self.slope_now(), self.decay_now()
        finally:
            driver.tracker.relax()
        if not (abs(slope) < INFINITY and abs(decay) < INFINITY):
            raise RuleError(f"The slope and decay of {self!r} are {slope} and {decay}, not finite.")
        if slope != self._rate or decay != self.decay:
            self.restart(self.now())
            self._rate, self.decay = slope, decay
            agent._wake_(driver.state)
            driver.world._home(agent).changed(agent, STATE, False)

    def slope_now(self) -> float:
        """What the rule says."""
        rule: Any = self.driver.rule
        return float(rule.slope(self.agent))

    def decay_now(self) -> float:
        """Likewise."""
        driver: DriftDriver = self.driver  # type: ignore[assignment]
        rule: Any = driver.rule
        return float(rule.decay(self.agent)) if driver.decays else 0.0

    def departure(self) -> float:
        """How far the rule's slope and decay are from those in use, for a probe."""
        apart = abs(self.slope_now() - self._rate) + abs(self.decay_now() - self.decay)
        return max(0.0, apart - 1e-12 * (abs(self._rate) + abs(self.decay)))

    def _adrift(self, what: str) -> Exception:
        return RuleError(
            f"The slope or decay of {self!r} reads {what}, which changes between events. Use decay "
            "for a loss in proportion, or let a ThresholdRule or a StepRule switch the slope."
        )

    def doubt(self) -> str | None:
        if probe(self.driver.world, self.departure, self._timeline.now) == 0:
            return None
        return (
            f"The slope or decay of {self!r} has changed without the engine knowing. Does it draw "
            "a random number, or read a global? Call sim.refresh() after such a change."
        )

    def saved(self) -> Saved:
        return [*Clock.saved(self), *self.course()]

    def course(self) -> tuple[float, float, float]:
        """The rest of the closed form."""
        return self.value, self.since, self.decay

    def restore(self, saved: Saved, reseeded: bool) -> None:
        Clock.restore(self, saved, reseeded)
        self.value, self.since, self.decay = saved[5:8]
        self._mark()


class DriftDriver(Driver):
    """While an agent is under it, its clock and not its attribute has the value."""

    @staticmethod
    def suits(timing: Timing) -> bool:
        return timing.method == "drift"

    def __init__(self, world: World, agenda: Agenda, timing: Timing, rank: int) -> None:
        Driver.__init__(self, world, agenda, timing, rank)
        self.follows_agent = True
        self.state: str = timing.state
        self._what = f"a drifting {self.state}"
        self.decays = "decay" in timing.defined
        checked_number(getattr(self.kind, self.state, 0.0), self.kind.__name__, self)

    def blank_clock(self) -> Clock:
        return DriftClock.__new__(DriftClock)

    def follows(self, cls: type) -> bool:
        if not issubclass(cls, self.kind):
            return False
        for other in self.world.registry.watchers:
            if not isinstance(other, DriftDriver) or other is self:
                continue
            if other.state == self.state and issubclass(cls, other.kind):
                raise RuleError(
                    f"{cls.__name__}.{self.state} is under two drifts, {other.rule!r} and "
                    f"{self.rule!r}. Add their slopes in one rule."
                )
        return True

    def install(self) -> None:
        self.follows(self.kind)
        for agent in self.world.agents(self.kind):
            self.vet(agent, getattr(agent, self.state, None))
        Driver.install(self)
        self.world.refresh(None)  # what has read this state now reads something that drifts

    def invalidate(self) -> None:
        for clock in self.clocks():
            if clock is not None:
                clock._mark()

    def vet(self, agent: Agent, value: object) -> None:
        checked_number(value, agent, self)

    def added(self, agent: Agent) -> None:
        value = float(agent._as_stored_(self.state))
        Driver.added(self, agent)
        clock = cython.cast(DriftClock, self.clock_of(agent))
        clock.restart(value)
        clock.decay = 0.0

    def leaving(self, agent: Agent) -> None:
        agent._keep_(self.state, cython.cast(DriftClock, self.clock_of(agent)).now())

    def dropped(self, agent: Agent) -> None:
        self.leaving(agent)
        Driver.dropped(self, agent)

    def value_of(self, agent: Agent) -> object:
        self.tracker.drifts(self._what)
        clock = self.clock_of(agent)
        return (
            agent._as_stored_(self.state) if clock is None else cython.cast(DriftClock, clock).now()
        )

    def assigned(self, agent: Agent) -> None:
        cython.cast(DriftClock, self.clock_of(agent)).restart(float(agent._as_stored_(self.state)))


def checked_number(value: Any, owner: object, driver: DriftDriver) -> None:
    """Refuse a value that cannot drift."""
    real = type(value) is float or (isinstance(value, Real) and not isinstance(value, bool))
    if not (real and abs(value) < INFINITY) and type(value).__name__ != "member_descriptor":
        raise RuleError(
            f"{driver.rule!r} makes {driver.state} drift, so it must be a finite number, but for "
            f"{owner} it is {value!r}."
        )


WAYS.append(DriftDriver)
