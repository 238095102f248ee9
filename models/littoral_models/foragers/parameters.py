"""The foragers' parameters. The paper gives none: these were tuned so that its claims can hold."""

from __future__ import annotations

from typing import Literal

import littoral as lt
from littoral import parameter


class ForagerParameters(lt.Parameters):
    """Time is in cycles."""

    fixed_at_start = ("patches", "foragers", "strategy", "clock")

    patches: int = parameter(50, "how many patches", ge=1, le=1_000_000)
    foragers: int = parameter(1000, "how many foragers, placed at random", ge=0, le=2_000_000)
    initial_prey_least: float = parameter(100.0, "prey in the first patch", ge=0, le=1e100)
    initial_prey_most: float = parameter(
        1000.0, "prey in the last; the rest lie evenly between", ge=0, le=1e100
    )
    search_rate: float = parameter(
        0.0027, "Q: a lone forager's searching efficiency", "/cycle", ge=0, le=1e50
    )
    handling_time: float = parameter(1.0, "h: the time spent on one prey", "cycles", gt=0, le=1e50)
    interference: float = parameter(0.25, "m: how much foragers hinder one another", ge=0, le=10)
    memory: float = parameter(0.1, "α: the weight that a learner gives to the present", ge=0, le=1)
    initial_estimate: float = parameter(
        0.6, "γ₀: a learner's first guess at the capture rate", ge=0, le=1
    )
    depletion: float = parameter(
        0.0, "T: foraging time in a cycle; with 0, prey are replaced", ge=0, le=1e50
    )
    strategy: Literal["learner", "omniscient"] = parameter(
        "learner", "how foragers decide to leave"
    )
    migrating_fraction: float = parameter(
        1.0, "φ: the chance that an omniscient forager acts", ge=0, le=1
    )
    weighted_mean: bool = parameter(
        False, "whether the omniscient average over foragers, not patches"
    )
    clock: Literal["steps", "continuous"] = parameter("steps", "synchronous cycles, or events")
