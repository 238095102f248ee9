"""A run's own copies of the rules and values that it is given, and of what it records."""

from __future__ import annotations

import io
import pickle
import warnings
from collections.abc import Mapping, Sequence
from types import BuiltinFunctionType, FunctionType, GeneratorType, MethodType, ModuleType
from typing import TypeVar, cast

from littoral.agents.agent import Agent
from littoral.agents.declared import fill
from littoral.agents.sizes import SizeSum
from littoral.agents.world import World
from littoral.errors import LittoralWarning
from littoral.rules.bases import BaseRule, link, rule_attributes
from littoral.rules.likeness import same
from littoral.space.base import Space
from littoral.space.fields import Field
from littoral.space.habitat import Habitat
from littoral.space.kernels import Kernel
from littoral.space.layers import Layer
from littoral.time.events import Event
from littoral.time.followed import put

T = TypeVar("T")
SCALARS = frozenset({type(None), bool, int, float, str})
SHARED = (
    *(type, FunctionType, BuiltinFunctionType, ModuleType, GeneratorType, io.IOBase),
    *(World, Space, Event, SizeSum, Field, Habitat, Kernel, Layer),
)


class _Packer(pickle.Pickler):
    """Unlike `deepcopy`, a pickler can be told what to leave shared."""

    def __init__(self, data: io.BytesIO, kept: dict[int, object]) -> None:
        super().__init__(data, 4)
        self._kept = kept

    def persistent_id(self, thing: object) -> int | None:
        if type(thing) in SCALARS:
            return None
        if id(thing) not in self._kept:
            if not self._stays(thing):
                return None
            self._kept[id(thing)] = thing
        return id(thing)

    def _stays(self, thing: object) -> bool:
        if isinstance(thing, MethodType):
            return not isinstance(thing.__self__, BaseRule)
        if isinstance(thing, Agent):
            return thing.id != 0
        if isinstance(thing, BaseRule):
            return thing.sim is not None
        return isinstance(thing, SHARED) or type(thing) is object


class _Unpacker(pickle.Unpickler):
    def __init__(self, data: io.BytesIO, kept: dict[int, object]) -> None:
        super().__init__(data)
        self._kept = kept

    def persistent_load(self, key: int) -> object:
        return self._kept[key]


def copied(value: T, stand_ins: Mapping[int, object] | None = None) -> T:
    """A deep copy. Code, files, maps and the parts of a simulation stay shared.

    So does a value that cannot be copied. `stand_ins` replace objects, by their ids.
    """
    if type(value) in SCALARS:
        return value
    kept = dict(stand_ins or {})
    data = io.BytesIO()
    try:
        _Packer(data, kept).dump(value)
        data.seek(0)
        return _Unpacker(data, kept).load()  # type: ignore[no-any-return]
    except MemoryError:
        raise
    except Exception:  # users' objects refuse in many ways
        if isinstance(value, dict) and value.__class__ is dict:
            return cast(T, {key: copied(item, stand_ins) for key, item in value.items()})
        if isinstance(value, list) and value.__class__ is list:
            return cast(T, [copied(item, stand_ins) for item in value])
        return value


def own_copies(rules: Sequence[BaseRule]) -> list[BaseRule]:
    """Copies for one run. Once a copy has joined a simulation, its original stands for it."""
    twins = {id(rule): type(rule).__new__(type(rule)) for rule in rules}
    held = copied({id(rule): rule_attributes(rule) for rule in rules}, twins) if rules else {}
    for rule in rules:
        fill(twins[id(rule)], held[id(rule)])
        put(twins[id(rule)], "_original_", rule)
    return [twins[id(rule)] for rule in rules]


def part(rule: BaseRule) -> None:
    """A run is over, and this original is itself again. To read it for the run's results warns."""
    link(rule, rule._copy_, _own_value)


def _own_value(rule: BaseRule, twin: BaseRule, name: str) -> object:
    if name == "sim" or not hasattr(rule, name):
        return getattr(twin, name)
    value = getattr(rule, name)
    ended_with = rule_attributes(twin).get(name, value)
    if not (callable(value) or same(value, ended_with)):
        owner = type(rule).__name__
        warnings.warn(
            f"This {owner} is as you made it: the run had a copy of its own. For the {name} that "
            f"it ended with, read result.simulation.rule({owner}).{name}.",
            LittoralWarning,
            stacklevel=2,
        )
    return value
