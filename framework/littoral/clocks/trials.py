"""Timing by `rate` and `every`: one trial for each agent at each tick, in random order."""

from __future__ import annotations

from typing import Any

import cython

from littoral.agents.agent import Agent
from littoral.agents.world import World
from littoral.clocks.agenda import Agenda
from littoral.clocks.clock import WAYS, Clock, Driver, Saved
from littoral.clocks.rates import RateClock, RateDriver
from littoral.clocks.timing import Timing
from littoral.errors import RuleError

if not cython.compiled:
    from math import floor, log1p

    from littoral.clocks.clock import FIRST_TURN, TURNS, Saved

UNREAD = -1.0
OVER = 0  # an order that is never ahead


class TrialClock(RateClock):
    """Due at its turn in the first tick whose trial succeeds, so failures cost nothing.

    A turn is a random place in the order of events at one instant. If the rate changes in the
    middle of a tick, the clock must know whether its turn has passed, so it then draws that turn,
    and keeps it in `_tick` and `_turn`.

    A rate that drifts, or that something besides its own agent has changed, is left UNREAD. The
    clock is then due at its next turn, and reads the rate there. So a rate that reads a count is
    read about twice a tick, however often the count changes.
    """

    def _draw(self) -> None:
        driver: RateDriver = self.driver  # type: ignore[assignment]
        rate = UNREAD
        if self._spent or not (self._rate == UNREAD or (self._woken and self.agent is not None)):
            driver.tracker.drift = None
            rate = self._read(driver.thinned, False)
            if driver.tracker.drift is not None or self._chance(rate) > 1:
                rate = UNREAD
        if rate == UNREAD:
            self._forget()
        if self._spent or rate != self._rate:
            self._rate = rate
            self._take_turn()

    def _accepts(self) -> bool:
        driver: RateDriver = self.driver  # type: ignore[assignment]
        if self._rate != UNREAD:
            return not driver.thinned or driver.world.rng.random() * self._rate < self._sample()
        chance = self._chance(self._ask(False))
        if chance > 1 + 1e-12:
            raise RuleError(f"The rate × every of {self!r} is {chance}, not a probability.")
        return driver.world.rng.random() < chance

    def _fire(self) -> None:
        self._miss_this_tick()
        RateClock._fire(self)

    def _miss_this_tick(self) -> None:
        self._tick, self._turn = self._tick_now(), OVER

    def _chance(self, rate: float) -> float:
        assert self.driver.beat is not None
        return rate * self.driver.beat.every

    def _tick_now(self) -> float:
        """The number of the tick at this instant, or 0 if there is none."""
        beat, now = self.driver.beat, self._timeline.now
        assert beat is not None
        tick = beat.last(now)
        return tick if beat.time(tick) == now else 0.0

    def _take_turn(self) -> None:
        beat = self.driver.beat
        assert beat is not None
        tick = self._tick_now()
        if tick == 0 or not self._turn_is_to_come(tick):
            tick = beat.last(self._timeline.now) + 1
        if self._rate == 0:
            self._set(float("inf"))
        else:
            chance = 1.0 if self._rate == UNREAD else self._chance(self._rate)
            if chance < 1:
                wait = self.driver.world.rng.standard_exponential()
                tick += floor(min(wait / max(-log1p(-chance), 1e-300), 1e300))
            turn = self._turn if tick == self._tick else self._any_turn()
            self._timeline.place(self, beat.time(tick), turn)

    def _turn_is_to_come(self, tick: float) -> bool:
        timeline, first = self._timeline, self.driver.first_turn()
        if tick != self._tick:
            if timeline.is_ahead(self._priority, first):
                return True
            if not timeline.is_ahead(self._priority, first + TURNS - 1):
                return False
            due = self._slot >= 0 and self._time == timeline.now and self._order >= first
            self._tick, self._turn = tick, self._order if due else self._any_turn()
        return self._turn != OVER and timeline.is_ahead(self._priority, self._turn)

    def _any_turn(self) -> int:
        turn = int(self.driver.world.rng.random() * (TURNS - 1))
        return self.driver.first_turn() + turn

    def saved(self) -> Saved:
        current = self._tick > 0 and self._tick == self._tick_now()
        return [*RateClock.saved(self), *([self._tick, self._turn] if current else [])]

    def restore(self, saved: Saved, reseeded: bool) -> None:
        self._tick, self._turn = saved[5:] or (0.0, OVER)
        if len(saved) < 5 and saved[2]:  # version 1 had no turns
            saved = [self.driver.tick_nearest(saved[0]), self._any_turn(), *saved[2:]]
        elif saved[1] >= FIRST_TURN:  # a fork may have dropped an earlier rule
            saved = [saved[0], self.driver.first_turn() + saved[1] % TURNS, *saved[2:]]
        if self._turn != OVER:
            self._turn = self.driver.first_turn() + self._turn % TURNS
        RateClock.restore(self, saved, reseeded)


class TrialDriver(RateDriver):
    """Gives a rule its `TrialClock`s."""

    @staticmethod
    def suits(timing: Timing) -> bool:
        return timing.method == "rate" and timing.beat is not None

    def __init__(self, world: World, agenda: Agenda, timing: Timing, rank: int) -> None:
        RateDriver.__init__(self, world, agenda, timing, rank)
        self.takes_turns = True
        self.common = None  # waking a clock changes the trace, so each follows only what it read

    def blank_clock(self) -> Clock:
        return TrialClock.__new__(TrialClock)

    def install(self) -> None:
        RateDriver.install(self)
        if self.clock is not None:
            self._admit(self.clock)

    def added(self, agent: Agent) -> None:
        Driver.added(self, agent)
        self._admit(agent._clock_)

    def _admit(self, newcomer: Any) -> None:
        """One that arrives at a tick has a trial in it only if it came at a lower priority."""
        clock: TrialClock = newcomer
        clock._tick, clock._turn = 0.0, OVER
        if not self.world.timeline.is_ahead(self.priority, 0):
            clock._miss_this_tick()


WAYS.append(TrialDriver)
