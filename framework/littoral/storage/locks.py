"""One writer at a time in a folder."""

from __future__ import annotations

import errno
import os
import socket
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from littoral.errors import StorageError
from littoral.storage.files import writing

LOCK, MARKER = ".littoral-lock", ".littoral-busy"
NO_LOCKS = (errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP)


@contextmanager
def exclusive(folder: Path) -> Iterator[None]:
    """Hold the folder's lock, which the system frees if we are killed."""
    from filelock import FileLock, Timeout

    if not _has_locks(folder):
        with _marked(folder):
            yield
        return
    lock = FileLock(folder / LOCK, blocking=False)
    with writing(folder):
        try:
            lock.acquire()
        except Timeout:
            raise _busy(folder) from None
    try:
        yield
    finally:
        with suppress(OSError):
            (folder / LOCK).unlink()
        lock.release()


def _has_locks(folder: Path) -> bool:
    """Some cluster disks have no `flock`."""
    if os.name != "posix":
        return True
    import fcntl

    with writing(folder):
        handle = os.open(folder, os.O_RDONLY)
    try:
        fcntl.flock(handle, fcntl.LOCK_SH | fcntl.LOCK_NB)
    except OSError as error:
        return error.errno not in NO_LOCKS
    finally:
        os.close(handle)
    return True


@contextmanager
def _marked(folder: Path) -> Iterator[None]:
    """A file that names its holder stands in. It is passed if that process is known to be gone."""
    marker, host = folder / MARKER, socket.gethostname()
    with suppress(OSError, ValueError):
        process, _, holder = marker.read_text().partition(" ")
        if holder == host and not _is_alive(int(process)):
            marker.unlink()
    with writing(folder):
        try:
            with open(marker, "x") as file:
                file.write(f"{os.getpid()} {host}")
        except FileExistsError:
            raise _busy(folder, f" If that job has ended, delete {marker}.") from None
    try:
        yield
    finally:
        with suppress(OSError):
            marker.unlink()


def _is_alive(process: int) -> bool:
    try:
        os.kill(process, 0)
    except OSError as error:
        return error.errno != errno.ESRCH
    return True


def _busy(folder: Path, advice: str = "") -> StorageError:
    return StorageError(
        f"Another process is using {folder}. Wait for it, or choose another folder.{advice}"
    )
