# cython: nonecheck=False
"""What every way of timing shares: a driver for the rule, and a clock for each agent."""

from __future__ import annotations

from collections.abc import Callable
from types import FunctionType
from typing import Any

import cython

from littoral.agents.agent import Agent
from littoral.agents.population import Watcher
from littoral.agents.world import World
from littoral.clocks.agenda import Agenda
from littoral.clocks.timing import Timing
from littoral.errors import InputError
from littoral.rules.bases import Rule, SystemRule
from littoral.time.beat import Beat
from littoral.time.followed import RUNNING
from littoral.time.tracking import Reactive, Reading

if not cython.compiled:
    from littoral.time.calls import refuse_unstarted
    from littoral.time.prefetch import warm_at

INFINITY = float("inf")
SPARES = 256
# Among events of one time and priority, those that take turns come last, rule by rule.
FIRST_TURN = 1 << 62
TURNS = 1 << 46

Saved = list[Any]
"""A clock in a checkpoint: time, order, pending, rate and held, then whatever its way adds."""

WAYS: list[type[Driver]] = []
"""The ways of timing a rule. A module adds its own, and the last that suits a rule gets it."""


class Driver(Watcher):
    """Runs one rule in one world. This base keeps no clocks; each way of timing subclasses it."""

    @staticmethod
    def suits(timing: Timing) -> bool:
        """Whether this is the way to time such a rule."""
        return True

    def __init__(self, world: World, agenda: Agenda, timing: Timing, rank: int) -> None:
        Watcher.__init__(self, {"added"})
        self.world = world
        self.tracker = world.tracker
        self.agenda = agenda
        self.rank = rank  # the rule's place in the simulation
        self.rule = rule = timing.rule
        self.kind: Any = timing.kind
        self.each: Rule = rule if isinstance(rule, Rule) else None  # type: ignore[assignment]
        self.system: SystemRule = rule if isinstance(rule, SystemRule) else None  # type: ignore[assignment]
        self.clocked = timing.method is not None
        self.restless = False  # whether its one clock is read after every event
        self.takes_turns = self.shelves = False
        self.after_turns = False  # whether an earlier rule of its priority takes turns
        self.common: Reading | None = None
        self.outdated = False
        self.clock: Clock | None = None
        self.spare: Clock | None = None  # the first of a chain of retired clocks, to be used again
        self.spares = 0
        self.firings = self.next_check = 0  # of a clock that is the whole model's
        self.tune(timing)

    def tune(self, timing: Timing) -> None:
        """Take up the rule's settings."""
        self.timing = timing
        self.priority = timing.priority
        self.beat: Beat | None = timing.beat
        self.bind()

    def bind(self) -> None:
        """Look up an agent rule's methods, if they are Python's, once for all of a run's events."""
        self.python_fire = python_method(self.each, "fire")
        self.python_rate = python_method(self.each, "rate")

    def install(self) -> None:
        """Start to keep clocks."""
        if self.clocked and self.each is None:
            self.clock = self.new_clock(None)
            self.clock._respin()
        elif self.clocked:
            self.world.registry.watch(self)

    def can_serve(self, fresh: Driver) -> bool:
        """Whether its clocks can go on under the settings that a fresh driver was made for."""
        same = type(self) is type(fresh) and self.clocked == fresh.clocked
        return same and self.restless == fresh.restless and self.timing.every == fresh.timing.every

    def retune(self, timing: Timing) -> None:
        """Go on with the same clocks under new settings."""
        before = self.timing
        self.tune(timing)
        if timing.priority != before.priority:
            for clock in self.clocks():
                pending = clock._slot >= 0
                self.world.timeline.withdraw(clock)
                clock._priority = self.priority
                clock._reinstate(clock._time, clock._order, pending)
        if timing.reads() != before.reads():
            self.invalidate()

    def succeed(self, old: Driver) -> None:
        """Take over a rule with new clocks. Those that the user has set stay as they are."""
        held = []
        for clock in old.clocks():
            if clock._held:
                held.append((clock.agent, clock.saved()))
        old.dismantle()
        self.install()
        self.take_on(False)
        for agent, saved in held if self.clocked else ():
            Clock.restore(self.clock_of(agent), saved, False)  # type: ignore[arg-type]

    def dismantle(self) -> None:
        """Retire every clock, and make no more."""
        for clock in self.clocks():
            clock._detach()
        if self.clocked and self.each is not None:
            self.world.registry.unwatch(self)
        self.clocked, self.clock = False, None

    def take_on(self, restored: bool) -> None:
        """Give clocks to the agents that are there already."""
        for agent in self.world.agents(self.kind) if self.each is not None else ():
            if restored:
                self.resumed(agent)
            else:
                self.added(agent)

    def resumed(self, agent: Agent) -> None:
        """Like `added`, for an agent from a checkpoint, whose clock is about to be restored."""
        self.added(agent)

    def first_turn(self) -> int:
        """Where its turns begin, in the order of events at one instant."""
        return FIRST_TURN + self.rank * TURNS

    def tick_nearest(self, time: float) -> float:
        """The time of the nearest tick to come. Version 1 could put one a rounding away."""
        assert self.beat is not None
        tick = self.beat.time(self.beat.last(time + self.beat.every / 2))
        return max(tick, self.world.timeline.now) if abs(tick - time) <= 1e-14 * time else time

    def blank_clock(self) -> Clock:
        """A clock of this way of timing, not yet wound."""
        raise NotImplementedError

    def follows(self, cls: type) -> bool:
        return issubclass(cls, self.kind)

    def added(self, agent: Agent) -> None:
        if self.clocked:
            self.new_clock(agent)._respin()

    def dropped(self, agent: Agent) -> None:
        clock = self.clock_of(agent)
        if clock is not None:
            clock._detach()

    def shelve(self, clock: Clock) -> None:
        """Put away a clock that nothing refers to, if that is worth while."""

    def new_clock(self, agent: Agent | None) -> Clock:
        """A clock with no time yet, in its agent's chain."""
        if self.spare is not None:
            clock = self.spare
            self.spare = cython.cast(Clock, clock._sibling)
            self.spares -= 1
        else:
            clock = self.blank_clock()
        clock._wind(self, agent)
        if agent is not None:
            clock._sibling, agent._clock_ = agent._clock_, clock
        return clock

    def clock_of(self, agent: Agent | None) -> Clock | None:
        """The agent's clock for this rule, or the rule's one clock."""
        if self.each is None or agent is None:
            return self.clock
        clock = cython.cast(Clock, agent._clock_)
        while clock is not None and clock.driver is not self:
            clock = cython.cast(Clock, clock._sibling)
        return clock  # type: ignore[no-any-return]

    def clocks(self) -> list[Any]:
        """All of the rule's clocks."""
        if self.each is None:
            return [] if self.clock is None else [self.clock]
        if self.clocked:
            return [self.clock_of(agent) for agent in self.world.agents(self.kind)]
        return []

    def invalidate(self) -> None:
        """Have every rate of this rule read again before the next event."""

    def outdate(self) -> None:
        """Hear that something which its clocks follow in common has changed."""
        if not self.outdated:
            self.outdated = True
            self.agenda.outdated.append(self)

    def mark_all(self) -> None:
        """Act on `outdate`. A clock that drifts follows nothing in common."""
        self.outdated = self.shelves = False  # else each change would unpack and pack them all
        for clock in self.clocks():
            if not clock._drifts:
                clock._mark()


