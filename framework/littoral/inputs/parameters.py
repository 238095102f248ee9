"""A model's parameters: declared once, checked on the way in."""

from __future__ import annotations

import os
import re
from collections.abc import Generator, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from decimal import Decimal
from functools import cached_property
from typing import Annotated, Any, ClassVar, Literal, Self, get_args, get_origin

import pydantic

from littoral.agents.declared import check_names
from littoral.errors import InputError
from littoral.inputs.reading import Reading
from littoral.space.fields import Field

WHOLE = re.compile(r"[+-]?\d{1,30}\.?\d{0,30}[eE]\+?\d{1,2}")  # such as 1e6


class Parameters(pydantic.BaseModel):
    """Subclass this, with one annotated attribute for each parameter. Instances are frozen.

    Names that begin with `initial_`, or are in `fixed_at_start`, cannot be changed in a fork.
    """

    fixed_at_start: ClassVar[tuple[str, ...]] = ("space",)

    model_config = pydantic.ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        arbitrary_types_allowed=True,
        defer_build=True,
    )

    # Pydantic keeps the value of a cached property among the parameters.

    def __iter__(self) -> Generator[tuple[str, object], None, None]:
        return (item for item in super().__iter__() if not is_cached(type(self), item[0]))

    def model_copy(self, *, update: Mapping[str, object] | None = None, deep: bool = False) -> Self:
        twin = super().model_copy(update=update, deep=deep)
        for name in [name for name in vars(twin) if is_cached(type(self), name)]:
            del vars(twin)[name]
        return twin

    @classmethod
    def parse(cls, given: Mapping[str, Any]) -> Self:
        """The set with these values, which may be text. Raises one clear error if it is invalid."""
        fields = cls.model_fields
        check_names(given, fields, "parameter")
        values = {name: tidied(value, fields[name].annotation) for name, value in given.items()}
        for name, value in values.items():
            if isinstance(value, bool) and not _admits(fields[name].annotation, bool):
                raise InputError(f"{name} = {value} is not valid: it is not true or false.")
        try:
            return cls(**values)
        except pydantic.ValidationError as error:
            raise InputError(explained(error, given)) from None


def is_cached(cls: type, name: str) -> bool:
    """Whether the name is that of a cached property."""
    return isinstance(getattr(cls, name, None), cached_property)


def parameter(default: Any, meaning: str, unit: str = "", **limits: Any) -> Any:
    """Declare a parameter. `limits` are pydantic's: `ge`, `gt`, `le`, `lt`, `allow_inf_nan`."""
    return pydantic.Field(default, description=meaning, json_schema_extra={"unit": unit}, **limits)


_MAPS: ContextVar[tuple[dict[str, Field | None], Reading] | None] = ContextVar("maps", default=None)


@contextmanager
def maps_kept_in(read: dict[str, Field | None], reading: Reading) -> Iterator[None]:
    """Read each map's file once, so that all runs get the same map, wherever they are made."""
    token = _MAPS.set((read, reading))
    try:
        yield
    finally:
        _MAPS.reset(token)


def _field_in(source: str, reading: Reading) -> Field | None:
    if ".py:" in source:
        from littoral.plugins import load_reference

        return _as_field(load_reference(source, "function"))
    from littoral.inputs.maps import read_map

    return read_map(source, reading)


def _as_field(value: Any) -> Field | None:
    if value is None or isinstance(value, Field):
        return value
    if isinstance(value, (str, os.PathLike)):
        source, (read, reading) = os.fspath(value), _MAPS.get() or ({}, Reading())
        if source not in read:
            read[source] = _field_in(source, reading)
        return read[source]
    if callable(value):
        return Field(value)
    raise InputError("must be a function of (x, y), a map's file or FILE.py:function")


Map = Annotated[Field | None, pydantic.BeforeValidator(_as_field)]
"""The type of a parameter that varies over space: a function, a `Field` or a gridded CSV file."""


def tidied(value: Any, annotation: Any) -> Any:
    """Forgive stray spaces and letter case in text, and take NumPy's numbers as Python's."""
    if hasattr(value, "item") and getattr(value, "ndim", None) == 0 and value.dtype.kind in "biufU":
        return value.item()
    if not isinstance(value, str):
        return value
    if annotation is str:
        return value
    if annotation is Any:
        return None if value.lower() == "none" else value
    value = value.strip()
    if int in (annotation, *get_args(annotation)) and WHOLE.fullmatch(value):
        number = Decimal(value)
        if number == int(number) and not any(_admits(annotation, cls) for cls in (float, str)):
            return int(number)
    if get_origin(annotation) is Literal:
        return next((c for c in get_args(annotation) if str(c).lower() == value.lower()), value)
    return None if value.lower() == "none" and _admits(annotation, type(None)) else value


def explained(error: pydantic.ValidationError, given: Mapping[str, Any]) -> str:
    """The first complaint of a validation, in one sentence."""
    first = error.errors()[0]
    reason = first["msg"].removeprefix("Value error, ").replace("Input should", "it should")
    if not first["loc"]:
        return reason
    name = str(first["loc"][0])
    if name not in given:
        return f"The parameter {name} needs a value."
    return f"{name} = {given[name]} is not valid: {reason.rstrip('.')}.{comma_hint(given[name])}"


def comma_hint(value: object) -> str:
    """Advice on a value that was refused, if it is a number with a comma."""
    if isinstance(value, str) and re.fullmatch(r"\s*[+-]?[\d.]+(,[\d.]+)+([eE]\S+)?\s*", value):
        return " Write a number with a decimal point, and no thousands separator."
    return ""


def _admits(annotation: Any, cls: type) -> bool:
    return annotation is cls or annotation is Any or cls in get_args(annotation)


def described(cls: type[Parameters]) -> list[tuple[str, Any, str, str]]:
    """The name, default, unit and meaning of each parameter."""
    rows = []
    for name, field in cls.model_fields.items():
        extra = field.json_schema_extra if isinstance(field.json_schema_extra, dict) else {}
        meaning = field.description or ""
        if get_origin(field.annotation) is Literal:
            meaning += f" ({', '.join(map(str, get_args(field.annotation)))})"
        default = (
            "required" if field.is_required() else field.get_default(call_default_factory=True)
        )
        rows.append((name, default, str(extra.get("unit", "")), meaning.strip()))
    return rows
