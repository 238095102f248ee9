"""The foragers, the prey in each patch, and the rate at which the one captures the other."""

from __future__ import annotations

from typing import Any

import numpy as np

import littoral as lt


class Forager(lt.Agent):
    """A predator. `estimate` is γ, its own idea of the mean capture rate."""

    estimate: float = 0.6

    @property
    def patch(self) -> int:
        """The patch that it is in."""
        return int(self.x)


class Feed(lt.StepRule):
    """Foragers capture prey at the relative rate q = x/(1 + x), where x = Q·h·N·max(n, 1)^(−m).

    A patch loses T·n·q/h prey in a cycle. In steps, q is fixed at the start of each cycle. In
    continuous time it follows n and N, and the depletion between two moves is solved exactly.
    """

    agents = Forager
    priority = -1

    def start(self) -> None:
        p = self.sim.params
        self.initial = np.linspace(p.initial_prey_least, p.initial_prey_most, p.patches)
        self.stock = self.initial.copy()  # each patch's prey, as it was at the time in `since`
        self.since = np.zeros(p.patches)
        patches = [forager.patch for forager in self.sim.agents(Forager)]
        self.crowds = np.bincount(patches, minlength=p.patches).astype(float)
        self.cycle = self._capture(self.stock, self.crowds), self.crowds.copy()

    def prey(self, where: Any = slice(None)) -> Any:
        """The prey now in every patch, or in one."""
        p = self.sim.params
        if p.clock == "steps" or p.depletion == 0 or p.search_rate == 0:
            return self.stock[where].copy()
        from scipy.special import wrightomega

        # With n fixed, dx/dt = −k·x/(1 + x), so ln x + x falls linearly.
        crowds, efficiency = self.crowds[where], self._efficiency(self.crowds[where])
        x = efficiency * self.stock[where]
        fall = (
            efficiency * p.depletion * crowds / p.handling_time * (self.sim.now - self.since[where])
        )
        with np.errstate(divide="ignore"):
            left = wrightomega(np.log(x) + x - fall) / efficiency
        return np.where(fall > 0, np.minimum(left, self.stock[where]), self.stock[where])

    def capture_rates(self, where: Any = slice(None)) -> Any:
        """q in every patch, or in one: as the foragers experience it when they decide."""
        if self.sim.params.clock == "steps":
            return self.cycle[0][where]
        return self._capture(self.prey(where), self.crowds[where])

    def occupancy(self) -> Any:
        """The numbers of foragers that go with `capture_rates`."""
        return self.cycle[1] if self.sim.params.clock == "steps" else self.crowds

    def step(self) -> None:
        p = self.sim.params
        if p.clock == "steps":
            rates = self._capture(self.stock, self.crowds)
            self.cycle = rates, self.crowds.copy()
            self.stock -= np.minimum(
                self.stock, p.depletion * self.crowds * rates / p.handling_time
            )

    def added(self, agent: Forager) -> None:
        self._recount(agent.patch, 1)

    def removed(self, agent: Forager) -> None:
        self._recount(agent.patch, -1)

    def moved(self, agent: Forager, x: float, y: float) -> None:
        self._recount(int(x), -1)
        self._recount(agent.patch, 1)

    def _recount(self, patch: int, change: int) -> None:
        if not hasattr(self, "crowds"):  # `start` counts the founders
            return
        if self.sim.params.clock == "continuous":
            self.stock[patch] = self.prey(patch)
            self.since[patch] = self.sim.now
        self.crowds[patch] += change

    def _efficiency(self, crowds: Any) -> Any:
        p = self.sim.params
        return p.search_rate * p.handling_time * np.maximum(crowds, 1.0) ** -p.interference

    def _capture(self, prey: Any, crowds: Any) -> Any:
        x = self._efficiency(crowds) * prey
        return x / (1 + x)


def ideal_free(prey: Any, foragers: float, interference: float) -> Any:
    """Sutherland's ideal free distribution: foragers in proportion to N^(1/m).

    With no interference all go to the best patches. With no prey every patch is as good as another.
    """
    prey = np.asarray(prey, dtype=float)
    shares = prey / prey.max() if prey.max() > 0 else np.ones_like(prey)
    weights = shares ** (1 / interference) if interference > 0 else shares == 1
    return foragers * weights / weights.sum()
