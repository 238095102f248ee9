"""The closed form of d(value)/dt = slope − decay × value."""

from __future__ import annotations

import cython

if not cython.compiled:
    from math import expm1, log1p

INFINITY = float("inf")


def value_after(value: float, slope: float, decay: float, elapsed: float) -> float:
    """The value some time later."""
    speed = slope - decay * value
    if speed == 0 or decay == 0:
        return value + speed * elapsed
    return value - speed * (expm1(-decay * elapsed) if decay * elapsed > -709 else INFINITY) / decay


def time_to(value: float, slope: float, decay: float, level: float) -> float:
    """How long until it reaches a level; infinity if it never does."""
    speed = slope - decay * value
    straight = (level - value) / speed if speed else -1.0
    if not straight >= 0 or (slope - decay * level) * speed <= 0 or decay * straight >= 1:
        return INFINITY
    return -log1p(-decay * straight) / decay if decay else straight
