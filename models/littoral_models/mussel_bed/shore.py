"""What the two spatial model classes share: the arena's rates, start and densities."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import littoral as lt
from littoral_models.mussel_bed.agents import Mussel
from littoral_models.mussel_bed.parameters import AgentParameters, SpatialParameters


@dataclass(frozen=True)
class Rate:
    """A rate over the arena: its greatest and mean values, and its field if it varies."""

    bound: float
    mean: float
    field: lt.Field | None = None

    @classmethod
    def of(cls, constant: float, field: lt.Field | None, space: lt.Space) -> Rate:
        """The field if there is one, and otherwise the constant."""
        if field is None:
            return cls(constant, constant)
        return cls(field.bound(space), field.mean(space), field)


class Shore:
    """A simulation's arena, in the model's terms."""

    def __init__(self, sim: lt.Simulation) -> None:
        if sim.space is None:
            raise lt.InputError("The mussel bed's rules need a Plane or a Lattice.")
        if not (sim.params is None or isinstance(sim.params, SpatialParameters)):
            raise lt.InputError("The mussel bed's rules need the parameters of mussel-abm.")
        self.params: Any = sim.params or AgentParameters()
        self.space = sim.space
        self.cell: float = sim.space.cell if isinstance(sim.space, lt.Lattice) else self.params.cell
        self.cells = sim.space.area / self.cell**2
        if sim.space.habitat is not None and sim.space.habitat.area < self.cell**2:
            raise lt.InputError(
                f"The habitat is smaller than one cell of {self.cell:g} mm. Give it in mm."
            )

    def attack(self) -> Rate:
        """θ. A gradient runs linearly from the bottom of the arena to its top."""
        if self.params.attack_gradient is None:
            return Rate.of(self.params.attack_rate, self.params.attack_map, self.space)
        top, bottom = self.params.attack_gradient
        low, height = self.space.bottom, self.space.height

        def gradient(x: float, y: float) -> float:
            share = min(max((y - low) / height, 0.0), 1.0)
            return min(top * share + bottom * (1 - share), max(top, bottom))  # type: ignore[no-any-return]

        field = lt.Field(gradient, max(top, bottom))
        if self.space.habitat is None:
            return Rate(max(top, bottom), (top + bottom) / 2, field)
        return Rate.of(0.0, field, self.space)

    def recruitment(self) -> Rate:
        """σ."""
        return Rate.of(self.params.recruitment, self.params.recruitment_map, self.space)

    def growth(self) -> Rate:
        """β."""
        return Rate.of(self.params.growth_rate, self.params.growth_map, self.space)

    def start(self) -> tuple[int, float, int]:
        """How many mussels to start with, of what size, and how many seastars."""
        averaged = self.params.model_copy(update={"recruitment": self.recruitment().mean})
        return averaged.individuals(self.cells, self.attack().mean)  # type: ignore[no-any-return]

    def seastars_for(self, sim: lt.Simulation) -> int:
        """The number of seastars in balance with the mussels that are there."""
        biomass = sim.size_sum(Mussel).value() / self.cells
        return round(self.params.balanced_predators(biomass, self.attack().mean) * self.cells)  # type: ignore[no-any-return]

    def row(self, sim: lt.Simulation, seastars: int) -> dict[str, float]:
        """A row of the series: densities per usable cell."""
        return {
            "biomass": sim.size_sum(Mussel).value() / self.cells,
            "prey": sim.count(Mussel) / self.cells,
            "predators": seastars / self.cells,
        }
