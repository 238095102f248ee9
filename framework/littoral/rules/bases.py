"""The base classes that users write their rules on."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import cython

from littoral.agents.agent import Attribute, intercept
from littoral.agents.declared import assigned, check_names, declared_names
from littoral.compilation import imitate_extension_type

if TYPE_CHECKING:
    from collections.abc import Mapping

    from littoral.simulation import Simulation

# How a rule is scheduled. These may be set in the class or the constructor, like its parameters.
SETTINGS = ("agents", "depends_on", "every", "priority", "constant", "law")


class BaseRule:
    """What all rules share: `sim`, parameters, and optional hooks.

    Annotated attributes are parameters; pass any to the constructor by name. Among events at one
    time, those of a rule with a lower `priority` (default 0) fire first.
    """

    def __cinit__(self) -> None:
        self.sim: Simulation = None  # type: ignore[assignment]
        self._readers_: list[Any] = []  # the drivers whose rates have read a parameter of this rule
        self._caches_: set[str] = set()

    def __init__(self, **parameters: Any) -> None:
        names = [*parameter_names(type(self)), *SETTINGS]
        check_names(parameters, names, f"parameter of {type(self).__name__}")
        for name, value in parameters.items():
            setattr(self, name, value)

    def __repr__(self) -> str:
        return type(self).__name__

    def __reduce__(self) -> tuple[Any, ...]:
        """A copy has the same parameters and state, and is not yet in any simulation."""
        return _rebuild, (type(self), rule_attributes(self))

    def prepare(self) -> None:
        """Work out what can be derived from `self.sim`, such as its `params` and `space`.

        Called on joining a simulation, whether new or restored. Each class's own `prepare` runs,
        bases first, so there is no need for `super()`. Attributes that it assigns under names with
        a leading underscore are caches: checkpoints leave them out.
        """

    def start(self) -> None:
        """Act once, before the first event: add agents, or schedule calls. Not on restoring."""

    def observe(self) -> Mapping[str, float]:
        """Columns to add to a run's series. Must not change anything, or draw random numbers."""
        return {}

    def added(self, agent: Any) -> None:
        """Hear that an agent of the class `agents` has joined."""

    def removed(self, agent: Any) -> None:
        """Hear that it has left."""

    def moved(self, agent: Any, x: float, y: float) -> None:
        """Hear that it has moved from (x, y)."""

    def changed(self, agent: Any) -> None:
        """Hear that its state or size has been assigned, or that it has been refreshed."""

    def _join_(self, sim: Any) -> None:
        intercept(type(self), parameter_names(type(self)), Parameter)
        self.sim = sim
        self._readers_ = []
        before = set(getattr(self, "__dict__", ()))
        for cls in reversed(type(self).__mro__):
            if "prepare" in vars(cls):
                vars(cls)["prepare"](self)
        fresh = set(getattr(self, "__dict__", ())) - before
        self._caches_ |= {name for name in fresh if name.startswith("_")}


class Rule(BaseRule):
    """A process with one clock for each agent of the class `agents`.

    Define `fire`, and either `rate` or `delay`. A rate is read again whenever the agent's state,
    size or position is assigned. `depends_on` lists what else it reads: `Near` and `Count`.

    With `every` set, the rule fires only at multiples of it, each time with probability
    `rate × every`. `constant = True` promises that an agent's rate never changes, which saves
    reading it again.
    """

    def rate(self, agent: Any) -> float:
        """Firings per unit time for this agent. 0 sleeps."""
        raise NotImplementedError

    def rate_bound(self, agent: Any) -> float:
        """For a rate that drifts with time or growth: a value that it will not exceed."""
        raise NotImplementedError

    def delay(self, agent: Any) -> float:
        """The wait until the next firing, drawn on arrival and after each one. Infinity sleeps."""
        raise NotImplementedError

    def fire(self, agent: Any) -> None:
        """What happens."""
        raise NotImplementedError


class SystemRule(BaseRule):
    """A process with one clock for the whole system.

    Define `fire`, and either `rate` or `delay`. The rate is read again after every event, unless
    `depends_on` narrows that to some `Count`s, or to nothing.
    """

    def rate(self) -> float:
        """Firings per unit time. 0 sleeps."""
        raise NotImplementedError

    def rate_bound(self) -> float:
        """For a rate that drifts with time or growth: a value that it will not exceed."""
        raise NotImplementedError

    def delay(self) -> float:
        """The wait until the next firing, drawn at the start and after each. Infinity sleeps."""
        raise NotImplementedError

    def fire(self) -> None:
        """What happens."""
        raise NotImplementedError


class StepRule(BaseRule):
    """A synchronous update, at `every`, 2 × `every`, and so on. `every` is 1 unless set."""

    def step(self) -> None:
        """Update the system by one step."""
        raise NotImplementedError


class EncounterRule(BaseRule):
    """What happens when two agents meet. It has no clock: other rules call `sim.encounter`.

    `agents` is a pair of classes, and `fire` gets the two agents in that order.
    """

    def fire(self, first: Any, second: Any) -> None:
        """What happens."""
        raise NotImplementedError


class Parameter(Attribute):
    """One parameter of a rule. Assigning it has the rates that read it read again."""

    def __init__(self, cls: type, name: str) -> None:
        Attribute.__init__(self, cls, name)
        self.read_by_a_rate = False  # so that a counter kept in a rule costs nothing to update

    def __get__(self, instance: Any, owner: Any) -> Any:
        if instance is not None:
            self._note_reader(instance)
        return self._load(instance)

    def __set__(self, instance: Any, value: Any) -> None:
        self._store(instance, value)
        if self.read_by_a_rate:
            for driver in instance._readers_:
                driver.invalidate()

    def _note_reader(self, rule: BaseRule) -> None:
        timeline = None if rule.sim is None else rule.sim.timeline
        if timeline is not None and timeline.guarded:
            self.read_by_a_rate = True
            timeline.drawing._reads_parameter(rule)


def parameter_names(cls: type) -> list[str]:
    """The names of a rule class's parameters."""
    return declared_names(cls, frozenset({"sim", *SETTINGS}))


def rule_attributes(rule: Any) -> dict[str, Any]:
    """A rule's parameters and settings, and anything else that has been assigned to it."""
    return assigned(rule, {"sim", "_readers_", "_caches_", *rule._caches_})


def _rebuild(cls: Any, attributes: dict[str, Any]) -> BaseRule:
    rule: BaseRule = cls.__new__(cls)
    for name, value in attributes.items():
        setattr(rule, name, value)
    return rule


if not cython.compiled:
    imitate_extension_type(BaseRule)
