"""Events, and the timeline that they are scheduled on."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from littoral.errors import InputError

INFINITY = float("inf")


class Event:
    """Something due to happen. Events fire by time, then priority, then order of scheduling."""

    def __init__(self, timeline: Timeline, priority: int) -> None:
        self._timeline = timeline
        self._priority = priority
        self._time = INFINITY
        self._order = 0
        self._slot = -1  # the queue's handle; negative while it is not pending
        self._aside = False  # whether the loop keeps it out of the queue, and looks at it itself

    @property
    def time(self) -> float:
        """When the event is due, or was last due. A sleeping clock gives infinity."""
        self._catch_up()
        return self._time

    @property
    def pending(self) -> bool:
        """Whether the event is still to fire."""
        self._catch_up()
        return self._slot >= 0

    def cancel(self) -> None:
        """Take the event off the queue. Does nothing if it is not pending."""
        self._catch_up()
        self._timeline._withdraw(self)

    def reschedule(self, at: float | None = None, after: float | None = None) -> None:
        """Move the event to a new time, behind others that tie with it. Revives a spent event."""
        time = self._timeline._resolve(at, after)
        self._catch_up()
        self._revive()
        self._timeline._enqueue(self, time)

    def _precedes(self, other: Event) -> bool:
        if self._time != other._time:
            return self._time < other._time
        if self._priority != other._priority:
            return self._priority < other._priority
        return self._order < other._order

    def _key(self) -> tuple[float, int, int]:
        return self._time, self._priority, self._order

    def _reinstate(self, time: float, order: int, pending: bool) -> None:
        """Take the very place in the queue that a checkpoint recorded."""
        self._timeline._withdraw(self)
        self._time = time
        self._order = order
        if pending:
            self._revive()
            self._slot = 0 if self._aside else self._timeline._queue.push(self)

    def _fire(self) -> None:
        raise NotImplementedError

    def _warm(self) -> None:
        """Hint at what firing will touch."""

    def _catch_up(self) -> None:
        """Apply any change that the engine has noted and not yet acted on."""

    def _revive(self) -> None:
        """Raise if the event may not be queued."""

    def _reads(self, what: str, details: Any) -> None:
        """Hear that the rate being computed for this event has looked at `what`."""

    def _reads_time(self, what: str) -> None:
        """Hear that it has looked at something that drifts between events."""

    def _reads_parameter(self, rule: Any) -> None:
        """Hear that it has looked at a parameter of a rule."""


class Reactive(Event):
    """An event whose time rests on things that can change. Once marked, it is soon drawn again."""

    _stale: bool
    _follows_agent: bool
    _sibling: Reactive | None  # the next of one agent's clocks

    def _mark(self) -> None:
        if not self._stale:
            self._stale = True
            timeline = self._timeline
            if timeline._marked == len(timeline._stale):
                timeline._stale.append(None)
            timeline._stale[timeline._marked] = self
            timeline._marked += 1

    def _update(self) -> None:
        raise NotImplementedError

    def _retire(self) -> None:
        """The agent that it belongs to has gone."""
        raise NotImplementedError


class Owner:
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
        self._timeline._withdraw(self)
        if self.owner is not None:
            self.owner._release_(self)

    def _revive(self) -> None:
        if self.owner is not None:
            self.owner._adopt_(self)

    def _fire(self) -> None:
        if self.owner is not None:
            self.owner._release_(self)
        self.callback(*self.args)


class Queue:
    """What the timeline needs from a priority queue of events."""

    def push(self, event: Event) -> int:
        """Add the event, and return a handle of 0 or more."""
        raise NotImplementedError

    def remove(self, event: Event, handle: int) -> None:
        """Forget a queued event at once, so that memory follows the live events."""
        raise NotImplementedError

    def first(self) -> Event | None:
        """The event due soonest, which stays queued."""
        raise NotImplementedError

    def events(self) -> list[Event]:
        """Every queued event, in no particular order."""
        raise NotImplementedError


class Timeline:
    """The current time and the queue of what is to come."""

    def __init__(self, queue: Queue) -> None:
        self._queue = queue
        self._now = 0.0
        self._scheduled = 0
        self._stale: list[Any] = []
        self._marked = 0  # how much of `_stale` is in use; a list would reallocate as it emptied
        self._firing: Event | None = None
        self._drawing: Event = None  # type: ignore[assignment]
        self._guarded = False  # whether the rate of `_drawing` is being computed

    @property
    def now(self) -> float:
        """The simulated time."""
        return self.time()

    def time(self) -> float:
        """The same as `now`, and faster in a compiled rule."""
        if self._guarded:
            self._drawing._reads_time("sim.now")
        return self._now

    def schedule(
        self,
        callback: Callable[..., object],
        *args: Any,
        at: float | None = None,
        after: float | None = None,
        priority: int = 0,
        owner: Owner | None = None,
    ) -> Event:
        """Call `callback(*args)` at a time, or after a delay.

        Among events at one time, lower `priority` fires first. If `owner` is an agent, removing
        it cancels the call.
        """
        if not callable(callback):
            raise InputError(f"schedule needs a function to call, not {callback!r}.")
        if priority % 1 or abs(priority) > 1_000_000_000:
            raise InputError(f"A priority is a whole number within ±10⁹, not {priority!r}.")
        time = self._resolve(at, after)
        call = Call(self, int(priority), callback, args, owner)
        call._revive()
        self._enqueue(call, time)
        return call

    def _resolve(self, at: float | None, after: float | None) -> float:
        if after is not None and at is None:
            delay = float(after)
            if not delay >= 0:
                raise InputError(f"Cannot schedule after {after}: a delay must be 0 or more.")
            return self._now + delay
        if at is not None and after is None:
            time = float(at)
            if not time >= self._now:
                raise InputError(f"Cannot schedule at {at}: the time is already {self._now}.")
            return time
        raise InputError("Give exactly one of at= and after=.")

    def _settle(self) -> None:
        """Draw again every event that has been marked, in the order of marking."""
        done = 0
        while done < self._marked:
            event = self._stale[done]
            if event is not None and event._stale:
                event._update()
            self._stale[done] = None
            done += 1
        self._marked = 0

    def _enqueue(self, event: Event, time: float) -> None:
        self._withdraw(event)
        self._scheduled += 1
        event._order = self._scheduled
        event._time = time
        event._slot = 0 if event._aside else self._queue.push(event)

    def _withdraw(self, event: Event) -> None:
        slot = event._slot
        if slot >= 0:
            event._slot = -1
            if not event._aside:
                self._queue.remove(event, slot)
