"""Keeps text in a CSV file from passing for a spreadsheet's formula."""

from __future__ import annotations

from typing import Any

FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "'")


def cell(value: Any) -> Any:
    """A value for a CSV file. Text that would pass for a formula gets an apostrophe."""
    if value is None or isinstance(value, int):
        return value
    if isinstance(value, float):
        return None if value != value else float(value)
    if getattr(value, "ndim", None) == 0:
        return cell(value.item())
    text = str(value)
    return f"'{text}" if text.startswith(FORMULA_STARTS) else text


def uncell(value: Any) -> Any:
    """Undo `cell`."""
    guarded = isinstance(value, str) and value[:1] == "'" and value[1:].startswith(FORMULA_STARTS)
    return value[1:] if guarded else value
