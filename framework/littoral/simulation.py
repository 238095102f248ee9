"""The simulation: a world, its rules, and the event loop."""

from __future__ import annotations

import gc
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, TypeVar

import cython

from littoral.agents.agent import Agent
from littoral.agents.world import World
from littoral.clocks.clock import Driver, driver_for
from littoral.clocks.timing import Timing
from littoral.errors import InputError, RuleError, unknown
from littoral.inspection import agent_table, audit, explain
from littoral.rules.bases import BaseRule, EncounterRule
from littoral.rules.hooks import Hooks
from littoral.space.base import Space
from littoral.time.events import Event, Queue
from littoral.time.heap import HeapQueue
from littoral.time.stream import RandomStream, checked_seed

if TYPE_CHECKING:
    import pandas as pd

if not cython.compiled:

    def PyErr_CheckSignals() -> None:  # noqa: N802 - stands in for the C function
        """The interpreter looks for Ctrl-C by itself."""


R = TypeVar("R", bound=BaseRule)

INFINITY = float("inf")
PATIENCE = 500_000  # events at one instant, beyond four for each agent, that make a runaway


class Simulation(World):
    """Agents in a space, acted on by rules.

    `space` may be None for a well-mixed system. `queue` is "heap", "sorted" or "auto"; it changes
    the speed and never the result. `check=True` verifies every rate, and that nothing overlaps,
    after each event. `params` is for the rules to read, and `state` is a dict that they share.
    """

    def __init__(
        self,
        space: Space | None,
        rules: Iterable[BaseRule] = (),
        seed: int | None = None,
        queue: str = "auto",
        check: bool = False,
        *,
        params: Any = None,
    ) -> None:
        if not (space is None or isinstance(space, Space)):
            raise InputError(f"A simulation takes a space, or None, first; not {space!r}.")
        self.seed = checked_seed(seed)
        self.queue = ("heap" if cython.compiled else "sorted") if queue == "auto" else queue
        World.__init__(self, space, make_queue(self.queue), RandomStream(self.seed))
        self.check = bool(check)
        self.params = params
        self.state: dict[str, Any] = {}
        self.events_fired = 0
        self._running = False
        self.stop_reason: str | None = None
        self._drivers: list[Any] = []
        self._by_class: dict[type, Driver] = {}
        self._restless: list[Any] = []  # clocks that are read after every event, so not queued
        self._outdated: list[Any] = []
        self._encounters: list[Any] = []
        self._unstarted: list[BaseRule] = []
        for rule in rules:
            self.add_rule(rule)

    def __repr__(self) -> str:
        return f"<Simulation at time {self.timeline.now:g} with {self.count(None)} agents>"

    def __reduce__(self) -> tuple[Any, ...]:
        raise InputError("A simulation cannot be pickled or copied; use lt.save or lt.fork.")

    # The loop.

    def run(self, until: float = INFINITY) -> None:
        """Fire every event due by `until`, and leave the time there.

        With no `until`, run until nothing is left to fire. A call to `stop` ends the run early.
        """
        if not until >= self.timeline.now:
            raise InputError(f"Cannot run until {until}: the time is already {self.timeline.now}.")
        with RareCollections():
            self._advance(until, -1)
        if self.stop_reason is None and until < INFINITY:
            self.timeline.now = until

    def step(self) -> bool:
        """Fire the next event. False if there is none."""
        fired = self.events_fired
        self._advance(INFINITY, 1)
        return self.events_fired > fired

    def peek(self) -> float:
        """The time of the next event, or infinity."""
        if not self._is_running():
            reason = self.stop_reason
            self._advance(self.timeline.now, 0)
            self.stop_reason = self.stop_reason or reason
        event = self._next()
        return INFINITY if event is None else event._time

    def stop(self, reason: str = "stopped") -> None:
        """End the present run once the event in hand is done. `stop_reason` then holds why."""
        self.stop_reason = reason

    def _advance(self, until: float, budget: int) -> None:
        """Fire at most `budget` events; any number if it is negative."""
        if self._is_running():
            raise InputError("A simulation cannot be run from inside one of its own rules.")
        self._running = True
        self.stop_reason = None
        instant, crowd, patience = self.timeline.now, 0, PATIENCE
        try:
            self._begin()
            while budget != 0 and self.stop_reason is None:
                event = self._next()
                if event is None or event._time > until or event._time == INFINITY:
                    break
                self.timeline.withdraw(event)
                self.timeline.now = event._time
                self.timeline.firing = event
                self.events_fired += 1
                event._fire()
                self._catch_up()
                budget -= 1
                if self.timeline.now - instant > 1e-15 * max(1.0, instant):
                    instant, crowd, patience = self.timeline.now, 0, PATIENCE
                crowd += 1
                if crowd > patience:
                    patience = self._extend(patience, event)
                if self.events_fired & 15 == 0:
                    PyErr_CheckSignals()
        except Exception as error:
            explain(error, self.timeline.drawing or self.timeline.firing, self.timeline.now)
            raise
        finally:
            self.timeline.firing = self.timeline.drawing = None  # type: ignore[assignment]
            self.timeline.guarded = self._running = False

    def _is_running(self) -> bool:
        return self._running or self.notices._telling

    def _next(self) -> Event | None:
        event = self.timeline.queue.first()
        for clock in self._restless:
            if clock._slot >= 0 and (event is None or clock._precedes(event)):
                event = clock
        return event

    def _begin(self) -> None:
        for driver in self._drivers:
            if driver.rule.sim is not self:
                raise InputError(f"{driver.rule!r} has joined another simulation since this one.")
        while self._unstarted:
            self._unstarted.pop(0).start()
        self._catch_up()

    def _catch_up(self) -> None:
        """Bring every clock into line with what has just changed."""
        while self.timeline.marked or self.notices.posted:
            self.tell()
            self.timeline.settle()
        while self._outdated:
            driver = self._outdated.pop()
            driver.mark_all()
            self.timeline.settle()
        for clock in self._restless:
            clock._update()
        if self.check:
            audit(self)
        self.timeline.drawing = None  # type: ignore[assignment]

    def _extend(self, patience: int, event: Event) -> int:
        """Allow a big population its share of one instant, and otherwise give up."""
        if patience == PATIENCE:
            return PATIENCE + 1 + 4 * self.count(None)
        raise RuleError(
            f"Time has stood still at {self.timeline.now} for {patience:,} events; the last was "
            f"{event!r}. Does it return a delay of 0, or a vast rate, every time?"
        )

    # Rules.

    @property
    def rules(self) -> list[BaseRule]:
        """The rules, in order."""
        return [driver.rule for driver in self._drivers]

    def add_rule(self, rule: R) -> R:
        """Bring in a rule, at any time, and return it. It acts on the agents already there too."""
        driver = self._attach(rule)
        driver.take_on(False)
        self._unstarted.append(rule)
        if "added" in (hooks := Timing(rule).hooks):
            listeners: list[Any] = [Hooks(rule, driver.kind, hooks)]
            for agent in self.agents(driver.kind):
                self.notices.post(listeners, "added", agent, 0.0, 0.0)
        self.tell()
        return rule

    def rule(self, cls: type[R]) -> R:
        """The rule of this class, or failing that the first of a subclass."""
        return self._driver(cls).rule  # type: ignore[return-value]

    def clock(self, agent: Agent | None, rule: type | BaseRule) -> Event:
        """An agent's event for a rule, to read, cancel or reschedule. For a system rule, pass None.

        The event is not pending while the rule sleeps.
        """
        if agent is not None:
            self._home(agent)
        clock = self._driver(rule).clock_of(agent)
        if clock is None:
            raise InputError(f"{rule!r} keeps no clock for {agent!r}.")
        clock._lent = True
        return clock

    def refresh(self, agent: Agent | None = None) -> None:
        """Read an agent's rates again, or all rates, after a change that the engine cannot see."""
        if agent is not None:
            self._home(agent).restated(agent)
        else:
            for driver in self._drivers:
                driver.invalidate()

    def encounter(self, first: Agent, second: Agent) -> None:
        """Report that two agents have met. The encounter rules that match them fire, in order."""
        if first is None or second is None:
            raise InputError("An encounter needs two agents.")
        for k in range(0, len(self._encounters), 3):
            rule, one, other = self._encounters[k], self._encounters[k + 1], self._encounters[k + 2]
            if not (first.alive and second.alive):
                return
            if isinstance(first, one) and isinstance(second, other):
                rule.fire(first, second)
            elif isinstance(second, one) and isinstance(first, other):
                rule.fire(second, first)

    def table(self) -> pd.DataFrame:
        """The living agents as a DataFrame: id, kind, x, y and size, then their state."""
        import pandas as pd

        return pd.DataFrame(agent_table(self))

    def _attach(self, rule: Any) -> Driver:
        if not isinstance(rule, BaseRule):
            hint = f" Did you mean {rule.__name__}()?" if isinstance(rule, type) else ""
            raise InputError(f"{rule!r} is not a rule.{hint}")
        if rule.sim is self:
            raise InputError(f"{rule!r} is in this simulation already.")
        rule._join_(self)
        timing = Timing(rule)
        driver = driver_for(self, rule, timing, self._outdated)
        driver.install()
        if timing.hooks:
            self.listen(Hooks(rule, driver.kind, timing.hooks))
        self._drivers.append(driver)
        self._by_class.clear()
        if driver.restless:
            self._restless.append(driver.clock)
        if isinstance(rule, EncounterRule):
            self._encounters += [rule, *driver.kind]
        return driver

    def _driver(self, rule: Any) -> Driver:
        driver = self._by_class.get(rule) if isinstance(rule, type) else None
        if driver is not None:
            return driver
        exact = [d for d in self._drivers if d.rule is rule or type(d.rule) is rule]
        if not exact and isinstance(rule, type):
            exact = [d for d in self._drivers if isinstance(d.rule, rule)]
        if not exact:
            raise unknown("rule", getattr(rule, "__name__", repr(rule)), map(repr, self.rules))
        if isinstance(rule, type):
            self._by_class[rule] = exact[0]
        return exact[0]  # type: ignore[no-any-return]


class RareCollections:
    """While in force, the cyclic collector waits for many more allocations than it would.

    Agents and events are freed by their reference counts, so scanning them finds nothing.
    """

    def __enter__(self) -> None:
        self._thresholds = gc.get_threshold()
        if self._thresholds[0]:
            gc.set_threshold(max(self._thresholds[0], 200_000), *self._thresholds[1:])

    def __exit__(self, *_: object) -> None:
        gc.set_threshold(*self._thresholds)


def make_queue(name: str) -> Queue:
    """An empty event queue of the named form."""
    if name == "heap":
        return HeapQueue()
    if name == "sorted":
        from littoral.time.sorted import SortedQueue

        return SortedQueue()
    raise unknown("queue", name, ["auto", "heap", "sorted"])
