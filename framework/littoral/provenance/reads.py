"""Notices the data files that a user's code opens while it runs."""

from __future__ import annotations

import glob
import hashlib
import os
import re
import sys
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import cache, lru_cache
from importlib.util import source_from_cache
from types import FrameType
from typing import Any

from littoral.errors import StorageError
from littoral.ownership import is_installed, is_ours, is_users_frame

Opened = dict[str, str | None]
"""The hash of each file that was read, by its path; None for one that was written."""
NOT_DATA = re.compile(r"^/(dev|etc|proc|sys)/|[\\/](\.cache|\.config|__pycache__)[\\/]")
EVENTS = frozenset(
    {"open", "glob.glob", "pathlib.Path.glob", "pathlib.Path.rglob", "os.listdir", "os.scandir"}
)
IMPORTING = {"importlib", "_frozen_importlib", "_frozen_importlib_external"}
LISTING, ABSENT = " (the list of files)", "absent"
WRITING = os.O_WRONLY | os.O_RDWR


class _Watch(threading.local):
    opened: Opened | None = None
    expected: Mapping[str, str | None] = {}


_WATCH = _Watch()


@contextmanager
def noting(opened: Opened, expected: Mapping[str, str | None] | None = None) -> Iterator[None]:
    """Fill `opened`. Refuse to let a file be read whose hash is not the `expected` one."""
    _listen()
    before = _WATCH.opened, _WATCH.expected
    _WATCH.opened, _WATCH.expected = opened, expected or {}
    try:
        yield
    finally:
        _WATCH.opened, _WATCH.expected = before


def checksum(path: str | os.PathLike[str]) -> str | None:
    """The hash of a file, or None if there is no such file to read."""
    try:
        if not os.path.isfile(path):
            return None
        with open(path, "rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return None


@lru_cache(maxsize=256)
def _checksum_of_version(path: str, *version: int) -> str | None:
    return checksum(path)


@cache
def _listen() -> None:
    sys.addaudithook(_hear)


def _hear(event: str, arguments: tuple[Any, ...]) -> None:
    if event not in EVENTS or (opened := _WATCH.opened) is None:
        return
    name, caller = arguments[0] or ".", _caller(sys._getframe(1))
    if not (caller and isinstance(name, (str, bytes, os.PathLike))):
        return
    path = os.path.realpath(os.fsdecode(name))
    if event != "open":
        # A search by pattern lists folders too, but only its matches matter.
        searching = sys._getframe(1).f_globals.get("__name__") in ("glob", "pathlib")
        if caller == "user" and not (searching and event == "os.scandir"):
            pattern = os.path.join(path, str(arguments[1]) if "Path" in event else "*")
            pattern = (
                pattern.replace(path, os.path.join(path, "**")) if "rglob" in event else pattern
            )
            _note(opened, (path if event == "glob.glob" else pattern) + LISTING)
    elif caller == "importer":  # which tries the cached bytecode first
        with suppress(ValueError):
            _note(opened, source_from_cache(path))
    elif isinstance(arguments[2], int) and arguments[2] & WRITING:
        opened[path] = None
    else:
        _note(opened, path)


def _note(opened: Opened, path: str) -> None:
    if NOT_DATA.search(path) or is_installed(path) or opened.get(path, "") is None:
        return
    if os.path.isfile(path):
        about = os.stat(path)
        seen = _checksum_of_version(path, about.st_size, about.st_mtime_ns, about.st_ctime_ns)
    else:
        seen = state_of(path) or ABSENT
    if _WATCH.expected.get(path) not in (None, seen):
        raise StorageError(
            f"{path} has changed since this run first read it, so the run could not go on "
            "exactly. Put the file back as it was, or start anew."
        )
    opened.setdefault(path, seen)


def state_of(path: str) -> str | None:
    """The hash of a file, or of the names of the files that match a listing."""
    if not path.endswith(LISTING):
        return checksum(path)
    found = filter(os.path.isfile, glob.glob(path.removesuffix(LISTING), recursive=True))
    names = sorted(map(os.path.basename, found))
    return hashlib.sha256(ascii(names).encode()).hexdigest() if names else None


def _caller(frame: FrameType | None) -> str | None:
    """Whether it is a "user" who asks, or the "importer" of a module that a user has named."""
    modules, by_name = set(), False
    while frame is not None and not is_users_frame(frame):
        modules.add(str(frame.f_globals.get("__name__")).partition(".")[0])
        by_name = frame.f_code.co_name == "import_module"
        frame = frame.f_back
    if frame is None or "linecache" in modules or any(map(is_ours, modules)):
        return None
    if modules & IMPORTING:
        return "importer" if by_name and modules <= IMPORTING else None
    return "user"
