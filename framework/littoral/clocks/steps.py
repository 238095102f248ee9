"""Timing by `step`: once at every tick."""

from __future__ import annotations

from littoral.clocks.clock import WAYS, Clock, Driver, Saved
from littoral.clocks.timing import Timing
from littoral.rules.bases import StepRule


class StepClock(Clock):
    """Due at the next tick."""

    def _draw(self) -> None:
        beat = self.driver.beat
        assert beat is not None
        if self._spent:
            time = beat.time(beat.last(self._timeline.now) + 1)
            if self.driver.after_turns:
                self._timeline.place(self, time, self.driver.first_turn())
            else:
                self._set(time)

    def restore(self, saved: Saved, reseeded: bool) -> None:
        time = self.driver.tick_nearest(saved[0]) if len(saved) < 5 else saved[0]
        in_turn = self.driver.after_turns and not any(saved[4:])
        Clock.restore(
            self, [time, self.driver.first_turn() if in_turn else saved[1], *saved[2:]], False
        )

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
