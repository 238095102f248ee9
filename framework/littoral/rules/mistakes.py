"""Finds rules that could never act, which would otherwise fail in silence."""

from __future__ import annotations

import inspect
from collections.abc import Iterable, Iterator
from difflib import get_close_matches

from littoral.errors import RuleError
from littoral.rules.bases import HOOKS, BaseRule, EncounterRule, Rule, StepRule, SystemRule
from littoral.time.calls import NO_YIELD, is_lazy

BASES = (Rule, SystemRule, StepRule, EncounterRule, BaseRule, object)
ANY_RULES = ("prepare", "start", "observe", *HOOKS)
TIMED = ("rate", "rate_bound", "delay", "fire")


def refuse_generators(rule: BaseRule) -> None:
    """Raise if the engine would call a method whose body does not run when it is called."""
    for name in _called(rule):
        if is_lazy(getattr(rule, name, None)):
            raise RuleError(f"{type(rule).__name__}.{name} {NO_YIELD}")


def unused_methods(rule: BaseRule) -> str | None:
    """A warning, if the rule has methods that seem meant for an engine which will not call them."""
    name, called = type(rule).__name__, _called(rule)
    own = [
        key
        for cls in type(rule).__mro__
        if cls not in BASES
        for key, member in vars(cls).items()
        if inspect.isroutine(member) and not key.startswith("_")
    ]
    if "start" in own:  # which may schedule any of them
        return None
    if "step" in own and "fire" not in own and not isinstance(rule, StepRule):
        return (
            f"{name}.step is never called. For a step at each tick, subclass lt.StepRule and loop "
            "over self.sim.agents(). For each agent by itself, define rate and fire."
        )
    if "rate" in own and "fire" in own and "rate" not in called:
        return f"{name}.rate is never called: only an lt.Rule or an lt.SystemRule has a rate."
    if not set(own) & set(called):
        for key in own:
            for meant in get_close_matches(key, called, 1, 0.7):
                return f"{name} never acts, since {key} is never called. Did you mean {meant}?"
    return None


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


def _called(rule: BaseRule) -> tuple[str, ...]:
    if isinstance(rule, StepRule):
        return (*ANY_RULES, "step")
    if isinstance(rule, (Rule, SystemRule)):
        return (*ANY_RULES, *TIMED)
    return (*ANY_RULES, "fire")
