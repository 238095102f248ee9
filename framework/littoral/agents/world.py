"""The agents of a simulation, and all that a rule may do to them."""

from __future__ import annotations

import warnings
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import cython

from littoral.agents.agent import Agent, checked_size
from littoral.agents.crowding import Crowdings
from littoral.agents.inhabitants import Inhabitants
from littoral.agents.notices import Notices
from littoral.agents.population import Population, Watcher
from littoral.agents.registry import Registry
from littoral.compilation import imitate_signatures
from littoral.errors import InputError, LittoralWarning, PlacementError
from littoral.memory import require_room
from littoral.space.base import Space
from littoral.time.calls import NO_YIELD, Call, Owner, is_lazy
from littoral.time.events import Event, Queue, Timeline
from littoral.time.stream import RandomStream
from littoral.time.tracking import Tracker

if not cython.compiled:
    from littoral.agents.agent import TICKETS
    from littoral.agents.stages import transfer
    from littoral.agents.swaps import exchange
    from littoral.space.watches import PLACE, ROOM
    from littoral.time.calls import refuse_unstarted
    from littoral.time.prefetch import warm_at, warm_slot, warm_ties

if TYPE_CHECKING:
    from typing_extensions import TypeVar

    from littoral.rules.bases import BaseRule

    A = TypeVar("A", bound=Agent, default=Any)

NAN = float("nan")
STAYS = 100


