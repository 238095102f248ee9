"""A run's snapshots as a piece of a page, with a time slider. It needs no other file."""

from __future__ import annotations

import base64
import zlib
from collections.abc import Iterator
from math import ceil
from pathlib import Path

import numpy as np

from littoral.inspection import column_for
from littoral.pictures.report import Report
from littoral.pictures.scenes import (
    Message,
    Tint,
    charts,
    crowd,
    ground,
    key,
    packed,
    script,
    style,
)
from littoral.runs.model import Model
from littoral.runs.result import BUILT_IN, Result
from littoral.simulation import Simulation
from littoral.time.beat import Beat

MAX_FRAMES = 201
MAX_BYTES = 30_000_000  # of snapshots.csv; about a quarter as many reach the page
MAX_ROWS = 5000  # of the series
MAX_TEXTS = 10_000  # different values of one state that is not a number


def add_replay(report: Report, result: Result, model: Model, sim: Simulation) -> None:
    """Give the report a section for the replay, if the run's folder has snapshots of any agents."""
    if result.folder is None or not result.info.get("snapshots") or result.series.empty:
        return
    path = result.folder / "snapshots.csv"
    taken = _times(result)
    room = min(MAX_FRAMES, max(2, int(len(taken) * MAX_BYTES / max(path.stat().st_size, 1))))
    times = [*taken[: -1 : ceil((len(taken) - 1) / (room - 1)) or 1], taken[-1]]
    held = {"snapshots": b"".join(_rows_at(path, set(times)))}
    table = Result(result.info, held=held).snapshots
    if table.empty:
        return

    known = {cls.__name__: cls for cls in (*sim.registry.populations, *model.agents)}
    names = list(dict.fromkeys([*(c.__name__ for c in model.agents), *sorted(set(table["kind"]))]))
    kinds = table["kind"].map({name: k for k, name in enumerate(names)})
    tints = {name: Tint(MAX_TEXTS) for name in table if name not in ("time", *BUILT_IN)}
    states = [
        {"name": str(name), "values": tint(table[name].tolist()), "labels": tint.labels}
        for name, tint in tints.items()
    ]
    series = result.series.select_dtypes(["number", "bool"], ["complex", "timedelta"]).astype(float)
    series = series.iloc[np.unique(np.linspace(0, len(series) - 1, MAX_ROWS).astype(int))]
    colour = column_for(model.colour_by) if sim.space is not None else ""
    message: Message = {
        "times": times,
        "ends": np.searchsorted(table["time"], times, "right").tolist(),
        "timeUnit": model.time_unit,
        "ground": ground(sim.space, model.length_unit),
        "key": key(known.get(name, name) for name in names),
        "agents": crowd(sim.space, table["id"], kinds, table[["x", "y", "size"]]),
        "states": states,
        "colour": colour if colour in ("size", *tints) else "",  # a snapshot holds no property
        "charts": charts(model, series, names),
        "series": [[str(name), series[name].to_numpy()] for name in series],
    }
    data = base64.b64encode(zlib.compress(packed(message))).decode()
    share = f"{len(times):,} of the " if len(times) < len(taken) else "The "
    report.heading("Replay")
    report._embed(
        f"<style>{style()}</style>\n"
        f'<div class="littoral replay" data-replay="{data}">'
        "<noscript>The replay needs JavaScript.</noscript></div>\n"
        f"<script>{script()}</script>",
        f"{share}{len(taken):,} snapshots. Drag the slider to go through them, and click an agent "
        "to follow it.",
    )


def _times(result: Result) -> list[float]:
    """When the snapshots were taken. The file cannot say, since one with no agents has no rows."""
    beat = Beat(result.info["snapshots"])
    first, last = float(result.series["time"].iloc[0]), float(result.info["time"])
    ticks = range(int(beat.last(first)) + 1, int(beat.last(last)) + 1)
    return sorted({first, *map(beat.time, ticks), last})


def _rows_at(path: Path, times: set[float]) -> Iterator[bytes]:
    """The heading, and the rows of these times, from a file that may not fit in memory."""
    with open(path, "rb") as file:
        yield file.readline()
        wanted = quoted = False
        for line in file:
            if not quoted:  # or else this line goes on with a cell of the last
                wanted = float(line[: line.index(b",")]) in times
            quoted ^= line.count(b'"') % 2 == 1
            if wanted:
                yield line
