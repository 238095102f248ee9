"""`sim.params`, which may be any object, and so can have no hook on its attributes."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

from littoral.time.tracking import Tracker


class Params:
    """A dict or an ordinary object is compared with a shallow copy after each event."""

    def __init__(self, tracker: Tracker, params: Any) -> None:
        self._tracker = tracker
        self._params = params
        values: Any = params if isinstance(params, dict) else getattr(params, "__dict__", None)
        self._values: Any = values
        frozen = getattr(type(params), "model_config", {}).get("frozen", False)
        self.mutable = self._values is not None and not frozen
        self._seen = dict(values or ())
        self._tracker.polled = params if self.mutable else None

    def read(self) -> Any:
        """The parameters, for a rule."""
        if self.mutable and self._tracker.noting:
            self._tracker.follow(self._tracker.polled_source, True)
        return self._params

    def have_changed(self) -> bool:
        """Whether any has a new value."""
        try:
            return self.mutable and self._seen != self._values
        except (TypeError, ValueError):  # as from comparing two arrays
            return True

    def poll(self) -> None:
        """Wake the rates that have read the parameters, if any has a new value."""
        if self.have_changed():
            self._seen = dict(self._values)
            self._tracker.polled_source.wake()

    def undone(self) -> Callable[[], None]:
        """Put back the values that were last seen, and give a function that makes the change."""
        values = dict(self._values)
        self._take(self._seen)
        return partial(self._take, values)

    def _take(self, values: dict[Any, Any]) -> None:
        self._seen = dict(values)
        self._values.clear()
        self._values.update(values)