class World(Inhabitants):
    """Agents in a space, on a timeline. `Simulation` adds the rules and the loop."""

    def __init__(self, space: Space | None, queue: Queue, rng: RandomStream) -> None:
        self.timeline = Timeline(queue)
        self.tracker = Tracker(self.timeline)
        self.space = space
        self.rng = rng
        self._last_id = TICKETS.last = 0
        self.notices = Notices()
        self.registry = Registry(self.timeline, self.tracker, space, self.notices, self.resize)
        self._stays: dict[str, int] = {}  # by rule, the moves in a row that snapping has undone
        self._doer_: object = None  # a rule for two agents that is firing, and the first of them
        self._actor_: Agent | None = None
        self._traffic_ = None
        self.doubts: dict[str, str] = {}
        if space is not None:
            space._join_(self.timeline, rng, self.tracker)
            self.space._density_ = Crowdings(space, self.registry).density  # type: ignore[union-attr]

    def schedule(
        self,
        callback: Callable[..., object],
        *args: Any,
        at: float | None = None,
        after: float | None = None,
        priority: int = 0,
        owner: Owner | None = None,
    ) -> Event:
        """Call `callback(*args)` at a time, or after a delay.

        Among events at one time, lower `priority` fires first. If `owner` is an agent, removing
        it cancels the call.
        """
        if self.tracker.guarded:
            raise self.tracker.meddling()
        if not callable(callback):
            raise InputError(f"schedule needs a function to call, not {callback!r}.")
        if is_lazy(callback):
            raise InputError(f"{getattr(callback, '__qualname__', callback)} {NO_YIELD}")
        if priority % 1 or abs(priority) > 1_000_000_000:
            raise InputError(f"A priority is a whole number within ±10⁹, not {priority!r}.")
        if isinstance(owner, Agent) and owner.alive:
            self._home(owner)
        time = self.timeline.resolve(at, after)
        call = Call(self.timeline, int(priority), callback, args, owner)
        call._revive()
        self.timeline.enqueue(call, time)
        return call

    def add(self, agent: A, x: float = NAN, y: float = NAN, overhang: bool = False) -> A:
        """Put a new agent at (x, y), and return it. If it does not fit, raise and change nothing.

        With no space, give no position. `overhang=True` lets a disc cross an edge, as one that
        has grown there may.
        """
        if agent is None or agent.id != 0:
            raise InputError(f"{agent!r} is not a new agent. None can be added twice.")
        if self.tracker.guarded:
            raise self.tracker.meddling()
        if self._last_id & 0xFFFF == 0xFFFF:
            require_room(self.notices.agents, self.timeline.now)
        population = self.registry.population(type(agent))
        agent._solid_ = population.solid
        if population.drifts is not None:
            population.vet_all(agent)
        if self.space is not None:
            if x != x:
                raise PlacementError(f"{agent!r} needs a position: sim.add(agent, x, y).")
            x, y = self.space._site_(agent, x, y, overhang)
        elif x == x or y == y:
            raise PlacementError("This simulation has no space, so add takes no position.")
        agent._identify_(self._last_id + 1, self.timeline.now, True)
        agent._place_(x, y)
        agent._reach_ = agent._size_ / 2 if agent._solid_ else 0.0
        if self.space is not None:
            try:
                self.space._enter_(agent)  # first, since a user's own space may raise
            except BaseException:
                agent._identify_(0, 0.0, False)
                raise
        self._last_id += 1
        TICKETS.last = self._last_id
        population.tally(agent, 1)
        agent._tracker_ = self.tracker
        population.enrol(agent)
        for k in range(len(population.on_added)):
            cython.cast(Watcher, population.on_added[k]).added(agent)
        if population.hear_added:
            self.notices.post(population.hear_added, "added", agent, 0.0, 0.0)
        self.tell()
        return agent

    def remove(self, agent: Agent) -> None:
        """Take an agent out for good, and cancel every event that it owns."""
        if agent is not None and agent._notice_ and not self._outlives_its_news(agent):
            return
        population = self._to_change(agent)
        if cython.compiled:
            warm_at(cython.cast(cython.p_void, agent._clock_))
        warm_slot(population.roll, agent._place_in_roll_)
        warm_ties(agent)
        if self.space is not None:
            self.space._leave_(agent)
        if population.drifts is not None:
            for watcher in population.drifts.values():
                watcher.leaving(agent)
        population.tally(agent, -1)
        population.strike(agent)
        agent._size_ = agent._diameter_()
        agent._since_ = self.timeline.now
        agent._identify_(agent.id, agent.born, False)
        if agent._calls_ is not None:
            for call in list(agent._calls_):
                call.cancel()
        if cython.compiled and population.on_removed and agent._clock_ is not None:
            warm_at(cython.cast(cython.p_void, agent._clock_._sibling))
        for watcher in population.on_removed:
            watcher.removed(agent)
        while agent._clock_ is not None:
            clock = agent._clock_
            agent._clock_ = clock._sibling
            if cython.compiled:
                warm_at(cython.cast(cython.p_void, agent._clock_))
            clock._retire()
        if population.hear_removed:
            self.notices.post(population.hear_removed, "removed", agent, 0.0, 0.0)
        self.tell()

    def move(self, agent: Agent, x: float, y: float = NAN) -> None:
        """Send an agent to (x, y). If it does not fit there, raise and change nothing."""
        if agent is not None and agent._notice_ and not self._outlives_its_news(agent):
            return
        population = self._to_change(agent)
        if self.space is None:
            raise PlacementError("This simulation has no space to move in.")
        from_x, from_y = agent.x, agent.y
        leaves = x != from_x or abs(y - from_y) > 0
        x, y = self.space._site_(agent, x, y, False)
        if self._stays or (leaves and x == from_x and y == from_y):
            self._note_stride(leaves and x == from_x and y == from_y)
        if population.on_moved:
            for watcher in population.on_moved:
                watcher.lifting(agent)
        if self.space._watches_ is not None:
            self.space._stir_(agent, PLACE)
        try:
            self.space._relocate_(agent, x, y)
        except BaseException:  # from a user's own space, which has put it back
            for watcher in population.on_moved:
                watcher.placed(agent)
            raise
        if agent._sources_ is not None:
            agent._wake_("x")
            agent._wake_("y")
        if population.reactive or self.space._watches_ is not None:
            population.changed(agent, PLACE, False)
        if population.on_moved:
            for watcher in population.on_moved:
                watcher.placed(agent)
        if population.hear_moved and (x != from_x or y != from_y):
            self.notices.post(population.hear_moved, "moved", agent, from_x, from_y)
        self.tell()

    def try_add(self, agent: Agent, x: float = NAN, y: float = NAN) -> bool:
        """`add` the agent if it fits there and is inside the space, and say whether it was."""
        if self.space is not None and agent is not None and agent.id == 0 and x == x:
            agent._solid_ = self.registry.population(type(agent)).solid
            if not self.space._admits_(agent, x, y):
                return False
        self.add(agent, x, y, False)
        return True

    def try_move(self, agent: Agent, x: float, y: float = NAN) -> bool:
        """`move` the agent if it fits there and is inside the space, and say whether it was."""
        if agent is not None and agent._notice_ and not self._outlives_its_news(agent):
            return False
        self._to_change(agent)
        if self.space is not None and x == x and not self.space._admits_(agent, x, y):
            return False
        self.move(agent, x, y)
        return True

    def swap(self, first: Agent, second: Agent) -> None:
        """Exchange two agents' places. If either does not fit, raise and change nothing."""
        self._to_change(first)
        self._to_change(second)
        if self.space is None:
            raise PlacementError("This simulation has no space to move in.")
        while (first._notice_ or second._notice_) and first.alive and second.alive:
            self.notices.tell_of(first if first._notice_ else second)
        if first is not second and first.alive and second.alive:
            exchange(first, second, self.space, self.notices)
        self.tell()

    def steer(self, agent: Agent, vx: float, vy: float) -> None:
        """Set an agent moving in a straight line."""
        raise NotImplementedError

    def resize(self, agent: Agent, size: float) -> None:
        """The same as `agent.size = size`, and faster in a compiled rule."""
        population = self._to_change(agent)
        checked_size(size)
        if self.space is not None and agent._solid_:
            other = self.space._crowder_(agent, size)
            if other is not None:
                raise PlacementError(f"At size {size:g}, {agent!r} would overlap {other!r}.")
        if population.on_resized:
            for watcher in population.on_resized:
                watcher.lifting(agent)
        if self.space is not None and self.space._watches_ is not None:
            self.space._stir_(agent, ROOM)
        if population.tallies:
            population.tally(agent, -1)
        agent._size_ = size
        agent._since_ = self.timeline.now
        agent._pace_ = 0.0  # a growth rule restarts it
        if population.tallies:
            population.tally(agent, 1)
        if self.space is not None and agent._solid_:
            self.space._stretch_(agent, size / 2)
        population.resized(agent)
        if population.on_resized:
            for watcher in population.on_resized:
                watcher.placed(agent)
        self.tell()

    def become(self, agent: Agent, kind: type[Agent]) -> None:
        """Make an agent one of another class, with the same id, birth time, place, size and state.

        State that was never assigned takes the new class's default; but a list or dict that it has
        is its own, and stays. The clocks of rules that apply to both classes run on. Rules that it
        leaves hear `removed`, those that it joins hear `added`, and the rest hear `changed`.
        """
        self.registry.kin(kind)  # which refuses all but classes of agent
        self._to_change(agent)
        if not agent._notice_ or self._outlives_its_news(agent):
            if type(agent) is not kind:
                transfer(
                    agent,
                    self._home(agent),
                    self.registry.population(kind),
                    self.space,
                    self.notices,
                )
            self.tell()

    def refresh(self, agent: Agent | None = None) -> None:
        """Read an agent's rates again, or all rates, after a change that the engine cannot see."""
        raise NotImplementedError

    def redraw(self, agent: Agent | None, rule: type | BaseRule) -> None:
        """Draw an agent's clock for a rule afresh. For a system rule, pass None."""
        raise NotImplementedError

    def encounter(self, first: Agent, second: Agent) -> None:
        """Report that two agents have met. The encounter rules that match them fire, in order."""
        raise NotImplementedError

    def _fire_for_two_(self, rule: Any, first: Agent, second: Agent) -> None:
        doer, actor = self._doer_, self._actor_
        self._doer_, self._actor_ = rule, first
        try:
            result = rule.fire(first, second)
        finally:
            self._doer_, self._actor_ = doer, actor
        if result is not None:
            refuse_unstarted(result)

    def doubt(self, topic: str, message: str) -> None:
        # Warn once on each topic, and keep the message for the report.
        if topic not in self.doubts:
            self.doubts[topic] = message
            warnings.warn(message, LittoralWarning, stacklevel=2)

    def reassign(self, rule: BaseRule, name: str, value: object) -> None:
        # Assign a parameter that the rule's `prepare` has read.
        raise NotImplementedError

    def retime(self, rule: BaseRule) -> None:
        # A setting of the rule has been assigned.
        raise NotImplementedError

    def tell(self) -> None:
        # The bookkeeping is done, so hooks may run.
        if self.notices.posted:
            self.notices.tell()

    def _note_stride(self, stayed: bool) -> None:
        rule = getattr(getattr(self.timeline.firing, "driver", None), "rule", None)
        name = "A call" if rule is None else type(rule).__name__
        count = self._stays.pop(name, 0) + 1
        if stayed:
            self._stays[name] = count
        if stayed and count == STAYS:
            self.doubt(
                f"{name} stays",
                f"{name} has made {STAYS} moves in a row that were too short to leave a cell, so "
                "they went nowhere. To walk, use sim.steer. Or take longer steps less often, use "
                "smaller cells, or give the class solid = False.",
            )

    def _outlives_its_news(self, agent: Agent) -> bool:
        self._to_change(agent)
        self.notices.tell_of(agent)
        if not agent.alive:
            self.tell()
        return agent.alive

    def _revive(self, agent: Agent, saved: list[Any], alive: bool) -> None:
        """Give an agent what `Body._export_` recorded, and admit it with no watcher hearing."""
        agent._identify_(saved[0], saved[1], alive)
        agent._tracker_ = self.tracker
        agent._place_(saved[2], saved[3])
        agent._size_, agent._since_, agent._pace_, agent._reach_ = saved[4:8]
        agent._hash_ = saved[8] if len(saved) > 8 else 0
        if alive:
            if self.space is not None and not (
                0 <= agent.x - self.space.left <= self.space.width
                and 0 <= agent.y - self.space.bottom <= self.space.height
            ):
                raise PlacementError(f"The stored {agent!r} is outside the space.")
            population = self.registry.population(type(agent))
            agent._solid_ = population.solid
            if self.space is not None:
                self.space._enter_(agent)
            population.enrol(agent)

    def _to_change(self, agent: Agent) -> Population:
        if self.tracker.guarded:
            raise self.tracker.meddling()
        population = self._home(agent)
        if agent._path_ is not None:
            agent._locate_()
        return population

    def _home(self, agent: Agent) -> Population:
        if agent is None or agent._tracker_ is not self.tracker or not agent.alive:
            raise stranger(agent)
        return agent._host_  # type: ignore[return-value]


def stranger(agent: Any) -> InputError:
    """The error for an agent that is not in the simulation that it was given to."""
    state = "has been removed" if agent is not None and agent.id else "has not been added"
    return InputError(f"{agent!r} {state}, or is in another simulation.")


if not cython.compiled:
    imitate_signatures(World)
