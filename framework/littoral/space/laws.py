"""Growth laws: a diameter as a closed form in time.

A law's `rate` may be a number, or a function of (x, y) such as a `Field`. Each body grows at the
rate where it stands, which the methods here take as `pace`.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import cython

from littoral.errors import InputError

if not cython.compiled:
    from math import expm1, log1p

    from littoral.compilation import amend

INFINITY = float("inf")


class Law:
    """What the engine needs from a growth law. Growth must never speed up with size."""

    def __init__(self, max_size: float, rate: float | Callable[[float, float], float]) -> None:
        if not max_size > 0:
            raise InputError(f"max_size must be positive, not {max_size}.")
        self.max_size = float(max_size)
        self.rate = rate
        self.varies = callable(rate)
        self._pace = 0.0 if callable(rate) else self._checked(rate)

    def _checked(self, pace: float) -> float:
        if not 0 <= pace < INFINITY:
            raise InputError(f"A growth rate must be finite and 0 or more, not {pace}.")
        return float(pace)

    def pace_at(self, x: float, y: float) -> float:
        if self.varies:
            return self._checked(self.rate(x, y))  # type: ignore[operator]
        return self._pace

    def size_after(self, size: float, pace: float, elapsed: float) -> float:
        raise NotImplementedError

    def time_to(self, size: float, pace: float, target: float) -> float:
        raise NotImplementedError

    def speed(self, size: float, pace: float) -> float:
        raise NotImplementedError

    def decay(self, pace: float) -> float:
        # The exponential rate at which the speed of growth fades.
        raise NotImplementedError


class VonBertalanffy(Law):
    """Growth that slows towards `max_size`: ds/dt = rate × (max_size − s)."""

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.max_size, self.rate)

    def __repr__(self) -> str:
        return f"VonBertalanffy(max_size={self.max_size}, rate={self.rate})"

    def size_after(self, size: float, pace: float, elapsed: float) -> float:
        return size - (self.max_size - size) * expm1(-pace * elapsed)

    def time_to(self, size: float, pace: float, target: float) -> float:
        share = (target - size) / (self.max_size - size) if target < self.max_size else 1.0
        return -log1p(-share) / pace if share < 1 else INFINITY

    def speed(self, size: float, pace: float) -> float:
        return pace * (self.max_size - size)

    def decay(self, pace: float) -> float:
        return pace


class Linear(Law):
    """Growth without limit, by `rate` of diameter per unit time."""

    def __init__(self, rate: float | Callable[[float, float], float]) -> None:
        Law.__init__(self, INFINITY, rate)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.rate,)

    def __repr__(self) -> str:
        return f"Linear(rate={self.rate})"

    def size_after(self, size: float, pace: float, elapsed: float) -> float:
        return size + pace * elapsed

    def time_to(self, size: float, pace: float, target: float) -> float:
        return (target - size) / pace

    def speed(self, size: float, pace: float) -> float:
        return pace

    def decay(self, pace: float) -> float:
        return 0.0


def assign(law: Law, name: str, value: object) -> None:
    """`Law.__setattr__`. Sizes are closed forms under a law, so it must not change."""
    if name in ("rate", "max_size") and hasattr(law, name):
        raise AttributeError(f"A law's {name} is fixed. Assign the growth rule a new law.")
    object.__setattr__(law, name, value)


amend(Law, "__setattr__", assign)
