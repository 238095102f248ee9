"""Evenly spaced instants that do not drift."""

from __future__ import annotations

from decimal import Decimal
from math import isfinite

from littoral.errors import InputError


class Beat:
    """Tick k falls at k × `every`, multiplied as decimals: with 0.1, tick 3 is exactly 0.3."""

    def __init__(self, every: float, name: str = "every") -> None:
        if isinstance(every, (str, bool)) or not (isfinite(every) and every > 0):
            raise InputError(f"{name} must be a positive, finite number, not {every!r}.")
        self.every = float(every)
        self._top, self._bottom = Decimal(repr(self.every)).as_integer_ratio()
        self._whole = self._bottom == 1

    def time(self, tick: float) -> float:
        """The time of a tick."""
        if self._whole:
            return tick * self.every
        return int(tick) * self._top / self._bottom  # Python integers: one correct rounding

    def last(self, time: float) -> float:
        """The number of the last tick at or before `time`."""
        tick = (time / self.every + 0.5) // 1.0
        return tick if self.time(tick) <= time else tick - 1
