"""The general event queue, on sortedcontainers."""

from __future__ import annotations

from sortedcontainers import SortedList

from littoral.time.events import Event, Queue


class SortedQueue(Queue):
    """A sorted list of (key, tie, event). No two tie, so events are never compared."""

    def __init__(self) -> None:
        self._entries = SortedList()

    def __len__(self) -> int:
        return len(self._entries)

    def push(self, event: Event) -> int:
        self._entries.add((event._key(), event._tie(), event))
        return 0

    def remove(self, event: Event, handle: int) -> None:
        self._entries.remove((event._key(), event._tie(), event))

    def first(self) -> Event | None:
        return self._entries[0][2] if self._entries else None

    def events(self) -> list[Event]:
        return [event for *_, event in self._entries]
