"""The one way that replicates are run: plan, store, hand out, and write up."""

from __future__ import annotations

import os
import warnings
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypedDict, cast

import littoral
from littoral.errors import LittoralWarning, StorageError
from littoral.inputs.parameters import described
from littoral.pictures.run_report import summary
from littoral.provenance.places import Move
from littoral.running import say_if_slow
from littoral.runs.account import Accountant, described_inputs, edited_code, input_paths
from littoral.runs.contract import checked_rules
from littoral.runs.record import describe_rule
from littoral.runs.recording import Progress
from littoral.runs.result import Interrupted
from littoral.runs.setup import Options, Setup
from littoral.storage.files import plain
from littoral.storage.folders import (
    UNFINISHED,
    Claim,
    check_not_foreign,
    check_not_inputs,
    locked,
    shelve_edited,
)
from littoral.storage.inventory import REPORT, STUDY, hashes, written_in
from littoral.storage.tables import write_values
from littoral.studies import identity
from littoral.studies.design import Case, Plan, checked_replicates
from littoral.studies.jobs import Delivery, Job, Measure
from littoral.studies.labels import flat
from littoral.studies.store import MADE, WAITING, AnotherStudyError, Store
from littoral.studies.study import INDICES, Study
from littoral.studies.workers import carry_out, hire
from littoral.time.stream import checked_seed

TABLES = {  # any other kind has sensitivity.csv
    "sweep": (),
    "compare": ("differences.csv",),
    "fit": ("estimates.csv", "posterior.csv"),
}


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


def base_setup(model: Any, options: StudyOptions) -> Setup:
    """What all the runs of a study have in common."""
    of_runs = {k: v for k, v in options.items() if k not in _Management.__annotations__}
    return Setup.of(model, cast(Options, of_runs))