def python_method(rule: Rule | None, name: str) -> Callable[[Any], Any] | None:
    """A rule's bound method, unless it is compiled."""
    method = getattr(rule, name, None)
    return method if isinstance(getattr(method, "__func__", None), FunctionType) else None


def way_for(timing: Timing) -> type[Driver]:
    """The way of timing that suits a rule."""
    for way in reversed(WAYS):
        if way.suits(timing):
            return way
    return Driver


class Clock(Reactive):
    """The next firing of one rule for one agent, or for the system. It serves every firing."""

    def _wind(self, driver: Driver, agent: Agent | None) -> None:
        """Stands in for the constructors, which compiled code could only call through Python."""
        self._timeline = driver.world.timeline
        self._priority = driver.priority
        self._time = INFINITY
        self._order = 0
        self._slot = -1
        self._shared, self._aside = agent is None, driver.restless
        self._spent = self._stale = self._woken = self._drifts = False
        self._held = self._lent = self._retired = False
        self._follows_agent = driver.follows_agent
        self._reading = None
        self.driver = driver
        self.agent = agent
        self._rate = 0.0  # the rate, or bound, that `_time` was drawn from
        self._shelvable = driver.shelves and agent is not None

    def __repr__(self) -> str:
        rule = f"rule {self.driver.rule!r}"
        return rule if self.agent is None else f"{rule} for {self.agent!r}"

    def cancel(self) -> None:
        self._catch_up()
        self._hold()
        self._timeline.withdraw(self)

    def reschedule(self, at: float | None = None, after: float | None = None) -> None:
        time = self._timeline.resolve(at, after)
        self._revive()
        self._hold()
        self._timeline.enqueue(self, time)

    # From the queue to the rule.

    def _warm(self, ahead: int) -> None:
        if cython.compiled and ahead == 1:
            warm_at(cython.cast(cython.p_void, self.agent))
        elif cython.compiled and ahead == 0 and self.agent is not None:
            warm_at(cython.cast(cython.p_void, self._sibling))
            warm_at(cython.cast(cython.p_void, self.agent._clock_))
            self.agent._warm_()

    def _fire(self) -> None:
        held = self._held
        self._respin()
        if self.agent is not None and self.agent._path_ is not None:
            self.agent._locate_()  # a compiled rule reads x and y with no hook
        if held or self._accepts():
            self._act()

    def _accepts(self) -> bool:
        """Whether the rule is to fire, now that the time that was drawn has come."""
        return True

    def _act(self) -> None:
        driver = self.driver
        if driver.python_fire is not None:
            result = driver.python_fire(self.agent)
        elif driver.each is not None:
            result = driver.each.fire(self.agent)  # type: ignore[func-returns-value]
        else:
            result = driver.system.fire()
        if result is not None:
            refuse_unstarted(result)

    # And back to the queue.

    def _respin(self) -> None:
        self._held = False
        if not self._spent:
            self._spent = True
            if not self._aside:
                self.driver.agenda.add_spent(self)

    def _mark(self) -> None:
        if not (self._stale or self._spent or self._aside):
            self._stale = True
            self.driver.agenda.add_stale(self)

    def _update(self) -> None:
        if not self._held:
            self.driver.tracker.reader = self
            self._draw()
        self._stale = self._spent = self._woken = False

    def _draw(self) -> None:
        """Take a new time if the clock is spent, or if what it rests on has changed."""
        raise NotImplementedError

    def _set(self, time: float) -> None:
        if self._retired or self._held:  # by the very code that gave the time
            pass
        elif time < INFINITY:
            self._timeline.enqueue(self, time)
        else:
            self._timeline.withdraw(self)
            self._time = INFINITY

    def _catch_up(self) -> None:
        tracker = self.driver.tracker
        due = self._spent or self._stale or (self.driver.outdated and not self._drifts)
        if (due or self._aside) and not (
            self._retired or tracker.guarded or tracker.reader is self
        ):
            reader, running = tracker.reader, RUNNING.tracker
            RUNNING.tracker = tracker
            try:
                if due:
                    self._update()
                else:
                    self._recheck()
            finally:
                tracker.reader, RUNNING.tracker = reader, running

    def _recheck(self) -> None:
        """Read the rate with no event having passed, which must change nothing if nothing has."""
        self._update()

    # What it follows.

    def _rank(self) -> int:
        return self.driver.rank * TURNS + self._tie()

    def _tie(self) -> int:
        return 0 if self.agent is None else self.agent.id

    def _owns(self, thing: object) -> bool:
        if thing is not self.agent:
            return False
        if not self._follows_agent:
            self._follow_agent()
        return True

    def _follow_agent(self) -> None:
        if self.agent is not None and self.agent.alive:
            self._follows_agent = True
            self.driver.world._home(self.agent).reactive = True

    def _common(self) -> Reading | None:
        return self.driver.common

    def _forget(self) -> None:
        """Stop following what the last reading read."""
        self._follows_agent = self.driver.follows_agent
        if self._reading is not None:
            self._reading.clock = None
            self._reading = None

    def _hold(self) -> None:
        if self.driver.tracker.guarded:
            raise self.driver.tracker.meddling()
        self._held = True
        self._spent = self._drifts = False
        self._forget()

    # Its end.

    def _shelve(self) -> None:
        busy = self._spent or self._stale or self._retired or self._held or self._lent
        follows = self._reading is not None or self._follows_agent != self.driver.follows_agent
        # One that has fired is likely to again.
        if not (busy or follows or self._drifts or self._timeline.firing is self):
            self.driver.tracker.reader = None  # type: ignore[assignment]
            self.driver.shelve(self)

    def _revive(self) -> None:
        if self._retired:
            raise InputError(
                f"The clock of {self!r} has ended, with its agent or with its rule's settings."
            )

    def _detach(self) -> None:
        """Retire while the agent lives on."""
        if self.agent is not None and self.agent._clock_ is self:
            self.agent._clock_ = self._sibling
        elif self.agent is not None:
            before: Any = self.agent._clock_
            while before._sibling is not self:
                before = before._sibling
            before._sibling = self._sibling
        self._retire()

    def _retire(self) -> None:
        if self._slot >= 0:
            self._timeline.withdraw(self)
        self._forget()
        self._retired = True
        self._sibling = None
        driver = self.driver
        if self._timeline.firing is not self and driver.tracker.reader is not self:
            self.agent = None  # one that is in use keeps it, to name it in an error
            # One that is still listed as spent would take its old turn with it.
            if not (self._spent or self._lent) and driver.spares < SPARES:
                self._sibling = driver.spare
                driver.spare = self
                driver.spares += 1
        self._spent = self._stale = False

    # Checks and checkpoints.

    def doubt(self) -> str | None:
        """What is wrong, if the clock is out of line with its rule. This changes nothing."""
        return None

    def saved(self) -> Saved:
        """What a checkpoint keeps."""
        return [self._time, self._order, self._slot >= 0, self._rate, bool(self._held)]

    def restore(self, saved: Saved, reseeded: bool) -> None:
        """Take up a saved time. If `reseeded`, a clock that has no memory draws a new one."""
        self._reinstate(saved[0], saved[1], saved[2])
        self._rate = saved[3]
        self._held = len(saved) > 4 and saved[4]
        self._spent = False
