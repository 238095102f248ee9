"""Events that call a function."""

from __future__ import annotations

import inspect
from collections.abc import Callable
from types import CoroutineType, GeneratorType
from typing import Any

from littoral.errors import RuleError
from littoral.time.events import Event, Timeline
from littoral.time.followed import Followed

LAZY = inspect.CO_GENERATOR | inspect.CO_COROUTINE | inspect.CO_ASYNC_GENERATOR
NO_YIELD = (
    "has a `yield` or is `async`, so calling it runs none of its code. To wait, use "
    "sim.schedule(function, after=...). To run a SimPy process, use littoral.simpy.Environment."
)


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
        result = self.callback(*self.args)
        if result is not None:
            refuse_unstarted(result)


def is_lazy(function: object) -> bool:
    """Whether calling a function makes a generator or a coroutine, and runs none of it."""
    code = getattr(getattr(function, "__func__", function), "__code__", None)
    return code is not None and bool(code.co_flags & LAZY)


def refuse_unstarted(result: object) -> None:
    """Raise if what a rule or a call has returned is a body of code that nothing will run."""
    if isinstance(result, CoroutineType):
        result.close()
    elif not (
        isinstance(result, GeneratorType)
        and result.__name__ != "<genexpr>"
        and inspect.getgeneratorstate(result) == inspect.GEN_CREATED
    ):
        return
    raise RuleError(f"{result.__qualname__} {NO_YIELD}")
