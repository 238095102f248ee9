"""Timing by `rate_bound`: candidates at the bound, each accepted with chance rate / bound."""

from __future__ import annotations

from littoral.clocks.clock import WAYS, Clock
from littoral.clocks.rates import RateClock, RateDriver
from littoral.clocks.timing import Timing


class ThinnedClock(RateClock):
    """A bound that has fallen leaves the old one valid, so only a rise needs a new draw."""

    def _draw(self) -> None:
        bound = self._read(True)
        if self._spent or bound > self._rate:
            self._wait(bound)

    def _fire(self) -> None:
        self._respin()
        if self.driver.world.rng.random() * self._rate < self._sample():
            self._act()


class ThinnedDriver(RateDriver):
    """Gives a rule its `ThinnedClock`s."""

    @staticmethod
    def suits(timing: Timing) -> bool:
        return timing.thinned and timing.beat is None

    def blank_clock(self) -> Clock:
        return ThinnedClock.__new__(ThinnedClock)


WAYS.append(ThinnedDriver)
