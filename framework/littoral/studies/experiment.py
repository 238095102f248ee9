"""Experiments: studies with fixed questions, whose answers are claims with verdicts."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from littoral.errors import LittoralError, StorageError
from littoral.pictures.report import Report
from littoral.provenance.builds import this_build
from littoral.runs.recording import Progress
from littoral.storage.files import atomic, write_csv, write_json
from littoral.storage.folders import Claim, check_not_foreign, check_room, locked
from littoral.storage.inventory import EXPERIMENT, REPORT, hashes, written_in
from littoral.studies.api import compare, sweep
from littoral.studies.study import Study

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

ALWAYS = ("claims.csv", REPORT, EXPERIMENT)
CLAIM_COLUMNS = ["claim", "published", "measured", "verdict"]


class Experiment:
    """What an experiment is given: a function `run(experiment)` whose docstring opens its report.

    It makes runs through `sweep` and `compare`, and records claims, figures and data. With `quick`
    set it should scale itself down to seconds.
    """

    def __init__(
        self,
        title: str,
        lead: str = "",
        *,
        quick: bool = False,
        seed: int = 0,
        workers: int | None = None,
        scheduler: str | None = None,
        progress: Callable[[str], Progress] | None = None,
    ) -> None:
        self.quick = quick
        self.seed = seed
        self.claims: list[list[str]] = []
        self.report = Report(title, lead)
        self._options = {"seed": seed, "workers": workers, "scheduler": scheduler}
        self._progress = progress
        self._images: dict[str, bytes] = {}
        self._tables: dict[str, pd.DataFrame] = {}

    def sweep(
        self,
        title: str,
        model: Any,
        vary: Mapping[str, Iterable[Any]] | None = None,
        replicates: int = 1,
        **options: Any,
    ) -> Study:
        """`lt.sweep` on the experiment's workers and seed. A failed run is an error."""
        return self._whole(sweep(model, vary, replicates, **self._with(title, options)))

    def compare(
        self,
        title: str,
        model: Any,
        configurations: Mapping[str, Any],
        replicates: int = 1,
        **options: Any,
    ) -> Study:
        """`lt.compare` of named configurations, likewise."""
        options = self._with(title, options)
        return self._whole(
            compare(model, None, replicates, configurations=configurations, **options)
        )

    def claim(
        self, claim: str, published: object, measured: object, holds: bool, partly: bool = False
    ) -> None:
        """Record a claim, whose text states the tolerance that `holds` was computed against."""
        verdict = "holds" if holds else "partly" if partly else "differs"
        self.claims.append([claim, str(published), str(measured), verdict])

    def figure(self, name: str, figure: Figure, caption: str) -> None:
        """Put a figure in the report, and in `name`.png."""
        self._images[name] = self.report.figure(figure, caption)

    def data(self, name: str, table: pd.DataFrame) -> None:
        """Keep a table as `name`.csv."""
        self._tables[name] = table

    def _with(self, title: str, options: dict[str, Any]) -> dict[str, Any]:
        return {**self._options, "progress": self._progress and self._progress(title), **options}

    @staticmethod
    def _whole(study: Study) -> Study:
        if study.failed:
            results = study.results
            raise LittoralError(
                f"A run failed: {results[results['status'] == 'failed']['message'].iloc[0]}"
            )
        return study

    def _write(self, folder: Path) -> list[str]:
        names = [f"{name}.png" for name in self._images] + [f"{name}.csv" for name in self._tables]
        names += ["claims.csv", REPORT]
        record: dict[str, object] = {
            "format": "littoral-experiment",
            "format_version": 1,
            "title": self.report.title,
        }
        record |= {"seed": self.seed, "quick": self.quick, "build": this_build()}
        write_json(folder / EXPERIMENT, record | {"files": dict.fromkeys(names)})
        for name, image in self._images.items():
            with atomic(folder / f"{name}.png", binary=True) as file:
                file.write(image)
        for name, table in self._tables.items():
            write_csv(folder / f"{name}.csv", list(table), table.itertuples(index=False))
        write_csv(folder / "claims.csv", CLAIM_COLUMNS, self.claims)
        page = Report(self.report.title, self.report.lead)
        if self.quick:
            page.text(
                "This is the quick form, with small, short runs. Its verdicts mean little.", True
            )
        page.heading("Claims")
        page.table([name.title() for name in CLAIM_COLUMNS], self.claims, f"Seed {self.seed}.")
        page._blocks += self.report._blocks
        page.write(folder / REPORT)
        write_json(folder / EXPERIMENT, record | {"files": hashes(folder, names)})
        return names


def perform(
    function: Callable[[Experiment], None], folder: Path, force: bool, **options: Any
) -> Experiment:
    """Run an experiment and write its folder, which is not touched until all has gone well."""
    title, _, lead = inspect.cleandoc(function.__doc__ or function.__name__).partition("\n\n")
    experiment = Experiment(title.rstrip("."), " ".join(lead.split()), **options)
    with locked(folder):
        check_room(folder, force, ALWAYS)  # refuse now, not after the work
        function(experiment)
        claim = Claim.staked(folder, force, ALWAYS, apart=True)
        names = experiment._write(claim.place)
        old = written_in(folder)
        try:
            if EXPERIMENT in old or "claims.csv" not in old:  # else nothing lists the old figures
                check_not_foreign(folder, names, old)
        except StorageError as error:
            error.add_note(f"The new results are in {claim.place}.")
            raise
        claim.commit()
    return experiment
