"""Advances a simulation and takes down its series."""

from __future__ import annotations

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from math import inf, nextafter
from typing import Any

from littoral.errors import RuleError
from littoral.runs.model import Model
from littoral.simulation import Simulation
from littoral.time.beat import Beat

Row = dict[str, Any]
Progress = Callable[[float, float], None]
"""Told how much is done, and how much there is to do."""
Watch = Callable[[Model, Simulation, float, float], None]


def observed(model: Model, sim: Simulation) -> Row:
    """The row for this moment: the time, the model's columns, then those of rules."""
    row: Row = {"time": sim.now, **model.observe(sim)}
    for rule in sim.rules:
        if more := rule.observe():
            if clash := row.keys() & more.keys():
                raise RuleError(
                    f"{rule!r}.observe gives a column that exists already: {clash.pop()}."
                )
            row.update(more)
    return row


class Recorder:
    """Takes a row at the start, at each multiple of `every`, and at the end.

    Looking at a simulation never changes it, so neither `every`, nor checkpoints, nor the progress
    bar has any effect on what happens.
    """

    def __init__(
        self, model: Model, sim: Simulation, every: float, keep: Callable[[Row], None]
    ) -> None:
        self.model, self.sim = model, sim
        self.rows = 0
        self.last_time = sim.now
        self.interrupted = False
        self._beat = Beat(every)
        self._keep = keep
        self._columns: list[str] | None = None

    def take_row(self) -> None:
        """Record the present moment."""
        row = observed(self.model, self.sim)
        self._columns = self._columns or list(row)
        if list(row) != self._columns:
            raise RuleError(f"The series' columns changed at time {self.sim.now:g}; they must not.")
        self._keep(row)
        self.rows += 1
        self.last_time = self.sim.now

    def run(
        self,
        until: float,
        watch: Watch | None = None,
        checkpoint: tuple[float, Callable[[], None]] | None = None,
    ) -> None:
        """Go on to `until`, or until a rule stops the run, or Ctrl-C is pressed."""
        sim = self.sim
        sim.peek()  # starts the rules, so that what they set up is in the first row
        begins = sim.now
        if self.rows == 0:
            self.take_row()
        if watch:
            watch(self.model, sim, 0.0, until - begins)
        saves = None if checkpoint is None else Beat(checkpoint[0], "checkpoint_every")
        stride = (until - begins) / 200 if watch else inf
        with self._catching_interrupts():
            while sim.stop_reason is None and not self.interrupted:
                row_due, save_due = _after(self._beat, self.last_time), _after(saves, sim.now)
                sim.run(
                    min(until, row_due, save_due, max(sim.now + stride, nextafter(sim.now, inf)))
                )
                if self.interrupted:
                    break
                if sim.now == row_due:
                    self.take_row()
                if watch:
                    watch(self.model, sim, sim.now - begins, until - begins)
                if sim.now == until:
                    break
                if checkpoint and sim.now == save_due and sim.stop_reason is None:
                    checkpoint[1]()

    def finish(self) -> None:
        """Take the last row, if the run ended between two regular ones."""
        if self.last_time != self.sim.now and not self.interrupted:
            self.take_row()

    @contextmanager
    def _catching_interrupts(self) -> Iterator[None]:
        """The first Ctrl-C stops the run between two events. A second stops it anywhere."""
        ours = threading.current_thread() is threading.main_thread()
        if not ours or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
            yield
            return

        def interrupt(*_: object) -> None:
            signal.signal(signal.SIGINT, signal.default_int_handler)
            self.interrupted = True
            self.sim.stop("interrupted")

        signal.signal(signal.SIGINT, interrupt)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, signal.default_int_handler)


def _after(beat: Beat | None, now: float) -> float:
    return inf if beat is None else beat.time(beat.last(now) + 1)
