"""Events that call a function."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from littoral.time.events import Event, Timeline
from littoral.time.followed import Followed


class Owner(Followed):
    """Something whose scheduled calls end when it does."""

    def _adopt_(self, call: Call) -> None:
        raise NotImplementedError

    def _release_(self, call: Call) -> None:
        raise NotImplementedError


class Call(Event):
    """An event that calls a function, which it keeps alive until then."""

    def __init__(
        self,
        timeline: Timeline,
        priority: int,
        callback: Callable[..., object],
        args: tuple[Any, ...],
        owner: Owner | None,
    ) -> None:
        Event.__init__(self, timeline, priority)
        self.callback = callback
        self.args = args
        self.owner = owner

    def __repr__(self) -> str:
        name = getattr(self.callback, "__qualname__", repr(self.callback))
        return f"the call to {name}" + ("" if self.owner is None else f" for {self.owner!r}")

    def cancel(self) -> None:
        """Take the event off the queue. Does nothing if it is not pending."""
        self._timeline.withdraw(self)
        if self.owner is not None:
            self.owner._release_(self)

    def _revive(self) -> None:
        if self.owner is not None:
            self.owner._adopt_(self)

    def _fire(self) -> None:
        if self.owner is not None:
            self.owner._release_(self)
        self.callback(*self.args)
