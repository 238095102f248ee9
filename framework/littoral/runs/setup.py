"""Everything that defines one run, checked and ready to build."""

from __future__ import annotations

import os
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache, partial
from math import inf
from numbers import Real
from pathlib import Path
from typing import Any, TypedDict, cast
from weakref import WeakKeyDictionary

from littoral import plugins
from littoral.agents.declared import fill
from littoral.errors import InputError, LittoralWarning
from littoral.inputs.parameters import maps_kept_in
from littoral.inputs.placing import Survey
from littoral.inputs.reading import Reading
from littoral.inputs.shores import margin_of
from littoral.loop import RareCollections
from littoral.rules.bases import BaseRule
from littoral.rules.copies import SCALARS, copied, own_copies
from littoral.rules.mistakes import unused_by_model
from littoral.runs.contract import check_declarations, checked_rules, checked_space, checked_texts
from littoral.runs.field_files import check_maps, read_field_files
from littoral.runs.forks import amended, remodelled
from littoral.runs.model import Model
from littoral.runs.readers import doubt_idle_changes
from littoral.runs.rule_sets import RuleChoices, checked_setting, split_settings
from littoral.simulation import Simulation
from littoral.space.fields import Field
from littoral.space.habitat import Habitat
from littoral.storage import checkpoints
from littoral.storage.code import Name, class_named
from littoral.storage.revival import Changes
from littoral.storage.snapshots import snapshot
from littoral.time.beat import Beat
from littoral.time.stream import checked_seed

MAX_ROWS = 10_000_000
MAX_CHECKPOINTS = 1_000_000


class Options(TypedDict, total=False):
    """The keywords that `run`, `build`, `sweep` and `compare` share. See `run`."""

    until: float | None
    every: float | None
    params: Mapping[str, Any] | None
    rules: Iterable[Any]
    without: Iterable[str | type]
    queue: str
    index: str
    check: bool
    agents: Any
    overlaps: str
    habitat: Any
    columns: Mapping[str, str] | None
    unit: str | None
    size_unit: str | None
    skip_missing: bool
    start: Simulation | str | os.PathLike[str] | None


