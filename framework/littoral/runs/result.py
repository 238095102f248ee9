"""What a run gives back."""

from __future__ import annotations

import io
from collections.abc import Callable
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from littoral.errors import StorageError
from littoral.inputs.formulas import uncell
from littoral.simulation import Simulation
from littoral.storage.files import check_version, read_json

if TYPE_CHECKING:
    import pandas as pd

FORMAT_VERSION = 1


class Result:
    """One run. `info` is what its run.json holds: the model, parameters, rules and seed.

    `simulation` is its final state, unless the result was loaded from a folder.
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
        self.simulation = simulation
        self._rows = rows
        self._agents: Callable[[], pd.DataFrame] = simulation.table if simulation else self._stored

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
        import pandas as pd

        if self._rows is not None:
            return pd.DataFrame(self._rows)
        assert self.folder is not None
        return read_csv(self.folder / "series.csv")

    @cached_property
    def agents(self) -> pd.DataFrame:
        """The agents alive at the end: id, kind, x, y and size, then their state."""
        return self._agents()

    def _stored(self) -> pd.DataFrame:
        import pandas as pd

        assert self.folder is not None
        if self.status == "partial" and not (self.folder / "agents.csv").exists():
            return pd.DataFrame(columns=["id", "kind", "x", "y", "size"])
        return read_csv(self.folder / "agents.csv")


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during a run or a study. `result` holds what was recorded before it."""

    def __init__(self, message: str, result: Any) -> None:
        super().__init__(message)
        self.result = result


def read_csv(path: Path) -> pd.DataFrame:
    """One of our own tables, with every digit, and without a last line that was cut short."""
    import pandas as pd

    inexact = tuple(map(int, pd.__version__.split(".")[:2])) < (3, 1)  # in its default parser
    try:
        data = path.read_bytes()
        table = pd.read_csv(
            io.BytesIO(data[: data.rfind(b"\n") + 1]),
            **({"float_precision": "round_trip"} if inexact else {}),
            keep_default_na=False,
            na_values=[""],
        )
    except pd.errors.EmptyDataError:
        return pd.DataFrame(columns=["time"])
    except (OSError, ValueError) as error:
        raise StorageError(f"Cannot read {path}: {error}") from None
    for name in table.select_dtypes(exclude=["number", "bool"]):
        table[name] = table[name].map(uncell)
    return table.rename(columns=uncell)
