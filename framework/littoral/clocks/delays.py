"""Timing by `delay`: waits of any law."""

from __future__ import annotations

from littoral.clocks.clock import WAYS, Clock, Driver
from littoral.clocks.timing import Timing
from littoral.errors import RuleError


class DelayClock(Clock):
    """Drawn only on arrival and after firing, since a wait of any other law has a memory."""

    def _draw(self) -> None:
        if self._spent:
            self._set(self._timeline.now + self._ask())

    def _ask(self) -> float:
        driver = self.driver
        delay = driver.system.delay() if driver.each is None else driver.each.delay(self.agent)
        if not delay >= 0:
            raise RuleError(f"The delay of {self!r} is {delay}. It must be 0 or more.")
        return delay


class DelayDriver(Driver):
    """Gives a rule its `DelayClock`s."""

    @staticmethod
    def suits(timing: Timing) -> bool:
        return timing.method == "delay"

    def blank_clock(self) -> Clock:
        return DelayClock.__new__(DelayClock)


WAYS.append(DelayDriver)
