"""Storms for any model with a plane or a lattice."""

import littoral as lt


class Storm(lt.SystemRule):
    """Now and then a storm clears every agent from a disc of the shore."""

    frequency: float = 0.01  # storms per unit time
    radius: float = 500.0

    def rate(self) -> float:
        return self.frequency

    def fire(self) -> None:
        x, y = self.sim.space.random_point()
        for agent in self.sim.space.near(x, y, self.radius):
            self.sim.remove(agent)
