"""The controls for a model's parameters, and which of them can act on a run in progress."""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Sequence
from contextlib import suppress
from copy import copy
from dataclasses import dataclass, replace
from math import floor, inf, log10
from typing import Literal, get_args, get_origin, get_type_hints

from pydantic.fields import FieldInfo

from littoral.ownership import is_ours
from littoral.pictures.scenes import Message
from littoral.rules.bases import BaseRule, parameter_names
from littoral.runs.readers import Readers
from littoral.runs.setup import Setup
from littoral.space.fields import Field

TRIAL_EVENTS = 2000
SIMPLE = (bool, int, float, str)


@dataclass(frozen=True)
class Control:
    """One parameter. A rule's is named `Class.name`."""

    name: str
    field: FieldInfo
    start: object
    live: bool

    def message(self) -> Message:
        """What the page needs to make it."""
        hint, extra = self.field.annotation, self.field.json_schema_extra
        found: Message = {
            "name": self.name,
            "meaning": self.field.description or "",
            "unit": str(extra.get("unit", "")) if isinstance(extra, dict) else "",
            "live": self.live,
        }
        if get_origin(hint) is Literal:
            return found | {"choices": list(map(str, get_args(hint)))}
        if isinstance(self.start, bool):
            return found | {"toggle": True}
        if isinstance(self.start, (int, float)) and (
            not self.start or 1e-99 < abs(self.start) < 1e99
        ):
            whole = isinstance(self.start, int) and float not in (hint, *get_args(hint))
            return found | {"slider": self._slider(self.start, whole)}
        return found

    def _slider(self, value: float, whole: bool) -> list[float]:
        """Its least, greatest and step: a round range about the value, within the limits."""
        limits = {
            name: float(limit)
            for bound in self.field.metadata
            for name in ("ge", "gt", "le", "lt")
            if (limit := getattr(bound, name, None)) is not None
        }
        reach = _round_above(3 * abs(value) or (10 if whole else 1))
        least = max(limits.get("ge", -inf), limits.get("gt", -inf))
        most = min(limits.get("le", inf), limits.get("lt", inf))
        low = max(least, -reach if value < 0 or -inf < least < 0 else 0)
        high = min(most, reach)
        step = 10.0 ** floor(log10((high - low or 1) / 100))
        step = max(step, 1) if whole else step
        return [
            low + step * (low == limits.get("gt")),
            high - step * (high == limits.get("lt")),
            step,
        ]


def text_of(value: object) -> str:
    """A value as `--set` takes it."""
    if isinstance(value, tuple):
        return ",".join(map(text_of, value))
    if value is None or isinstance(value, bool):
        return str(value).lower()
    return str(value).removesuffix(".0") if isinstance(value, float) else str(value)


def controls_for(trials: Sequence[Trial]) -> list[Control]:
    """The controls for a model, given a trial of it in each space that is shown."""
    first = trials[0].setup
    fields = type(first.params).model_fields
    start = set.union(*(t.read_by["populate"] for t in trials))
    start -= set.union(*(t.read_by["rules"] for t in trials))
    start.update(first.params.fixed_at_start, *(t.read_by["space"] for t in trials))
    if any(trial.inert for trial in trials):
        start.update(fields)
    found = {
        name: Control(name, field, value, not (name in start or name.startswith("initial_")))
        for name, field in fields.items()
        if isinstance(value := getattr(first.params, name), (*SIMPLE, tuple, type(None)))
        if Field not in get_args(field.annotation)  # a map's name can be that of code to run
    }
    own = [{c.name: c for c in _of_rules(trial)} for trial in trials]
    state = set.union(*(t.changed for t in trials))
    shared = [
        replace(control, live=any(each[name].live for each in own))
        for name, control in own[0].items()
        if name not in state and all(name in each for each in own)
    ]
    return [*shared, *found.values()]


def _of_rules(trial: Trial) -> Iterator[Control]:
    """The rules of our own models have only workings; their parameters are the model's."""
    setup = trial.setup
    added = set(map(type, setup.choices.added))
    for rule in setup.rules():
        cls = type(rule)
        for name, value in rule_values([rule]).items():
            if cls in added or name in setup.given or not is_ours(cls.__module__):
                attribute = name.partition(".")[2]
                hint: object = type(value)
                with suppress(KeyError, NameError):
                    hint = get_type_hints(cls, include_extras=True)[attribute]
                live = not trial.readers.only_start_reads_of(rule, attribute)
                yield Control(name, FieldInfo.from_annotation(hint), value, live)  # type: ignore[arg-type]


def rule_values(rules: Sequence[BaseRule]) -> dict[str, object]:
    """The simple parameters of some rules, by the names of their controls."""
    return {
        f"{type(rule).__name__}.{name}": value
        for rule in rules
        for name in parameter_names(type(rule))
        if isinstance(value := getattr(rule, name, None), SIMPLE)
    }


class Trial:
    """A few events of a spare run, to learn who reads each parameter.

    One that only `populate` or `start` reads would do nothing to a run in progress, though a fork
    takes it. What a rule changes by itself, such as a tally, is its state and needs no control.
    A rule's own parameters cannot be watched as the model's are, so `readers` answers for those.
    Making a trial raises if the model cannot start.
    """

    def __init__(self, setup: Setup) -> None:
        self.setup = setup
        self.read_by: dict[str, set[str]] = {"space": set(), "rules": set(), "populate": set()}
        self._reader = "space"
        watched = replace(setup)
        vars(watched)["params"] = self._watched(setup.params)
        with warnings.catch_warnings(action="ignore"):
            watched.model().space()
            self._reader = "rules"
            _, sim = watched.build(lambda _: setattr(self, "_reader", "populate"))
            self._reader = "rules"
            self.sim = sim
            before = rule_values(sim.rules)
            self.inert = not sim.rules and sim.peek() == inf  # nothing in it could take up a change
            with suppress(Exception):  # the page will show it, when its time comes
                self._reader = "populate"  # a fork starts no rule again
                while sim.rulebook.unstarted:
                    sim.rulebook.unstarted.pop(0).start()
                self._reader = "rules"
                for _ in range(TRIAL_EVENTS):
                    if sim.peek() > min(setup.until, 10 * setup.every) or sim.stop_reason:
                        break
                    sim.step()
        self.readers = Readers(setup.model_class, sim)
        self.changed = {
            name for name, now in rule_values(sim.rules).items() if now != before.get(name)
        }

    def _watched(self, params: object) -> object:
        def read(twin: object, name: str) -> object:
            self.read_by[self._reader].add(name)
            return object.__getattribute__(twin, name)

        cls = type(params)
        members = {"__getattribute__": read, "__module__": cls.__module__}
        twin = copy(params)
        object.__setattr__(twin, "__class__", type(cls.__name__, (cls,), members))
        return twin


def _round_above(value: float) -> float:
    power = 10.0 ** floor(log10(value))
    return next(float(f"{k * power:.3g}") for k in (1, 2, 5, 10) if k * power >= value)
