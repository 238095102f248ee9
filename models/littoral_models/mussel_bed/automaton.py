"""`mussel-ca`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from math import exp

import littoral as lt
from littoral_models.mussel_bed.agents import Mussel, Seastar
from littoral_models.mussel_bed.automaton_step import UpdateCells
from littoral_models.mussel_bed.model import BedModel
from littoral_models.mussel_bed.parameters import AutomatonParameters
from littoral_models.mussel_bed.shore import Shore


class MusselCA(BedModel):
    """The mussel bed as a cellular automaton, with whole sizes and synchronous steps.

    Each cell holds at most one mussel, and seastars are a well-mixed number. The model asks what
    happens when a mussel is protected by its neighbours alone, and when attack varies up the shore.
    """

    Parameters = AutomatonParameters
    params: AutomatonParameters
    agents = (Mussel,)
    preview: Mapping[str, int] = {"side": 20}

    def space(self) -> lt.Space:
        p = self.params
        return self.arena("grid", p.side * p.cell, p.side * p.cell, p.cell)

    def rules(self) -> Sequence[object]:
        return [UpdateCells()]

    def populate(self, sim: lt.Simulation) -> None:
        """Mussels in random cells, with S(0)/N rounded up or down at random to a whole size."""
        shore = Shore(sim)
        mussels, size, sim.state["seastars"] = shore.start()
        for _ in range(mussels):
            if whole := int(size + sim.rng.random()):
                sim.add(Mussel(whole), *shore.space.random_site(whole))

    def complete_survey(self, sim: lt.Simulation) -> None:
        """Round the surveyed sizes to whole ones, and count the seastars or balance them."""
        for mussel in sim.agents(Mussel):
            mussel.size = max(1, round(mussel.size))
        sim.state["seastars"] = sim.count(Seastar) or Shore(sim).seastars_for(sim)
        for seastar in sim.agents(Seastar):
            sim.remove(seastar)

    def observe(self, sim: lt.Simulation) -> Mapping[str, float]:
        return Shore(sim).row(sim, sim.state["seastars"])

    def refuses(self, rule: object) -> str | None:
        if getattr(rule, "agents", None) is Seastar:
            return "the automaton's seastars are a number, not agents"
        return None

    def warnings(self) -> Sequence[str]:
        """The printed exit rule is judged where it decides the outcome: at S(0), or at the peak of
        the seastars' intake (S = 1/c) if the bed starts below that.
        """
        p = self.params
        attack = p.attack_rate if p.attack_gradient is None else sum(p.attack_gradient) / 2
        if p.predator_exit != "realised" or attack == 0 or p.immigration == 0:
            return []
        biomass = max(p.initial_biomass, 1 / p.resistance if p.resistance else p.recruit_size)
        predators = p.balanced_predators(biomass, attack)
        cells = p.side**2 if self.habitat is None else self.habitat.area / p.cell**2
        meals = cells * attack * predators * exp(-p.resistance * biomass) * p.dt
        stay = predators / p.immigration
        if meals < 2:
            cause = (
                f"only {meals:.2g} mussels are eaten in a step, so many steps clear all seastars"
            )
        elif p.dt > stay / 2:
            cause = f"a step is long beside a seastar's mean stay of {stay:.2g} days"
        else:
            return []
        return [f"predator_exit=realised is biased here: {cause}. Use predator_exit=expected."]
