"""What the encoder and the decoder agree on. There is no pickle.

Numbers, text, booleans and None stand for themselves. Everything else is `{"$": tag, ...}`. A
mutable object gets a number (`"#"`) where it first appears, and is a `"ref"` after that, so that
what was shared stays shared. A value nested too deeply for JSON is cut into `"parts"`.

Both work through generators that yield each inner value to one loop, so depth is no limit.
"""

from __future__ import annotations

import datetime
import random
from collections import Counter, OrderedDict, defaultdict, deque
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from littoral.agents.agent import Agent, Storable
from littoral.errors import StorageError
from littoral.rules.bases import BaseRule
from littoral.space.fields import Field, GriddedField
from littoral.space.habitat import Habitat
from littoral.space.kernels import Exponential, Gaussian, Kernel, TopHat
from littoral.space.laws import Linear, VonBertalanffy
from littoral.time.stream import RandomStream

Json = Any
SCALARS = frozenset({type(None), bool, int, float, str})
SEQUENCES: dict[str, Any] = {"list": list, "set": set, "deque": deque}
FROZEN: dict[str, Any] = {"tuple": tuple, "frozenset": frozenset}
MAPPINGS: dict[str, Any] = {c.__name__: c for c in (dict, Counter, OrderedDict, defaultdict)}
FACTORIES: dict[str, Any] = {
    c.__name__: c for c in (int, float, str, list, set, dict, bool, deque, Counter)
}
BY_ARGUMENTS: dict[str, Any] = {
    cls.__name__: cls
    for cls in (
        *(Field, GriddedField, Habitat, Linear, VonBertalanffy),
        *(Kernel, Gaussian, Exponential, TopHat),
    )
}
SIMULATION_METHODS = {
    *("add", "remove", "move", "resize", "become", "try_add", "try_move", "swap"),
    *("refresh", "redraw", "encounter", "stop"),
}
BIT_GENERATORS = {"MT19937", "PCG64", "PCG64DXSM", "Philox", "SFC64"}


class Recipe(NamedTuple):
    """How to take an object apart into simpler values, and to put it together again."""

    cls: type
    parts: Callable[[Any], tuple[Any, ...]]
    whole: Callable[..., object]


def _generator(state: dict[str, Any], seeds: dict[str, Any] | None) -> np.random.Generator:
    if state["bit_generator"] not in BIT_GENERATORS:
        raise StorageError(f"Stored data may not make a {state['bit_generator']}.")
    bits = getattr(np.random, state["bit_generator"])(seeds and np.random.SeedSequence(**seeds))
    bits.state = state
    return np.random.Generator(bits)


def _restarted(source: Any, method: str, state: object) -> object:
    getattr(source, method)(state)
    return source


def _moment(cls: Any) -> Recipe:
    return Recipe(
        cls,
        lambda v: (v.replace(tzinfo=None).isoformat(), v.tzinfo, v.fold),
        lambda text, zone, fold: cls.fromisoformat(text).replace(tzinfo=zone, fold=fold),
    )


RECIPES = {
    "complex": Recipe(complex, lambda v: (v.real, v.imag), complex),
    "bytes": Recipe(bytes, lambda v: (v.hex(),), bytes.fromhex),
    "bytearray": Recipe(bytearray, lambda v: (v.hex(),), bytearray.fromhex),
    "range": Recipe(range, lambda v: (v.start, v.stop, v.step), range),
    "slice": Recipe(slice, lambda v: (v.start, v.stop, v.step), slice),
    "fraction": Recipe(Fraction, Fraction.as_integer_ratio, Fraction),
    "decimal": Recipe(Decimal, lambda v: (str(v),), Decimal),
    "path": Recipe(type(Path()), lambda v: (str(v),), Path),
    "date": Recipe(datetime.date, lambda v: (v.toordinal(),), datetime.date.fromordinal),
    "datetime": _moment(datetime.datetime),
    "time": _moment(datetime.time),
    "timezone": Recipe(datetime.timezone, lambda v: (v.utcoffset(None),), datetime.timezone),
    "timedelta": Recipe(
        datetime.timedelta, lambda v: (v.days, v.seconds, v.microseconds), datetime.timedelta
    ),
    "generator": Recipe(
        np.random.Generator,
        lambda v: (v.bit_generator.state, getattr(v.bit_generator.seed_seq, "state", None)),
        _generator,
    ),
    "random": Recipe(
        random.Random,
        lambda v: (v.getstate(),),
        lambda s: _restarted(random.Random(), "setstate", s),
    ),
    "stream": Recipe(
        RandomStream, lambda v: (v._export(),), lambda s: _restarted(RandomStream(0), "_import", s)
    ),
}


def may_call(owner: object, name: str) -> bool:
    """Whether stored data may name this method of this object."""
    return (
        isinstance(owner, (Agent, BaseRule, Storable))
        and not name.startswith("__")
        and callable(getattr(type(owner), name, None))
    )
