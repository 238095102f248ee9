# cython: nonecheck=False
"""The rules of one simulation, and the work of keeping their clocks current."""

from __future__ import annotations

from typing import Any

import cython

from littoral.agents.agent import Agent
from littoral.agents.notices import Listener
from littoral.agents.world import World
from littoral.clocks.agenda import Agenda
from littoral.clocks.clock import Clock, Driver, way_for
from littoral.clocks.timing import Timing
from littoral.errors import InputError, RuleError, unknown
from littoral.rules.bases import BaseRule, EncounterRule
from littoral.rules.hooks import Hooks
from littoral.rules.mistakes import dataclass_slips, outdated_classes, unused_methods

PATIENCE = 100_000  # turns of hooks and of draws, after one event, that make a runaway


class Rulebook:
    """Holds a driver for each rule, in order."""

    def __init__(self, world: World) -> None:
        self._world = world
        self.agenda = Agenda()
        self.drivers: list[Driver] = []
        self.restless: list[Clock] = []  # clocks that are read after every event, so not queued
        self.unstarted: list[BaseRule] = []
        self._hooks: list[Hooks] = []
        self._encounters: list[Any] = []
        self._retimed: list[Driver] = []
        self._by_class: dict[type, Driver] = {}
        self._classes_seen = 0
        self._preparing = False

    def attach(self, rule: object, restored: bool) -> Driver:
        """Bring in a rule. One from a checkpoint has joined, started and heard of the agents."""
        world = self._world
        if not isinstance(rule, BaseRule):
            hint = f" Did you mean {rule.__name__}()?" if isinstance(rule, type) else ""
            raise InputError(f"{rule!r} is not a rule.{hint}")
        for driver in self.drivers:
            if driver.rule is rule:
                raise InputError(f"{rule!r} is in this simulation already.")
        if not restored:
            self._preparing = True
            try:
                rule._join_(world)
            finally:
                self._preparing = False
        timing = Timing(rule)
        driver = way_for(timing)(world, self.agenda, timing, len(self.drivers))
        driver.install()
        driver.take_on(restored)
        self.drivers.append(driver)
        self._hooks.append(Hooks(rule, driver.kind, set()))
        self._index(driver)
        if isinstance(rule, EncounterRule):
            self._encounters += [rule, *driver.kind]
        if not restored:
            self.unstarted.append(rule)
            listeners: list[Listener] = [self._hooks[driver.rank]]
            for agent in world.agents(driver.kind) if "added" in timing.hooks else ():
                world.notices.post(listeners, "added", agent, 0.0, 0.0)
        return driver

    def find(self, rule: type | BaseRule) -> Driver:
        """The driver of a rule, of the rule of a class, or failing that of a subclass."""
        driver = self._by_class.get(rule) if isinstance(rule, type) else None
        if driver is not None:
            return driver
        if isinstance(rule, BaseRule) and rule._copy_ is not None:
            rule = rule._copy_
        exact = [d for d in self.drivers if d.rule is rule or type(d.rule) is rule]
        if not exact and isinstance(rule, type):
            exact = [d for d in self.drivers if isinstance(d.rule, rule)]
        if not exact and self._preparing:
            name = getattr(rule, "__name__", rule)
            raise InputError(f"A rule's prepare asks for {name}. List {name} before that rule.")
        if not exact:
            names = [repr(d.rule) for d in self.drivers]
            raise unknown("rule", getattr(rule, "__name__", repr(rule)), names)
        if isinstance(rule, type):
            self._by_class[rule] = exact[0]
        return exact[0]

    def encounter(self, first: Agent, second: Agent) -> None:
        """Fire the encounter rules that match two agents, while both live."""
        for k in range(0, len(self._encounters), 3):
            rule, one, other = self._encounters[k], self._encounters[k + 1], self._encounters[k + 2]
            if not (first.alive and second.alive):
                return
            if isinstance(first, one) and isinstance(second, other):
                self._world._fire_for_two_(rule, first, second)
            elif isinstance(second, one) and isinstance(first, other):
                self._world._fire_for_two_(rule, second, first)

    def settle(self) -> None:
        """Tell the hooks and draw the clocks, until nothing is left over from the last change."""
        agenda, world = self.agenda, self._world
        rounds = 0
        while True:
            if world.notices.posted:
                rounds += 1
                if rounds > PATIENCE:
                    raise RuleError(
                        "A hook and a growth rule keep setting each other off at one instant. Does "
                        "`changed` resize or move a disc whenever it starts or stops growing?"
                    )
                world.tracker.reader = None  # type: ignore[assignment]
                world.tell()
            elif self._retimed:
                self._retime(self._retimed.pop(0))
            elif agenda.spent:
                agenda.draw_spent(world.notices.agents >= agenda.crowd)
            elif agenda.outdated:
                driver = agenda.outdated.pop()
                driver.mark_all()
            elif agenda.stale:
                agenda.draw_stale(world.notices.agents >= agenda.crowd)
            else:
                break

    def catch_up(self) -> None:
        """Bring every clock into line after an event."""
        self.settle()
        for k in range(len(self.restless)):
            cython.cast(Clock, self.restless[k])._update()

    def resume(self) -> None:
        """Do the same for whatever has been done between events."""
        for driver in self.drivers:
            if driver.rule.sim is not self._world:
                raise InputError(f"{driver.rule!r} has joined another simulation since this one.")
            driver.bind()
        while self.unstarted:
            rule = self.unstarted.pop(0)
            rule.start()
            classes: list[type] = [type(each.rule) for each in self.drivers]
            own: type = type(rule)
            if message := unused_methods(own, tuple(classes)):
                self._world.doubt(f"{type(rule).__name__} is idle", message)
        self.settle()
        for clock in self.restless:
            clock._recheck()

    def doubt_classes(self) -> None:
        """Warn of agents that the rules pass by, if any class has appeared since the last look."""
        registry = self._world.registry
        seen = len(registry.populations) + len(registry.families) + len(self.drivers)
        if seen != self._classes_seen:
            self._classes_seen = seen
            wanted = [*registry.families]
            for driver in self.drivers:
                wanted += driver.kind if isinstance(driver.kind, tuple) else [driver.kind]
            wanted = [cls for cls in wanted if isinstance(cls, type)]
            for name, message in outdated_classes(wanted, registry.populations):
                self._world.doubt(f"{name} is redefined", message)
            for cls in registry.populations:
                for topic, message in dataclass_slips(cls):
                    self._world.doubt(topic, message)
            for cls in (
                () if self.drivers or self._world.timeline.scheduled else registry.populations
            ):
                if callable(getattr(cls, "step", None)):
                    self._world.doubt(
                        "no rules",
                        f"There are no rules, and {cls.__name__}.step is never called. Call it "
                        "from an lt.StepRule, or from the fire of an lt.Rule.",
                    )

    def follow_restored(self) -> None:
        """Have restored clocks whose bounds drift follow just what they followed before."""
        try:
            for driver in self.drivers:
                for clock in driver.clocks():
                    if clock._drifts:
                        clock._recheck()
        finally:
            self._world.tracker.reader = None  # type: ignore[assignment]

    def note_setting(self, rule: BaseRule) -> None:
        """Hear that something which bears on a rule's timing has been assigned."""
        for driver in self.drivers:
            if driver.rule is rule:
                if getattr(rule, "agents", None) != driver.kind:
                    object.__setattr__(rule, "agents", driver.kind)
                    raise RuleError(
                        f"{rule!r}.agents cannot change once the rule is in a simulation. Add "
                        "another rule for the other class."
                    )
                if driver not in self._retimed:
                    self._retimed.append(driver)

    def _retime(self, driver: Driver) -> None:
        timing = Timing(driver.rule)
        fresh = way_for(timing)(self._world, self.agenda, timing, driver.rank)
        if driver.can_serve(fresh):
            driver.retune(timing)
        else:
            fresh.succeed(driver)
            self.drivers[driver.rank] = fresh
        self._index(self.drivers[driver.rank])

    def _index(self, changed: Driver) -> None:
        self._by_class.clear()
        self.restless = []
        turns = set()
        for driver in self.drivers:
            driver.after_turns = driver.priority in turns
            if driver.takes_turns:
                turns.add(driver.priority)
            if driver.restless and driver.clock is not None:
                self.restless.append(driver.clock)
        hooks = self._hooks[changed.rank]
        if hooks.topics != changed.timing.hooks:
            hooks.topics = changed.timing.hooks
            self._world.registry.listen(hooks)
