"""Asks a rule a question in a way that leaves no mark on the trace."""

from __future__ import annotations

from collections.abc import Callable

import cython

from littoral.agents.world import World
from littoral.time.followed import put
from littoral.time.stream import Frozen

if not cython.compiled:
    from littoral.time.followed import MISSING

RANDOM = -1.0  # the answer is a random number
FAILED = -2.0  # asking raised an error


def probe(world: World, ask: Callable[[], float], time: float, noting: bool = False) -> float:
    """What `ask` gives as of `time`. It can draw no number, and what it assigns is put back."""
    tracker, timeline = world.tracker, world.timeline
    now = timeline.now
    timeline.now, timeline.displaced = time, time != now
    tracker.attend(noting, True, False)
    undo: list[tuple[object, str, object]] = []
    tracker.undo = undo
    world.rng._freeze()
    try:
        return ask()
    except Frozen:
        return RANDOM
    except Exception:
        return FAILED
    finally:
        world.rng._thaw()
        timeline.now, timeline.displaced = now, False
        tracker.undo = None
        tracker.noting = False
        try:
            for thing, name, value in reversed(undo):
                _put_back(thing, name, value)
        finally:
            tracker.relax()


def _put_back(thing: object, name: str, value: object) -> None:
    if isinstance(thing, dict):
        if value is MISSING:
            thing.pop(name, None)
        else:
            thing[name] = value
    elif getattr(thing, name, MISSING) is not value:
        put(thing, name, value)
