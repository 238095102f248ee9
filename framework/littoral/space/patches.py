"""Space as a set of well-mixed patches."""

from __future__ import annotations

from math import ceil, floor, isnan
from numbers import Integral
from typing import Any

from littoral.errors import InputError
from littoral.space.base import Space, authorise
from littoral.space.body import Body

MAX_PATCHES = 1_000_000


class Patches(Space):
    """`n` patches, each with room for any number of agents.

    Patch i is the point (i, 0), so `sim.add(agent, i)` puts an agent in it, `int(agent.x)` says
    where an agent is, and `neighbours(agent, 0)` gives those that share its patch.
    """

    def __init__(self, n: int) -> None:
        if not (isinstance(n, Integral) and 1 <= n <= MAX_PATCHES):
            raise InputError(f"Patches needs a whole number from 1 to {MAX_PATCHES:,}, not {n!r}.")
        super().__init__(n, 1)
        self.n: int = int(n)
        self._members_: list[dict[int, Body]] = [{} for _ in range(n)]

    def __repr__(self) -> str:
        return f"Patches({self.n})"

    def arguments(self) -> dict[str, Any]:
        return {"n": self.n}

    def occupancy(self, patch: int) -> int:
        """How many agents are in a patch, at a cost that does not depend on the answer."""
        if not 0 <= patch < self.n:
            raise InputError(f"There is no patch {patch}: they run from 0 to {self.n - 1}.")
        self._watch_(patch, 0.0, 0.0, None, 0)
        return len(self._members_[patch])

    def random_point(self) -> tuple[float, float]:
        """A random patch."""
        return float(self.rng.integers(self.n)), 0.0

    def random_spot(self, margin: float = 0.0) -> tuple[float, float]:
        """A random patch: there is nothing between them."""
        return self.random_point()

    def contains(self, x: float, y: float) -> bool:
        return 0 <= x < self.n and (isnan(y) or 0 <= y < 1)

    def snap(self, x: float, y: float, solid: bool) -> tuple[float, float]:
        return float(floor(x)), 0.0

    def insert(self, agent: Body) -> None:
        authorise(self, agent, 1)
        self._members_[int(agent.x)][agent.id] = agent

    def delete(self, agent: Body) -> None:
        authorise(self, agent, -1)
        del self._members_[int(agent.x)][agent.id]

    def candidates(self, left: float, bottom: float, right: float, top: float) -> list[Any]:
        patches = range(ceil(max(left, 0)), floor(min(right, self.n - 1)) + 1)
        return [agent for patch in patches for agent in self._members_[patch].values()]
