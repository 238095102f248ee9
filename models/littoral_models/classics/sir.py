"""An epidemic among hosts that stay where they are."""

from math import pi
from typing import Literal

import littoral as lt


class Susceptible(lt.Agent):
    """A host that can catch it."""


class Infected(lt.Agent):
    """A host that can pass it on."""


class Recovered(lt.Agent):
    """A host that can do neither."""


class Infect(lt.PairRule):
    """A case infects each susceptible host within reach, at the rate of transmission."""

    agents = (Infected, Susceptible)

    def rate(self) -> float:
        p = self.sim.params
        return float(p.transmission * (pi * p.reach**2 if p.reach else 1))  # a kernel's area is 1

    def kernel(self) -> lt.Kernel | None:
        return lt.TopHat(self.sim.params.reach) if self.sim.params.reach else None

    def fire(self, case: Infected, host: Susceptible) -> None:
        self.sim.become(host, Infected)


class Recover(lt.Rule):
    """After the infectious period, which is exponential or fixed."""

    agents = Infected

    def delay(self, case: Infected) -> float:
        p = self.sim.params
        return float(p.period if p.fixed else self.sim.rng.exponential(p.period))

    def fire(self, case: Infected) -> None:
        self.sim.become(case, Recovered)


class Epidemic(lt.Model):
    """Susceptible, infected and recovered hosts, on a torus."""

    class Parameters(lt.Parameters):
        space: Literal["continuous", "grid"] = lt.parameter("continuous", "the kind of space")
        side: float = lt.parameter(48.0, "the width of the torus", gt=0)
        cell: float = lt.parameter(0.25, "the width of a cell on the grid", gt=0)
        overlap: bool = lt.parameter(False, "whether hosts may share a cell")
        transmission: float = lt.parameter(0.25, "β, the rate for one pair within reach", ge=0)
        reach: float = lt.parameter(2.0, "how far it carries; 0 mixes all hosts evenly", ge=0)
        period: float = lt.parameter(1.0, "the mean infectious period", gt=0)
        fixed: bool = lt.parameter(False, "whether the period is the same for all")
        initial_density: float = lt.parameter(1.0, "hosts per unit area", ge=0)
        initial_cases: int = lt.parameter(10, "hosts infected at the start", ge=0)

    agents, until, every = (Susceptible, Infected, Recovered), 40, 0.25

    def space(self) -> lt.Space:
        p = self.params
        overlap = p.overlap or p.space == "continuous"
        return self.arena(p.space, p.side, p.side, p.cell, overlap=overlap, torus=True)

    def rules(self) -> list[lt.Rule | lt.PairRule]:
        return [Infect(), Recover()]

    def populate(self, sim: lt.Simulation) -> None:
        for k in range(round(self.params.initial_density * sim.space.area)):
            host = Infected() if k < self.params.initial_cases else Susceptible()
            sim.add(host, *sim.space.random_site(0))
