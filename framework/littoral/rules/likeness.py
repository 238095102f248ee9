"""Whether two values that a rule has derived are the same."""

from __future__ import annotations

import io
import pickle
from types import CodeType, FunctionType

from littoral.agents.sizes import SizeSum
from littoral.agents.world import World
from littoral.space.base import Space
from littoral.space.layers import Layer
from littoral.time.events import Event
from littoral.time.followed import Followed
from littoral.time.stream import RandomStream

BY_IDENTITY = (Followed, World, Space, Layer, Event, SizeSum, RandomStream, type, CodeType)


class _Describer(pickle.Pickler):
    """Its bytes are only ever compared, never loaded."""

    def persistent_id(self, thing: object) -> object:
        if isinstance(thing, BY_IDENTITY):
            return id(thing)
        if isinstance(thing, FunctionType):
            cells = [cell.cell_contents for cell in thing.__closure__ or ()]
            return [thing.__code__, thing.__defaults__, cells]
        return None


def likeness(value: object) -> bytes | None:
    """Bytes that are equal for equal values, or None if the value cannot be looked into."""
    written = io.BytesIO()
    describer = _Describer(written, 4)
    describer.fast = True  # no memo, so that what is shared makes no difference
    try:
        describer.dump(value)
    except Exception:  # users' objects refuse in many ways
        return None
    return written.getvalue()


def same(first: object, second: object) -> bool:
    """Whether they are known to be alike."""
    return first is second or ((seen := likeness(first)) is not None and seen == likeness(second))
