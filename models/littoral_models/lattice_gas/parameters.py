"""The lattice gas's parameters."""

from __future__ import annotations

from typing import Literal, Self

from pydantic import model_validator

import littoral as lt
from littoral import parameter

UNIT_AREA = 100 * 100  # squares; the paper's densities are per this area


class GasParameters(lt.Parameters):
    """The paper's section 4."""

    fixed_at_start = ("side", "clock")

    side: int = parameter(1600, "the side of the torus", "squares", ge=1, le=8000)
    initial_density: float = parameter(32.0, "of each species", "/10⁴ squares", ge=0)
    birth: float = parameter(0.004, "P_U: a prey's chance of breeding", "/step", ge=0)
    death: float = parameter(0.004, "P_V: a predator's chance of dying", "/step", ge=0)
    speed: float = parameter(1.0, "the speed of founders and newborns", ge=0, le=1e100)
    speed_scale: float = parameter(5.0, "s: the speed that moves one square a step", gt=0)
    contact: Literal["blocked", "adjacent"] = parameter(
        "blocked", "when particles collide; the paper prints blocked, and adjacent is our inference"
    )
    clock: Literal["steps", "continuous"] = parameter("steps", "synchronous steps, or events")

    @property
    def founders(self) -> int:
        """How many of each species there are at the start."""
        return round(self.initial_density * self.side**2 / UNIT_AREA)

    @model_validator(mode="after")
    def _possible(self) -> Self:
        if 2 * self.founders > self.side**2:
            raise ValueError(
                f"initial_density = {self.initial_density:g} is too dense: two species fill the "
                f"lattice at {UNIT_AREA // 2} each."
            )
        if 2 * self.founders > 5_000_000:
            raise ValueError("The start is past the limit of 5,000,000 particles.")
        if self.clock == "steps" and max(self.birth, self.death) > 1:
            raise ValueError("In steps, birth and death are probabilities, so at most 1.")
        return self
