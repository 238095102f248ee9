"""Finds files again when a project has been moved, or sent to another machine."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

REACH = 5  # how many folders up, and then down, a file is looked for


@dataclass(frozen=True)
class Move:
    """What was under the folder `old` is now under `new`."""

    old: str = ""
    new: str = ""

    @classmethod
    def between(cls, home: str, folder: Path) -> Move:
        """The move that has brought a folder of results from `home` to where it is."""
        old, new = Path(home), folder.resolve()
        if old == new:
            return cls()
        while old.name == new.name and old.parent.name and new.parent.name:
            old, new = old.parent, new.parent
        return cls(str(old), str(new))

    def back(self, path: str) -> str:
        """Where something was before the move. Any other text stays as it is."""
        return _swapped(path, self.new, self.old)

    def forth(self, path: str) -> str:
        """Where something is now."""
        return _swapped(path, self.old, self.new)


def _swapped(path: str, prefix: str, other: str) -> str:
    inside = prefix and (path == prefix or path.startswith(prefix + os.sep))
    return other + path[len(prefix) :] if inside else path


def likely_places(recorded: str, near: Path) -> Iterator[Path]:
    """The files that one recorded at this path might now be, those nearest to `near` first."""
    parts = re.split(r"[\\/]", recorded)
    start = near.resolve()
    folders = [start, *start.parents][: REACH + 1]
    tails = [parts[-length:] for length in range(min(REACH, len(parts) - 1), 0, -1)]
    places = [folder.joinpath(*tail) for folder in [*folders, Path.cwd()] for tail in tails]
    return filter(os.path.isfile, dict.fromkeys([*places, Path(recorded)]))
