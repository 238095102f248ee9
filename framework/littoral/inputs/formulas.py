"""Keeps text in a CSV file from passing for a spreadsheet's formula."""

from __future__ import annotations

import re
from typing import Any

FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "'")
BRACKETS = ("[", "(", "{")
MOMENT = re.compile(r"\d{4}-\d\d-\d\d( \d\d:\d\d:\d\d(\.\d{6})?)?")


def could_mislead(text: str) -> bool:
    """Whether text would pass for a formula, a number, a date, a container or a missing value."""
    if text.startswith(FORMULA_STARTS + BRACKETS) or MOMENT.fullmatch(text):
        return True
    if text[:1].isalpha() and text[0] not in "iInN":
        return text.strip().lower() in ("true", "false")
    try:
        float(text.strip() or 0)
    except ValueError:
        return False
    return True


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
    """Take off the apostrophe of text that would otherwise pass for something else."""
    guarded = isinstance(value, str) and value[:1] == "'" and could_mislead(value[1:])
    return value[1:] if guarded else value
