# cython: nonecheck=False
"""The part of an agent that spaces see: its identity, its position and its diameter."""

from __future__ import annotations

from typing import Any

import cython

from littoral.compilation import imitate_extension_type
from littoral.space.laws import Law
from littoral.space.paths import MOVING, Path
from littoral.time.calls import Owner
from littoral.time.tracking import Tracker


class Host:
    """What a body needs from the population that it is in."""

    drifts: dict[str, Any] | None  # who keeps each attribute that drifts

    def drifted(self, body: Any, name: str) -> object:
        raise NotImplementedError

    def vet(self, body: Any, name: str, value: object) -> None:
        raise NotImplementedError

    def assigned(self, body: Any, name: str) -> None:
        raise NotImplementedError

    def is_echo(self, body: Any, name: str, value: object) -> bool:
        raise NotImplementedError

    def resize(self, body: Any, size: float) -> None:
        raise NotImplementedError

    def warm(self, body: Body) -> None:
        """Hint that a member is about to act."""


class Body(Owner):
    """A disc whose diameter was `_size_` at time `_since_`, and grows at `_pace_` under `_law_`."""

    def __cinit__(self) -> None:
        if cython.compiled:  # C fields start as 0 or None
            return
        self._path_: Path | None = None
        self._identify_(0, 0.0, False)
        self._place_(0.0, 0.0)
        self._host_: Host | None = None
        self._law_: Law | None = None
        self._size_ = 0.0
        self._since_ = 0.0
        self._pace_ = 0.0
        self._reach_ = 0.0  # a radius that it will not outgrow without telling the space
        self._solid_ = False
        self._handle_ = 0  # for the space's own use
        self._notice_ = 0  # the number of the last news of it that hooks have yet to hear

    def _identify_(self, id: int, born: float, alive: bool) -> None:
        if cython.compiled:
            self.id, self.born, self.alive = id, born, alive
        else:
            self._id_, self._born_, self._alive_ = id, born, alive

    def _place_(self, x: float, y: float) -> None:
        self._show_at_(x, y)
        if self._path_ is not None:
            self._path_.jump(x, y)

    def _locate_(self) -> None:
        """Bring `x` and `y` up to date. For a body in flight they are only its last sighting."""
        if self._path_ is not None and self._path_.flying:
            self._show_at_(self._path_.x_now(), self._path_.y_now())

    def _pinpoint_(self) -> None:
        """The same, for users' code, which may be a rate."""
        if self._path_ is not None and self._path_.flying and self._tracker_ is not None:
            self._locate_()
            self._tracker_.drifts(MOVING)

    def _filed_at_(self) -> tuple[float, float]:
        """The point that bins file it under."""
        return (self.x, self.y) if self._path_ is None else (self._path_.cx, self._path_.cy)

    def _filed_reach_(self) -> float:
        return self._reach_ if self._path_ is None else self._reach_ + self._path_.half

    def _last_velocity_(self) -> tuple[float, float]:
        return (0.0, 0.0) if self._path_ is None else (self._path_.vx, self._path_.vy)

    def _keep_velocity_(self, vx: float, vy: float) -> None:
        """For one that had left the simulation when it was saved."""
        self._path_ = Path()
        self._path_.vx, self._path_.vy = vx, vy

    def _show_at_(self, x: float, y: float) -> None:
        if cython.compiled:
            self.x, self.y = x, y
        else:
            self._x_, self._y_ = x, y

    def _warm_(self) -> None:
        """Hint that it is about to act."""
        if self._host_ is not None:
            self._host_.warm(self)

    def _read_(self, tracker: Tracker, name: str) -> None:
        if not tracker.reader._owns(self):
            tracker.follow(self._source_(name), False)

    def _diameter_(self) -> float:
        if self._pace_ == 0 or self._law_ is None or not self.alive:
            return self._size_
        assert self._tracker_ is not None
        assert self._tracker_.timeline is not None
        elapsed = self._tracker_.timeline.now - self._since_
        return self._law_.size_after(self._size_, self._pace_, elapsed)

    def _export_(self) -> tuple[Any, ...]:
        return (
            self.id,
            self.born,
            self.x,
            self.y,
            self._size_,
            self._since_,
            self._pace_,
            self._reach_,
        )


if not cython.compiled:
    imitate_extension_type(Body, read_only=("id", "born", "alive", "x", "y"))
