"""Result folders: one writer at a time, and nothing overwritten unasked."""

from __future__ import annotations

import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path

from littoral.errors import StorageError
from littoral.storage.files import writing

RESULTS = (
    "run.json",
    "setup.json",
    "series.csv",
    "agents.csv",
    "checkpoint.json.gz",
    "sweep.sqlite",
    "sweep.sqlite-journal",
    "results.csv",
    "differences.csv",
    "sensitivity.csv",
    "claims.csv",
    "report.html",
)
SET_ASIDE = ".replaced"


def unused(stem: str) -> Path:
    """A new folder's name under `results`."""
    names = (Path("results", stem + (f"-{n}" if n > 1 else "")) for n in count(1))
    return next(name for name in names if not name.exists())


def holds_results(folder: Path) -> bool:
    """Whether anything that Littoral writes is there already."""
    return any((folder / name).exists() for name in RESULTS)


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Be the only process that writes in the folder. It is made if need be, and not left empty."""
    from filelock import FileLock, Timeout

    made = [path for path in (folder, *folder.parents) if not path.exists()]
    lock = FileLock(folder / ".lock", blocking=False)  # the system frees it if we are killed
    with writing(folder):
        folder.mkdir(parents=True, exist_ok=True)
        try:
            lock.acquire()
        except Timeout:
            raise StorageError(
                f"Another process is using {folder}. Wait for it, or choose another folder."
            ) from None
    try:
        for draft in folder.glob(".*.tmp.*"):  # left by a process that was killed
            draft.unlink()
        yield
    finally:
        with suppress(OSError):
            (folder / ".lock").unlink()
        lock.release()
        with suppress(OSError):
            for path in made:
                path.rmdir()


class Claim:
    """The right to fill a locked folder. Results that it replaces are kept until `commit`."""

    def __init__(self, folder: Path, force: bool) -> None:
        self._folder = folder
        self._aside = folder / SET_ASIDE
        if holds_results(folder):
            if not force:
                raise StorageError(
                    f"{folder} already holds other results. Choose another folder, or replace them "
                    "with --force."
                )
            with writing(folder):
                self._aside.mkdir(exist_ok=True)
                for name in RESULTS:
                    if (folder / name).exists():
                        (folder / name).replace(self._aside / name)

    def commit(self) -> None:
        """The new results are worth keeping."""
        shutil.rmtree(self._aside, ignore_errors=True)

    def withdraw(self) -> None:
        """Nothing worth keeping was made: leave the folder as it was found."""
        with suppress(OSError):
            for name in RESULTS:
                (self._folder / name).unlink(missing_ok=True)
                if (self._aside / name).exists():
                    (self._aside / name).replace(self._folder / name)
            self._aside.rmdir()
