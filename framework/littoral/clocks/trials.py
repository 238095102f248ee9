"""Timing by `rate` and `every`: a trial at each tick."""

from __future__ import annotations

import cython

from littoral.clocks.clock import WAYS, Clock
from littoral.clocks.rates import RateClock, RateDriver
from littoral.clocks.timing import Timing
from littoral.errors import RuleError

if not cython.compiled:
    from math import floor, log1p


class TrialClock(RateClock):
    """Due at the first tick at which a trial of probability rate × every succeeds."""

    def _draw(self) -> None:
        driver: RateDriver = self.driver  # type: ignore[assignment]
        rate = self._read(driver.thinned, not driver.thinned)
        if self._spent or rate > self._rate or (rate < self._rate and not driver.thinned):
            self._rate = rate
            self._set(self._success() if rate else float("inf"))

    def _accepts(self) -> bool:
        driver: RateDriver = self.driver  # type: ignore[assignment]
        return not driver.thinned or driver.world.rng.random() * self._rate < self._sample()

    def _success(self) -> float:
        beat, now, firing = self.driver.beat, self._timeline.now, self._timeline.firing
        assert beat is not None
        chance = self._rate * beat.every
        if chance > 1:
            raise RuleError(f"The rate × every of {self!r} is {chance}, not a probability.")
        tick = beat.last(now)
        to_come = firing is not None and firing._priority < self._priority
        if not (tick > 0 and beat.time(tick) == now and to_come):
            tick += 1
        if chance < 1:
            failures = self.driver.world.rng.standard_exponential() / -log1p(-chance)
            tick += floor(min(failures, 1e300))
        return beat.time(tick)


class TrialDriver(RateDriver):
    """Gives a rule its `TrialClock`s."""

    @staticmethod
    def suits(timing: Timing) -> bool:
        return timing.method == "rate" and timing.beat is not None

    def blank_clock(self) -> Clock:
        return TrialClock.__new__(TrialClock)


WAYS.append(TrialDriver)
