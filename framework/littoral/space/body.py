"""The part of an agent that spaces see: its identity, its position and its diameter."""

from __future__ import annotations

from typing import Any

import cython

from littoral.compilation import imitate_extension_type
from littoral.space.laws import Law
from littoral.time.events import Owner, Timeline


class Host:
    """What a body needs from the population that it is in."""

    def _restated(self, body: Any) -> None:
        raise NotImplementedError

    def _resize(self, body: Any, size: float) -> None:
        raise NotImplementedError


class Body(Owner):
    """A disc whose diameter was `_size` at time `_since`, and grows at `_pace` under `_law`."""

    def __cinit__(self) -> None:
        self._identify(0, 0.0, False)
        self._place(0.0, 0.0)
        self._timeline: Timeline | None = None
        self._host: Host | None = None
        self._law: Law | None = None
        self._size = 0.0
        self._since = 0.0
        self._pace = 0.0
        self._reach = 0.0  # a radius that it will not outgrow without telling the space
        self._solid = False
        self._handle = 0  # for the space's own use

    def _identify(self, id: int, born: float, alive: bool) -> None:
        if cython.compiled:
            self.id, self.born, self.alive = id, born, alive
        else:
            self._id, self._born, self._alive = id, born, alive

    def _place(self, x: float, y: float) -> None:
        if cython.compiled:
            self.x, self.y = x, y
        else:
            self._x, self._y = x, y

    def _diameter(self) -> float:
        if self._pace == 0 or self._law is None or self._timeline is None:
            return self._size
        return self._law._size_after(self._size, self._pace, self._timeline._now - self._since)

    def _export(self) -> tuple[Any, ...]:
        return self.id, self.born, self.x, self.y, self._size, self._since, self._pace, self._reach


if not cython.compiled:
    imitate_extension_type(Body, read_only=("id", "born", "alive", "x", "y"))
