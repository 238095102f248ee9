# cython: nonecheck=False
"""The clocks that are to be drawn before the next event."""

from __future__ import annotations

import sys
from typing import Any

import cython

from littoral.time.arrays import longs
from littoral.time.tracking import Reactive

if not cython.compiled:
    from littoral.time.prefetch import exchange_items, vacate

ROOMY = 100_000  # clocks, beyond which a list's memory is given back
FEW = 48  # stale clocks, up to which an insertion sort is the quickest


class Agenda:
    """Spent clocks are drawn in the order that they were spent, and then stale ones by rank.

    A stale clock draws a random number only if its rate has changed. So the trace does not depend
    on which other clocks were marked, or in what order, and a fork may follow its rates afresh.
    The lists keep their length, or they would be reallocated after every event.
    """

    def __init__(self) -> None:
        self._spent: list[Reactive | None] = []
        self._stale: list[Reactive | None] = []
        self.spent = self.stale = 0  # how much of each list is in use
        self._ranks = longs(FEW)
        self.outdated: list[Any] = []  # drivers whose clocks are all stale
        self.shelves: list[Reactive] = []
        self.shelved = float("inf")  # no clock on those is due sooner
        self.crowd = sys.maxsize  # the fewest agents among which any clock is shelved

    def add_spent(self, clock: Reactive) -> None:
        """List a clock that needs a new time."""
        if self.spent == len(self._spent):
            self._spent.append(None)
        self._spent[self.spent] = clock
        self.spent += 1

    def add_stale(self, clock: Reactive) -> None:
        """List a clock whose rate may have changed."""
        if self.stale == len(self._stale):
            self._stale.append(None)
        self._stale[self.stale] = clock
        self.stale += 1

    def draw_spent(self, crowded: bool) -> None:
        """Draw the spent clocks, and any that those draws spend. One that raises stays listed."""
        done = 0
        while done < self.spent:
            if self._spent[done] is not None:
                clock = cython.cast(Reactive, self._spent[done])  # spares a check of its type
                if clock._spent:
                    clock._update()
                    if crowded and clock._shelvable:
                        clock._shelve()
                vacate(self._spent, done, clock)
            done += 1
        self.spent = 0
        if done > ROOMY:
            self._spent = []

    def draw_stale(self, crowded: bool) -> None:
        """Read the stale clocks' rates again."""
        if self.stale > 1:
            self._sort()
        done = 0
        while done < self.stale:
            clock = cython.cast(Reactive, self._stale[done])
            if clock is not None and clock._stale:
                clock._update()
                if crowded and clock._shelvable:
                    clock._shelve()
            self._stale[done] = None
            done += 1
        self.stale = 0

    def _sort(self) -> None:
        if self.stale <= FEW:
            self._sort_few()
        else:
            self._sort_many()

    def _sort_many(self) -> None:
        previous = 0
        for k in range(self.stale):
            rank = rank_of(self._stale[k])
            if rank < previous:
                self._stale[: self.stale] = sorted(self._stale[: self.stale], key=rank_of)
                break
            previous = rank

    def _sort_few(self) -> None:
        for k in range(self.stale):
            place, rank = k, rank_of(cython.cast(Reactive, self._stale[k]))
            while place > 0 and rank < self._ranks[place - 1]:
                self._ranks[place] = self._ranks[place - 1]
                exchange_items(self._stale, place - 1, place)
                place -= 1
            self._ranks[place] = rank


def rank_of(clock: Reactive | None) -> int:
    """The key to sort stale clocks by."""
    return 0 if clock is None else clock._rank()
