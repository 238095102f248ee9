"""Which runs a study makes, and the seed of each."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from math import prod
from typing import Any

from littoral.errors import InputError, StorageError, unknown
from littoral.plugins import is_ours, source_hash
from littoral.rules.bases import BaseRule, rule_attributes
from littoral.runs.rule_sets import RuleChoices
from littoral.runs.setup import Setup
from littoral.space.fields import Field
from littoral.storage.encoder import Encoder
from littoral.storage.files import plain

MAX_RUNS = 10_000_000


@dataclass(frozen=True)
class Case:
    """One configuration. `labels` are its columns in the results, beside its `params`."""

    params: Mapping[str, Any]
    labels: Mapping[str, Any] = field(default_factory=dict)
    choices: RuleChoices = field(default_factory=RuleChoices)
    shows_params: bool = True

    def applied(self, base: Setup) -> Setup:
        """The study's setup, in this configuration."""
        ours, theirs = self.choices, base.choices
        choices = RuleChoices(theirs.added + ours.added, theirs.dropped + ours.dropped)
        return base.varied(self.params, choices=choices)


class Grid(Sequence[Case]):
    """Every combination of some values, made on demand. The last name varies fastest."""

    def __init__(self, vary: Mapping[str, Iterable[Any]]) -> None:
        self._axes = {}
        for name, values in vary.items():
            if isinstance(values, str) or not isinstance(values, Iterable):
                raise InputError(f"Give a list of values to vary {name} over, not {values!r}.")
            self._axes[name] = list(values)
            if not self._axes[name]:
                raise InputError(f"There are no values to vary {name} over.")
        self._length = prod(map(len, self._axes.values()))
        if self._length > MAX_RUNS:
            raise InputError(
                f"{self._length:,} combinations are past the limit of {MAX_RUNS:,} runs."
            )

    def __len__(self) -> int:
        return self._length

    def __getitem__(self, number: Any) -> Any:
        if not 0 <= number < self._length:
            raise IndexError(number)
        values = {}
        for name, axis in reversed(self._axes.items()):
            number, place = divmod(number, len(axis))
            values[name] = axis[place]
        return Case({name: values[name] for name in self._axes})


def named_cases(configurations: Mapping[str, Mapping[str, Any]]) -> list[Case]:
    """Cases from names, each with its own `params`, `rules` and `without`."""
    cases = []
    for name, given in configurations.items():
        for key in given.keys() - {"params", "rules", "without"}:
            raise unknown(f"part of configuration {name!r}:", key, ["params", "rules", "without"])
        choices = RuleChoices.of(given.get("rules", ()), given.get("without", ()), {})
        cases.append(Case(given.get("params", {}), {"configuration": name}, choices, False))
    return cases


@dataclass(frozen=True)
class PlannedRun:
    """A row of the results, before it has been run."""

    key: str
    case: int
    labels: str  # JSON
    replicate: int
    seed: int


def plan(
    base: Setup, cases: Sequence[Case], replicates: int, seed: int, doubts: dict[str, None]
) -> Iterator[PlannedRun]:
    """Check each case, and give its runs. The model's warnings are gathered in `doubts`.

    A run's seed is a hash of the study's seed, its replicate number and its own settings. So it
    does not depend on the other runs, nor on whether a setting was varied or fixed.
    """
    if isinstance(replicates, bool) or not (isinstance(replicates, int) and replicates >= 1):
        raise InputError(f"replicates must be a whole number of 1 or more, not {replicates!r}.")
    if len(cases) * replicates > MAX_RUNS:
        raise InputError(f"{len(cases) * replicates:,} runs are past the limit of {MAX_RUNS:,}.")
    for number, case in enumerate(cases):
        setup = case.applied(base)
        values = resolved(setup)
        if len(doubts) < 5:
            doubts.update(dict.fromkeys(setup.model().warnings()))
        shown = {name: plain(values[name]) for name in case.params if case.shows_params}
        labels = json.dumps({**case.labels, **shown})
        own = [sorted(map(repr, setup.choices.added)), sorted(setup.choices.dropped)]
        settings = digest([seed, departures(setup, values), own])
        code = fingerprint(list(case.choices.added))
        for replicate in range(replicates):
            run = hashlib.sha256(f"{settings}/{replicate}".encode()).hexdigest()
            yield PlannedRun(
                digest([run, labels, code])[:32], number, labels, replicate, int(run[:12], 16)
            )


def resolved(setup: Setup) -> dict[str, Any]:
    """Every setting, as checked and converted."""
    values = dict(setup.params)
    rules = {type(rule).__name__: rule for rule in setup.rules()}
    for name, given in setup.choices.settings:
        owner, _, attribute = name.partition(".")
        values[name] = getattr(rules[owner], attribute) if setup.start is None else given
    return values


def departures(setup: Setup, values: dict[str, Any]) -> dict[str, Any]:
    """The settings that are not defaults, so that a parameter added later changes no seed."""
    fields = type(setup.params).model_fields
    return {
        name: fingerprint(value)
        for name, value in sorted(values.items())
        if name not in fields or value != fields[name].default
    }


def identity(base: Setup, first: Case, seed: int, measure: Any) -> dict[str, Any]:
    """What two studies must share if one is to be the other, or an extension of it."""
    setup = first.applied(base)
    fixed = {k: v for k, v in departures(setup, resolved(setup)).items() if k not in first.params}
    return {
        "model": [base.name, fingerprint(base.model_class)],
        "seed": seed,
        "until": float(base.until),
        "every": float(base.every),
        "parameters": fixed,
        "varied names": sorted([*first.labels, *(first.params if first.shows_params else ())]),
        "rules, or their source code": [
            fingerprint(list(base.choices.added)),
            sorted(base.choices.dropped),
        ],
        "survey": base.survey
        and digest([base.survey.x, base.survey.y, base.survey.size, base.survey.overlaps]),
        "habitat": fingerprint(base.habitat),
        "start": base.start and digest(base.start),
        "measure": fingerprint(measure),
    }


def fingerprint(value: Any) -> Any:
    """A JSON value that changes when the setting does."""
    if value is None or isinstance(value, (bool, int, float, str)):
        return plain(value)
    if isinstance(value, (list, tuple)):
        return [fingerprint(item) for item in value]
    if isinstance(value, BaseRule):
        attributes = sorted(rule_attributes(value).items())
        return [fingerprint(type(value)), fingerprint(attributes)]
    if type(value) is Field:
        return [fingerprint(value.function), value.upper]
    if hasattr(value, "__qualname__"):
        if is_ours(value.__module__ or ""):
            return value.__qualname__
        enclosed = [c.cell_contents for c in getattr(value, "__closure__", None) or ()]
        return [value.__qualname__, source_hash(value), [plain(item) for item in enclosed]]
    try:
        return digest(Encoder(version=1).encode(value, "a setting"))
    except StorageError:
        return plain(value)


def digest(value: Any) -> str:
    """The hash of a JSON value."""
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()
