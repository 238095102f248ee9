"""Counts of agents in observation windows, for any spatial model."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from math import ceil

import numpy as np

from littoral.agents.agent import Agent
from littoral.errors import InputError
from littoral.rules.bases import BaseRule

MAX_TILES = 10_000


class CountInWindows(BaseRule):
    """Adds to the series the number of agents of each kind in each window.

    Give `size` to tile the space with squares from its lower left corner, which gives columns such
    as `Prey[0,1]` (column, row). Or give `windows`, a mapping from a name to (left, bottom, width,
    height), which gives columns such as `Prey[pool]`. A window includes its left and bottom edges.
    `kinds` lists agent classes; by default all agents are counted together.
    """

    size: float | None = None
    windows: Mapping[str, Sequence[float]] | None = None
    kinds: Sequence[type] = (Agent,)

    def prepare(self) -> None:
        space = self.sim.space
        if space is None:
            raise InputError("CountInWindows needs a model with a space.")
        if self.size is None and not self.windows:
            raise InputError("CountInWindows needs a size, or named windows.")
        for name, box in (self.windows or {}).items():
            if len(box) != 4 or not (box[2] > 0 and box[3] > 0):
                raise InputError(f"Window {name!r} must be (left, bottom, width > 0, height > 0).")
        self._corner = space.left, space.bottom
        self._slack = (
            space._slack_
        )  # so that a centre on a border is in the same window in any unit
        self._shape = 0, 0
        if self.size is not None:
            if not self.size > 0 or space.width * space.height > MAX_TILES * self.size**2:
                raise InputError(f"A window size of {self.size} gives over {MAX_TILES:,} windows.")
            self._shape = (
                ceil((space.width - self._slack) / self.size),
                ceil((space.height - self._slack) / self.size),
            )
        columns, rows = self._shape
        places = [f"{i},{j}" for j in range(rows) for i in range(columns)]
        places += self.windows or ()
        self._names = [f"{kind.__name__}[{place}]" for kind in self.kinds for place in places]

    def observe(self) -> Mapping[str, float]:
        counts: list[int] = []
        columns, rows = self._shape
        for kind in self.kinds:
            x, y, _ = self.sim.discs(kind).T + self._slack
            if self.size is not None:
                i = np.minimum(((x - self._corner[0]) / self.size).astype(int), columns - 1)
                j = np.minimum(((y - self._corner[1]) / self.size).astype(int), rows - 1)
                counts += np.bincount(j * columns + i, minlength=columns * rows).tolist()
            for left, bottom, width, height in (self.windows or {}).values():
                inside = (left <= x) & (x < left + width) & (bottom <= y) & (y < bottom + height)
                counts.append(int(inside.sum()))
        return dict(zip(self._names, counts, strict=True))
