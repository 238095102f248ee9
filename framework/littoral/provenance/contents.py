"""What an object holds, in a form that is the same in every process."""

from __future__ import annotations

import hashlib
import io
import json
import os
import random
from collections import deque
from collections.abc import Callable, Iterator, Mapping
from enum import Enum
from typing import Any

import numpy as np
import pydantic

from littoral.ownership import is_ours, is_users
from littoral.rules.bases import BaseRule, rule_attributes

# Their state moves on as they are used, and says nothing of the model.
GENERATORS = random.Random, np.random.Generator, np.random.RandomState
STREAMS = io.IOBase, Iterator, type(os.environ), *GENERATORS


def contents(value: Any, inner: Callable[[object], object]) -> object:
    """An object as JSON, given a function that does the same for its parts."""
    cls = type(value)
    if cls in (list, tuple, deque):
        return [cls.__name__, *map(inner, value)]
    if cls in (set, frozenset):
        return ["set", *sorted(json.dumps(inner(item)) for item in value)]
    if cls is dict:  # one that was filled from a set has no order to rely on
        return ["dict", *sorted(json.dumps([inner(k), inner(v)]) for k, v in list(value.items()))]
    if cls in (bytes, bytearray):
        return ["bytes", hashlib.sha256(value).hexdigest()]
    if isinstance(value, os.PathLike):
        return ["path", inner(os.fspath(value))]
    if isinstance(value, np.generic) and value.dtype.kind in "biufU" and value.itemsize != 16:
        return inner(value.item())
    if isinstance(value, (np.ndarray, np.generic)):
        return _array(value, inner)
    if isinstance(value, STREAMS) and not is_users(str(cls.__module__)):
        return ["a", cls.__name__]
    return [inner(cls), inner(_parts(value))]


def _array(array: Any, inner: Callable[[object], object]) -> object:
    if array.dtype.hasobject or np.ma.isMaskedArray(array):
        return ["array", array.shape, inner(array.tolist())]
    return ["array", array.shape, str(array.dtype), hashlib.sha256(array.tobytes()).hexdigest()]


def _parts(value: Any) -> object:
    cls = type(value)
    library = str(cls.__module__).partition(".")[0]
    if isinstance(value, BaseRule):
        return rule_attributes(value)
    if isinstance(value, Enum):
        return [value.name, value.value]
    if isinstance(value, pydantic.BaseModel):
        return dict(value)
    if library == "pandas" and cls.__name__ == "DataFrame":
        return [value.index, [(name, column.array) for name, column in value.items()], value.attrs]
    if library == "pandas" and hasattr(value, "to_numpy") and hasattr(value, "dtype"):
        return [np.asarray(value), getattr(value, "index", None), getattr(value, "name", None)]
    if library == "shapely" and hasattr(value, "wkb"):
        return value.wkb
    if library == "scipy" and "KDTree" in cls.__name__:  # its own state holds addresses
        return [value.data, value.boxsize]
    if library == "numpy" and isinstance(value, Mapping):  # an .npz file
        return dict(value)
    held = getattr(value, "__dict__", None)
    try:
        recipe = value.__reduce_ex__(4)
    except Exception:  # objects refuse in many ways
        return None if is_ours(library) else held and dict(held)
    if isinstance(recipe, str):
        return recipe
    items = [list(part) if isinstance(part, Iterator) else part for part in recipe[1:]]
    return [items, held and dict(held)] if is_users(str(cls.__module__)) else items
