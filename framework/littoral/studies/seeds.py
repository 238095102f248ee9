"""The seed of each run of a study, and how a study of format version 1 is known again.

Both rest on one coarse description of the settings. It must stay exactly as it is, or the same
command would give other numbers. What tells studies apart is `runs/account.py`.
"""

from __future__ import annotations

import hashlib
from collections.abc import Collection
from typing import Any

from littoral.errors import StorageError
from littoral.ownership import is_ours
from littoral.plugins import source_hash
from littoral.provenance.marks import digest
from littoral.rules.bases import BaseRule, rule_attributes
from littoral.runs.setup import Setup
from littoral.space.fields import Field
from littoral.storage.encoder import Encoder
from littoral.storage.files import plain


def departures(setup: Setup, values: dict[str, Any]) -> list[str]:
    """The settings that are not defaults, so that a parameter added later changes no seed."""
    fields = type(setup.params).model_fields
    return [k for k in sorted(values) if k not in fields or _differ(values[k], fields[k].default)]


def _differ(value: Any, default: object) -> bool:
    try:
        return value is not default and bool(value != default)
    except (TypeError, ValueError):  # as from an array
        return True


def stem(setup: Setup, values: dict[str, Any], seed: int) -> str:
    """What the seeds of one configuration's replicates are derived from."""
    own = [sorted(map(repr, setup.choices.added)), sorted(setup.choices.dropped)]
    return digest([seed, _settings(setup, values), own])


def run_hash(stem: str, replicate: int) -> str:
    """Its first twelve digits are the run's seed."""
    return hashlib.sha256(f"{stem}/{replicate}".encode()).hexdigest()


def first_key(run: str, labels: str, rules: Collection[BaseRule]) -> str:
    """The key of a run in a study of version 1."""
    return digest([run, labels, _fingerprint(list(rules))])[:32]


def as_first_labelled(setup: Setup, values: dict[str, Any], name: str) -> object:
    """A varied value, as a study of version 1 showed it."""
    return plain(_as_first_resolved(setup, values)[name], whole=True)


def first_identity(
    base: Setup, first: Setup, varied: Collection[str], seed: int, measure: object
) -> dict[str, object]:
    """What a study of version 1 has stored of itself, apart from the names that it varies."""
    survey = base.survey
    return {
        "model": [base.name, _fingerprint(base.model_class)],
        "seed": seed,
        "until": float(base.until),
        "every": float(base.every),
        "parameters": {
            k: v for k, v in _settings(first, first.values()).items() if k not in varied
        },
        "rules, or their source code": [
            _fingerprint(list(base.choices.added)),
            sorted(base.choices.dropped),
        ],
        "survey": survey and digest([survey.x, survey.y, survey.size, survey.overlaps]),
        "habitat": _fingerprint(base.habitat),
        "start": base.start and digest(base.start),
        "measure": _fingerprint(measure),
    }


def _as_first_resolved(setup: Setup, values: dict[str, Any]) -> dict[str, Any]:
    return values if setup.start is None else values | dict(setup.choices.settings)


def _settings(setup: Setup, values: dict[str, Any]) -> dict[str, object]:
    values = _as_first_resolved(setup, values)
    return {name: _fingerprint(values[name]) for name in departures(setup, values)}


def _fingerprint(value: Any) -> object:
    if value is None or isinstance(value, (bool, int, float, str)):
        return plain(value)
    if isinstance(value, (list, tuple)):
        return [_fingerprint(item) for item in value]
    if isinstance(value, BaseRule):
        attributes = sorted(rule_attributes(value).items())
        return [_fingerprint(type(value)), _fingerprint(attributes)]
    if type(value) is Field:
        return [_fingerprint(value.function), value.upper]
    if hasattr(value, "__qualname__"):
        if is_ours(getattr(value, "__module__", None) or ""):
            return value.__qualname__
        enclosed = [c.cell_contents for c in getattr(value, "__closure__", None) or ()]
        return [value.__qualname__, source_hash(value), plain(enclosed, whole=True)]
    try:
        return digest(Encoder(version=1).encode(value, "a setting"))
    except StorageError:
        return plain(value, whole=True)
