"""Timing by `step`: once at every tick."""

from __future__ import annotations

from littoral.clocks.clock import WAYS, Clock, Driver
from littoral.clocks.timing import Timing
from littoral.rules.bases import StepRule


class StepClock(Clock):
    """Due at the next tick."""

    def _draw(self) -> None:
        beat = self.driver.beat
        assert beat is not None
        if self._spent:
            self._set(beat.time(beat.last(self._timeline.now) + 1))

    def _act(self) -> None:
        rule: StepRule = self.driver.rule  # type: ignore[assignment]
        rule.step()


class StepDriver(Driver):
    """Gives a rule its `StepClock`s."""

    @staticmethod
    def suits(timing: Timing) -> bool:
        return timing.method == "step"

    def blank_clock(self) -> Clock:
        return StepClock.__new__(StepClock)


WAYS.append(StepDriver)
