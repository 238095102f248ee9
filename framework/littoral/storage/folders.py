"""Result folders: only our own files are replaced, and only by results that are whole."""

from __future__ import annotations

import filecmp
import os
import re
import shutil
import warnings
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path
from typing import Protocol
from weakref import WeakKeyDictionary

from littoral.errors import LittoralWarning, StorageError
from littoral.storage.files import atomic, writing
from littoral.storage.inventory import RECORDS, Files, edited, written_in
from littoral.storage.locks import exclusive

UNFINISHED = "littoral-unfinished"  # new results, while the old ones stay whole
FINISHED = "littoral-finished"  # the same, while they take the place of the old
KEPT = "littoral-kept"  # what would have been replaced, but may be wanted
DRAFT = re.compile(r"\..+\.littoral-\d+\.tmp")


class Reader(Protocol):
    """Something in this process that reads a folder as it needs to."""

    def _let_go(self) -> None:
        """Take what is needed of the folder now, for it is about to change."""


READERS: WeakKeyDictionary[Reader, Path] = WeakKeyDictionary()


@contextmanager
def unused(stem: str) -> Iterator[Path]:
    """A new folder under `results`, which no other process is given. It is not left empty."""
    parent = Path("results")
    made = [] if parent.exists() else [parent]
    for number in count(1):
        folder = parent / (f"{stem}-{number}" if number > 1 else stem)
        with writing(folder):
            parent.mkdir(exist_ok=True)
            with suppress(FileExistsError, FileNotFoundError):
                folder.mkdir()
                break
    try:
        yield folder
    finally:
        _remove_if_empty([folder, *made])


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Be the only process that writes in the folder. It is made if need be, and not left empty."""
    made = [path for path in (folder, *folder.parents) if not path.exists()]
    with writing(folder):
        folder.mkdir(parents=True, exist_ok=True)
    try:
        with exclusive(folder):
            here = folder.resolve()
            for reader, place in list(READERS.items()):
                if place in (here, here / UNFINISHED, here / FINISHED):
                    READERS.pop(reader, None)
                    reader._let_go()
            with writing(folder):
                for place in folder, folder / UNFINISHED:
                    for path in place.glob(".*.tmp"):  # left by a process that was killed
                        if DRAFT.fullmatch(path.name):
                            path.unlink()
                _take_over(folder)
            yield
    finally:
        _remove_if_empty(made)


def whole(folder: Path) -> Path:
    """Where a folder's results can be read, even if a kill has caught them changing places."""
    return folder / FINISHED if _is_changing_over(folder) else folder


class Claim:
    """The right to write some files in a locked folder.

    They go to `place`. If there are results already, that is a folder inside, until `commit`.
    """

    def __init__(self, folder: Path, place: Path, names: Collection[str]) -> None:
        self.folder = folder
        self.place = place
        self._names = names

    @classmethod
    def staked(
        cls,
        folder: Path,
        force: bool,
        names: Collection[str],
        inputs: Iterable[str] = (),
        apart: bool = False,
    ) -> Claim:
        """Clear the way for new results, or refuse and change nothing. `apart` always stages."""
        inner = folder / UNFINISHED
        replacing = check_room(folder, force, names, inputs) or apart
        with writing(folder):
            if replacing:
                _clear(inner, folder)
                inner.mkdir(exist_ok=True)
        return cls(folder, inner if replacing else folder, names)

    def commit(self, keep_old: bool = False) -> None:
        """The new results are whole: put them in the place of any old ones."""
        if self.place == self.folder:
            return
        with writing(self.folder):
            if keep_old and (old := written_in(self.folder)):
                shelf = _shelf(self.folder)
                for name in old:
                    _duplicate(self.folder / name, shelf / name)
                message = f"Some runs failed, so the earlier results have been kept in {shelf}."
                warnings.warn(message, LittoralWarning, stacklevel=2)
            self.place.rename(self.folder / FINISHED)
            _take_over(self.folder)
        self.place = self.folder

    def withdraw(self) -> None:
        """Nothing worth keeping was made: leave the folder as it was found."""
        with suppress(OSError):
            for name in sorted(self._names, key=RECORDS.__contains__):
                (self.place / name).unlink(missing_ok=True)
        _remove_if_empty([self.folder / UNFINISHED])


