"""`mussel-ode`: the mean-field equations, their equilibria, and the range with two states."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from math import exp, inf
from typing import Any

import numpy as np

import littoral as lt
from littoral_models.mussel_bed.model import BedModel
from littoral_models.mussel_bed.parameters import WellMixedParameters

SHORTEST_STAY = 1e-9  # days; stands for "at once" where there is nothing to eat


def derivatives(state: Sequence[float], p: WellMixedParameters) -> list[float]:
    """dS/dt, dN/dt and dP/dt (Table 27.1)."""
    biomass, prey, predators = state
    hazard = p.attack_rate * exp(-p.resistance * max(biomass, 0.0))
    deaths = p.mortality + hazard * predators
    settling = p.recruitment * (1 - prey / p.capacity)
    stay = max(hazard * biomass / p.emigration, SHORTEST_STAY)
    return [
        p.recruit_size * settling
        + p.growth_rate * (p.max_size * prey - biomass)
        - deaths * biomass,
        settling - deaths * prey,
        p.immigration - predators / stay,
    ]


class MusselODE(BedModel):
    """The mussel bed as three ordinary differential equations.

    The well-mixed limit of an endless bed, so its densities are the same for every `side`. It is
    the baseline that the three stochastic classes are checked against.
    """

    Parameters = WellMixedParameters
    params: WellMixedParameters

    _solver: Any = None
    _piece: Any = None

    def populate(self, sim: lt.Simulation) -> None:
        """N and P in balance for S(0)."""
        sim.state["parameters"] = self.params

    def observe(self, sim: lt.Simulation) -> Mapping[str, float]:
        """The solver picks its own steps, so the solution is the same however it is sampled."""
        from scipy.integrate import Radau

        if sim.state["parameters"] != self.params:
            raise lt.InputError("The equations cannot change their parameters part-way.")
        state: Any = self.params.start(self.params.attack_rate)
        if sim.now > 0:
            if self._piece is None or sim.now < self._piece.t_old:
                equations = lambda _, state: derivatives(state, self.params)  # noqa: E731
                self._solver = Radau(equations, 0.0, state, inf, rtol=1e-10, atol=1e-13)
            while self._solver.t < sim.now:
                if failure := self._solver.step():
                    raise lt.InputError(f"The equations cannot be solved here: {failure}")
                self._piece = self._solver.dense_output()
            state = np.maximum(self._piece(sim.now), 0.0).tolist()
        return dict(zip(self.columns, state, strict=True))

    def refuses(self, rule: object) -> str | None:
        return "it is a set of equations, with no events"


@dataclass(frozen=True)
class Equilibrium:
    """A steady state of the equations. `growth` is the largest real part of its eigenvalues."""

    biomass: float
    prey: float
    predators: float
    growth: float

    @property
    def stable(self) -> bool:
        """Whether small disturbances die away."""
        return self.growth < 0


def balance_curve(biomasses: Sequence[float], **params: Any) -> list[float]:
    """dS/dt with N and P in balance for each S. Its roots are the equilibria (Figure 27.1)."""
    p = WellMixedParameters.parse({"initial_biomass": 0, **params})
    return [imbalance(biomass, p) for biomass in biomasses]


def imbalance(biomass: float, p: WellMixedParameters) -> float:
    """One point of `balance_curve`."""
    return derivatives(_balanced(biomass, p), p)[0]


def equilibria(**params: Any) -> list[Equilibrium]:
    """Every equilibrium for these parameters, by rising biomass."""
    from scipy.optimize import brentq

    p = WellMixedParameters.parse({"initial_biomass": 0, **params})
    # Between one turning point and the next there is at most one root, however close the roots.
    marks = [0.0, *_turning_points(lambda s: imbalance(s, p), p), p.capacity * p.max_size * 1.001]
    roots = [0.0] if imbalance(0.0, p) == 0 else []
    for low, high in pairwise(marks):
        if imbalance(low, p) * imbalance(high, p) < 0:
            roots.append(brentq(imbalance, low, high, args=(p,), xtol=1e-13))
    return [Equilibrium(*_balanced(s, p), _growth(_balanced(s, p), p)) for s in roots]


def bistable_range(**params: Any) -> tuple[float, float] | None:
    """The attack rates θ between which there are two stable states, or None if there never are."""
    from scipy.optimize import brentq

    p = WellMixedParameters.parse({"initial_biomass": 0, **params})

    def attack_rate_for(biomass: float) -> float:
        """The θ that makes S an equilibrium. Stronger attack always lowers dS/dt."""

        def at(log_rate: float) -> float:
            return imbalance(biomass, p.model_copy(update={"attack_rate": exp(log_rate)}))

        return brentq(at, -30, 30, xtol=1e-14) if at(-30) > 0 > at(30) else np.nan

    folds = sorted(exp(attack_rate_for(s)) for s in _turning_points(attack_rate_for, p))
    return (folds[0], folds[-1]) if len(folds) >= 2 else None


def _balanced(biomass: float, p: WellMixedParameters) -> tuple[float, float, float]:
    attack = p.attack_rate
    return biomass, p.balanced_prey(biomass, attack), p.balanced_predators(biomass, attack)


def _turning_points(curve: Any, p: WellMixedParameters) -> list[float]:
    from scipy.optimize import minimize_scalar

    top = p.capacity * p.max_size
    grid = np.union1d(np.geomspace(1e-4, 1, 200), np.linspace(0.002, 1, 500)) * top
    slopes = np.sign(np.diff([curve(s) for s in grid]))
    return [
        float(
            minimize_scalar(
                lambda s, sign=slopes[k]: -sign * curve(s),
                bounds=(grid[k], grid[k + 2]),
                options={"xatol": 1e-10},
            ).x
        )
        for k in np.flatnonzero(slopes[:-1] * slopes[1:] < 0)
    ]


def _growth(state: Sequence[float], p: WellMixedParameters) -> float:
    point = np.array(state)
    columns = []
    for step in np.diag(1e-6 * np.maximum(point, 1e-3)):
        ahead, behind = (
            derivatives((point + step).tolist(), p),
            derivatives((point - step).tolist(), p),
        )
        columns.append(np.subtract(ahead, behind) / (2 * step.sum()))
    return float(np.linalg.eigvals(np.transpose(columns)).real.max())
