"""Runs `prepare` again, on restoring or for new parameters, without losing a rule's state.

What `prepare` assigns may be derived (`self.k = params.k`) or the start of state (`self.log = []`).
Trying it tells them apart: only what comes out otherwise under new parameters is replaced.
"""

from __future__ import annotations

import inspect
import warnings
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from functools import cached_property
from numbers import Number
from typing import Any

from littoral.agents.world import World
from littoral.errors import LittoralWarning, RuleError
from littoral.rules.bases import BaseRule, parameter_names, rule_attributes
from littoral.rules.likeness import likeness, same
from littoral.time.calls import Call
from littoral.time.followed import ABSENT, put


@dataclass(frozen=True)
class Write:
    """An assignment that `prepare` has made, to an agent, a rule or `sim.state`."""

    target: Any
    name: Any
    old: object
    new: object

    @property
    def private(self) -> bool:
        """Whether it is to an attribute with a leading underscore."""
        return not isinstance(self.target, dict) and self.name.startswith("_")

    def make(self, value: object) -> None:
        """Give the target this value, with no hook hearing."""
        if not isinstance(self.target, dict):
            put(self.target, self.name, value)
        elif value is ABSENT:
            dict.pop(self.target, self.name, None)
        else:
            dict.__setitem__(self.target, self.name, value)


def rehearse(rule: BaseRule) -> dict[tuple[int, object], Write]:
    """Run `prepare`, take back all that it does, and say what it assigned."""
    sim, timeline = rule.sim, rule.sim.timeline
    stream, scheduled, agents = sim.rng._export(), timeline.scheduled, sim._last_id
    log: list[tuple[Any, Any, object]] = []
    sim.tracker.undo = log
    try:
        rule._prepare_()
    finally:
        sim.tracker.undo = None
        writes = {}
        for target, name, old in reversed(log):  # so that the first old value is the one kept
            now = (
                target.get(name, ABSENT)
                if isinstance(target, dict)
                else getattr(target, name, ABSENT)
            )
            writes[id(target), name] = Write(target, name, old, now)
        for write in writes.values():
            if write.old is not write.new:
                write.make(write.old)
        sim.rng._import(stream)
        for event in timeline.queue.events() if timeline.scheduled > scheduled else ():
            if isinstance(event, Call) and event._key()[2] > scheduled:
                event.cancel()  # the first time's calls are there already
    if sim._last_id != agents:
        raise RuleError(f"{rule!r}.prepare adds agents, so it cannot run again. Add them in start.")
    return dict(reversed(writes.items()))


def prepare_restored(rule: BaseRule, saved: Collection[str], has_caches: bool) -> None:
    """Supply what a checkpoint has left out of a rule. All that it has kept stays."""
    for write in rehearse(rule).values():
        if write.target is rule and write.name not in saved:
            write.make(write.new)
            if write.private:
                rule._caches_.add(write.name)
        elif write.target is not rule and write.private and not has_caches:
            write.make(write.new)  # such as an agent's place in one of the caches


def prepare_anew(rules: Sequence[BaseRule], change: Callable[[], None], forked: bool) -> None:
    """Make a change to the parameters, and bring what the rules have derived into line.

    In a fork the caches that are filled as a run goes are emptied too, and only numbers go on.
    """
    befores = [rehearse(rule) for rule in rules]
    change()
    for rule, before in zip(rules, befores, strict=True):
        forget_cached_properties(rule)
        writes = rehearse(rule)
        changed = [
            (write, before[key].new if key in before else write.old)
            for key, write in writes.items()
            if key not in before or not same(before[key].new, write.new)
        ]
        # Caches that a rule keeps up as it goes must agree with one another.
        afresh = any(write.private and not same(write.old, was) for write, was in changed)
        for write in writes.values():
            if write.private and (afresh or (forked and not isinstance(write.new, Number))):
                write.make(write.new)
        for write, was in changed:
            if write.private:
                write.make(write.new)
            else:
                replace_derived(rule.sim, write, was)


def replace_derived(sim: World, write: Write, was: object) -> None:
    """Put a newly derived value in the place of the one that `was` derived, if it is there."""
    if write.old is ABSENT or same(write.old, was) or likeness(was) is None:
        write.make(write.new)
    elif not same(write.old, write.new):
        owner = "sim.state" if isinstance(write.target, dict) else type(write.target).__name__
        sim.doubt(
            f"{owner}.{write.name} is kept",
            f"The new parameters would give {owner}.{write.name} another value, but it has changed "
            "since it was set up, so it is taken for state and kept. Assign it yourself if the "
            "treatment should reset it.",
        )


def forget_cached_properties(rule: BaseRule) -> None:
    """Have each `functools.cached_property` worked out again when it is next read."""
    for name in list(getattr(rule, "__dict__", ())):
        if isinstance(getattr(type(rule), name, None), cached_property):
            put(rule, name, ABSENT)


def set_parameter(rule: BaseRule, name: str, value: object) -> None:
    """Give a rule a parameter from outside, with what its constructor derives from that."""
    own = type(rule).__init__
    users = inspect.isfunction(own) and not own.__module__.startswith("littoral.")
    if users and not same(getattr(rule, name, ABSENT), value):
        try:
            before, after = _remade(rule, {}), _remade(rule, {name: value})
        except Exception as error:
            before = after = {}
            warnings.warn(
                f"{type(rule).__name__} could not be made again with the new {name} ({error}), so "
                "whatever its constructor derives from that is unchanged. Derive it in prepare.",
                LittoralWarning,
                stacklevel=2,
            )
        for key, derived in after.items():
            was = before.get(key, ABSENT)
            untouched = likeness(was) is None or same(getattr(rule, key, ABSENT), was)
            if untouched and not same(was, derived):
                put(rule, key, derived)
    put(rule, name, value)
    forget_cached_properties(rule)


def _remade(rule: BaseRule, changes: dict[str, object]) -> dict[str, object]:
    """The attributes of a new rule like this one, made by its class's own constructor."""
    cls: Any = type(rule)
    held = {name: getattr(rule, name) for name in parameter_names(cls) if hasattr(rule, name)}
    values = rule_attributes(rule) | changes
    takes = list(inspect.signature(cls.__init__).parameters.values())[1:]
    names = [p.name for p in takes if p.name in values and p.kind is not p.VAR_KEYWORD]
    if any(p.kind is p.VAR_KEYWORD for p in takes):
        names += held
    twin = cls.__new__(cls)
    for name, value in (held | changes).items():  # for a constructor that reads them from `self`
        put(twin, name, value)
    twin.__init__(**{name: values[name] for name in names})
    return rule_attributes(twin)