@dataclass
class Conduct:
    """A study that has been asked for. `write_up` adds its report and any further tables.

    Cases that are drawn, and not listed, have a `design`. `recall` takes them from a stored study.
    With `to_come`, which foretells their number, it is asked for more once those have been run.
    A fit has a `target` that holds its survey, and more to store `about` itself.
    """

    kind: str
    base: Setup
    cases: Sequence[Case]
    replicates: int
    options: StudyOptions
    write_up: Callable[[Study, bool], None]
    design: Mapping[str, object] | None = None
    recall: Callable[[Store], Sequence[Case]] | None = None
    to_come: Callable[[Store], int] | None = None
    target: Setup | None = None
    about: Mapping[str, object] = field(default_factory=dict)
    result: type[Study] = Study
    _notes: list[str] = field(default_factory=list)

    def run(self) -> Study:
        """Make the runs that are missing."""
        options = self.options
        self.replicates = checked_replicates(self.replicates, len(self.cases))
        self._seed = checked_seed(options.get("seed") or 0)
        self._names = "results.csv", *TABLES.get(self.kind, [INDICES]), REPORT
        self._info = self._described()
        folder = None if (out := options.get("out")) is None else Path(out)
        with ExitStack() as stack:
            if folder is not None:
                stack.enter_context(locked(folder))
            workers = hire(options.get("workers"), options.get("scheduler"))
            stack.callback(workers.close)
            store, claim = self._open(folder)
            stack.callback(store.close)
            for note in self._notes:
                warnings.warn(note, LittoralWarning, stacklevel=3)
            say_if_slow()
            total = store.count() + (self.to_come(store) if self.to_come else 0)
            done = store.count(MADE)
            progress = options.get("progress") or (lambda done, total: None)

            def keep(delivery: Delivery) -> None:
                nonlocal done
                store.keep(delivery, self._move)
                done += len(delivery.outcomes)
                progress(min(done, total), total)

            progress(done, total)
            try:
                carry_out(self._job, store.tasks(), workers, keep)
                if self.to_come:
                    with store.opening() as stored:
                        self._enter(store, stored, claim)
                    carry_out(self._job, store.tasks(WAITING), workers, keep)
            except KeyboardInterrupt:
                study = self._finish(store, claim, plots=False)
                forced = ", without --force," * options.get("force", False)
                where = f" Give the same command again{forced} to make the rest." * bool(folder)
                raise Interrupted(
                    f"The study is partial: {done:,} of {total:,} runs.{where}", study
                ) from None
            workers.close()
            return self._finish(store, claim, options.get("plots", True))

    def _described(self) -> dict[str, Any]:
        base, first = self.base, self.cases[0]
        setup = first.applied(base)
        model = setup.model()
        if base.start is None:
            setup.choices.warn_of_doubles(checked_rules(model))
        if base.inputs() or {base.queue, base.index} != {"auto"}:
            setup.with_own_rules().build()  # find a bad input once, not in each run
        inputs = described_inputs(base)
        if self.target:
            inputs["survey"] = described_inputs(self.target)["agents"]
        return {
            **self.about,
            "littoral_version": littoral.__version__,
            "kind": self.kind,
            "model": base.name,
            "summary": summary(base.model_class),
            "caveat": model.caveat,
            "columns": dict(model.columns),
            "units": {name: unit for name, _, unit, _ in described(type(model.params)) if unit},
            "time_unit": model.time_unit,
            "length_unit": model.length_unit,
            "seed": self._seed,
            "until": float(base.until),
            "every": float(base.every),
            "replicates": self.replicates,
            "varied": [*first.labels, *(first.params if first.shows_params else ())],
            "parameters": plain(base.given),
            "rules": [describe_rule(rule) for rule in base.choices.added],
            "without": list(base.choices.dropped),
            "inputs": inputs,
            "files": dict.fromkeys(self._names),
        }

    def _input_notes(self) -> list[str]:
        """How the field files were read, such as the units that they were converted from."""
        setups = [self.base, *filter(None, [self.target])]
        sources = [each for setup in setups for each in (setup.reading, setup.survey) if each]
        return list(dict.fromkeys(note for source in sources for note in source.notes))

    def _input_paths(self) -> list[str]:
        return input_paths(self.base) + (input_paths(self.target) if self.target else [])

    def _open(self, folder: Path | None) -> tuple[Store, Claim | None]:
        """The study that is there, if it is this one; or else a new one."""
        if folder is None:
            return self._entered(None), None
        force, names = self.options.get("force", False), (*self._names, STUDY)
        places = [p for p in (folder / UNFINISHED, folder) if (p / STUDY).exists() and not force]
        for place in places:
            claim = Claim(folder, place, names)
            with suppress(*[AnotherStudyError] * (place != places[-1])):
                check_not_foreign(folder, names, written_in(folder))
                return self._entered(claim), claim
        claim = Claim.staked(folder, force, names, self._input_paths())
        try:
            return self._entered(claim), claim
        except BaseException:
            claim.withdraw()
            raise

    def _entered(self, claim: Claim | None) -> Store:
        store = Store(claim.place / STUDY if claim else None)
        listed, replaced = (
            (written_in(claim.place), written_in(claim.folder)) if claim else ({}, {})
        )
        try:
            with store.opening() as stored:
                alone = claim is not None and claim.place == claim.folder
                if stored and alone and not store.count(MADE):  # there is nothing to mix or lose
                    store.empty()
                    stored = None
                self._enter(store, stored, claim)
                if claim is not None:
                    doomed = [claim.folder / name for name in replaced]
                    check_not_inputs(doomed, self._input_paths())
                    shelve_edited(claim.place, claim.folder, listed)
        except BaseException:
            store.close()
            raise
        return store

    def _enter(self, store: Store, stored: dict[str, Any] | None, claim: Claim | None) -> None:
        """Store the plan. It may add runs to the study that is there, and do nothing else."""
        folder = claim.folder if claim else Path()
        home = (stored or {}).get("home", str(folder.resolve()))
        self._move = Move.between(home, folder)
        accountant, measure = Accountant(self._move), self.options.get("measure")
        first = self.cases[0].applied(self.base)
        varied = self.cases[0].params
        values = first.values()
        fixed = {k: accountant.entry(first, k, values[k]) for k in values if k not in varied}
        account = accountant.account(self.base, fixed, measure=measure)
        account |= {"seed": self._seed, "varied": sorted(self._info["varied"])}
        account |= {"design": self.design and dict(self.design)}
        if self.target:
            account["target"] = accountant.account(self.target, {})["survey"]
        cases = self.cases
        if stored is not None:
            if edits := store.edits(stored):
                raise StorageError(f"{edits} Put it back as it was, or replace it with --force.")
            if changes := (
                identity.changes_since(store, stored["account"], account, self._move)
                if "account" in stored
                else identity.changes_since_version_1(
                    store, stored["identity"], self.base, first, varied, account, measure
                )
            ):
                raise AnotherStudyError(folder, "; ".join(changes[:3]))
            cases = self.recall(store) if self.recall else cases
        plan = Plan(self.base, cases, self.replicates, self._seed, accountant)
        if left := store.enter(plan.runs(with_first_keys=bool(stored and "identity" in stored))):
            labels, recurs = left
            run = ", ".join(f"{name}={flat(label)}" for name, label in labels.items())
            reason = f"it has runs that this one lacks, such as {run}"
            if recurs:
                edits = (
                    edited_code(stored["account"], account)
                    if stored and "account" in stored
                    else ""
                )
                reason = f"{run.rpartition(', ')[0]} is not what it was" + f", for {edits}" * bool(
                    edits
                )
            raise AnotherStudyError(folder, reason)
        self._notes = [*plan.doubts, *(identity.notes_on(store, stored, account) if stored else ())]
        self._notes += [
            f"{name} is a random generator of your own. Each worker starts from the same copy of "
            "it, so runs may share their numbers, and no seed repeats them. Draw from sim.rng."
            for name in sorted(accountant.marker.generators)
        ]
        self._job = Job.of((self.base, cases, measure, self.kind == "compare"), accountant.marker)
        self._info |= {"home": home, "account": account, "confounds": plan.confounds.sentences()}
        self._info["notes"] = self._input_notes()  # the plan has read every map by now
        self._info["littoral_version"] = (stored or self._info)["littoral_version"]
        store.describe(self._info)

    def _finish(self, store: Store, claim: Claim | None, plots: bool) -> Study:
        study = self.result(store.copy(), claim.place if claim else None)
        if claim is not None:
            header = study._header()
            write_values(claim.place / "results.csv", header, study._rows(header))
        self.write_up(study, plots)
        failure = ""
        if study.failed:
            first = next(run["message"] for run in store.runs() if run["status"] == "failed")
            failure = f"{study.failed:,} of {store.count():,} runs failed. The first: {first}"
        if claim is not None:
            store.describe(self._info | {"files": hashes(claim.place, self._names)})
            made = store.count(MADE)
            store.close()
            if made and not study.missing:
                claim.commit(keep_old=bool(study.failed))
                study.folder = claim.folder
            elif failure and claim.place != claim.folder:
                failure += f" The earlier results in {claim.folder} are as they were."
        for message in filter(None, [study._doubts(), failure]):
            warnings.warn(message, LittoralWarning, stacklevel=4)
        return study
