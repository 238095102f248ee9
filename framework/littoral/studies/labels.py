"""What a varied value is called in the results. Different values never share a label."""

from __future__ import annotations

from types import FunctionType

from littoral.provenance.functions import summarised
from littoral.provenance.marks import digest, enclosed
from littoral.space.fields import Field
from littoral.storage.files import by_shape, plain

MAX_ITEMS = 24  # of an array whose items are its label
MAX_LENGTH = 80


class Labels:
    """Remembers whose each label is, but for those of numbers, which speak for themselves."""

    def __init__(self) -> None:
        self._owners: dict[tuple[str, object], object] = {}

    def of(self, name: str, value: object, entry: object, file: str | None) -> object:
        """The label of a value that has this entry in the account, and may be from a file."""
        label = file or _described(value)
        if isinstance(label, (int, float)):
            return label
        owner = [entry] if isinstance(entry, dict) else [entry, type(value).__name__]
        if self._owners.setdefault((name, flat(label)), owner) != owner:
            return f"{flat(label)} #{digest(owner)[:6]}"
        return label


def flat(label: object) -> object:
    """A label as a single cell, written as it would be on the command line."""
    if isinstance(label, (list, dict)):
        return ",".join(map(str, label)) if isinstance(label, list) else str(label)
    return "none" if label is None else float("inf") if label == "inf" else label


def _described(value: object) -> object:
    function = value.function if type(value) is Field else value
    if isinstance(function, FunctionType) and "<" in function.__qualname__:
        text = summarised(function.__code__).text or function.__name__
        parameters = function.__code__.co_varnames[: function.__code__.co_argcount]
        defaults = zip(parameters[::-1], (function.__defaults__ or ())[::-1], strict=False)
        held = [*enclosed(function).items(), *defaults]
        given = [f"{k}={v!r}" for k, v in held if isinstance(v, (int, float, str))]
        return (text + f" ({', '.join(given)})" * bool(given))[:MAX_LENGTH]
    if hasattr(value, "shape") and getattr(value, "size", 0) > MAX_ITEMS:
        return by_shape(value, value.shape)
    return plain(value)
