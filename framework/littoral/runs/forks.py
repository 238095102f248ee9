"""Copies of a simulation that go on under other parameters or rules."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import partial
from typing import Any

from littoral.errors import InputError, StorageError
from littoral.inputs.parameters import maps_kept_in
from littoral.inputs.reading import Reading
from littoral.rules.bases import BaseRule, rule_attributes
from littoral.rules.copies import copied
from littoral.rules.likeness import likeness, same
from littoral.rules.preparing import Write, replace_derived
from littoral.runs.field_files import check_maps
from littoral.runs.model import Model
from littoral.runs.readers import doubt_idle_changes
from littoral.runs.rule_sets import RuleChoices, split_settings
from littoral.simulation import Simulation
from littoral.space.base import Space
from littoral.space.fields import Field
from littoral.storage.checkpoints import continued
from littoral.storage.code import Name, class_named
from littoral.storage.revival import Changes, Rules
from littoral.storage.snapshots import snapshot
from littoral.storage.spaces import added_to
from littoral.time.followed import ABSENT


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
    even the events that rates have already drawn are drawn again. A change to a
    parameter that only `populate` or a rule's `start` reads can have no effect, and warns.
    """
    settings, rule_settings = split_settings(params or {})
    choices = RuleChoices.of(rules, without, rule_settings)
    remodel = partial(remodelled, sim._model)
    model = _loaded(sim._model) if params else None
    changes = Changes(
        seed,
        lambda old: amended(old, settings),
        choices.apply,
        sim.queue,
        remodel=remodel,
        review=partial(doubt_idle_changes, model, params or {}),
    )
    maps: dict[str, Field | None] = {}
    reading = Reading(model.length_unit if model else "")  # the unit that a new map is brought to
    with maps_kept_in(maps, reading):
        twin = continued(snapshot(sim), changes)
    if maps:
        check_maps(twin.space, twin.params or {}, twin.rules, params or {}, maps, reading)
    twin._model = sim._model
    return twin


def _loaded(model: type[Model] | Name | None) -> type[Model] | None:
    """A simulation's class of model, if it has one and that can be found."""
    with suppress(StorageError):
        if model is not None:
            return _class_of(model)
    return None


def _class_of(model: type[Model] | Name) -> type[Model]:
    return model if isinstance(model, type) else class_named(model, Model)


def amended(params: Any, settings: Mapping[str, Any]) -> Any:
    """A saved parameter set with some values changed."""
    if not settings:
        return params
    if not hasattr(params, "parse"):
        raise InputError("This simulation has no parameter set; set a rule's as 'Class.name'.")
    changed = type(params).parse({**dict(params), **copied(dict(settings))})
    for name in settings:
        fixed = name.startswith("initial_") or name in type(params).fixed_at_start
        if fixed and not same(getattr(changed, name), getattr(params, name)):
            raise InputError(f"{name} shapes the start, so it cannot change in a fork.")
    return changed


def remodelled(model: Any, sim: Simulation, rules: Rules, params: Any) -> Rules:
    """The saved rules, changed as new parameters change those that the model makes.

    A model may hand a parameter to the constructor of a rule or its space, or choose rules by one.
    """
    if model is None:
        return rules
    try:
        cls = _class_of(model)
    except StorageError as error:
        sim.doubt("no model", f"The new parameters reach only rules that read sim.params. {error}")
        return rules
    habitat = None if sim.space is None else sim.space.habitat
    models = [cls(each, habitat) for each in (sim.params, params)]
    _respace(sim, *(each.space() for each in models))
    before, after = (list(each.rules()) for each in models)
    waiting, kept = list(rules), list(rules)
    for old in before:
        rule = _take(waiting, old, exact=True) or _take(waiting, old, exact=False)
        new = _take(after, old, exact=True)
        if rule is not None and new is None:
            kept = [other for other in kept if other is not rule]
        elif rule is not None and new is not None:
            was = rule_attributes(old)
            for name, value in rule_attributes(new).items():
                if not same(value, was.get(name, ABSENT)):
                    write = Write(rule, name, getattr(rule, name, ABSENT), value)
                    replace_derived(sim, write, was.get(name, getattr(old, name, ABSENT)))
    return kept + after


def _respace(sim: Simulation, old: Space | None, new: Space | None) -> None:
    """Pass on what the parameters change in a subclass of a space. Its shape cannot change."""
    shapes: list[Any] = [space and (type(space), space.arguments()) for space in (old, new)]
    added = [added_to(space) if space else {} for space in (old, new)]
    if old and new and type(old) is type(new):  # an argument that is only an attribute may change
        own = added[0].keys()
        shapes = [{k: v for k, v in s.arguments().items() if k not in own} for s in (old, new)]
    if not same(*shapes) or (old and new and (old.width, old.height) != (new.width, new.height)):
        raise InputError("These parameters shape the space, so they cannot change in a fork.")
    for name, value in added[1].items():
        if not same(value, was := added[0].get(name, ABSENT)) and likeness(value) is not None:
            replace_derived(
                sim, Write(sim.space, name, getattr(sim.space, name, ABSENT), value), was
            )


def _take(rules: list[BaseRule], like: BaseRule, exact: bool) -> BaseRule | None:
    for place, rule in enumerate(rules):
        if type(rule) is type(like) or (isinstance(rule, type(like)) and not exact):
            return rules.pop(place)
    return None
