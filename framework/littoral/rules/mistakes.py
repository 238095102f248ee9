"""Finds rules that could never act, which would otherwise fail in silence."""

from __future__ import annotations

import dataclasses
import inspect
import warnings
from collections.abc import Iterable, Iterator
from difflib import get_close_matches
from functools import lru_cache

from littoral.agents.agent import kind_of
from littoral.errors import LittoralWarning, RuleError
from littoral.rules.bases import HOOKS, BaseRule, EncounterRule, Rule, StepRule, SystemRule
from littoral.rules.contact import ContactRule, EdgeRule
from littoral.rules.kinds import DriftRule, PairRule, ThresholdRule
from littoral.time.calls import NO_YIELD, is_lazy

BASES = (
    ContactRule,
    EdgeRule,
    PairRule,
    DriftRule,
    ThresholdRule,
    Rule,
    SystemRule,
    StepRule,
    EncounterRule,
    BaseRule,
    object,
)
ANY_RULES = ("prepare", "start", "observe", *HOOKS)
TIMED = ("rate", "rate_bound", "delay", "fire")
METHODS = {
    ContactRule: ("within", "fire"),
    EdgeRule: ("fire",),
    PairRule: ("rate", "kernel", "chance", "fire"),
    DriftRule: ("slope", "decay"),
    ThresholdRule: ("below", "above", "fire"),
}
HABITS = {
    "setup": "The start is set up by populate(sim).",
    "step": "Put it in an lt.StepRule, and list that in rules().",
    "go": "Put it in an lt.StepRule, and list that in rules().",
}


def refuse_generators(rule: BaseRule) -> None:
    """Raise if the engine would call a method whose body does not run when it is called."""
    for name in _called(type(rule)):
        if is_lazy(getattr(rule, name, None)):
            raise RuleError(f"{type(rule).__name__}.{name} {NO_YIELD}")


@lru_cache(maxsize=256)
def unused_methods(cls: type, fellows: tuple[type, ...]) -> str | None:
    """A warning, if a rule has methods that seem meant for the engine and that nothing calls."""
    name, called, own = cls.__name__, _called(cls), _methods(cls)
    idle = [key for key in own if key not in called]
    if idle:  # any rule may call them, or schedule them
        used = {n for each in fellows for f in _methods(each).values() for n in _names(f)}
        idle = [key for key in idle if key not in used]
    if "step" in idle:
        return (
            f"{name}.step is never called. For a step at each tick, subclass lt.StepRule and loop "
            "over self.sim.agents(). For each agent by itself, define rate and fire."
        )
    if "chance" in idle and issubclass(cls, ContactRule):
        return f"{name}.chance is never called. In fire, act only if self.sim.rng.random() < p."
    for key in TIMED:
        if key in idle:
            return f"{name}.{key} is never called: it belongs in an lt.Rule or an lt.SystemRule."
    if not set(own) & set(called) or issubclass(cls, tuple(METHODS)):
        for key in idle:
            for meant in get_close_matches(key, called, 1, 0.7):
                if not set(own) & set(called):
                    return f"{name} never acts, since {key} is never called. Did you mean {meant}?"
                if meant not in own:
                    return f"{name}.{key} is never called. Did you mean {meant}?"
    return None


def unused_by_model(cls: type, base: type) -> Iterator[str]:
    """A warning for each method of a model that seems meant for the engine, which has no such."""
    own = _methods(cls)
    used = {name for method in own.values() for name in _names(method)}
    ours = [name for name, member in vars(base).items() if callable(member) and name[0] != "_"]
    for name in own.keys() - used - set(ours):
        if name in HABITS:
            yield f"{cls.__name__}.{name} is never called. {HABITS[name]}"
        for meant in get_close_matches(name, ours, 1, 0.8):
            if own[meant] is vars(base)[meant]:
                yield f"{cls.__name__}.{name} is never called. Did you mean {meant}?"


def _methods(cls: type) -> dict[str, object]:
    bases = [base for base in reversed(cls.__mro__) if base not in BASES]
    return {k: v for base in bases for k, v in vars(base).items() if inspect.isroutine(v)}


def _names(function: object) -> Iterator[str]:
    """The names that a function's code mentions."""
    code = function if inspect.iscode(function) else getattr(function, "__code__", None)
    if code is not None:
        yield from code.co_names
        for constant in code.co_consts:
            if inspect.iscode(constant):
                yield from _names(constant)


def outdated_classes(wanted: Iterable[type], present: Iterable[type]) -> Iterator[tuple[str, str]]:
    """The name of each class that has no members but a namesake that has, and a warning."""
    lineages = {base for cls in present for base in cls.__mro__}
    names = {(base.__module__, base.__qualname__) for base in lineages}
    for cls in wanted:
        if cls not in lineages and (cls.__module__, cls.__qualname__) in names:
            message = (
                f"There are two classes named {cls.__name__}. The agents are of one, and a rule "
                "refers to the other, so it passes them by. In a notebook, after running the cell "
                f"that defines {cls.__name__}, run the cells that define its rules again."
            )
            yield cls.__name__, message


def dataclass_slips(cls: type) -> Iterator[tuple[str, str]]:
    """The topic and the warning for each way in which an agent class trips over dataclasses."""
    name = cls.__name__
    written = getattr(getattr(cls.__eq__, "__code__", None), "co_filename", None)
    if dataclasses.is_dataclass(cls) and written == "<string>":
        yield (
            f"{name} compares by value",
            f"Two of {name} with the same state are equal, so `a != b`, `a in agents` and "
            "`agents.remove(a)` confuse them. Write @dataclass(eq=False).",
        )
    for state in kind_of(cls).state:
        if isinstance(getattr(cls, state, None), dataclasses.Field):
            yield (
                f"{name}.{state} is a field",
                f"{name}.{state} is a dataclass's field(), but {name} is no dataclass. Give a "
                "plain default: each agent gets its own copy of a list or dict.",
            )


def _called(cls: type) -> tuple[str, ...]:
    for base, names in METHODS.items():
        if issubclass(cls, base):
            return (*ANY_RULES, *names)
    if issubclass(cls, StepRule):
        return (*ANY_RULES, "step")
    if issubclass(cls, (Rule, SystemRule)):
        return (*ANY_RULES, *TIMED)
    return (*ANY_RULES, "fire")


class RuleList(list[BaseRule]):
    """`sim.rules`: a copy, which says so if it is changed as though it were the original."""

    def append(self, rule: BaseRule) -> None:
        _only_a_copy("To bring in a rule, use sim.add_rule.")
        super().append(rule)

    def extend(self, rules: Iterable[BaseRule]) -> None:
        _only_a_copy("To bring in a rule, use sim.add_rule.")
        super().extend(rules)

    def remove(self, rule: BaseRule) -> None:
        _only_a_copy("To go on without a rule, use lt.fork(sim, without=[...]).")
        super().remove(rule)


def _only_a_copy(advice: str) -> None:
    message = f"sim.rules is a copy, so changing it leaves the simulation as it is. {advice}"
    warnings.warn(message, LittoralWarning, stacklevel=3)
