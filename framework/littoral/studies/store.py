"""sweep.sqlite: a row for each planned run, filled in as the run ends."""

from __future__ import annotations

import json
import sqlite3
import weakref
import zlib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from littoral.errors import InputError, StorageError
from littoral.storage.files import check_version
from littoral.studies.design import PlannedRun
from littoral.studies.jobs import Outcome, Task

FORMAT_VERSION = 1
SCHEMA = (
    "CREATE TABLE study (info TEXT NOT NULL)",
    """CREATE TABLE runs (
        key TEXT PRIMARY KEY,
        position INTEGER,
        configuration INTEGER NOT NULL,
        labels TEXT NOT NULL,
        replicate INTEGER NOT NULL,
        seed INTEGER NOT NULL,
        status TEXT NOT NULL DEFAULT 'waiting',
        message TEXT NOT NULL DEFAULT '',
        final TEXT NOT NULL DEFAULT '{}'
    )""",
    "CREATE UNIQUE INDEX runs_in_order ON runs (position)",
    "CREATE TABLE details (key TEXT PRIMARY KEY, sizes TEXT, series BLOB, extras BLOB)",
)
TO_DO = "status IN ('waiting', 'failed')"


class Store:
    """The database of a study: on disk, or in memory if there is no path."""

    def __init__(self, path: Path | None) -> None:
        self._path = path or Path("memory")
        with self._guarded():
            self._db = sqlite3.connect(
                path or ":memory:", timeout=30, isolation_level=None, check_same_thread=False
            )
            self.close = weakref.finalize(self, self._db.close)
            self._db.execute("PRAGMA trusted_schema = OFF")

    def info(self) -> dict[str, Any] | None:
        """What the study is, or None if nothing has been stored yet."""
        with self._guarded():
            if not self._db.execute("SELECT count(*) FROM sqlite_master").fetchone()[0]:
                return None
            info: dict[str, Any] = json.loads(
                self._db.execute("SELECT info FROM study").fetchone()[0]
            )
        check_version(info, self._path, "study", FORMAT_VERSION)
        return info

    def enter(self, info: dict[str, Any], runs: Iterable[PlannedRun]) -> None:
        """Store the plan. It may add runs to the study that is there, and do nothing else."""
        stored = self.info()
        for name, value in (stored["identity"] if stored else {}).items():
            if json.loads(json.dumps(info["identity"].get(name))) != value:
                raise self._another_study(f"it differs in its {name}")
        with self._transaction():
            for statement in () if stored else SCHEMA:
                self._db.execute(statement)
            self._db.execute("DELETE FROM study")
            document = {"format": "littoral-study", "format_version": FORMAT_VERSION, **info}
            self._db.execute("INSERT INTO study VALUES (?)", [json.dumps(document)])
            self._db.execute("UPDATE runs SET position = NULL")
            for position, run in enumerate(runs):
                placed = self._db.execute(
                    "INSERT INTO runs (key, position, configuration, labels, replicate, seed)"
                    " VALUES (?1, ?2, ?3, ?4, ?5, ?6) ON CONFLICT (key)"
                    " DO UPDATE SET position = ?2, configuration = ?3, labels = ?4"
                    " WHERE position IS NULL",
                    [run.key, position, run.case, run.labels, run.replicate, run.seed],
                )
                if not placed.rowcount:
                    raise InputError(f"The study lists {run.labels} twice.")
            if self.count("position IS NULL"):
                raise self._another_study("it has runs that this one lacks")

    def count(self, where: str = "1") -> int:
        """How many runs meet one of our own conditions."""
        with self._guarded():
            return int(self._db.execute(f"SELECT count(*) FROM runs WHERE {where}").fetchone()[0])

    def tasks(self) -> Iterator[Task]:
        """The runs that are missing or have failed."""
        for _, *task in self._paged("key, configuration, seed", TO_DO):
            yield Task(*task)

    def keep(self, outcomes: Sequence[Outcome]) -> None:
        """Store finished runs, all or none."""
        with self._transaction():
            self._db.executemany(
                "UPDATE runs SET status = ?2, message = ?3, final = ?4 WHERE key = ?1",
                [outcome[:4] for outcome in outcomes],
            )
            self._db.executemany(
                "INSERT OR REPLACE INTO details VALUES (?, ?, ?, ?)",
                [(outcome.key, *outcome[4:]) for outcome in outcomes],
            )

    def runs(self) -> Iterator[dict[str, Any]]:
        """Each run that has ended, in the order of the plan."""
        columns = "labels, replicate, seed, status, message, final"
        for _, labels, *plain, final in self._paged(columns, "status != 'waiting'"):
            row = dict(zip(("replicate", "seed", "status", "message"), plain, strict=True))
            yield {"labels": json.loads(labels), **row, "final": json.loads(final)}

    def details(self, part: str) -> Iterator[tuple[dict[str, Any], Any]]:
        """The "sizes", "series" or "extras" of each run that has ended, with its labels."""
        column = {"sizes": "sizes", "series": "series", "extras": "extras"}[part]
        source = "runs JOIN details USING (key)"
        for _, labels, replicate, value in self._paged(f"labels, replicate, {column}", "1", source):
            with self._guarded():
                decoded = value and json.loads(zlib.decompress(value) if part != "sizes" else value)
            yield {**json.loads(labels), "replicate": replicate}, decoded

    def _paged(self, columns: str, where: str, source: str = "runs") -> Iterator[Any]:
        """A page at a time, so that memory stays flat and no read is open during a write."""
        query = f"SELECT position, {columns} FROM {source} WHERE position > ? AND {where}"
        after = -1
        while True:
            with self._guarded():
                page = self._db.execute(f"{query} ORDER BY position LIMIT 200", [after]).fetchall()
            if not page:
                return
            yield from page
            after = page[-1][0]

    def _another_study(self, reason: str) -> StorageError:
        return StorageError(
            f"{self._path.parent} holds a different study: {reason}. Choose another folder, or "
            "replace it with --force."
        )

    @contextmanager
    def _transaction(self) -> Iterator[None]:
        with self._guarded():
            self._db.execute("BEGIN IMMEDIATE")
            try:
                yield
                self._db.execute("COMMIT")
            finally:
                if self._db.in_transaction:
                    self._db.execute("ROLLBACK")

    @contextmanager
    def _guarded(self) -> Iterator[None]:
        try:
            yield
        except (sqlite3.Error, zlib.error, json.JSONDecodeError) as error:
            if getattr(error, "sqlite_errorname", "").startswith(("SQLITE_FULL", "SQLITE_IOERR")):
                raise StorageError(
                    f"Cannot write {self._path} ({error}). Is the disk full? The runs stored so "
                    "far are intact: make room, and give the same command again."
                ) from error
            raise StorageError(f"Cannot use {self._path}: {error}.") from error