@dataclass(frozen=True)
class Setup:
    """A model with all of its settings. Files have been read, so it can be sent anywhere."""

    model_class: type[Model]
    name: str
    until: float
    every: float
    settings: dict[str, Any] = field(default_factory=dict)
    choices: RuleChoices = field(default_factory=RuleChoices)
    queue: str = "auto"
    index: str = "auto"
    check: bool = False
    survey: Survey | None = None
    habitat: Habitat | None = None
    start: dict[str, Any] | None = None
    seed: int | None = None
    files: dict[str, str] = field(
        default_factory=dict
    )  # that the survey, habitat and start were in
    maps: dict[str, Field | None] = field(default_factory=dict)  # by their files, once read
    reading: Reading = field(default_factory=Reading)

    @classmethod
    def of(cls, model: Any, options: Options, seed: int | None = None) -> Setup:
        """Check a user's arguments, and read the files that they name."""
        for name in options.keys() - Options.__annotations__.keys():
            raise TypeError(f"Unexpected argument {name!r}. Model parameters go in params={{...}}.")
        found = model_named(model)
        settings, rule_settings = split_settings(options.get("params") or {})
        until, every, agents = options.get("until"), options.get("every"), options.get("agents")
        start = options.get("start")
        if start is not None and (agents is not None or options.get("habitat") is not None):
            raise InputError("A run that starts from a checkpoint has its agents and its habitat.")
        choices = RuleChoices.of(
            options.get("rules") or (), options.get("without") or (), rule_settings
        )
        files = read_field_files(found, options)
        setup = cls(
            model_class=found,
            name=model if isinstance(model, str) and ":" not in model else found.__name__,
            until=found.until if until is None else until,
            every=found.every if every is None else every,
            settings=settings,
            choices=choices,
            queue=options.get("queue", "auto"),
            index=options.get("index", "auto"),
            check=options.get("check", False),
            survey=files.survey,
            habitat=files.habitat,
            reading=files.reading,
            start=_start(start),
            seed=None if seed is None else checked_seed(seed),
            files={
                name: os.fspath(source)
                for name in ("agents", "habitat", "start")
                if isinstance(source := options.get(name), (str, os.PathLike))
                and (name != "habitat" or margin_of(source) is None)
            },
        )
        setup.check_times()
        return setup

    def check_times(self, checkpoint_every: float | None = None) -> None:
        """Refuse an end, or an interval of recording or saving, that cannot be."""
        begins = 0.0 if self.start is None else self.start["time"]
        if not (isinstance(self.until, Real) and begins <= self.until < inf):
            raise InputError(
                f"until must be a finite time of {begins:g} or more, not {self.until}."
            )
        if self.until / Beat(self.every).every > MAX_ROWS:
            raise InputError(
                f"Recording every {self.every:g} until {self.until:g} is past the limit of "
                f"{MAX_ROWS:,} rows. Record less often."
            )
        saves = None if checkpoint_every is None else Beat(checkpoint_every, "checkpoint_every")
        if saves and (self.until - begins) / saves.every > MAX_CHECKPOINTS:
            raise InputError(
                f"Saving every {saves.every:g} until {self.until:g} is past the limit of "
                f"{MAX_CHECKPOINTS:,} checkpoints. Save less often."
            )

    def varied(self, params: Mapping[str, Any], **changes: Any) -> Setup:
        """This setup with some parameters, of the model or of rules, set otherwise."""
        settings, rule_settings = split_settings(params)
        merged = {**dict(self.choices.settings), **rule_settings}
        choices = replace(changes.pop("choices", self.choices), settings=tuple(merged.items()))
        return replace(self, settings={**self.settings, **settings}, choices=choices, **changes)

    def with_own_rules(self) -> Setup:
        """This setup with copies of the user's rules, so that the originals stand for no run."""
        added = tuple(own_copies(self.choices.added))
        return replace(self, choices=replace(self.choices, added=added))

    @cached_property
    def params(self) -> Any:
        """The model's whole parameter set."""
        with maps_kept_in(self.maps, self.reading):
            if self.start is None:
                return self.model_class.Parameters.parse(self.settings)
            saved = checkpoints.parameters_in(self.start)
            if not isinstance(saved, self.model_class.Parameters):
                raise InputError(f"The checkpoint to start from is not of the model {self.name}.")
            return amended(saved, self.settings)

    @cached_property
    def given(self) -> dict[str, Any]:
        """The settings of the model and of rules, as the user gave them."""
        return self.settings | dict(self.choices.settings)

    def inputs(self) -> dict[str, object]:
        """Those that it has of a survey, a habitat and a start, by the names of their options."""
        held = {"agents": self.survey, "habitat": self.habitat, "start": self.start}
        return {name: value for name, value in held.items() if value is not None}

    def values(self) -> dict[str, Any]:
        """Every parameter of the model, and those of rules that are set, as checked."""
        values = dict(self.params)
        rules = {type(rule).__name__: rule for rule in self.rules()}
        for name, given in self.choices.settings:
            owner, _, attribute = name.partition(".")
            if self.start is None:
                values[name] = getattr(rules[owner], attribute)
            elif rule := rules.get(owner) or _blank_rule(self.start, owner):
                with maps_kept_in(self.maps, self.reading):
                    values[name] = checked_setting(rule, attribute, given)
            else:
                values[name] = given
        return values

    def model(self) -> Model:
        """A new instance of the model, with its own copy of the parameters."""
        held = {name: value for name, value in self.params if type(value) not in SCALARS}
        params = self.params.model_copy(update=copied(held)) if held else self.params
        return self.model_class(params, self.habitat, self.index)

    def rules(self, model: Model | None = None) -> list[BaseRule]:
        """The rules to run, not yet in a simulation."""
        model = model or self.model()
        for rule in self.choices.added:
            if reason := model.refuses(rule):
                raise InputError(f"{self.name} cannot honour the rule {rule!r}: {reason}.")
        if self.start is not None:  # its own rules are in the checkpoint
            return list(self.choices.added)
        own = checked_rules(model)
        places = _lasting_rules(self, own)
        for place, twin in zip(places, own_copies([own[k] for k in places]), strict=True):
            own[place] = twin
        return self._chosen(own)

    def _chosen(self, own: Sequence[BaseRule]) -> list[BaseRule]:
        with maps_kept_in(self.maps, self.reading):
            return self.choices.apply(own)

    def warn(self) -> None:
        """Pass on any doubts about these settings."""
        model = self.model()
        if self.start is None:
            self.choices.warn_of_doubles(checked_rules(model))
        for message in checked_texts(model, "warnings"):
            warnings.warn(message, LittoralWarning, stacklevel=4)

    def surveyed(self) -> Simulation | None:
        """The survey by itself, in the model's space."""
        if self.survey is None:
            return None
        model = self.model()
        sim = Simulation(checked_space(model), seed=0, params=model.params)
        with warnings.catch_warnings(action="ignore", category=LittoralWarning):  # as the run gave
            replace(self.survey, notes=[]).place(sim, model.agents, model.length_unit)
        return sim

    def build(
        self, witness: Callable[[Simulation], None] = lambda sim: None
    ) -> tuple[Model, Simulation]:
        """The model, and its simulation at the start, which `witness` is shown before it fills."""
        model = self.model()
        rules = self.rules(model)
        if self.start is not None:
            remodel = partial(remodelled, self.model_class)
            changes = Changes(
                self.seed,
                lambda _: model.params,
                self._chosen,
                self.queue,
                self.check,
                remodel,
                partial(doubt_idle_changes, self.model_class, self.given),
            )
            sim = checkpoints.continued(self.start, changes)
            sim._model = self.model_class
            witness(sim)
            model.habitat = None if sim.space is None else sim.space.habitat
            check_maps(sim.space, model.params, sim.rules, self.given, self.maps, self.reading)
            return model, sim
        space = checked_space(model)
        if self.habitat is not None and (space is None or space.habitat is not self.habitat):
            raise InputError(f"{self.name} has a space of its own, and cannot honour a habitat.")
        check_maps(space, model.params, rules, self.given, self.maps, self.reading)
        with RareCollections():
            sim = Simulation(space, rules, self.seed, self.queue, self.check, params=model.params)
            sim._model = self.model_class
            witness(sim)
            for message in _unused(cast(Any, self.model_class)):
                sim.doubt(message, message)
            if self.survey is None:
                model.populate(sim)
            elif space is None or not model.agents:
                raise InputError(f"{self.name} has no agents in space, so it cannot take a survey.")
            else:
                self.survey.place(sim, model.agents, model.length_unit)
                model.complete_survey(sim)
        return model, sim


