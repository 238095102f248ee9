"""When foragers leave, and where they go."""

from __future__ import annotations

from typing import Any

import numpy as np

import littoral as lt
from littoral_models.foragers.prey import Feed, Forager


class LeavingRule(lt.Rule):
    """Subclass this and define `leaves`, for a strategy that runs under both clocks.

    Each forager decides once in every cycle, or in continuous time at rate 1.
    """

    agents = Forager
    constant = True

    def prepare(self) -> None:
        self.every = 1 if self.sim.params.clock == "steps" else None

    def rate(self, agent: Forager) -> float:
        return 1.0

    def fire(self, agent: Forager) -> None:
        if self.leaves(agent, float(self.sim.rule(Feed).capture_rates(agent.patch))):
            self.sim.move(agent, self.destination(agent))

    def leaves(self, forager: Forager, capture_rate: float) -> bool:
        """Whether the forager leaves a patch that gives this q. It may update its state too."""
        raise NotImplementedError(f"{self!r} must define leaves(forager, capture_rate).")

    def destination(self, forager: Forager) -> int:
        """Where it goes: by default any patch, its own included."""
        return self.sim.rng.integers(self.sim.params.patches)


class Learner(LeavingRule):
    """Leave if q is below one's own estimate γ, and in any case set γ += α(q − γ)."""

    def leaves(self, forager: Forager, capture_rate: float) -> bool:
        estimate = forager.estimate
        forager.estimate = estimate + self.sim.params.memory * (capture_rate - estimate)
        return capture_rate < estimate


class Omniscient(LeavingRule):
    """If q is below the mean of all patches, go with probability φ to a patch that is above it."""

    def prepare(self) -> None:
        self._surveyed: Any = None
        self._mean, self._better = 0.0, np.array([], dtype=int)

    def leaves(self, forager: Forager, capture_rate: float) -> bool:
        feed, p = self.sim.rule(Feed), self.sim.params
        if p.clock == "continuous" or self._surveyed is not feed.cycle:  # once serves a whole cycle
            rates = feed.capture_rates()
            self._mean = float(
                np.average(rates, weights=feed.occupancy() + 1e-300 if p.weighted_mean else None)
            )
            self._better = np.flatnonzero(rates > self._mean * (1 + 1e-12))
            self._surveyed = feed.cycle
        worse = capture_rate < self._mean * (1 - 1e-12) and len(self._better) > 0
        return worse and bool(self.sim.rng.random() < p.migrating_fraction)

    def destination(self, forager: Forager) -> int:
        return int(self.sim.rng.choice(self._better))
