"""A space in a checkpoint: its constructor's arguments, and what a user's subclass adds."""

from __future__ import annotations

import inspect
from functools import cache
from typing import Any

from littoral.agents.declared import assigned
from littoral.errors import StorageError
from littoral.rules.likeness import same
from littoral.simulation import Simulation
from littoral.space.base import Space
from littoral.space.lattice import Lattice
from littoral.space.patches import Patches
from littoral.space.plane import Plane
from littoral.space.region import users_define
from littoral.storage.codec import Json
from littoral.storage.encoder import Encoder

SPECIMENS = {Simulation: (None,), Lattice: (1, 1), Plane: (1, 1), Patches: (1,), Space: (1, 1)}


def made_by(space: Space | None, encoder: Encoder) -> dict[str, Json] | None:
    """The class of a space, and the arguments that make it."""
    if space is None:
        return None
    cls: Any = type(space)
    try:
        arguments = space.arguments()
    except NotImplementedError:
        arguments = None
    if arguments is None or (users_define(cls, ("insert",)) and not _constructed(cls, arguments)):
        raise StorageError(f"Cannot save the space: give {cls.__name__} an arguments() method.")
    return {"class": encoder.code_number(cls), "fields": encoder.fields(arguments, "space")}


def made(cls: Any, arguments: dict[str, object]) -> Space:
    """Undo `made_by`. If a subclass's constructor means other arguments, its base's is used."""
    space = _constructed(cls, arguments)
    if space is not None:
        return space
    blank: Space = cls.__new__(cls)
    base: Any = _giver_of_arguments(cls)
    base.__init__(blank, **arguments)
    return blank


def own_fields(space: Space | None, encoder: Encoder) -> dict[str, Json]:
    """The attributes that a subclass has added, but for any that is unfit and comes back."""
    if space is None:
        return {}
    cls: Any = type(space)
    fields: dict[str, Json] = {}
    for name, value in added_to(space).items():
        field = encoder.all_or_none({name: value}, cls.__name__)
        if field is None and not _comes_back(space, name, value):
            encoder.encode(value, f"{cls.__name__}.{name}")  # to refuse it by name
        fields |= field or {}
    return fields


def added_to(space: Space) -> dict[str, object]:
    """The attributes that a user's subclass has given a space."""
    return beyond(space, next(base for base in type(space).__mro__ if base in SPECIMENS))


def beyond(thing: object, base: type) -> dict[str, object]:
    """The attributes of an object that one of our own classes does not give it."""
    return assigned(thing, _names_of(base))


@cache
def _names_of(base: Any) -> frozenset[str]:
    """A subclass may have its own use for the name of one of our methods."""
    names = dir(base(*SPECIMENS[base]))
    return frozenset(n for n in names if n[0] == "_" or not inspect.isroutine(getattr(base, n, 0)))


def _comes_back(space: Space, name: str, value: object) -> bool:
    cls: Any = type(space)
    fresh = made(cls, space.arguments())
    an_index = users_define(cls, ("insert",)) and not callable(value)  # the agents refill it
    return hasattr(fresh, name) and (an_index or same(value, getattr(fresh, name)))


def _constructed(cls: Any, arguments: dict[str, object]) -> Space | None:
    """The space that the class's constructor makes, if it takes these and gives them back."""
    try:
        if inspect.isfunction(cls.__init__):
            inspect.signature(cls.__init__).bind(None, **arguments)
    except TypeError:
        return None
    space: Space = cls(**arguments)
    own = _giver_of_arguments(cls) is cls
    return space if own or same(space.arguments(), arguments) else None


def _giver_of_arguments(cls: type) -> type:
    return next(base for base in cls.__mro__ if "arguments" in vars(base))
