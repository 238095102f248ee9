"""The event loop."""

from __future__ import annotations

import gc
from collections.abc import Callable

import cython

from littoral.agents.params import Params
from littoral.agents.world import World
from littoral.clocks.checks import SpotChecks
from littoral.clocks.clock import Clock
from littoral.clocks.rulebook import Rulebook
from littoral.compilation import imitate_signatures
from littoral.errors import InputError, RuleError, unknown
from littoral.inspection import check_overlaps, explain
from littoral.time.events import Event, Queue
from littoral.time.followed import RUNNING
from littoral.time.heap import HeapQueue

if not cython.compiled:
    from littoral.agents.agent import TICKETS
    from littoral.clocks.shelves import bring_near

    def PyErr_CheckSignals() -> None:  # noqa: N802 - stands in for the C function
        """The interpreter looks for Ctrl-C by itself."""


INFINITY = float("inf")
PATIENCE = 500_000  # events at one instant, beyond a few for each agent, that make a runaway


class Loop(World):
    """The half of a `Simulation` that fires its events."""

    check: bool
    events_fired: int
    rulebook: Rulebook
    stop_reason: str | None
    _checks: SpotChecks
    _params: Params
    _running: bool

    def run(self, until: float = INFINITY) -> None:
        """Fire every event due by `until`, and leave the time there.

        With no `until`, run until nothing is left to fire. A call to `stop` ends the run early.
        """
        if not until >= self.timeline.now:
            raise InputError(f"Cannot run until {until}: the time is already {self.timeline.now}.")
        with RareCollections():
            self._advance(until, -1)

    def step(self) -> bool:
        """Fire the next event. False if there is none."""
        fired = self.events_fired
        self._advance(INFINITY, 1)
        return self.events_fired > fired

    def peek(self) -> float:
        """The time of the next event, or infinity."""
        if not self._is_running():
            reason = self.stop_reason
            self._advance(self.timeline.now, 0)
            self.stop_reason = self.stop_reason or reason
        event = self._next()
        return INFINITY if event is None else event._time

    def stop(self, reason: str = "stopped") -> None:
        """End the present run once the event in hand is done. `stop_reason` then holds why."""
        self.stop_reason = reason

    def _advance(self, until: float, budget: int) -> None:
        """Fire at most `budget` events. If it is negative, fire all and go on to `until`."""
        if self._is_running():
            raise InputError("A simulation cannot be run from inside one of its own rules.")
        timeline, checks = self.timeline, self._checks
        outer = RUNNING.tracker
        RUNNING.tracker = self.tracker
        self._running = True
        TICKETS.last = self._last_id
        self.stop_reason = None
        instant, crowd, patience = timeline.now, 0, PATIENCE
        try:
            if self._params.have_changed():
                self._treat(self._params.undone())
            self.rulebook.resume()
            event = self._next()
            self._inspect(None, event)
            while budget != 0 and self.stop_reason is None:
                if event is None or event._time > until or event._time == INFINITY:
                    break
                self._fire(event)
                fired, event = event, self._next()
                checks.countdown -= 1
                if fired._shared:
                    checks.after_shared(fired, event)
                if checks.countdown <= 0 or self.check:
                    self._inspect(fired, event)
                budget -= 1
                if timeline.now - instant > 1e-15 * max(1.0, instant):
                    instant, crowd, patience = timeline.now, 0, PATIENCE
                crowd += 1
                if crowd > patience:
                    patience = self._extend(patience, fired)
                if self.events_fired & 15 == 0:
                    PyErr_CheckSignals()
            if budget < 0 and self.stop_reason is None:
                timeline.firing = None
                if until < INFINITY:
                    timeline.now = until
                timeline.close_instant()
                checks.at_pause()
            self.rulebook.doubt_classes()
        except Exception as error:
            explain(error, self.tracker.reader or timeline.firing, timeline.now)
            raise
        finally:
            timeline.firing = self.tracker.reader = None  # type: ignore[assignment]
            self._running = False
            RUNNING.tracker = outer
            TICKETS.last = 0

    def _fire(self, event: Event) -> None:
        self.timeline.begin(event)
        self.events_fired += 1
        event._fire()
        if self._params.mutable:
            self._params.poll()
        self.rulebook.catch_up()
        self.tracker.reader = None  # type: ignore[assignment]

    def _next(self) -> Event | None:
        event, agenda = self.timeline.queue.first(), self.rulebook.agenda
        while agenda.shelved < INFINITY and (event is None or event._time >= agenda.shelved):
            bring_near(agenda)
            event = self.timeline.queue.first()
        for k in range(len(self.rulebook.restless)):
            clock = cython.cast(Clock, self.rulebook.restless[k])
            if clock._slot >= 0 and (event is None or clock._precedes(event)):
                event = clock
        return event

    def _inspect(self, fired: Event | None, coming: Event | None) -> None:
        """Compare clocks with their rules. Some things need hold only once an instant is over."""
        over = coming is None or coming._time > self.timeline.now
        self.tracker.reader = None  # type: ignore[assignment]
        if self.check:
            self._checks.audit()
            if over:
                check_overlaps(self)
        elif over and fired is not None:
            self._checks.after_event(fired)

    def _is_running(self) -> bool:
        return self._running or self.notices.telling or self.tracker.reader is not None

    def _extend(self, patience: int, event: Event) -> int:
        """Allow a big population its share of one instant, and otherwise give up."""
        if patience == PATIENCE:
            return PATIENCE + 1 + (4 + len(self.rulebook.drivers)) * self.notices.agents
        raise RuleError(
            f"Time has stood still at {self.timeline.now} for {patience:,} events; the last was "
            f"{event!r}. {event._stall()}"
        )

    def _treat(self, change: Callable[[], None], forked: bool = False) -> None:
        raise NotImplementedError


class RareCollections:
    """While in force, the cyclic collector waits for many more allocations than it would.

    Agents and events are freed by their reference counts, so scanning them finds nothing.
    """

    def __enter__(self) -> None:
        self._thresholds = gc.get_threshold()
        if self._thresholds[0]:
            gc.set_threshold(max(self._thresholds[0], 200_000), *self._thresholds[1:])

    def __exit__(self, *_: object) -> None:
        gc.set_threshold(*self._thresholds)


def make_queue(name: str) -> Queue:
    """An empty event queue of the named form."""
    if name == "heap":
        return HeapQueue()
    if name == "sorted":
        from littoral.time.sorted import SortedQueue

        return SortedQueue()
    raise unknown("queue", name, ["auto", "heap", "sorted"])


if not cython.compiled:
    imitate_signatures(Loop)
