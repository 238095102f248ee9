"""The one way that replicates are run: plan, store, hand out, and write up."""

from __future__ import annotations

import os
import warnings
from collections.abc import Callable, Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypedDict, cast

import littoral
from littoral.errors import LittoralWarning
from littoral.pictures.run_report import summary
from littoral.running import say_if_slow
from littoral.runs.execution import describe_rule
from littoral.runs.recording import Progress
from littoral.runs.result import Interrupted
from littoral.runs.setup import Options, Setup
from littoral.storage.files import plain
from littoral.storage.folders import Claim, locked
from littoral.storage.tables import write_values
from littoral.studies.design import Case, identity, plan
from littoral.studies.jobs import Job, Measure, Outcome
from littoral.studies.store import TO_DO, Store
from littoral.studies.study import Study
from littoral.studies.workers import carry_out, hire
from littoral.time.stream import checked_seed


class _Management(TypedDict, total=False):
    seed: int | None
    workers: int | None
    scheduler: str | None
    out: str | os.PathLike[str] | None
    force: bool
    plots: bool
    measure: Measure | None
    progress: Progress | None


class StudyOptions(Options, _Management, total=False):
    """The keywords that all studies share. See `sweep`."""


@dataclass
class Conduct:
    """A study that has been asked for. `write_up` adds its report and any further tables."""

    kind: str
    model: Any
    cases: Sequence[Case]
    replicates: int
    options: StudyOptions
    write_up: Callable[[Study, bool], None]

    def run(self) -> Study:
        """Make the runs that are missing."""
        options = self.options
        of_runs = {k: v for k, v in options.items() if k not in _Management.__annotations__}
        base = Setup.of(self.model, cast(Options, of_runs))
        seed = checked_seed(options.get("seed") or 0)
        out = options.get("out")
        folder = None if out is None else Path(out)
        info = self._info(base, seed)
        job = Job.of(base, self.cases, options.get("measure"))
        with ExitStack() as stack:
            if folder is not None:
                stack.enter_context(locked(folder))
            workers = stack.enter_context(
                closing(hire(options.get("workers"), options.get("scheduler")))
            )
            store = self._open(base, seed, info, folder)
            total = store.count()
            done = total - store.count(TO_DO)
            progress = options.get("progress") or (lambda done, total: None)

            def keep(outcomes: list[Outcome]) -> None:
                nonlocal done
                store.keep(outcomes)
                done += len(outcomes)
                progress(done, total)

            progress(done, total)
            try:
                carry_out(job, store.tasks(), workers, keep)
            except KeyboardInterrupt:
                study = self._finish(store, folder, plots=False)
                where = " Give the same command again to make the rest." * (folder is not None)
                raise Interrupted(
                    f"The study is partial: {done:,} of {total:,} runs.{where}", study
                ) from None
            workers.close()
            return self._finish(store, folder, options.get("plots", True))

    def _info(self, base: Setup, seed: int) -> dict[str, Any]:
        first = self.cases[0]
        setup = first.applied(base)
        model = setup.model()
        if base.start is None:
            setup.choices.warn_of_doubles(model.rules())
        if (
            base.survey
            or base.habitat
            or base.start
            or base.queue != "auto"
            or base.index != "auto"
        ):
            setup.with_own_rules().build()  # find a bad input once, not in each run
        return {
            "littoral_version": littoral.__version__,
            "kind": self.kind,
            "model": base.name,
            "summary": summary(base.model_class),
            "caveat": model.caveat,
            "columns": dict(model.columns),
            "time_unit": model.time_unit,
            "length_unit": model.length_unit,
            "seed": seed,
            "until": float(base.until),
            "every": float(base.every),
            "replicates": self.replicates,
            "varied": [*first.labels, *(first.params if first.shows_params else ())],
            "parameters": plain({**base.settings, **dict(base.choices.settings)}),
            "rules": [describe_rule(rule) for rule in base.choices.added],
            "without": list(base.choices.dropped),
            "identity": identity(base, first, seed, self.options.get("measure")),
        }

    def _open(self, base: Setup, seed: int, info: dict[str, Any], folder: Path | None) -> Store:
        path = folder and folder / "sweep.sqlite"
        force = self.options.get("force", False)
        claim = Claim(folder, force) if folder and path and (force or not path.exists()) else None
        doubts: dict[str, None] = {}
        store = Store(path)
        try:
            store.enter(info, plan(base, self.cases, self.replicates, seed, doubts))
        except BaseException:
            store.close()
            if claim is not None:
                claim.withdraw()
            raise
        if claim is not None:
            claim.commit()
        for doubt in doubts:
            warnings.warn(doubt, LittoralWarning, stacklevel=4)
        say_if_slow()
        return store

    def _finish(self, store: Store, folder: Path | None, plots: bool) -> Study:
        study = Study(store, folder)
        if folder is not None:
            header = study._header()
            write_values(folder / "results.csv", header, study._rows(header))
        self.write_up(study, plots)
        if doubts := study._doubts():
            warnings.warn(doubts, LittoralWarning, stacklevel=4)
        if study.failed:
            first = next(run["message"] for run in store.runs() if run["status"] == "failed")
            message = f"{study.failed:,} of {store.count():,} runs failed. The first: {first}"
            warnings.warn(message, LittoralWarning, stacklevel=4)
        return study
