# cython: nonecheck=False
"""The places that rates have looked at, indexed so that a change finds those around it."""

from __future__ import annotations

from math import frexp, ldexp

import cython

from littoral.space.body import Body
from littoral.time.tracking import Reading

if not cython.compiled:
    from math import floor

# What a watch cares about, and what can happen to an agent. Each takes in those before it.
RECLASSED = -1  # it may have been of any kind
PLACE = 0  # who has its centre in the circle
ROOM = 1  # whose disc meets the circle
STATE = 2  # anything about those with centres in the circle


class Watch:
    """A circle that one reading has looked at."""

    x: float
    y: float
    radius: float
    kind: type | None
    care: int
    reading: Reading


class Tier:
    """The watches whose radius is at most `radius`, in bins at least twice that wide."""

    def __init__(self, radius: float, width: float, height: float) -> None:
        self.radius = radius
        self.columns = max(1, int(width / (2 * radius)))
        self.rows = max(1, int(height / (2 * radius)))
        self.bins: dict[int, list[Watch]] = {}
        self.discs = False  # whether any has cared about ROOM


class Watches:
    """A watch ends when it is woken or its reading is cut off. Ended ones are swept out lazily."""

    def __init__(
        self, left: float, bottom: float, width: float, height: float, torus: bool
    ) -> None:
        self._left, self._bottom, self._width, self._height = left, bottom, width, height
        self._torus = torus
        self._span = width + height
        self._slack = 1e-8 * self._span + 1e-14 * (abs(left) + abs(bottom))
        self._tiers: dict[int, Tier] = {}
        self._room = 1000  # how many more to take before a sweep
        self.care = PLACE  # the most that any watch has cared about
        self.squares = False  # whether to watch the square round each circle

    def add(
        self, reading: Reading, x: float, y: float, radius: float, kind: type | None, care: int
    ) -> None:
        """Wake the reading when an agent of this kind changes within the circle."""
        watch = Watch.__new__(Watch)
        watch.x, watch.y = x - self._left, y - self._bottom
        if self._torus:
            watch.x, watch.y = watch.x % self._width, watch.y % self._height
        watch.radius = radius * (1 + 1e-8) + self._slack
        watch.kind, watch.care, watch.reading = kind, care, reading
        least = self._span * (4e-3 if care == ROOM else 1e-6)  # a large disc covers many fine bins
        level = frexp(min(max(watch.radius, least), self._span))[1]
        tier = self._tiers.get(level)
        if tier is None:
            tier = self._tiers[level] = Tier(ldexp(1.0, level), self._width, self._height)
        tier.discs = tier.discs or care == ROOM
        self.care = max(self.care, care)
        column = min(max(0.0, floor(watch.x / self._width * tier.columns)), tier.columns - 1)
        row = min(max(0.0, floor(watch.y / self._height * tier.rows)), tier.rows - 1)
        key = int(row) * tier.columns + int(column)
        watches = tier.bins.get(key)
        if watches is None:
            tier.bins[key] = [watch]
        else:
            watches.append(watch)
        self._room -= 1
        if self._room == 0:
            self._sweep()

    def stir(self, body: Body, change: int) -> None:
        """Wake the watches that care about this change to a body, where it now is."""
        x, y = body.x - self._left, body.y - self._bottom
        for tier in self._tiers.values():
            reach = tier.radius + (body._diameter_() / 2 if tier.discs else 0.0)
            reach = min(reach, self._span)
            first = int(((x - reach) / self._width * tier.columns) // 1)
            last = int(((x + reach) / self._width * tier.columns) // 1)
            low = int(((y - reach) / self._height * tier.rows) // 1)
            high = int(((y + reach) / self._height * tier.rows) // 1)
            if self._torus:
                last, high = min(last, first + tier.columns - 1), min(high, low + tier.rows - 1)
            else:
                first, last = max(min(first, tier.columns - 1), 0), min(last, tier.columns - 1)
                low, high = max(min(low, tier.rows - 1), 0), min(high, tier.rows - 1)
            for row in range(low, high + 1):
                for column in range(first, last + 1):
                    watches = tier.bins.get(row % tier.rows * tier.columns + column % tier.columns)
                    if watches is not None:
                        self._stir_bin(watches, body, change)

    def _stir_bin(self, watches: list[Watch], body: Body, change: int) -> None:
        kept = 0
        for k in range(len(watches)):
            watch = watches[k]
            if watch.reading.clock is None:
                continue
            if watch.care >= change and self._covers(watch, body, change):
                watch.reading.wake()
            else:
                watches[kept] = watch
                kept += 1
        del watches[kept:]

    def _covers(self, watch: Watch, body: Body, change: int) -> bool:
        dx, dy = abs(body.x - self._left - watch.x), abs(body.y - self._bottom - watch.y)
        if self._torus:
            dx, dy = min(dx, abs(self._width - dx)), min(dy, abs(self._height - dy))
        radius = watch.radius + (body._diameter_() / 2 if watch.care == ROOM else 0.0)
        if max(dx, dy) > radius or (dx * dx + dy * dy > radius * radius and not self.squares):
            return False
        return watch.kind is None or change == RECLASSED or isinstance(body, watch.kind)

    def _sweep(self) -> None:
        self._room = 1000
        for tier in self._tiers.values():
            bins, tier.bins = tier.bins, {}
            for key, watches in bins.items():
                live = []
                for watch in watches:
                    if watch.reading.clock is not None:
                        live.append(watch)
                if live:
                    tier.bins[key] = live
                    self._room += len(live)