def check_room(
    folder: Path, force: bool, names: Collection[str], inputs: Iterable[str] = ()
) -> bool:
    """Refuse unless these files may be written. Says whether there are results to replace."""
    old, staged = written_in(folder), written_in(folder / UNFINISHED)
    if (old or staged) and not force:
        raise StorageError(
            f"{folder} already holds other results. Choose another folder, or replace them with "
            "--force."
        )
    doomed = [folder / name for name in (*names, *old)] + [folder / UNFINISHED / n for n in staged]
    check_not_inputs(doomed, inputs)
    check_not_foreign(folder, names, old)
    return bool(old or staged)


def check_not_foreign(folder: Path, names: Iterable[str], ours: Collection[str]) -> None:
    """Refuse to write over a file that is not one of ours."""
    for name in names:
        if name not in ours and os.path.lexists(folder / name):
            raise StorageError(
                f"{folder / name} is in the way, and Littoral did not write it, so not even "
                "--force replaces it. Move it, or choose another folder."
            )


def check_not_inputs(paths: Iterable[Path], inputs: Iterable[str]) -> None:
    """Refuse to write over a file that the work in hand was given."""
    given = set(map(os.path.realpath, inputs))
    for path in paths:
        if os.path.realpath(path) in given:
            raise StorageError(
                f"{path} is an input here, and would be replaced. Write somewhere else."
            )


def shelve_edited(folder: Path, home: Path, files: Files) -> None:
    """Move aside those of our files that someone has changed, before they are written again."""
    _shelve(folder, edited(folder, files), home)


def _shelve(folder: Path, names: list[str], home: Path) -> None:
    if names:
        with writing(folder):
            shelf = _shelf(home)
            for name in names:
                (folder / name).replace(shelf / name)
        message = f"Not as Littoral left them, and so kept in {shelf}: {', '.join(names)}."
        warnings.warn(message, LittoralWarning, stacklevel=3)


def _is_changing_over(folder: Path) -> bool:
    return any((folder / FINISHED / name).is_file() for name in RECORDS)


def _take_over(folder: Path) -> None:
    """The new results stay whole until all are in place, so this can begin again at any point."""
    new = folder / FINISHED
    if _is_changing_over(folder):
        _clear(folder, folder)
        names = list(written_in(new))
        _shelve(folder, [n for n in names if _differs(folder / n, new / n)], folder)
        for name in names:
            _duplicate(new / name, folder / name)
        for name in reversed(names):
            (new / name).unlink()
    if new.is_dir():
        for path in new.iterdir():
            if (folder / path.name).is_file() and not _differs(folder / path.name, path):
                path.unlink()
        _remove_if_empty([new])
        if new.exists():  # someone has put files of their own in it
            new.rename(_shelf(folder) / UNFINISHED)


def _differs(path: Path, other: Path) -> bool:
    return path.exists() and not filecmp.cmp(path, other, shallow=False)


def _clear(place: Path, home: Path) -> None:
    shelve_edited(place, home, files := written_in(place))
    for name in files:
        (place / name).unlink(missing_ok=True)


def _duplicate(source: Path, target: Path) -> None:
    try:
        os.link(source, target)
    except OSError:  # it is there from an earlier try, or the disk has no links
        with open(source, "rb") as original, atomic(target, binary=True) as copy:
            shutil.copyfileobj(original, copy)


def _shelf(folder: Path) -> Path:
    names = (folder / (f"{KEPT}-{number}" if number > 1 else KEPT) for number in count(1))
    shelf = next(name for name in names if not name.exists())
    shelf.mkdir()
    return shelf


def _remove_if_empty(folders: Iterable[Path]) -> None:
    with suppress(OSError):
        for folder in folders:
            folder.rmdir()
