"""Notices the data files that a user's code opens while it runs."""

from __future__ import annotations

import hashlib
import os
import re
import sys
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import cache, lru_cache
from types import FrameType

from littoral.errors import StorageError
from littoral.ownership import is_installed, is_ours, is_users_frame

Opened = dict[str, str | None]
"""The hash of each file that was read, by its path; None for one that was written."""
NOT_DATA = re.compile(r"^/(dev|etc|proc|sys)/|[\\/](\.cache|\.config|__pycache__)[\\/]|\.py$")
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


def _hear(event: str, arguments: tuple[object, ...]) -> None:
    if event != "open" or (opened := _WATCH.opened) is None:
        return
    name, _, flags = arguments
    if not (isinstance(name, (str, bytes, os.PathLike)) and _is_for_a_user(sys._getframe(1))):
        return
    path = os.path.realpath(os.fsdecode(name))
    if NOT_DATA.search(path) or is_installed(path):
        return
    if isinstance(flags, int) and flags & WRITING:
        opened[path] = None
    elif opened.get(path, "") is not None and os.path.isfile(path):
        about = os.stat(path)
        seen = _checksum_of_version(path, about.st_size, about.st_mtime_ns, about.st_ctime_ns)
        if _WATCH.expected.get(path) not in (None, seen):
            raise StorageError(
                f"{path} has changed since this run first read it, so the run could not go on "
                "exactly. Put the file back as it was, or start anew."
            )
        opened.setdefault(path, seen)


def _is_for_a_user(frame: FrameType | None) -> bool:
    """Whether a user's code is opening it, and neither ours nor a library that is loading."""
    while frame is not None and not is_users_frame(frame):
        module = str(frame.f_globals.get("__name__"))
        if is_ours(module) or "importlib._bootstrap" in frame.f_code.co_filename:
            return False
        frame = frame.f_back
    return frame is not None
