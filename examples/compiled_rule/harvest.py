"""The tutorial's rule, written so that it can also be compiled."""

import littoral as lt
from littoral_models.mussel_bed import Mussel


class Harvest(lt.Rule):
    """Gatherers take each mussel of legal size at rate `effort`."""

    agents = Mussel
    effort: float  # a compiled class keeps its defaults in the constructor
    legal_size: float

    def __init__(self, effort: float = 0.01, legal_size: float = 100.0) -> None:
        self.effort = effort
        self.legal_size = legal_size

    def rate(self, agent: Mussel) -> float:
        return self.effort if self.sim.size_of(agent) >= self.legal_size else 0.0

    def rate_bound(self, agent: Mussel) -> float:
        return self.effort

    def fire(self, agent: Mussel) -> None:
        self.sim.remove(agent)
