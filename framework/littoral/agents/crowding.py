"""`space.density`: a kernel summed over an agent's neighbours, kept up as they change."""

from __future__ import annotations

from numbers import Real
from typing import Any

from littoral.agents.agent import Agent
from littoral.agents.population import Watcher
from littoral.agents.registry import Registry
from littoral.errors import InputError
from littoral.space.base import Space
from littoral.space.kernels import Kernel
from littoral.time.tracking import Reading, Source

# Terms are summed as whole multiples of 2⁻²⁰⁰, so their order and history do not matter.
SCALE = 2.0**200
MOST_KEPT = 8


class Crowding(Watcher):
    """The sums for one kernel, class and weight, at each agent whose rate has asked."""

    def __init__(self, space: Space, kernel: Kernel, kind: type | None, weight: str | None) -> None:
        Watcher.__init__(self, {"added", "removed", "moved"})
        self._space, self._kernel, self._kind, self._weight = space, kernel, kind, weight
        self._sums: dict[int, Sum] = {}
        self._weights: dict[int, float] = {}  # with which each agent is counted in those sums
        self._unweighed: dict[int, Agent] = {}
        self.steady = True  # whether all weights are stored numbers, which change only if assigned

    def follows(self, cls: type) -> bool:
        return True

    def added(self, agent: Agent) -> None:
        if self._kind is None or isinstance(agent, self._kind):
            if self._weight is None:
                self._spread(agent, 1.0, 1)
            else:
                self.reweigh(agent)

    def placed(self, agent: Agent) -> None:
        self.added(agent)

    def removed(self, agent: Agent) -> None:
        self.lifting(agent)

    def lifting(self, agent: Agent) -> None:
        own = self._sums.pop(agent.id, None)
        if own is not None:
            own.source.wake()
        self._unweighed.pop(agent.id, None)
        if agent.id in self._weights:
            self._spread(agent, self._weights[agent.id], -1)

    def reweigh(self, agent: Agent) -> None:
        """Hear that a weight is new. It is read later, when users' code may run."""
        if agent.alive and agent.id not in self._unweighed:
            self._unweighed[agent.id] = agent
            self._spread(agent, self._weights.get(agent.id, 0.0), -1)

    def _spread(self, agent: Agent, weight: float, sign: int) -> None:
        if sign > 0:
            self._weights[agent.id] = weight
        else:
            self._weights.pop(agent.id, None)
        for other in self._around(agent, None) if self._sums else ():
            held = self._sums.get(other.id)
            if held is not None:
                term = self._term(other, agent, weight)
                held.total = held.total + term if sign > 0 else held.total - term
                held.source.wake()

    def _around(self, agent: Agent, kind: type | None) -> list[Any]:
        return self._space._within_(
            agent.x, agent.y, self._kernel.cutoff * (1 + 1e-12), kind, agent
        )

    def _term(self, agent: Agent, other: Agent, weight: float) -> int:
        apart = self._space._distance_(agent.x, agent.y, other.x, other.y)
        distance = self._space._for_kernel_(apart, self._kernel)
        return int(weight * (self._kernel._at(distance) / self._kernel._peak) * SCALE)

    def _value(self, total: int) -> float:
        return float(total) / SCALE * self._kernel._peak

    def afresh(self, agent: Agent) -> float:
        """The sum by a search, which a rate follows as it does any other."""
        total = 0
        for other in self._space.neighbours(agent, self._kernel.cutoff * (1 + 1e-12), self._kind):
            total += self._term(agent, other, self._weight_of(other))
        return self._value(total)

    def kept(self, agent: Agent) -> float:
        """The same from the running sum, for a rate."""
        if self._unweighed:
            self._weigh()
        if not self.steady:
            return self.afresh(agent)
        held = self._sums.get(agent.id)
        if held is None:
            held = Sum()
            for other in self._around(agent, self._kind):
                held.total += self._term(agent, other, self._weights[other.id])
            self._sums[agent.id] = held
        self._space._tracker_.follow(held.source, False)
        return self._value(held.total)

    def _weigh(self) -> None:
        tracker, name = self._space._tracker_, str(self._weight)
        steady, drift = tracker.steady, tracker.drift
        tracker.noting = tracker.steady = False
        try:
            for agent in list(self._unweighed.values()) if self.steady else ():
                if self._kind is None or isinstance(agent, self._kind):
                    tracker.drift = None
                    weight = self._weight_of(agent)
                    derived = name != "size" and isinstance(getattr(type(agent), name, 0), property)
                    if derived or tracker.drift is not None:
                        self.steady = False
                    agent._source_(name).add_common(Weighing(self, agent))
                    self._spread(agent, weight, 1)
                del self._unweighed[agent.id]
        finally:
            tracker.noting, tracker.steady, tracker.drift = True, steady, drift
        if not self.steady:
            for held in self._sums.values():
                held.source.wake()
            self._sums, self._unweighed = {}, {}

    def _weight_of(self, agent: Agent) -> float:
        if self._weight is None:
            return 1.0
        weight = getattr(agent, self._weight)
        if not ((type(weight) is float or isinstance(weight, Real)) and abs(float(weight)) < 1e200):
            raise InputError(f"The weight {self._weight} of {agent!r} is {weight!r}, not a number.")
        return float(weight)


class Sum:
    """One agent's running sum, and the rates that have read it."""

    def __init__(self) -> None:
        self.total = 0
        self.source = Source()


class Weighing(Reading):
    """Stands for a `Crowding` in the source of one agent's weight."""

    def __init__(self, crowding: Crowding, agent: Agent) -> None:
        self._crowding, self._agent = crowding, agent

    def wake(self) -> None:
        self._crowding.reweigh(self._agent)


class Crowdings:
    """Those of one world. Only the first few kernels get running sums, since each costs upkeep."""

    def __init__(self, space: Space, registry: Registry) -> None:
        self._space, self._registry = space, registry
        self._kept: list[Crowding] = []
        self._fliers = 0

    def density(self, agent: Agent, kernel: Kernel, kind: type | None, weight: str | None) -> float:
        """See `Space.density`."""
        space, tracker = self._space, self._space._tracker_
        if len(space._fliers_) != self._fliers:  # sums are kept only among agents that never fly
            self._fliers = len(space._fliers_)
            while self._kept:
                self._registry.unwatch(self._kept.pop())
        flown = self._fliers and (type(agent) in space._fliers_ or space._any_flown_(kind, False))
        ours = agent._tracker_ is tracker and agent.alive
        if tracker.noting and tracker.undo is None and ours and not flown:
            for kept in self._kept:
                alike = kept._kind is kind and kept._weight == weight
                if alike and (kept._kernel is kernel or kept._kernel == kernel):
                    return kept.kept(agent)
            if len(self._kept) < MOST_KEPT:
                kept = Crowding(self._space, kernel, kind, weight)
                for population in self._registry.kin(Agent if kind is None else kind):
                    for member in population.members():
                        kept.added(member)
                self._kept.append(kept)
                self._registry.watch(kept)
                return kept.kept(agent)
        return Crowding(self._space, kernel, kind, weight).afresh(agent)
