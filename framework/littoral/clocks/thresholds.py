"""Timing by a threshold: the computed instant at which some state reaches a level."""

from __future__ import annotations

from typing import Any

import cython

from littoral.agents.agent import Agent
from littoral.agents.world import World
from littoral.clocks.agenda import Agenda
from littoral.clocks.clock import WAYS, Clock, Driver, Saved
from littoral.clocks.drifts import DriftClock
from littoral.clocks.probes import probe
from littoral.clocks.timing import Timing
from littoral.errors import RuleError

if not cython.compiled:
    from littoral.time.drifting import time_to

INFINITY = float("inf")
BEFORE_TURNS = (1 << 62) - (1 << 30)  # ties go by rule and agent, however they came to be drawn


class ThresholdClock(Clock):
    """`_rate` is the level. Once it has fired, it is armed again only after `_back_at`.

    Times are worked out from where the state's closed form begins, so that to read the level again
    changes nothing.
    """

    _back_at: float

    def _draw(self) -> None:
        driver: ThresholdDriver = self.driver  # type: ignore[assignment]
        agent, now = self.agent, self._timeline.now
        assert agent is not None
        drift = self._drift()
        grows = driver.watched == "size" and agent._law_ is not None
        self._forget()
        driver.tracker.attend(True, True, True)
        try:
            self._rate = level = self.level_now()
            if drift is not None:
                value = drift.value
            else:
                value = agent._size_ if grows else float(getattr(agent, driver.watched))
        finally:
            driver.tracker.relax()
        if level != level or value != value:
            raise RuleError(f"{self!r} compares {value} with {level}; both must be numbers.")
        crossing, speed = INFINITY, 0.0
        if drift is not None:
            crossing = drift.since + time_to(drift.value, drift._rate, drift.decay, level)
            speed = drift._rate - drift.decay * drift.value
        elif grows and agent._pace_ > 0 and agent._law_ is not None:
            speed = 1.0
            if agent._size_ <= level:
                crossing = agent._since_ + agent._law_.time_to(agent._size_, agent._pace_, level)
        nearing = speed * driver.sense > 0
        if crossing < INFINITY:  # its time is surer than the value, which may be a rounding away
            past = now >= crossing if nearing else now <= crossing
        else:  # it stays on the side where it began, though it may round to the level
            past = (value - level) * driver.sense >= 0
        if now > self._back_at or not past:
            self._back_at = -INFINITY
            due = now if past else crossing if nearing else INFINITY
        else:
            self._back_at, due = INFINITY if nearing else crossing, INFINITY
        if due == INFINITY:
            self._set(INFINITY)
        elif self._slot < 0 or due != self._time:
            self._timeline.place(self, due, BEFORE_TURNS + driver.rank)

    def _mark(self) -> None:
        if self._back_at > -INFINITY and self._is_assigned_back():
            self._back_at = -INFINITY  # now, since the same event may take it across again
        Clock._mark(self)

    def _is_assigned_back(self) -> bool:
        driver: ThresholdDriver = self.driver  # type: ignore[assignment]
        agent, drift = self.agent, self._own_drift()
        if agent is None or not (drift is not None or driver.watched in agent._kind_.announced):
            return False
        if drift is not None:
            fresh = drift.since == self._timeline.now
            return fresh and (drift.value - self._rate) * driver.sense < 0
        value = agent._as_stored_(driver.watched)
        return isinstance(value, (int, float)) and (value - self._rate) * driver.sense < 0

    def _drift(self) -> DriftClock | None:
        clock = self._own_drift()
        if clock is not None and (clock._stale or clock._spent):  # its slope comes first
            clock._catch_up()
        return clock

    def _own_drift(self) -> DriftClock | None:
        driver: ThresholdDriver = self.driver  # type: ignore[assignment]
        clock: Any = None if self.agent is None else self.agent._clock_
        while clock is not None and clock.driver.state != driver.watched:
            clock = clock._sibling
        return clock  # type: ignore[no-any-return]

    def _accepts(self) -> bool:
        self._back_at = INFINITY
        drift = self._drift()
        if drift is not None and drift.since < self._timeline.now:
            crossing = drift.since + time_to(drift.value, drift._rate, drift.decay, self._rate)
            if crossing == self._timeline.now:
                drift.restart(self._rate)  # so that `fire` sees the level itself
                driver: ThresholdDriver = self.driver  # type: ignore[assignment]
                driver.mark_fellows(self)
        return True

    def level_now(self) -> float:
        """What the rule says."""
        driver: ThresholdDriver = self.driver  # type: ignore[assignment]
        rule: Any = driver.rule
        return float(rule.above(self.agent) if driver.sense > 0 else rule.below(self.agent))

    def has_moved(self) -> float:
        """1 if the rule's level is not the one in use, for a probe."""
        level = self.level_now()
        return float(not (level == self._rate or abs(level - self._rate) <= 1e-12 * abs(level)))

    def _adrift(self, what: str) -> Exception:
        return RuleError(
            f"The level or the state of {self!r} reads {what}, which changes between events. Name "
            "the drifting attribute itself as the state, and keep the level steady."
        )

    def doubt(self) -> str | None:
        if self._held or probe(self.driver.world, self.has_moved, self._timeline.now) == 0:
            return None
        return (
            f"The level of {self!r} has changed from {self._rate} without the engine knowing. Does "
            "it draw a random number, or read a global? Call sim.refresh() after such a change."
        )

    def saved(self) -> Saved:
        return [*Clock.saved(self), self._back_at]

    def restore(self, saved: Saved, reseeded: bool) -> None:
        Clock.restore(self, saved, reseeded)
        self._back_at = saved[5]
        self._mark()


class ThresholdDriver(Driver):
    """Gives a rule its `ThresholdClock`s."""

    @staticmethod
    def suits(timing: Timing) -> bool:
        return timing.method == "threshold"

    def __init__(self, world: World, agenda: Agenda, timing: Timing, rank: int) -> None:
        Driver.__init__(self, world, agenda, timing, rank)
        self.follows_agent = True
        self.watched: str = timing.state
        self.sense = 1.0 if "above" in timing.defined else -1.0

    def blank_clock(self) -> Clock:
        return ThresholdClock.__new__(ThresholdClock)

    def added(self, agent: Agent) -> None:
        Driver.added(self, agent)
        cython.cast(ThresholdClock, self.clock_of(agent))._back_at = -INFINITY

    def invalidate(self) -> None:
        for clock in self.clocks():
            clock._mark()

    def mark_fellows(self, fired: Clock) -> None:
        """The agent's other thresholds must work from the closed form as it now is."""
        assert fired.agent is not None
        clock = fired.agent._clock_
        while clock is not None:
            if isinstance(clock, ThresholdClock):
                clock._mark()
            clock = clock._sibling


WAYS.append(ThresholdDriver)
