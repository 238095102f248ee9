"""Finds what a class declares: an agent's state, or a rule's parameters."""

from __future__ import annotations

import inspect
import re
from collections.abc import Collection, Iterable
from functools import lru_cache
from types import GetSetDescriptorType
from typing import Any

from littoral.errors import unknown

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


def assigned(instance: object, skip: Collection[str]) -> dict[str, Any]:
    """All that an object would need to be made again: its declared and its ad hoc attributes."""
    cls: Any = type(instance)
    found = {k: v for k, v in getattr(instance, "__dict__", {}).items() if k not in skip}
    for name in declared_names(cls, frozenset(skip)):
        if hasattr(instance, name) and not isinstance(getattr(cls, name, None), property):
            found[name] = getattr(instance, name)
    return found


def check_names(given: Iterable[str], known: Collection[str], what: str) -> None:
    """Raise for the first name that is not known, suggesting the nearest."""
    for name in given:
        if name not in known:
            raise unknown(what, name, known)
