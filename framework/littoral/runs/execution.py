"""Carries out one run, in memory or into a folder that survives being killed."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import littoral
from littoral.compilation import is_compiled
from littoral.errors import InputError, StorageError
from littoral.inspection import column_for, state_names
from littoral.plugins import source_hash
from littoral.rules.bases import parameter_names, rule_attributes
from littoral.rules.copies import SCALARS
from littoral.runs.model import Model
from littoral.runs.recording import Recorder, Row, Watch, doubt_unless_kept
from littoral.runs.result import BUILT_IN, FORMAT_VERSION, Interrupted, Result, kinds_of
from littoral.runs.setup import Setup
from littoral.runs.stored_setup import decode_setup, encode_setup
from littoral.simulation import Simulation
from littoral.storage import checkpoints
from littoral.storage.files import plain, read_json, write_json, writing
from littoral.storage.folders import Claim
from littoral.storage.snapshots import snapshot
from littoral.storage.tables import read_header, write_values
from littoral.storage.values import line

DOUBT = "Warning: "  # begins each of the engine's doubts in a run's message


def describe_run(setup: Setup, model: Model, sim: Simulation) -> dict[str, Any]:
    """The contents of run.json at the start."""
    return {
        "format": "littoral-run",
        "format_version": FORMAT_VERSION,
        "littoral_version": littoral.__version__,
        "model": setup.name,
        "seed": sim.seed,
        "until": float(setup.until),
        "every": float(setup.every),
        "parameters": plain(dict(setup.params)),
        "rules": [describe_rule(rule) for rule in sim.rules],
        "without": list(setup.choices.dropped),
        "engine": {"compiled": is_compiled(), "queue": sim.queue, "index": setup.index},
        "notes": [*model.warnings(), *(setup.survey.notes if setup.survey else ())],
        "status": "partial",
        "message": "The run is partial: it is still going, or was killed.",
    }


def describe_rule(rule: Any) -> dict[str, Any]:
    """A rule's name, the hash of its source, and its parameters."""
    cls: Any = type(rule)
    held = rule_attributes(rule)
    values = {name: held.get(name, getattr(rule, name, None)) for name in parameter_names(cls)}
    return {"name": repr(rule), "sha256": source_hash(cls), "parameters": plain(values)}


def ending(model: Model, sim: Simulation, interrupted: bool = False) -> dict[str, Any]:
    """What run.json says of how a run ended."""
    if interrupted:
        status, remarks = "partial", [f"Interrupted at time {sim.now:g}: the run is partial."]
    elif sim.stop_reason is not None:
        status, remarks = "stopped", [f"Ended at time {sim.now:g}: {sim.stop_reason}"]
    else:
        status, remarks = "complete", []
    message = " ".join(
        [*remarks, *model.remarks(sim), *(DOUBT + each for each in sim.doubts.values())]
    )
    return {"status": status, "message": message, "time": sim.now, "events": sim.events_fired}


def run_in_memory(setup: Setup, watch: Watch | None = None) -> Result:
    """Run, and keep the rows in the result."""
    model, sim = setup.build()
    info = describe_run(setup, model, sim)
    rows: list[Row] = []
    recorder = Recorder(model, sim, setup.every, rows.append)
    recorder.run(setup.until, watch)
    recorder.finish()
    result = Result(info | ending(model, sim, recorder.interrupted), None, sim, rows)
    if recorder.interrupted:
        raise Interrupted(result.message, result)
    return result


