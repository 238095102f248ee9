# cython: nonecheck=False
"""The living agents of one class, and those who follow their comings and goings."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import cython

from littoral.agents.agent import Agent, kind_of
from littoral.agents.notices import Listener, Notices
from littoral.space.base import Space
from littoral.space.body import Body, Host
from littoral.time.tracking import Reactive, Source

if not cython.compiled:
    from littoral.space.watches import ROOM, STATE
    from littoral.time.prefetch import vacate, warm_item, warm_slot

Resize = Callable[[Agent, float], None]


class Total:
    """A running total over the agents of some classes."""

    def tally(self, agent: Agent, sign: int) -> None:
        """Take an agent out of the total (−1) before it changes, or put it in (+1) after."""
        raise NotImplementedError


class Watcher:
    """Part of the engine's bookkeeping for changes to agents. It never runs users' code.

    `topics` are among "added", "removed", "moved", "resized" and "legs", which is `lifting` and
    `placed` when an agent in flight is filed under another point.
    `follows_agent` says that it keeps clocks which moves and changes make stale.
    """

    def __init__(self, topics: set[str]) -> None:
        self.topics = topics
        self.follows_agent = False
        self.longest_leg = float("inf")  # how far it lets an agent fly between those
        self.state: str | None = None  # an attribute of theirs that drifts, whose value it keeps

    def follows(self, cls: type) -> bool:
        """Whether it cares about agents of exactly this class."""
        raise NotImplementedError

    def added(self, agent: Agent) -> None:
        """The agent has joined."""

    def removed(self, agent: Agent) -> None:
        """The agent has left. It keeps its last position and size."""

    def leaving(self, agent: Agent) -> None:
        """For one that keeps a `state`: the agent is about to leave."""

    def value_of(self, agent: Agent) -> object:
        """The agent's `state` now."""

    def vet(self, agent: Agent, value: object) -> None:
        """Raise if its `state` may not have this value."""

    def assigned(self, agent: Agent) -> None:
        """Its `state` has been assigned."""

    def dropped(self, agent: Agent) -> None:
        """The agent is becoming one of a class that it does not follow."""

    def lifting(self, agent: Agent) -> None:
        """The agent is about to move or be resized."""

    def placed(self, agent: Agent) -> None:
        """The agent has moved or been resized."""

    def warm(self, agent: Agent) -> None:
        """Hint that the agent is about to act, so that it or a neighbour may come or go."""


class Annex(Reactive):
    """Keeps a clock for some of a population's agents, by their places in its roll."""

    def restore(self, agent: Agent, following: bool) -> None:
        """Give an agent its clock back; if `following`, only one that a change to it would mark."""
        raise NotImplementedError

    def squeeze(self, roll: list[Agent | None]) -> None:
        """The holes are about to be squeezed out of the roll."""
        raise NotImplementedError


