"""`mussel-sbd`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import littoral as lt
from littoral_models.mussel_bed import transitions
from littoral_models.mussel_bed.model import BedModel
from littoral_models.mussel_bed.parameters import WellMixedParameters


class MusselSBD(BedModel):
    """The mussel bed as a well-mixed stochastic birth-death process.

    Mussels and seastars are whole numbers that change one at a time. The model asks how much
    demographic chance blurs the boundary between the two stable states.
    """

    Parameters = WellMixedParameters
    params: WellMixedParameters

    def rules(self) -> Sequence[object]:
        return [
            transitions.Recruit(),
            transitions.PreyDeath(),
            transitions.Immigrate(),
            transitions.Emigrate(),
        ]

    def populate(self, sim: lt.Simulation) -> None:
        """Numbers of mussels and seastars in balance for S(0)."""
        cells = self.params.side**2
        bed = sim.state.setdefault("bed", transitions.Bed(0.0, 0, 0))
        bed.mussels, size, bed.seastars = self.params.individuals(cells, self.params.attack_rate)
        bed.biomass = bed.mussels * size / cells

    def observe(self, sim: lt.Simulation) -> Mapping[str, float]:
        p, bed = self.params, sim.state["bed"]
        prey = bed.mussels / p.side**2
        exponent = p.growth_rate * (sim.now - bed.since)
        return {
            "biomass": transitions.grown(bed.biomass, prey * p.max_size, exponent),
            "prey": prey,
            "predators": bed.seastars / p.side**2,
        }

    def refuses(self, rule: object) -> str | None:
        return "it has no individual agents" if isinstance(rule, lt.Rule) else None