_LASTING: WeakKeyDictionary[type, dict[tuple[str, ...], list[int]]] = WeakKeyDictionary()


def _lasting_rules(setup: Setup, rules: list[BaseRule]) -> list[int]:
    """The places of any rules that a model hands to every run, as it would a global."""
    known = _LASTING.setdefault(setup.model_class, {})
    names = tuple(type(rule).__name__ for rule in rules)
    if names not in known:
        again = list(setup.model().rules())
        known[names] = [k for k, rule in enumerate(rules) if any(rule is r for r in again)]
    return known[names]


@lru_cache(maxsize=64)
def _unused(cls: type) -> list[str]:
    return sorted(unused_by_model(cls, Model))


def model_named(model: Any) -> type[Model]:
    """The class for a model's name, or the class itself."""
    found = plugins.find("model", model) if isinstance(model, str) else model
    if not (isinstance(found, type) and issubclass(found, Model)):
        raise InputError(f"{model!r} is not a model: give a name, or a subclass of lt.Model.")
    check_declarations(found)
    return found


def _start(source: Any) -> dict[str, Any] | None:
    if source is None:
        return None
    if isinstance(source, Simulation):
        source = snapshot(source)
    elif not isinstance(source, dict):
        source = checkpoints.read(Path(source))
    return {**source, "code": list(map(Name, source["code"]))}


def _blank_rule(start: dict[str, Any], name: str) -> BaseRule | None:
    """A stand-in for the rule of this name in a snapshot, to check a setting against."""
    for saved in start["rules"]:
        if start["code"][saved["class"]]["name"].rpartition(".")[2] == name:
            cls = class_named(start["code"][saved["class"]], BaseRule)
            rule: BaseRule = cls.__new__(cls)
            fill(rule, {k: v for k, v in saved["fields"].items() if type(v) in SCALARS})
            return rule
    return None
