"""Hands jobs to `concurrent.futures` executors, and outlives any worker."""

from __future__ import annotations

import os
import signal
import threading
import time
import warnings
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, CancelledError, Future, wait
from dataclasses import replace
from itertools import islice
from typing import Any

from littoral.errors import InputError, LittoralError, LittoralWarning, missing_extra
from littoral.studies.jobs import Job, Outcome, Task, work

LARGEST_BATCH = 256
CONNECTION_TIMEOUT = 5  # seconds


class LocalWorkers:
    """Spawned processes. Each has an executor of its own, so a death is traced to its job."""

    attempts = 2  # a worker may have been killed through no fault of its run

    def __init__(self, count: int) -> None:
        self._count = count
        self._idle: list[Any] = []
        self._busy: dict[Future[Any], Any] = {}

    def slots(self) -> int:
        """How many jobs to keep in hand."""
        return self._count

    def submit(self, job: Job) -> Future[list[Outcome]]:
        """Start a job."""
        from loky import ProcessPoolExecutor

        # loky says so when it replaces a worker that has grown large, which is no user's concern.
        warnings.filterwarnings("ignore", "A worker stopped while some jobs")
        environment = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}
        while True:
            reused = bool(self._idle)
            executor = (
                self._idle.pop()
                if reused
                else ProcessPoolExecutor(
                    1, initializer=_serve, initargs=(os.getpid(),), env=environment
                )
            )
            try:
                future: Future[list[Outcome]] = executor.submit(work, job)
            except RuntimeError:
                if not reused:  # else its worker died while idle, or with the last job
                    raise
            else:
                self._busy[future] = executor
                return future

    def release(self, future: Future[Any]) -> None:
        """A job is over."""
        self._idle.append(self._busy.pop(future))

    def close(self) -> None:
        """End every worker."""
        for executor in [*self._idle, *self._busy.values()]:
            executor.shutdown(wait=True, kill_workers=True)


def _serve(parent: int) -> None:
    """Leave Ctrl-C to the parent, and do not outlive it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.2)
        os._exit(1)

    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()


class DaskWorkers:
    """A Dask cluster that is already running."""

    attempts = 1  # Dask has tried other workers before it gives a job up

    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise missing_extra("--scheduler", "cluster") from None
        self._address = address
        try:
            self._client = Client(address, timeout=CONNECTION_TIMEOUT, set_as_default=False)
        except (OSError, ValueError, TypeError, KeyError) as error:
            raise InputError(
                f"Cannot reach a Dask scheduler at {address}. Check the address (tcp://HOST:PORT), "
                "and that `dask scheduler` is running there."
            ) from error
        self._executor = self._client.get_executor(pure=False)  # else equal jobs would merge
        self._threads, self._counted = 0, -1e9

    def slots(self) -> int:
        """How many jobs to keep in hand. Workers may join and leave at any time."""
        if time.monotonic() - self._counted > 1:
            try:
                if self._client.status != "running":
                    raise OSError
                self._threads, self._counted = (
                    sum(self._client.nthreads().values()),
                    time.monotonic(),
                )
            except OSError:
                raise lost(self._address) from None
            if self._threads == 0:
                warnings.warn(f"Waiting for a worker to join {self._address}.", LittoralWarning, 1)
        return 2 * max(self._threads, 1)

    def submit(self, job: Job) -> Future[list[Outcome]]:
        """Start a job."""
        if self._client.status != "running":
            raise lost(self._address)
        return self._executor.submit(work, job)  # type: ignore[no-any-return]

    def release(self, future: Future[Any]) -> None:
        """A job is over. If it was cancelled, the cluster has gone: its runs are not to blame."""
        if future.cancelled() or isinstance(future.exception(), (CancelledError, OSError)):
            raise lost(self._address)

    def close(self) -> None:
        """Leave the cluster running for others."""
        self._client.close()


def lost(address: str) -> LittoralError:
    """The error for a scheduler that has gone away."""
    return LittoralError(
        f"Lost the Dask scheduler at {address}. Finished runs are stored; give the same command "
        "again to make the rest."
    )


def hire(workers: int | None, scheduler: str | None) -> LocalWorkers | DaskWorkers:
    """A Dask cluster if there is an address, or else local processes: by default, a core each."""
    if scheduler is not None:
        if workers is not None:
            raise InputError(
                "Give workers or a scheduler, not both: a cluster has its own workers."
            )
        return DaskWorkers(scheduler)
    if workers is None:
        workers = (
            len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
        )
    if not (isinstance(workers, int) and 1 <= workers <= 1024):
        raise InputError(f"workers must be a whole number from 1 to 1024, not {workers!r}.")
    return LocalWorkers(workers)


def carry_out(
    job: Job,
    tasks: Iterator[Task],
    workers: LocalWorkers | DaskWorkers,
    keep: Callable[[list[Outcome]], None],
) -> None:
    """Make every run, in batches that grow while runs are short.

    When a worker dies, its batch is tried again one run at a time, and only a run that keeps
    killing its worker is recorded as failed.
    """
    in_hand: dict[Future[list[Outcome]], tuple[Task, ...]] = {}
    returned: deque[Task] = deque()
    suspects: deque[Task] = deque()
    deaths: dict[str, int] = {}
    size = 1
    while True:
        for _ in range(workers.slots() - len(in_hand)):
            if suspects:
                batch: tuple[Task, ...] = (suspects.popleft(),)
            else:
                returned.extend(islice(tasks, max(size - len(returned), 0)))
                batch = tuple(returned.popleft() for _ in range(min(size, len(returned))))
            if batch:
                in_hand[workers.submit(replace(job, tasks=batch))] = batch
        if not in_hand:
            return
        for future in wait(in_hand, timeout=1, return_when=FIRST_COMPLETED).done:
            batch = in_hand.pop(future)
            workers.release(future)
            if (error := future.exception()) is None:
                outcomes = future.result()
                keep(outcomes)
                returned.extend(batch[len(outcomes) :])
                size = (
                    min(2 * len(outcomes), LARGEST_BATCH)
                    if len(outcomes) == len(batch)
                    else len(outcomes)
                )
                continue
            key = batch[0].key
            if len(batch) == 1:
                deaths[key] = deaths.get(key, 0) + 1
            if deaths.get(key, 0) < workers.attempts:
                suspects.extend(batch)
            else:
                keep([Outcome(key, "failed", _cause(error))])


def _cause(error: BaseException) -> str:
    if type(error).__name__ in ("TerminatedWorkerError", "KilledWorker"):
        return "The run killed its worker: it crashed, exited, or ran out of memory."
    return f"The worker could not start the run: {type(error).__name__}: {error}"
