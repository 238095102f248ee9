# cython: nonecheck=False
"""The base of agents and rules: one hook that sees their attributes read, and one assigned."""

from __future__ import annotations

import threading
from typing import Any

import cython

from littoral.compilation import caller_would_be_compiled, imitate_extension_type, imitate_fields
from littoral.time.tracking import Source, Tracker

if not cython.compiled:
    from littoral.compilation import amend

    PyObject_GenericGetAttr = object.__getattribute__
    PyObject_GenericSetAttr = object.__setattr__

MISSING: Any = object()
ABSENT = MISSING  # for modules that are not compiled


class Running(threading.local):
    """The tracker of the simulation that this thread is running, for things that are in none."""

    tracker: Tracker | None = None


RUNNING = Running()


class Followed:
    """Its attributes are kept as Python keeps them. Names like `_this_` are the engine's."""

    def __cinit__(self) -> None:
        if not cython.compiled:  # C fields start as None
            self._tracker_: Tracker | None = None
            self._sources_: dict[str, Source] | None = None

    def __getattribute__(self, name: str) -> Any:
        tracker = self._tracker_
        if tracker is None:
            tracker = running()
        if tracker is None or not tracker.noting or is_reserved(name):
            return self._look_up_(name)
        if not cython.compiled and caller_would_be_compiled():
            return self._look_up_(name)
        self._read_(tracker, name)
        return follow_value(tracker, self._look_up_(name))

    def _look_up_(self, name: str) -> Any:
        return PyObject_GenericGetAttr(self, name)

    def _read_(self, tracker: Tracker, name: str) -> None:
        tracker.follow(self._source_(name), True)

    def _store_(self, name: str, value: object) -> None:
        """Assign an attribute, or delete it if the value is MISSING, and pass on the news."""
        tracker = self._tracker_
        if tracker is not None and tracker.undo is not None:
            tracker.undo.append((self, name, getattr(self, name, MISSING)))
        self._keep_(name, value)
        self._stored_(name)

    def _keep_(self, name: str, value: object) -> None:
        if value is MISSING:
            object.__delattr__(self, name)
        else:
            PyObject_GenericSetAttr(self, name, value)

    def _stored_(self, name: str) -> None:
        tracker = self._tracker_
        if tracker is None and self._sources_ is not None:
            tracker = running()
        if tracker is None or not tracker.guarded:  # what a rate writes is only its own notes
            if self._sources_ is not None:
                self._wake_(name)
            self._assigned_(name)

    def _assigned_(self, name: str) -> None:
        """Hear that an attribute has a new value."""

    def _source_(self, name: str) -> Source:
        if self._sources_ is None:
            self._sources_ = {}
        source = self._sources_.get(name)
        if source is None:
            source = self._sources_[name] = Source()
        return source

    def _wake_(self, name: str) -> None:
        if self._sources_ is not None:
            source = self._sources_.get(name)
            if source is not None:
                source.wake()

    def _wake_all_(self) -> None:
        if self._sources_ is not None:
            for source in self._sources_.values():
                source.wake()


def follow_value(tracker: Tracker, value: Any) -> Any:
    """Follow what no hook can see of a value that a rate has got hold of."""
    if isinstance(value, Followed):
        thing: Followed = value
        thing._read_(tracker, "__class__")  # for `isinstance`
    elif value is tracker.polled and value is not None:
        tracker.follow(tracker.polled_source, True)
    return value


def is_reserved(name: str) -> bool:
    """Whether a name is Python's or the engine's."""
    return len(name) > 2 and name[0] == "_" and name[len(name) - 1] == "_"


def running() -> Tracker | None:
    """The tracker of the simulation that this thread is running."""
    return RUNNING.tracker


def store(target: Followed, name: str, value: object) -> None:
    """Assign through the hook."""
    thing: Followed = target
    thing._store_(name, value)


def assign(self: Followed, name: str, value: object) -> None:
    """`Followed.__setattr__`."""
    if not cython.compiled and name[-1:] == "_" == name[0] and name[:2] != "__":
        PyObject_GenericSetAttr(self, name, value)  # as C would
    else:
        store(self, name, value)


def delete(self: Followed, name: str) -> None:
    """`Followed.__delattr__`."""
    store(self, name, MISSING)


def put(target: object, name: str, value: object) -> None:
    """Assign or delete, and tell nobody: neither the engine nor a class's own `__setattr__`."""
    if isinstance(target, Followed):
        thing: Followed = target
        thing._keep_(name, value)
    else:
        PyObject_GenericSetAttr(target, name, value)


def held_in_dict(target: object) -> dict[str, Any]:
    """An object's `__dict__`, without the engine's hook hearing that it was asked for."""
    try:
        return PyObject_GenericGetAttr(target, "__dict__")  # type: ignore[no-any-return]
    except AttributeError:
        return {}


def assigned_directly(target: Followed, name: str) -> None:
    """Pass on the news of an assignment that went round the hook."""
    thing: Followed = target
    thing._stored_(name)


# Defined in the class, these would become C slots, and `object.__setattr__` would then refuse our
# instances. Frozen dataclasses need it.
amend(Followed, "__setattr__", assign)
amend(Followed, "__delattr__", delete)

if not cython.compiled:
    imitate_extension_type(Followed)
    imitate_fields(Followed)
