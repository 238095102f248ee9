"""What a user's class declares, and what its instances hold."""

from __future__ import annotations

import dataclasses
import inspect
import re
from collections.abc import Collection, Iterable, Mapping
from copy import deepcopy
from functools import lru_cache
from types import GetSetDescriptorType, MemberDescriptorType
from typing import Any

from littoral.errors import unknown
from littoral.time.followed import (
    Followed,
    assign,
    assigned_directly,
    held_in_dict,
    is_reserved,
    put,
)

_HEAP_TYPE = 1 << 9


def is_extension_type(cls: type) -> bool:
    """Whether the class was compiled with a C layout. Such a class cannot be amended."""
    return not cls.__flags__ & _HEAP_TYPE


@lru_cache(maxsize=1024)
def declared_names(cls: type, skip: frozenset[str]) -> list[str]:
    """The public annotated attributes of a class, those of its bases first.

    Compiling a class drops its annotations, so there its public C fields stand in for them.
    """
    names: dict[str, None] = {}
    for base in reversed(cls.__mro__[:-1]):
        if is_extension_type(base):
            found = [n for n, v in vars(base).items() if isinstance(v, GetSetDescriptorType)]
        else:
            annotations = inspect.get_annotations(base).items()
            found = [n for n, hint in annotations if not re.search(r"\bClassVar\b", str(hint))]
        names.update(dict.fromkeys(found))
    return [name for name in names if not name.startswith("_") and name not in skip]


@lru_cache(maxsize=1024)
def slot_names(cls: type) -> list[str]:
    """The slots of a class and its bases."""
    bases = [base for base in cls.__mro__ if not is_extension_type(base)]
    return [n for base in bases for n, v in vars(base).items() if type(v) is MemberDescriptorType]


def assigned(instance: object, skip: Collection[str], defaults: bool = True) -> dict[str, Any]:
    """An object's declared and ad hoc attributes, with or without the defaults of its class."""
    cls: Any = type(instance)
    found = {
        name: value
        for name, value in held_in_dict(instance).items()
        if name not in skip and not is_reserved(name)
    }
    for name in (*declared_names(cls, frozenset(skip)), *slot_names(cls)):
        if name in skip or isinstance(getattr(cls, name, None), property):
            continue
        in_a_field = isinstance(
            getattr(cls, name, None), (GetSetDescriptorType, MemberDescriptorType)
        )
        if (defaults or in_a_field) and hasattr(instance, name):
            found[name] = getattr(instance, name)
    return found


def fill(instance: object, attributes: Mapping[str, object]) -> None:
    """Put back what `assigned` found, going round the class's own `__setattr__`."""
    for name, value in attributes.items():
        put_back(instance, name, value)


def put_back(instance: object, name: str, value: object) -> None:
    """The same for one. Under a property's name it was in the dict, and is not for the setter."""
    if isinstance(getattr(type(instance), name, None), property) and hasattr(instance, "__dict__"):
        vars(instance)[name] = value
    else:
        put(instance, name, value)


def mutable_defaults(cls: type, names: Iterable[str]) -> list[str]:
    """Those of the names whose default is a list, a dict or the like."""
    return [name for name in names if type(getattr(cls, name, None)).__hash__ is None]


def fill_gaps(instance: Any, mutable: Iterable[str]) -> None:
    """Give an instance that has changed class the defaults that its constructor would have."""
    held = vars(instance) if hasattr(instance, "__dict__") else {}
    copy_defaults(instance, [name for name in mutable if name not in held])
    for field in dataclasses.fields(instance) if dataclasses.is_dataclass(instance) else ():
        if callable(field.default_factory) and not hasattr(instance, field.name):
            put(instance, field.name, field.default_factory())


def copy_defaults(instance: object, names: Iterable[str]) -> None:
    """Give an instance its own copy of each of these defaults."""
    for name in names:
        default = getattr(type(instance), name)
        empty = type(default) in (list, dict, set) and not default
        put(instance, name, default.copy() if empty else deepcopy(default))


def heed_own_setattr(cls: Any) -> bool:
    """Whether a class has a `__setattr__` of its own. If so, hear of what it assigns."""
    own = cls.__setattr__
    if own is assign:
        return False
    if "super" in getattr(getattr(inspect.unwrap(own), "__code__", None), "co_names", ["super"]):
        return True  # it comes to our hook in the end

    def heeding(self: Followed, name: str, value: object) -> None:
        own(self, name, value)
        if not is_reserved(name):
            assigned_directly(self, name)

    if own.__name__ != heeding.__name__:
        vars(heeding)["__wrapped__"] = own
        cls.__setattr__ = heeding
    return True


def check_names(given: Iterable[str], known: Collection[str], what: str) -> None:
    """Raise for the first name that is not known, suggesting the nearest."""
    for name in given:
        if name not in known:
            raise unknown(what, name, known)