@dataclass
class FolderRun:
    """A run that streams its series to a folder, which the caller has locked.

    A checkpoint records how long series.csv was when it was taken, so resuming cuts the file back
    to that length and goes on. With no checkpoint, setup.json lets the run be made again.
    """

    folder: Path
    model: Model
    sim: Simulation
    info: dict[str, Any]
    claim: Claim | None = None
    mark: dict[str, Any] | None = None  # where the series stood at the checkpoint resumed from

    @classmethod
    def begin(
        cls, setup: Setup, folder: Path, checkpoint_every: float | None, force: bool
    ) -> FolderRun:
        """Build the run, and only then touch the folder."""
        claim = Claim(folder, force)
        try:
            model, sim = setup.build()
            info = describe_run(setup, model, sim) | {"checkpoint_every": checkpoint_every}
            stored = encode_setup(
                replace(setup, seed=sim.seed if setup.start is None else setup.seed)
            )
            if checkpoint_every is not None:
                snapshot(sim)  # so that what cannot be saved is refused at once
            write_json(folder / "setup.json", stored, indent=None)
            write_json(folder / "run.json", info)
        except BaseException:
            claim.withdraw()
            raise
        return cls(folder, model, sim, info, claim)

    @classmethod
    def resume(cls, result: Result, until: float | None) -> FolderRun:
        """Take up a stored run from its checkpoint, or failing that from its start."""
        folder, info = result.folder, result.info
        assert folder is not None
        info = info | {"until": info["until"] if until is None else float(until)}
        if not info["until"] >= info.get("time", 0):
            raise InputError(f"The run in {folder} has already reached time {info['time']:g}.")
        saved = None
        if (folder / checkpoints.FILE_NAME).exists():
            saved = checkpoints.read(folder)
        setup = decode_setup(read_json(folder / "setup.json"), folder, saved)
        setup = replace(setup, until=info["until"])
        setup.check_times()
        model, sim = setup.build()
        return cls(folder, model, sim, info, None, saved and saved["series"])

    def run(self, watch: Watch | None) -> Result:
        """Run to the end, and leave the folder whole whatever happens."""
        path = self.folder / "series.csv"
        self._recorder = recorder = Recorder(self.model, self.sim, self.info["every"], self._keep)
        length = 0
        if self.mark is not None:
            length, recorder.rows, recorder.last_time = self.mark.values()
            if not path.exists() or path.stat().st_size < length:
                raise StorageError(f"{path} is shorter than its checkpoint says: it is damaged.")
            recorder.columns = read_header(path)
        if self.claim is None:
            self._write_info(status="partial", message="The run is partial: it has been resumed.")
        every = self.info["checkpoint_every"]
        try:
            with writing(path):
                self._series = open(path, "ab", buffering=0)  # noqa: SIM115 - closed below
                self._series.truncate(length)
                self._series.seek(length)
            with self._series:
                recorder.run(self.info["until"], watch, every and (every, self._checkpoint))
                self._last_checkpoint(wanted=every is not None or self.mark is not None)
                recorder.finish()
        except KeyboardInterrupt:
            recorder.interrupted = True
        except Exception as error:
            if self.claim is not None and recorder.rows <= 1:
                self.claim.withdraw()
            else:
                error.add_note(f"The rows recorded before this are in {self.folder}.")
                with suppress(Exception):
                    self._close({"status": "failed", "message": str(error), "time": self.sim.now})
            raise
        self._close(ending(self.model, self.sim, recorder.interrupted))
        return Result(self.info, self.folder, self.sim)

    def _keep(self, row: Row) -> None:
        header = line(row) if self._recorder.rows == 0 else ""
        data = (header + line(row.values())).encode()
        with writing(self.folder / "series.csv"):
            while data:
                data = data[self._series.write(data) :]
        if self.claim is not None and self._recorder.rows == 1:
            self.claim.commit()

    def _checkpoint(self) -> None:
        recorder = self._recorder
        mark = {"bytes": self._series.tell(), "rows": recorder.rows, "time": recorder.last_time}
        document = snapshot(self.sim) | {"series": mark}
        with writing(self.folder / "series.csv"):
            os.fsync(self._series.fileno())
        checkpoints.write(document, self.folder / checkpoints.FILE_NAME)

    def _last_checkpoint(self, wanted: bool) -> None:
        if self._recorder.interrupted:
            with suppress(StorageError):  # resuming can still go back to the one before
                self._checkpoint()
        elif wanted and self.sim.stop_reason is None:
            self._checkpoint()

    def _close(self, outcome: dict[str, Any]) -> None:
        _write_agents(self.sim, self.folder / "agents.csv")
        self._write_info(**outcome)
        if self.claim is not None:
            self.claim.commit()

    def _write_info(self, **changes: Any) -> None:
        self.info = self.info | changes
        write_json(self.folder / "run.json", self.info)


def _write_agents(sim: Simulation, path: Path) -> None:
    """`sim.table()` as CSV, a row at a time, so that a million agents need no more memory."""
    names, placed = state_names(sim, kinds_of(sim)), sim.space is not None
    seen = set(SCALARS)

    def rows() -> Iterator[list[object]]:
        for agent in sim.agents():
            x, y = (agent.x, agent.y) if placed else (None, None)
            state = [getattr(agent, name, None) for name in names] if names else []
            if not seen.issuperset(map(type, state)):
                seen.update(map(type, state))
                for name, value in zip(names, state, strict=True):
                    doubt_unless_kept(sim, f"{type(agent).__name__}.{name}", value)
            yield [agent.id, type(agent).__name__, x, y, agent.size, *state]

    write_values(path, [*BUILT_IN, *map(column_for, names)], rows())
