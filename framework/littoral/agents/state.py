"""`sim.state`: a dict whose keys rates can follow."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import cython

from littoral.time.tracking import Source, Tracker

if not cython.compiled:
    from littoral.time.followed import MISSING, follow_value

    PyDict_SetItem = dict.__setitem__

ALL: Any = object()  # stands for every key, for a rate that reads the whole


class State(dict):  # type: ignore[type-arg]
    """An ordinary dict to its users. Its copies are plain dicts."""

    def __init__(self, tracker: Tracker) -> None:
        self._tracker = tracker
        self._sources: dict[object, Source] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        return dict, (self.copy(),)

    def __getitem__(self, key: Any) -> Any:
        self._read(key)
        return self._got(dict.__getitem__(self, key))

    def get(self, key: Any, default: Any = None) -> Any:
        self._read(key)
        return self._got(dict.get(self, key, default))

    def __contains__(self, key: Any) -> bool:
        self._read(key)
        return dict.__contains__(self, key)

    def __iter__(self) -> Iterator[Any]:
        self._read(ALL)
        return dict.__iter__(self)

    def __len__(self) -> int:
        self._read(ALL)
        return dict.__len__(self)

    def keys(self) -> Any:
        self._read(ALL)
        return dict.keys(self)

    def values(self) -> Any:
        self._read(ALL)
        return dict.values(self)

    def items(self) -> Any:
        self._read(ALL)
        return dict.items(self)

    def copy(self) -> dict[Any, Any]:
        return dict(self.items())

    def __setitem__(self, key: Any, value: Any) -> None:
        self._write(key)
        PyDict_SetItem(self, key, value)

    def __delitem__(self, key: Any) -> None:
        self._write(key)
        dict.__delitem__(self, key)

    def setdefault(self, key: Any, default: Any = None) -> Any:
        if key not in self:
            self[key] = default
        return self[key]

    def pop(self, key: Any, *default: Any) -> Any:
        self._write(key)
        return dict.pop(self, key, *default)

    def popitem(self) -> tuple[Any, Any]:
        key, value = dict.popitem(self)
        self._write(key)
        return key, value

    def update(self, *others: Any, **more: Any) -> None:
        for key, value in dict(*others, **more).items():
            self[key] = value

    def __ior__(self, other: Any) -> Any:  # type: ignore[misc]
        self.update(other)
        return self

    def clear(self) -> None:
        for key in list(self):
            del self[key]

    def _read(self, key: object) -> None:
        if self._tracker.noting:
            source = self._sources.get(key)
            if source is None:
                source = self._sources[key] = Source()
            self._tracker.follow(source, key is ALL)

    def _got(self, value: Any) -> Any:
        return follow_value(self._tracker, value) if self._tracker.noting else value

    def _write(self, key: object) -> None:
        if self._tracker.undo is not None:
            self._tracker.undo.append((self, key, dict.get(self, key, MISSING)))
        if self._sources and not self._tracker.guarded:
            for name in key, ALL:
                source = self._sources.pop(name, None)
                if source is not None:
                    source.wake()
