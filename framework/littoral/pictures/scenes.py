"""What the viewer draws, in the live view and in a replay: a space and its agents, as arrays."""

from __future__ import annotations

import json
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from math import isfinite, nan
from numbers import Real
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike, NDArray

from littoral.agents.agent import Agent
from littoral.pictures.report import COLOURS
from littoral.runs.model import Model
from littoral.space.base import Space
from littoral.space.lattice import Lattice
from littoral.space.layers import Layer
from littoral.space.patches import Patches

Message = dict[str, object]
"""Whatever JSON can hold, with arrays anywhere in it."""

MAX_LAYER_SIDE = 512
MAX_TEXT = 200
NUMBERS = (Real, type(None))
VIEWER = Path(__file__).with_name("viewer")
SCRIPTS = ("basics", "stage", "charts", "board", "replay", "live", "start")  # in the order they run


def script() -> str:
    """The viewer's files as one script, which leaves no name in the page's own scope."""
    parts = [(VIEWER / f"{name}.js").read_text(encoding="utf-8") for name in SCRIPTS]
    return "\n".join(['(() => {\n"use strict";\n', *parts, "})();\n"])


def style() -> str:
    """The viewer's style sheet."""
    return (VIEWER / "style.css").read_text(encoding="utf-8")


def packed(message: Message) -> bytes:
    """The length of a JSON text, that text, and then the arrays that it points to.

    An array stands there as {"$": [type, offset, length]}, and begins at a multiple of 8 bytes.
    """
    arrays = bytearray()

    def pointer(array: NDArray[np.generic]) -> Message:
        place = [array.dtype.name, len(arrays), array.size]
        arrays.extend(array.astype(array.dtype.newbyteorder("<"), copy=False).tobytes())
        arrays.extend(bytes(-len(arrays) % 8))
        return {"$": place}

    text = json.dumps(message, default=pointer, allow_nan=False).encode()
    text += b" " * (-(4 + len(text)) % 8)
    return len(text).to_bytes(4, "little") + text + arrays


def number(value: object) -> float | None:
    """A value as JSON can hold it: None, unless it is a finite number."""
    try:
        real = isinstance(value, (Real, np.bool_))
        return float(value) if real and isfinite(value) else None  # type: ignore[arg-type]
    except OverflowError:
        return None


def ground(space: Space | None, unit: str) -> Message:
    """The part of a scene that never changes. All else is measured from its bottom left corner."""
    if space is None:
        return {"shape": "mixed", "width": 1, "height": 1, "rings": []}
    if isinstance(space, Patches):
        return {"shape": "patches", "width": space.n, "height": 1, "rings": []}
    rings = []
    if space.habitat is not None:
        import shapely

        corner = np.array([space.left, space.bottom])
        for ring in shapely.get_rings(shapely.get_parts(space.habitat.shape)):
            rings.append((shapely.get_coordinates(ring) - corner).astype(np.float32).ravel())
    return {
        "shape": "map",
        "left": space.left,
        "bottom": space.bottom,
        "width": space.width,
        "height": space.height,
        "cell": space.cell if isinstance(space, Lattice) else 0,
        "rings": rings,
        "unit": unit,
    }


def crowd(space: Space | None, ids: ArrayLike, kinds: ArrayLike, discs: ArrayLike) -> Message:
    """Some agents: for each its id, the number of its class, and a row of (x, y, size).

    With no space, each gets a lasting place from its id, by a sequence that spreads them evenly.
    """
    ids = np.asarray(ids, np.float64)
    x, y, size = np.asarray(discs, np.float64).reshape(-1, 3).T
    if space is None:
        x, y = (0.02 + 0.96 * (ids * turn % 1) for turn in (0.7548776662466927, 0.5698402909980532))
        size = np.zeros(len(ids))
    else:
        x, y = x - space.left, y - space.bottom  # single precision could not hold a map's eastings
    return {
        "id": ids.astype(np.uint32) if ids.max(initial=0) < 2**32 else ids,
        "kind": np.asarray(kinds, np.uint16),
        "x": x.astype(np.float32),
        "y": y.astype(np.float32),
        "size": size.astype(np.float32),
    }


def key(classes: Iterable[type[Agent] | str]) -> list[Message]:
    """The name and colour of each class. One that is known only by name is taken to be solid."""
    return [
        {
            "name": getattr(cls, "__name__", cls),
            "colour": COLOURS[k % len(COLOURS)],
            "solid": bool(getattr(cls, "solid", True)),
        }
        for k, cls in enumerate(classes)
    ]


class Tint:
    """Turns the values of one state into numbers to colour by, alike from frame to frame.

    Numbers stand for themselves, and NaN for none. Once anything else is seen, each value stands
    for the place of its text in `labels`. Past the `limit`, all share the last place.
    """

    def __init__(self, limit: int = 7) -> None:
        self.labels: list[str] = []
        self._limit = limit
        self._places: dict[str, int] = {}

    def __call__(self, values: Sequence[object]) -> NDArray[np.float32]:
        types = set(map(type, values))
        if not self.labels and bool not in types and all(issubclass(t, NUMBERS) for t in types):
            with suppress(OverflowError), np.errstate(over="ignore"):
                return np.array(values, np.float32)
        # New labels come in sorted order, so that colours do not depend on who is first.
        both = [False, True] if types & {bool, np.bool_} else []
        for value in sorted({str(value): value for value in [*values, *both]}.values(), key=str):
            self._place(value)
        return np.array([self._place(value) for value in values], np.float32)

    def _place(self, value: object) -> float:
        if value is None or (isinstance(value, float) and value != value):
            return nan
        text = str(value)[:MAX_TEXT]
        if text not in self._places and len(self.labels) <= self._limit:
            self._places[text] = len(self.labels)
            self.labels.append(text if len(self.labels) < self._limit else "other")
        return self._places.get(text, self._limit)


def shading(layer: Layer) -> Message:
    """A layer as it is now. Of a large one, only evenly spaced cells are given."""
    stride = -(-max(layer.rows, layer.columns) // MAX_LAYER_SIDE)
    with np.errstate(over="ignore"):
        values = np.array(layer.values[::stride, ::stride], np.float32)
    rows, columns = values.shape
    return {"cell": layer.cell * stride, "rows": rows, "columns": columns, "values": values}


def charts(model: Model, columns: Iterable[object], classes: Iterable[str]) -> list[Message]:
    """The charts of a series. The counts of classes share one, in their classes' colours."""
    colours = {each["name"]: each["colour"] for each in key(classes)}
    names = [str(name) for name in columns if name != "time"]
    counts = [name for name in names if name in colours and name not in model.columns]
    labels: Mapping[str, str] = model.columns
    found: list[Message] = [
        {"title": labels.get(name, name), "lines": [{"name": name}]}
        for name in names
        if name not in counts
    ]
    if counts:
        lines = [{"name": name, "colour": colours[name]} for name in counts]
        found.insert(0, {"title": "Agents", "lines": lines})
    return found
