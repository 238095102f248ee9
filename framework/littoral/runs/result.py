"""What a run gives back."""

from __future__ import annotations

from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from littoral.inspection import agent_table
from littoral.rules.copies import SCALARS, copied
from littoral.simulation import Simulation
from littoral.storage.files import check_version, read_json
from littoral.storage.tables import frame, read_csv
from littoral.storage.values import packed_or_text, simple, unpacked

if TYPE_CHECKING:
    import pandas as pd

FORMAT_VERSION = 2
BUILT_IN = ["id", "kind", "x", "y", "size"]


class Result:
    """One run. `info` is what its run.json holds: the model, parameters, rules and seed.

    `simulation` is its final state, unless the result was loaded from a folder or unpickled. To
    run that on changes neither `series` nor `agents`.
    """

    def __init__(
        self,
        info: dict[str, Any],
        folder: Path | None = None,
        simulation: Simulation | None = None,
        rows: list[dict[str, Any]] | None = None,
    ) -> None:
        self.info = info
        self.folder = folder
        self._simulation = simulation
        self._rows = rows

    def __getstate__(self) -> dict[str, Any]:
        tables = {"series": _as_data(self.series), "agents": _as_data(self.agents)}
        return {
            **vars(self),
            **tables,
            "simulation": None,
            "_simulation": None,
            "_rows": None,
            "_final": None,
        }

    @cached_property
    def simulation(self) -> Simulation | None:
        """The run as it ended."""
        if self._simulation is not None:
            _ = self._final  # before anyone can change it
        return self._simulation

    @classmethod
    def _load(cls, folder: Path) -> Result:
        info = read_json(folder / "run.json")
        check_version(info, folder / "run.json", "run", FORMAT_VERSION)
        return cls(info, folder)

    def __repr__(self) -> str:
        return f"<Result of {self.info['model']}, seed {self.seed}: {self.status}>"

    @property
    def seed(self) -> int:
        """The seed that repeats this run."""
        return int(self.info["seed"])

    @property
    def status(self) -> str:
        """ "complete"; "stopped" by one of its rules; "failed"; or "partial" if cut short."""
        return str(self.info["status"])

    @property
    def message(self) -> str:
        """Why the run ended early, and anything else that should be known of its end."""
        return str(self.info["message"])

    @cached_property
    def series(self) -> pd.DataFrame:
        """What was recorded, with `time` first."""
        if self._rows is not None:
            return frame({name: [row[name] for row in self._rows] for name in self._rows[0]})
        assert self.folder is not None
        return read_csv(self.folder / "series.csv", self.info["format_version"] > 1)

    @cached_property
    def agents(self) -> pd.DataFrame:
        """The agents alive at the end: id, kind, x, y and size, then their state."""
        if self._simulation is not None:
            return frame(self._final)
        assert self.folder is not None
        if self.status != "complete" and not (self.folder / "agents.csv").exists():
            return frame({name: [] for name in BUILT_IN})
        return read_csv(self.folder / "agents.csv", self.info["format_version"] > 1)

    @cached_property
    def _final(self) -> dict[str, Any]:
        assert self._simulation is not None
        table = agent_table(self._simulation, kinds_of(self._simulation))
        for name in list(table)[len(BUILT_IN) :]:
            if not SCALARS.issuperset(map(type, table[name])):
                table[name] = copied(list(map(simple, table[name])))
        return table


def kinds_of(sim: Simulation) -> list[type]:
    """The classes of agent that a simulation's model declares."""
    kinds = getattr(sim._model, "agents", ())
    return list(kinds) if isinstance(kinds, (list, tuple)) else []


def _as_data(table: pd.DataFrame) -> pd.DataFrame:
    """A table that needs none of the user's classes, nor the simulation."""
    table = table.copy()
    for name in table.columns[table.dtypes == "object"]:
        table[name] = frame({name: [unpacked(packed_or_text(v)) for v in table[name]]})[name]
    return table


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during a run or a study. `result` holds what was recorded before it."""

    def __init__(self, message: str, result: Any) -> None:
        super().__init__(message)
        self.result = result
