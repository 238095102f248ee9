"""The base classes that users write their rules on."""

from __future__ import annotations

import dis
from functools import lru_cache
from inspect import isfunction
from typing import TYPE_CHECKING, Any

import cython

from littoral.agents.declared import (
    assigned,
    check_names,
    copy_defaults,
    declared_names,
    fill,
    heed_own_setattr,
    mutable_defaults,
)
from littoral.compilation import imitate_extension_type
from littoral.time.followed import Followed
from littoral.time.tracking import Tracker

if TYPE_CHECKING:
    from collections.abc import Mapping

    from littoral.simulation import Simulation

if not cython.compiled:
    from littoral.compilation import same_name
    from littoral.time.followed import is_reserved, store

# How a rule is scheduled. These may be set in the class or the constructor, like its parameters.
SETTINGS = ("agents", "depends_on", "every", "priority", "constant", "law")
HOOKS = ("added", "removed", "moved", "changed")
TIMING = frozenset(
    {*SETTINGS, *HOOKS, "rate", "rate_bound", "delay", "fire", "within", "__class__"}
)


class BaseRule(Followed):
    """What all rules share: `sim`, parameters, and optional hooks.

    Annotated attributes are parameters; pass any to the constructor by name. Among events at one
    time, those of a rule with a lower `priority` (default 0) fire first.
    """

    def __cinit__(self) -> None:
        self._original_: Any = None  # the rule that this is a run's copy of
        self._aloof_: Any = None  # what reads this rule, once the run of its copy is over
        self._plain_ = type(self).sim is BaseRule.sim  # type: ignore[misc]  # unless it is hidden
        self._enter_(None)
        self._caches_: set[str] = set()
        heed_own_setattr(type(self))
        copy_defaults(self, mutable_defaults(type(self), parameter_names(type(self))))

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

        Called on joining a simulation, and again on restoring, on assigning `sim.params`, and when
        a parameter is changed between runs. Each class's own `prepare` runs, bases first, so there
        is no need for `super()`. Attributes that it makes under names with a leading underscore
        are caches, which need not be fit to save.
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
        """Hear that its annotated state or size has been assigned, or that it was refreshed."""

    def _enter_(self, sim: Any) -> None:
        if cython.compiled:
            self.sim: Simulation = sim
        else:
            self._sim_ = sim
        self._tracker_ = None if sim is None else self.sim.tracker
        self._sources_ = None
        self._prepared_from_: frozenset[str] = frozenset()
        self._copy_: Any = None  # the run's copy, which this rule stands for
        if sim is not None and self._original_ is not None:
            link(self._original_, self, None)
            self._original_ = None

    def _look_up_(self, name: str) -> Any:
        if cython.compiled and same_name(name, "sim") and self._copy_ is None and self._plain_:
            return self.sim
        if self._copy_ is None or is_reserved(name):
            return Followed._look_up_(self, name)
        if self._aloof_ is None:
            return getattr(self._copy_, name)
        twin, self._copy_ = self._copy_, None
        try:
            return self._aloof_(self, twin, name)
        finally:
            self._copy_ = twin

    def _read_(self, tracker: Tracker, name: str) -> None:
        if not same_name(name, "sim"):  # which nearly every rate reads, and which cannot change
            Followed._read_(self, tracker, name)

    def _store_(self, name: str, value: object) -> None:
        tracker = self._tracker_
        if self._copy_ is not None and self._aloof_ is None:
            store(self._copy_, name, value)
            if not self._copy_.sim._is_running():  # else it is the run's doing, and no setting
                Followed._store_(self, name, value)
        elif (
            name in self._prepared_from_
            and tracker is not None
            and tracker.undo is None
            and not tracker.guarded
        ):
            self.sim.reassign(self, name, value)
        else:
            Followed._store_(self, name, value)

    def _assigned_(self, name: str) -> None:
        if name in TIMING and self.sim is not None:
            self.sim.retime(self)

    def _join_(self, sim: Any) -> None:
        self._enter_(sim)
        before = set(getattr(self, "__dict__", ()))
        self._prepare_()
        fresh = set(getattr(self, "__dict__", ())) - before
        self._caches_ |= {name for name in fresh if name.startswith("_")}

    def _prepare_(self) -> None:
        own: Any = type(self)
        for cls in reversed(own.__mro__):
            if "prepare" in vars(cls):
                vars(cls)["prepare"](self)
        self._prepared_from_ = read_by_prepare(own)


class Rule(BaseRule):
    """A process with one clock for each agent of the class `agents`.

    Define `fire`, and either `rate` or `delay`. A rate is read again whenever anything that it
    has read is assigned.

    With `every` set, each agent has one trial at each multiple of it, with probability
    `rate × every`. `constant = True` says that the rate does not look at its agent, which saves
    reading it when the agent changes.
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

    Define `fire`, and either `rate` or `delay`. The rate is read again after every event. With
    `depends_on = []` it is read only when something that it has read is assigned.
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

    every = 1.0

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


@lru_cache(maxsize=1024)
def read_by_prepare(cls: Any) -> frozenset[str]:
    """The parameters whose names a class's `prepare` reads."""
    methods = [vars(base).get("prepare") for base in cls.__mro__]
    steps = [step for each in methods if isfunction(each) for step in dis.get_instructions(each)]
    read = {step.argval for step in steps if step.opname == "LOAD_ATTR"}
    written = {step.argval for step in steps if step.opname == "STORE_ATTR"}
    return frozenset(parameter_names(cls)) & read - written


def link(original: BaseRule, twin: object, aloof: object) -> None:
    """Let a rule stand for a run's copy of it, or with `aloof` be read through that function."""
    original._copy_, original._aloof_ = twin, aloof


def store_unheard(rule: BaseRule, name: str, value: object) -> None:
    """Assign a parameter, whatever `prepare` has made of it."""
    Followed._store_(rule, name, value)


def parameter_names(cls: type) -> list[str]:
    """The names of a rule class's parameters."""
    number = not isinstance(getattr(cls, "constant", True), bool)  # as in "rate constant"
    return declared_names(cls, frozenset({"sim", *SETTINGS} - ({"constant"} if number else set())))


def rule_attributes(rule: Any) -> dict[str, Any]:
    """A rule's parameters and settings, and anything else that has been assigned to it."""
    twin = rule._copy_
    link(rule, None, rule._aloof_)
    try:
        return assigned(rule, {"sim", *rule._caches_})
    finally:
        link(rule, twin, rule._aloof_)


def _rebuild(cls: Any, attributes: dict[str, Any]) -> BaseRule:
    rule: BaseRule = cls.__new__(cls)
    fill(rule, attributes)
    return rule


if not cython.compiled:
    imitate_extension_type(BaseRule, read_only=("sim",))
