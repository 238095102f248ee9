# cython: nonecheck=False
"""Notes what a rate reads, so that its clock is marked when any of that is assigned."""

from __future__ import annotations

from typing import Any

from littoral.errors import RuleError
from littoral.time.events import Event, Timeline


class Reactive(Event):
    """An event whose time rests on things that can change. The clocks are these."""

    _sibling: Reactive | None  # the next of one agent's clocks
    _reading: Reading | None
    _spent: bool  # whether a new time is due, whatever the rate
    _stale: bool  # whether its rate is to be read again
    _woken: bool  # whether that is because of a `Source`
    _follows_agent: bool  # whether any change to its own agent makes it stale
    _drifts: bool  # whether its last reading was of something that changes between events
    _held: bool  # whether the user has cancelled or rescheduled it
    _lent: bool  # whether the user may have a reference to it
    _retired: bool
    _shelvable: bool  # whether `_shelve` is worth a call

    def _mark(self) -> None:
        """Have the rate read again before the next event."""
        raise NotImplementedError

    def _update(self) -> None:
        raise NotImplementedError

    def _shelve(self) -> None:
        """It has just been drawn, and may be put away until it is needed."""

    def _retire(self) -> None:
        raise NotImplementedError

    def _rank(self) -> int:
        """Its place among marked clocks, which does not depend on how they came to be marked."""
        raise NotImplementedError

    def _owns(self, thing: object) -> bool:
        """Whether this is its own agent, which it then follows with no need of a `Source`."""
        raise NotImplementedError

    def _common(self) -> Reading | None:
        """The reading that stands for all of its rule's clocks, if it may use that."""
        raise NotImplementedError

    def _adrift(self, what: str) -> Exception:
        """The error for reading something that drifts."""
        raise NotImplementedError


class Reading:
    """One reading of one clock's rate. The next reading cuts it off, by clearing `clock`."""

    clock: Reactive | None

    def wake(self) -> None:
        """Something that was read has changed."""
        if self.clock is not None:
            self.clock._woken = True
            self.clock._mark()


class Source:
    """Something that rates can read, and the readings that have read it since it last changed."""

    def __init__(self) -> None:
        self._readings: list[Reading] = []
        self._common: list[Reading] = []
        self._limit = 8

    def wake(self) -> None:
        """It has changed. Each reader signs up again if it reads it again."""
        if self._common:
            for reading in self._common:
                reading.wake()
            self._common = []
        if self._readings:
            for reading in self._readings:
                reading.wake()
            self._readings = []

    def add(self, reading: Reading) -> None:
        """Sign up one clock."""
        count = len(self._readings)
        if count == 0 or self._readings[count - 1] is not reading:
            if count >= self._limit:
                earlier, self._readings = self._readings, []
                for old in earlier:
                    if old.clock is not None:
                        self._readings.append(old)
                self._limit = 2 * len(self._readings) + 8
            self._readings.append(reading)

    def add_common(self, reading: Reading) -> None:
        """Sign up all the clocks of a rule."""
        known = False
        for other in self._common:
            known = known or other is reading
        if not known:
            self._common.append(reading)


class Tracker:
    """Says whether one of a simulation's rates is being read, and whose."""

    def __init__(self, timeline: Timeline | None = None) -> None:
        self.timeline = timeline  # kept here, so that an agent need not point to both
        self.reader: Reactive = None  # type: ignore[assignment]
        self.noting = False  # whether what is read is to be followed
        self.guarded = False  # whether the code that is running may only look
        self.steady = False  # whether to read what drifts is an error
        self.drift: str | None = None  # what it has read that drifts
        self.undo: list[tuple[Any, Any, object]] | None = None  # assignments to take back
        self.polled: object = None  # `sim.params`, if it can be changed in place
        self.polled_source = Source()

    def attend(self, noting: bool, guarded: bool, steady: bool) -> None:
        """Begin a reading for `reader`."""
        self.noting, self.guarded, self.steady = noting, guarded, steady
        if self.drift is not None:
            self.drift = None

    def relax(self) -> None:
        """End it."""
        self.noting = self.guarded = self.steady = False

    def reading(self) -> Reading:
        """The reading in hand. Most never need one, so it is made on demand."""
        reading = self.reader._reading
        if reading is None:
            reading = self.reader._reading = Reading.__new__(Reading)
            reading.clock = self.reader
        return reading

    def follow(self, source: Source, widely: bool) -> None:
        """Note a read. `widely` says that the rule's other clocks are likely to read it too."""
        common = self.reader._common() if widely else None
        if common is None:
            source.add(self.reading())
        else:
            source.add_common(common)

    def drifts(self, what: str) -> None:
        """Note a read of something that changes between events."""
        if self.guarded or self.noting:
            self.drift = what
            if self.steady:
                raise self.reader._adrift(what)

    def meddling(self) -> RuleError:
        """The error for a rate that changes the simulation."""
        return RuleError(
            f"The rate of {self.reader!r} changes the simulation. A rate may be read at any "
            "moment, so it must only look. Make the change in fire."
        )
