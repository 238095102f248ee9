"""What a worker does: unpack a study, and make some of its runs."""

from __future__ import annotations

import copyreg
import json
import pickle
import reprlib
import sys
import sysconfig
import threading
import time
import warnings
import zlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np

from littoral.errors import InputError, LittoralError, LittoralWarning, StorageError
from littoral.plugins import LOADED, PluginFile, explained, is_ours
from littoral.rules.copies import SCALARS
from littoral.runs.execution import ending
from littoral.runs.recording import Recorder, Row
from littoral.runs.setup import Setup
from littoral.simulation import Simulation
from littoral.storage.values import packed, packed_or_text
from littoral.studies.design import Case

Measure = Callable[[Simulation], Mapping[str, Any]]
PATIENCE = 0.25  # seconds after which a worker hands in what it has, so that little can be lost
QUANTILES = np.linspace(0, 1, 201)

_unpacking = threading.Lock()

# Before Python 3.12 this holds a lock, which would keep a user's class from travelling.
copyreg.pickle(cached_property, lambda p: (cached_property, (p.func,), {"attrname": p.attrname}))


class Task(NamedTuple):
    """One run to make."""

    key: str
    case: int
    seed: int


class Outcome(NamedTuple):
    """One run, as it is stored."""

    key: str
    status: str
    message: str
    final: str = "{}"
    sizes: str = "[]"
    series: bytes | None = None
    extras: bytes | None = None


@dataclass(frozen=True)
class Job:
    """Some tasks, with all the code that they need: a worker shares no files with us."""

    plugins: tuple[PluginFile, ...]
    study: bytes
    tasks: tuple[Task, ...] = ()

    @classmethod
    def of(cls, base: Setup, cases: Sequence[Case], measure: Measure | None) -> Job:
        """Pack a study. Plugin files go as text, and a user's other classes by value."""
        import cloudpickle

        modules = _users_modules()
        try:
            for module in modules:
                cloudpickle.register_pickle_by_value(module)
            return cls(tuple(LOADED.values()), cloudpickle.dumps((base, cases, measure)))
        except (pickle.PicklingError, TypeError, LittoralError) as error:
            raise InputError(f"The study cannot be sent to a worker: {error}") from error
        finally:
            for module in modules:
                cloudpickle.unregister_pickle_by_value(module)


def work(job: Job) -> list[Outcome]:
    """Make the job's runs in order: the first, and as many more as there is time for."""
    with _unpacking:
        base, cases, measure = _unpacked(job.plugins, job.study)
    began = time.monotonic()
    outcomes: list[Outcome] = []
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", LittoralWarning)  # the study has shown them already
        for task in job.tasks:
            if outcomes and time.monotonic() - began > PATIENCE:
                break
            try:
                setup = replace(cases[task.case].applied(base), seed=task.seed)
                outcomes.append(_run(task.key, setup, measure))
            except (Exception, SystemExit) as error:
                outcomes.append(
                    Outcome(task.key, "failed", f"{type(error).__name__}: {explained(error)}")
                )
    return outcomes


def _run(key: str, setup: Setup, measure: Measure | None) -> Outcome:
    model, sim = setup.build()
    rows: list[Row] = []
    recorder = Recorder(model, sim, setup.every, rows.append)
    recorder.run(setup.until)
    if recorder.interrupted:
        raise KeyboardInterrupt
    recorder.finish()
    final, quantiles = dict(rows[-1]), []
    extras: Row = {}
    if sim.count() and (sizes := sim.discs()[:, 2]).any():
        quantiles = np.quantile(sizes[sizes > 0], QUANTILES).tolist()
        final.setdefault("median_size", quantiles[len(quantiles) // 2])
    final = {name: packed_or_text(value) for name, value in final.items()}
    for name, value in _measured(measure, sim).items():
        is_array = isinstance(value, (list, tuple, range)) or getattr(value, "ndim", 0) > 0
        try:
            (extras if is_array else final)[name] = packed(value)
        except StorageError as error:
            raise InputError(f"The measure {name} cannot be stored: {error}") from None
    end = ending(model, sim)
    series = {name: _packed_column([row[name] for row in rows]) for name in rows[0]}
    parts = [zlib.compress(_json(part).encode(), 1) if part else None for part in (series, extras)]
    return Outcome(key, end["status"], end["message"], _json(final), _json(quantiles), *parts)


def _measured(measure: Measure | None, sim: Simulation) -> dict[str, object]:
    found = measure(sim) if measure else {}
    if not hasattr(found, "keys"):
        raise InputError(f"measure returns {reprlib.repr(found)}. It must return a dict.")
    return dict(found)


def _packed_column(values: list[object]) -> list[object]:
    return values if SCALARS.issuperset(map(type, values)) else list(map(packed_or_text, values))


def _json(value: object) -> str:
    return json.dumps(value, separators=(",", ":"))


@lru_cache(maxsize=2)
def _unpacked(plugins: tuple[PluginFile, ...], study: bytes) -> Any:
    """These bytes come from the study's own process, never from a stored file."""
    while True:
        try:
            return pickle.loads(study)
        except ModuleNotFoundError as error:  # run only the plugin files that this study uses
            needed = [plugin for plugin in plugins if plugin.module == error.name]
            if not needed:
                raise
            needed[0].load()


def _users_modules() -> list[Any]:
    """Source modules from outside the installation, which a worker may not be able to import."""
    installed = tuple({sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib")})
    return [
        module
        for name, module in list(sys.modules.items())
        if (file := getattr(module, "__dict__", {}).get("__file__"))
        and module.__name__ == name
        and file.endswith(".py")
        and not (file.startswith(installed) or "-packages" in file)
        and not (is_ours(name) or name in LOADED)
    ]