class Population(Host):
    """The agents of exactly one class, in id order, and the bookkeeping for changes to them.

    A removal leaves a hole in `roll`, and the holes are squeezed out once they are half of it.
    """

    def __init__(
        self, cls: type[Agent], space: Space | None, notices: Notices, resize: Resize
    ) -> None:
        self.cls = cls
        self._kind = kind_of(cls)
        self._space = space
        self._notices = notices
        self._resize = resize
        self.solid = bool(cls.solid)
        self.drifts = None
        self.roll: list[Any] = []
        self.annexes: list[Annex] = []
        self.count = 0
        self.shuffled = False  # whether one has come from another class, out of order
        self.reactive = False  # whether any rule's rate can depend on a member's own state
        self.on_added: list[Watcher] = []
        self.on_removed: list[Watcher] = []
        self.on_moved: list[Watcher] = []
        self.on_legs: list[Watcher] = []
        self.on_resized: list[Watcher] = []
        self.tallies: list[Total] = []
        self.counts: list[Source] = []  # of the classes that it is counted under
        self.hear_added: list[Listener] = []
        self.hear_removed: list[Listener] = []
        self.hear_moved: list[Listener] = []
        self.hear_changed: list[Listener] = []

    def enrol(self, agent: Agent) -> None:
        """Append an agent. Unless its id is the highest yet, set `shuffled`."""
        agent._place_in_roll_ = len(self.roll)
        agent._host_ = self
        self.roll.append(agent)
        self.count += 1
        self._notices.agents += 1
        self._recounted(agent)

    def strike(self, agent: Agent) -> None:
        """Let go of an agent."""
        vacate(self.roll, agent._place_in_roll_, agent)
        agent._host_ = None
        self.count -= 1
        self._notices.agents -= 1
        self._recounted(agent)
        if len(self.roll) > 2 * self.count + 16:
            self._squeeze()

    def _squeeze(self) -> None:
        roll = self.roll
        for annex in self.annexes:
            annex.squeeze(roll)
        self.roll = []
        for place in range(len(roll)):
            warm_item(roll, place + 16)
            member = cython.cast(Agent, roll[place])
            if member is not None:
                member._place_in_roll_ = len(self.roll)
                self.roll.append(member)

    def in_order(self) -> list[Any]:
        """`roll`, in id order."""
        if self.shuffled:
            self.shuffled = False
            self._squeeze()
            for agent in self.roll if self.annexes else ():
                self.restore_clocks(agent, False)
            self.roll.sort(key=id_of)
            self._squeeze()
        return self.roll

    def members(self) -> list[Any]:
        """A new list of the agents."""
        return [agent for agent in self.in_order() if agent is not None]

    def restore_clocks(self, agent: Agent, following: bool) -> None:
        """Put in the agent's chain all its clocks, or at least those that follow it."""
        for k in range(len(self.annexes)):
            cython.cast(Annex, self.annexes[k]).restore(agent, following)

    def drifted(self, body: Any, name: str) -> object:
        assert self.drifts is not None
        return cython.cast(Watcher, self.drifts[name]).value_of(body)

    def vet(self, body: Any, name: str, value: object) -> None:
        if self.drifts is not None and name in self.drifts:
            cython.cast(Watcher, self.drifts[name]).vet(body, value)

    def vet_all(self, agent: Agent) -> None:
        """Raise if an agent that is about to join has state that could not drift."""
        for name in self.drifts or ():
            self.vet(agent, name, getattr(agent, name, getattr(self.cls, name, None)))

    def assigned(self, body: Any, name: str) -> None:
        if self.drifts is not None and name in self.drifts:
            cython.cast(Watcher, self.drifts[name]).assigned(body)
        self.changed(body, STATE, bool(self.hear_changed) and name in self._kind.announced)
        if self._notices.posted:
            self._notices.tell()

    def is_echo(self, body: Any, name: str, value: object) -> bool:
        """Whether a hook assigns the value that is there, as a clamp does. That is no change."""
        if not (self._notices.telling and isinstance(value, (int, float, str))):
            return False
        old = getattr(body, name, None)
        return type(old) is type(value) and old == value and bool(self.hear_changed)

    def resized(self, agent: Agent) -> None:
        """Do the bookkeeping for a new size or pace of growth."""
        if agent._sources_ is not None:
            agent._wake_("size")
            agent._wake_("growing")
        if agent._path_ is not None:
            agent._path_._mark()
        self.changed(agent, ROOM, True)

    def changed(self, agent: Agent, change: int, announce: bool) -> None:
        """Mark the clocks that a change to an agent bears on, and post the news if `announce`."""
        if self.reactive:
            self.restore_clocks(agent, True)
            clock = agent._clock_
            while clock is not None:
                if clock._follows_agent:
                    clock._mark()
                clock = clock._sibling
        space = self._space
        if space is not None and space._watches_ is not None:
            space._stir_(agent, change)
        if announce and self.hear_changed:
            self._notices.post(self.hear_changed, "changed", agent, 0.0, 0.0)

    def _recounted(self, agent: Agent) -> None:
        """Do the bookkeeping for an agent that has come or gone."""
        if self.counts:
            for source in self.counts:
                source.wake()
        if agent._sources_ is not None:
            agent._wake_all_()
        space = self._space
        if space is not None and (space._watches_ is not None or space._census_ is not None):
            space._stir_census_(agent)

    def resize(self, body: Any, size: float) -> None:
        self._resize(body, size)

    def warm(self, body: Body) -> None:
        agent = cython.cast(Agent, body)
        warm_slot(self.roll, agent._place_in_roll_)
        for k in range(len(self.on_removed)):
            cython.cast(Watcher, self.on_removed[k]).warm(agent)

    def tally(self, agent: Agent, sign: int) -> None:
        """Pass the agent to every running total."""
        for k in range(len(self.tallies)):
            cython.cast(Total, self.tallies[k]).tally(agent, sign)


def id_of(agent: Agent) -> int:
    """The key to sort agents by."""
    return agent.id


def merged(first: list[Any], second: list[Any]) -> list[Any]:
    """Two lists of agents in id order, as one."""
    both = []
    i = 0
    for agent in first:
        while i < len(second):
            other = second[i]
            if other.id > agent.id:
                break
            both.append(other)
            i += 1
        both.append(agent)
    return both + second[i:]
