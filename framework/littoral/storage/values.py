"""Recorded values as JSON and as CSV cells, such that they load as they were, with no code."""

from __future__ import annotations

import ast
import datetime
import json
import re
from collections.abc import Iterable
from enum import Enum
from math import isfinite
from typing import Any

import numpy as np

from littoral.agents.agent import Agent
from littoral.errors import StorageError
from littoral.inputs.formulas import BRACKETS, MOMENT, could_mislead
from littoral.storage.codec import SCALARS, Json
from littoral.storage.decoder import Decoder
from littoral.storage.encoder import Encoder, Place, Steps

TAGGED = ('{"$"', '{"#"')
UNPRINTABLE = re.compile("[\r\0\ud800-\udfff]")
NEEDS_QUOTES = re.compile('[",\n\r]')
BOOLEANS = {"True": True, "False": False}


class _DataEncoder(Encoder):
    """Refuses whatever could not be loaded without the user's classes."""

    def code_number(self, thing: object) -> int:
        raise StorageError(f"it holds a {getattr(thing, '__name__', thing)}")

    def _visit(self, value: Any, where: Place) -> Steps:
        if isinstance(value, Agent):
            self.code_number(type(value))
        return super()._visit(value, where)


def simple(value: Any) -> Any:
    """Python's own number or text for one of NumPy's. Anything else stays as it is."""
    is_single = isinstance(value, (np.generic, np.ndarray)) and value.ndim == 0
    return value.item() if is_single and value.dtype.kind in "biufU" else value


def packed(value: object) -> Json:
    """A value as JSON. Raises StorageError unless it is made of ordinary data."""
    value = simple(value)
    if isinstance(value, Enum):
        return value.value if isinstance(value, (int, str)) else str(value)
    return value if type(value) in SCALARS else _DataEncoder().encode(value, "it")


def packed_or_text(value: object) -> Json:
    """The same, with its text for an object of the user's own."""
    try:
        return packed(value)
    except StorageError:
        return float(value) if isinstance(value, float) else str(value)


def is_kept(value: object) -> bool:
    """Whether the value loads as it was, or is one whose text says all that there is to say."""
    try:
        packed(value)
    except StorageError:
        return isinstance(value, (Agent, str, float)) or (
            isinstance(value, (list, tuple, set)) and all(map(is_kept, value))
        )
    return True


def unpacked(data: Json) -> Any:
    """Undo `packed`."""
    if not (isinstance(data, dict) and "$" in data):
        return data
    try:
        return Decoder([]).decode(data)
    except (LookupError, TypeError, ValueError, AttributeError) as error:
        raise StorageError(f"A stored value is damaged: {error!r}.") from None


def line(values: Iterable[object]) -> str:
    """A row of a CSV file. Floats keep every digit, and a missing value is an empty cell."""
    return ",".join([_cell(value) for value in values]) + "\n"


def _cell(value: object) -> str:
    if type(value) is float:
        return repr(value) if value == value else ""
    if type(value) is int or type(value) is bool:
        return repr(value)
    text = "" if value is None else _text(value)
    return '"' + text.replace('"', '""') + '"' if NEEDS_QUOTES.search(text) else text


def _text(value: object) -> str:
    if type(value) is str:
        if UNPRINTABLE.search(value):
            return json.dumps({"$": "text", "text": value})
        return f"'{value}" if could_mislead(value) else value
    if _is_literal(value, 20):
        return repr(value)
    if type(value) in (datetime.date, datetime.datetime) and MOMENT.fullmatch(str(value)):
        return str(value)
    data = packed_or_text(value)
    if isinstance(data, dict):
        return json.dumps(data, separators=(",", ":"))
    return _text(data) if isinstance(data, str) else _cell(data)


def _is_literal(value: Any, depth: int) -> bool:
    """Whether it is a small container that Python's own notation gives back exactly."""
    if not (type(value) in (list, tuple, dict) and depth and len(value) <= 1000):
        return False
    items = [*value, *value.values()] if type(value) is dict else value
    return all(
        isfinite(v) if type(v) is float else type(v) in SCALARS or _is_literal(v, depth - 1)
        for v in items
    )


def from_cell(text: object) -> object:
    """The value that was written as this cell."""
    if not isinstance(text, str):
        return None if text != text else text
    if text.startswith("'"):
        return text[1:]
    if text in BOOLEANS:
        return BOOLEANS[text]
    try:
        if text.startswith(TAGGED):
            data = json.loads(text)
            return data["text"] if data["$"] == "text" else unpacked(data)
        if text.startswith(BRACKETS):
            return ast.literal_eval(text)
        if MOMENT.fullmatch(text):
            return (datetime.datetime if " " in text else datetime.date).fromisoformat(text)
        number = int(text) if text.lstrip("-").isdigit() else float(text)
        return number if repr(number) == text else text
    except (ValueError, SyntaxError, TypeError, KeyError, RecursionError, MemoryError):
        return text
