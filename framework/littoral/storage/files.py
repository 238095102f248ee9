"""Writes files so that a reader sees the old one or the new one, never a part."""

from __future__ import annotations

import csv
import json
import math
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any

from littoral.errors import StorageError
from littoral.inputs.formulas import cell

MAX_SHOWN = 1000  # items of an array, in a readable stand-in


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """Turn a failure of the disk into one clear message."""
    try:
        yield
    except OSError as error:
        raise StorageError(
            f"Cannot write {path}: {error.strerror or error}. What was stored before is intact."
        ) from error


@contextmanager
def atomic(path: Path, binary: bool = False) -> Iterator[IO[Any]]:
    """A file that takes the place of `path` only once it is whole and on the disk."""
    draft = path.with_name(f".{path.name}.littoral-{os.getpid()}.tmp")
    try:
        with writing(path):
            with (
                open(draft, "wb")
                if binary
                else open(draft, "w", encoding="utf-8", newline="") as file
            ):
                yield file
                file.flush()
                os.fsync(file.fileno())
            os.replace(draft, path)
    finally:
        with suppress(OSError):
            draft.unlink()


def write_csv(path: Path, header: Sequence[str], rows: Iterable[Iterable[Any]]) -> None:
    """Write a table. Floats keep every digit, and a missing value is an empty cell."""
    with atomic(path) as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(map(cell, header))
        writer.writerows(map(cell, row) for row in rows)


def plain(value: Any, whole: bool = False) -> Any:
    """A readable stand-in for a setting, in strict JSON. `whole` lists even a large array."""
    if hasattr(value, "shape") and hasattr(value, "ndim") and not isinstance(value, type):
        if (value.size > MAX_SHOWN and not whole) or not hasattr(value, "tolist"):
            return by_shape(value, value.shape)
        return plain(value.tolist())
    if isinstance(value, float) and not math.isfinite(value):
        return str(value)
    if value is None or isinstance(value, (bool, int, float, str)):
        return value
    if isinstance(value, Mapping):
        return {str(key): plain(item, whole) for key, item in value.items()}
    if isinstance(value, (list, tuple)):
        return [plain(item, whole) for item in value]
    if isinstance(value, (set, frozenset)):
        return sorted(map(str, value))
    if hasattr(value, "__qualname__"):
        return value.__qualname__
    return type(value).__name__ if " at 0x" in repr(value) else repr(value)


def by_shape(value: object, shape: Iterable[int]) -> str:
    """What stands for an array or a table that is too large to list."""
    return f"{type(value).__name__} of {' × '.join(map(str, shape))}"


def write_json(path: Path, document: Any, indent: int | None = 2) -> None:
    """Write a JSON file."""
    text = json.dumps(document, indent=indent, ensure_ascii=False) + "\n"
    with atomic(path, binary=True) as file:
        file.write(text.encode(errors="backslashreplace"))


def check_version(document: Any, path: Path, what: str, latest: int) -> None:
    """Refuse a document that is not of this format, or is of a version still to come."""
    version = document.get("format_version") if isinstance(document, dict) else None
    if isinstance(version, int) and version > latest:
        raise StorageError(
            f"{path} is a {what} of format version {version}, newer than this Littoral reads "
            f"({latest}). Upgrade Littoral to open it."
        )
    if not isinstance(version, int) or document.get("format") != f"littoral-{what}":
        raise StorageError(f"{path} is not a Littoral {what}.")


def read_json(path: Path) -> Any:
    """The contents of a JSON file."""
    try:
        return json.loads(path.read_bytes())
    except OSError as error:
        raise StorageError(f"Cannot read {path}: {error.strerror}.") from None
    except (ValueError, RecursionError) as error:
        raise StorageError(f"{path} is damaged: {error}.") from None
