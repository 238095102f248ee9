"""Copies of a simulation that go on under other parameters or rules."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

from littoral.errors import InputError
from littoral.runs.rule_sets import RuleChoices, split_settings
from littoral.simulation import Simulation
from littoral.storage.checkpoints import continued
from littoral.storage.snapshots import Changes, snapshot


def fork(
    sim: Simulation,
    *,
    seed: int | None = None,
    params: Mapping[str, Any] | None = None,
    rules: Iterable[Any] = (),
    without: Iterable[str | type] = (),
) -> Simulation:
    """An independent copy of a simulation, perhaps with other parameters or rules.

    With no `seed` the copy has the same random future as the original. With one, it has its own:
    even the events that rates have already drawn are drawn again.
    """
    settings, rule_settings = split_settings(params or {})
    choices = RuleChoices.of(rules, without, rule_settings)
    return continued(
        snapshot(sim), Changes(seed, lambda old: amended(old, settings), choices.apply)
    )


def amended(params: Any, settings: Mapping[str, Any]) -> Any:
    """A saved parameter set with some values changed."""
    if not settings:
        return params
    if not hasattr(params, "parse"):
        raise InputError("This simulation has no parameter set; set a rule's as 'Class.name'.")
    changed = type(params).parse({**dict(params), **settings})
    for name in settings:
        fixed = name.startswith("initial_") or name in type(params).fixed_at_start
        if fixed and getattr(changed, name) != getattr(params, name):
            raise InputError(f"{name} shapes the start, so it cannot change in a fork.")
    return changed
