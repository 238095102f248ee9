# cython: nonecheck=False
"""The tuned event queue: imminent events in order, and an unsorted pool of the rest.

Most distant events (a death from old age, a contact years away) are cancelled before they come
close. In the pool they cost O(1) to add and to drop. When the imminent ones run out, the earliest
part of the pool is sorted into a line. That says which events come next, so their memory can be
fetched while earlier ones fire. A small heap takes those that arrive too late for the line.

Where a few agents act often among many that seldom do, that part of the pool is a huddle with a
long tail. It then waits in a shortlist, which is quick to search, and goes into line bit by bit.
"""

from __future__ import annotations

from collections.abc import Sequence

import cython

from littoral.time.arrays import doubles, ints
from littoral.time.events import Event, Queue

if not cython.compiled:
    from littoral.time.prefetch import vacate, warm_head, warm_slot

MINIMUM = 64
SAMPLE = 64
HUDDLE = 24  # events at nearly one time, beyond which the heap sorts them better
GONE = -1
NAN = float("nan")


class HeapQueue(Queue):
    """Events up to `_brink` are in the line or a 4-ary heap, up to `_horizon` in the shortlist.

    The heap is `_times` and `_handles`. The line is `_line_times` and `_line`, from `_front` to
    `_back`. The shortlist is `_listed_times` and `_listed`. `_places` maps a handle to its place in
    the heap or the shortlist, or to −1 − its place in the line. The pool is `_pooled`: for each
    handle, its event's time if that is in the pool, and otherwise NaN.
    """

    def __init__(self) -> None:
        self._events: list[Event | None] = []
        self._rebuild(MINIMUM)

    def __len__(self) -> int:
        return self._capacity - self._spares

    def events(self) -> list[Event]:
        return [event for event in self._events if event is not None]

    def push(self, event: Event) -> int:
        if self._spares == 0:
            self._rebuild(2 * self._capacity)
        self._spares -= 1
        handle = self._spare[self._spares]
        self._events[handle] = event
        if event._time > self._horizon:
            self._pooled[handle] = event._time
            return handle  # type: ignore[no-any-return]
        if event._time > self._brink:
            self._enlist(self._shortlist, event._time, handle)
            self._shortlist += 1
        else:
            self._heap += 1
            self._rise(self._heap - 1, event._time, handle)
        if self._heap + self._shortlist > self._limit:
            self._spill()
        return handle  # type: ignore[no-any-return]

    def remove(self, event: Event, handle: int) -> None:
        if event._time > self._horizon:
            self._pooled[handle] = NAN
        elif event._time > self._brink:
            self._strike(self._places[handle])
        elif self._front < self._back and self._line[self._front] == handle:
            self._move_up()
        elif self._places[handle] < 0:
            self._line[-1 - self._places[handle]] = GONE
        else:
            place = self._places[handle]
            self._heap -= 1
            if place < self._heap:
                self._rise(self._sink(place), self._times[self._heap], self._handles[self._heap])
            if place == 0 and self._heap > 4:
                self._look_ahead()
        vacate(self._events, handle, event)
        self._spare[self._spares] = handle
        self._spares += 1
        if self._capacity > MINIMUM and 8 * (self._capacity - self._spares) < self._capacity:
            self._rebuild(self._capacity // 2)

    def first(self) -> Event | None:
        if self._heap == 0 and self._front == self._back:
            if self._spares == self._capacity:
                return None
            if self._shortlist == 0:
                self._refill()
            if self._shortlist > 0:
                self._call_up()
        handle = self._handles[0]
        if self._front < self._back:
            time, lined = self._line_times[self._front], self._line[self._front]
            if self._heap == 0 or self._beats(time, lined, self._times[0], handle):
                handle = lined
        return cython.cast(Event, self._events[handle])  # type: ignore[no-any-return]

    def _beats(self, time: float, handle: int, rival_time: float, rival: int) -> bool:
        return time < rival_time or (time == rival_time and self._wins_tie(handle, rival))

    def _move_up(self) -> None:
        """Drop the front of the line. Each fetch needs what the one before it has brought."""
        self._front += 1
        self._fetch(self._front)
        while self._front < self._back and self._line[self._front] == GONE:
            self._front += 1
            self._fetch(self._front)

    def _fetch(self, front: int) -> None:
        if front + 5 < self._back:
            warm_slot(self._events, self._line[front + 5])
            warm_head(self._events, self._line[front + 3])
            for ahead in range(3):
                if self._line[front + ahead] != GONE:
                    cython.cast(Event, self._events[self._line[front + ahead]])._warm(ahead)

    def _put(self, place: int, time: float, handle: int) -> None:
        self._times[place] = time
        self._handles[place] = handle
        self._places[handle] = place

    def _wins_tie(self, handle: int, rival: int) -> bool:
        a, b = cython.cast(Event, self._events[handle]), cython.cast(Event, self._events[rival])
        return a._precedes(b)  # type: ignore[no-any-return]

    def _rise(self, place: int, time: float, handle: int) -> None:
        """Put an entry in the gap at `place`, or as far above it as it belongs."""
        while place > 0:
            parent = (place - 1) >> 2
            above = self._times[parent]
            if time > above or (time == above and self._wins_tie(self._handles[parent], handle)):
                break
            self._put(place, above, self._handles[parent])
            place = parent
        self._put(place, time, handle)

    def _sink(self, place: int) -> int:
        """Move the gap at `place` down to a leaf, promoting the earliest child at each level."""
        size = self._heap
        while 4 * place + 1 < size:
            best = 4 * place + 1
            best = self._earliest_of_four(best) if best + 4 <= size else self._earliest(best)
            self._put(place, self._times[best], self._handles[best])
            place = best
        return place

    def _earliest_of_four(self, first: int) -> int:
        """`_earliest` as a tournament, which has no branch to guess wrong."""
        a, b = self._times[first], self._times[first + 1]
        c, d = self._times[first + 2], self._times[first + 3]
        near, far = first + (b < a), first + 2 + (d < c)
        left, right = self._times[near], self._times[far]
        if (a == b) | (c == d) | (left == right):
            return self._earliest(first)
        return near + ((far - near) & -(right < left))  # type: ignore[no-any-return]

    def _earliest(self, first: int) -> int:
        """The place of the earliest of the heap's siblings that start at `first`."""
        best = first
        for child in range(first + 1, min(first + 4, self._heap)):
            if self._beats(
                self._times[child], self._handles[child], self._times[best], self._handles[best]
            ):
                best = child
        return best

    def _look_ahead(self) -> None:
        """Start to fetch the agent of the next event, and the events that may follow that one."""
        for place in range(1, 5):
            warm_head(self._events, self._handles[place])
        cython.cast(Event, self._events[self._handles[0]])._warm(1)

    def _enlist(self, place: int, time: float, handle: int) -> None:
        self._listed_times[place] = time
        self._listed[place] = handle
        self._places[handle] = place

    def _strike(self, place: int) -> None:
        """Take an entry off the shortlist."""
        self._shortlist -= 1
        self._enlist(place, self._listed_times[self._shortlist], self._listed[self._shortlist])

    def _refill(self) -> None:
        """Move about the earliest 1/16 of the pool into the line, or failing that the shortlist."""
        size = self._capacity - self._spares
        self._horizon = self._brink = early(self._pooled, self._capacity, size)
        count = self._gather(self._pooled, self._capacity)
        for k in range(count):
            self._times[k] = self._pooled[self._handles[k]]
            self._pooled[self._handles[k]] = NAN
        self._limit = max(4 * count, size // 8) + 4 * SAMPLE
        if not self._line_up(count):
            for k in range(count):
                self._enlist(k, self._times[k], self._handles[k])
            self._shortlist = count

    def _call_up(self) -> None:
        """Move about the earliest 1/16 of the shortlist into the line, or failing that the heap."""
        size = self._shortlist
        self._brink = self._horizon
        if size > 8 * SAMPLE:
            self._brink = early(self._listed_times, size, size)
        count = self._gather(self._listed_times, size)
        for k in range(count - 1, -1, -1):
            place = self._handles[k]
            self._times[k], self._handles[k] = self._listed_times[place], self._listed[place]
            self._strike(place)
        if not self._line_up(count):
            for k in range(count):
                self._rise(k, self._times[k], self._handles[k])
            self._heap = count

    def _gather(self, times: Sequence[float], length: int) -> int:
        """Put in `_handles` the places of the times up to the brink, and count them."""
        count, brink, found = 0, self._brink, self._handles
        for place in range(length):
            found[count] = place
            count += times[place] <= brink
        return count

    def _line_up(self, count: int) -> bool:
        """Sort what is gathered in the heap's arrays, if it is well spread, by dealing it out."""
        earliest = self._brink
        for k in range(count):
            earliest = min(earliest, self._times[k])
        span = self._brink - earliest
        if not (SAMPLE <= count < len(self._line) - 1 and 1e-290 < span < 1e290):
            return False
        starts, scale = self._starts, (count - 1) / span
        for k in range(count + 1):
            starts[k] = 0
        for k in range(count):
            share = int((self._times[k] - earliest) * scale)
            starts[share + 1] += 1
        for k in range(count):
            if starts[k + 1] > HUDDLE:
                return False
            starts[k + 1] += starts[k]
        for k in range(count):
            share = int((self._times[k] - earliest) * scale)
            place = starts[share]
            starts[share] += 1
            self._line_times[place], self._line[place] = self._times[k], self._handles[k]
        for k in range(1, count):
            place, time, handle = k, self._line_times[k], self._line[k]
            while place > 0 and self._beats(
                time, handle, self._line_times[place - 1], self._line[place - 1]
            ):
                self._line_times[place] = self._line_times[place - 1]
                self._line[place] = self._line[place - 1]
                place -= 1
            self._line_times[place], self._line[place] = time, handle
        for k in range(count):
            self._places[self._line[k]] = -1 - k
        self._front, self._back = 0, count
        return True

    def _spill(self) -> None:
        """Return all to the pool, so that the next refill sets a nearer horizon."""
        while self._shortlist > 0:
            self._shortlist -= 1
            self._pooled[self._listed[self._shortlist]] = self._listed_times[self._shortlist]
        while self._heap > 0:
            self._heap -= 1
            self._pooled[self._handles[self._heap]] = self._times[self._heap]
        for place in range(self._front, self._back):
            if self._line[place] != GONE:
                self._pooled[self._line[place]] = self._line_times[place]
        self._front = self._back
        self._horizon = self._brink = float("-inf")

    def _rebuild(self, capacity: int) -> None:
        live = self.events()
        self._events = [None] * capacity
        self._times = doubles(capacity)
        self._handles = ints(capacity + 1)
        self._places = ints(capacity)
        self._spare = ints(capacity)
        self._pooled = doubles(capacity)
        self._listed_times, self._listed = doubles(capacity), ints(capacity)
        room = capacity // 4 + 4 * SAMPLE
        self._line_times, self._line, self._starts = doubles(room), ints(room), ints(room)
        for k in range(capacity):
            self._spare[k] = capacity - 1 - k
            self._pooled[k] = NAN
        self._capacity: int = capacity
        self._spares: int = capacity
        self._heap = self._shortlist = self._limit = self._front = self._back = 0
        self._horizon = self._brink = float("-inf")
        for event in live:
            event._slot = self.push(event)


def early(times: Sequence[float], length: int, size: int) -> float:
    """A time that about 1/16 of the `size` numbers among these come before, unless they are few."""
    earliest = second = float("inf")
    if size > SAMPLE:
        place = 0
        while place < length:
            if times[place] < second:
                earliest, second = min(earliest, times[place]), max(earliest, times[place])
            place += 2 * size // SAMPLE
    return second
