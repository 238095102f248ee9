"""How fine a grid must be to stand for continuous space."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TypedDict, Unpack

import pandas as pd

import littoral as lt

__all__ = ["converge", "run"]

TOLERANCE = 0.05
GRIDS = {True: "snapped, cells shared", False: "snapped, one to a cell"}


class _Options(TypedDict, total=False):
    params: Mapping[str, object]
    until: float


def run(experiment: lt.Experiment) -> None:
    """A grid's error against the size of its cells.

    A grid differs from continuous space in two ways: it snaps positions to the centres of cells,
    and it lets each cell hold one agent. Letting agents share cells leaves only the first.
    """
    quick = experiment.quick
    converge(
        experiment,
        "spatial-logistic",
        "density",
        [0.1, 0.02, 0.005] if quick else [0.1, 0.06, 0.05, 0.04, 0.03, 0.02, 0.015, 0.01, 0.005],
        2 if quick else 8,
        params={"competition": 0.02, "side": 1 if quick else 3},
        until=30 if quick else 100,
    )
    converge(
        experiment,
        "sir",
        "Recovered",
        [1, 0.125] if quick else [1, 0.75, 0.6, 0.5, 0.375, 0.25, 0.125, 0.0625],
        4 if quick else 200,
        params={"side": 24 if quick else 48},
        until=60,
    )


def converge(
    experiment: lt.Experiment,
    model: str | type[lt.Model],
    measure: str,
    cells: Sequence[float],
    replicates: int,
    **options: Unpack[_Options],
) -> pd.DataFrame:
    """Show a final value against the cell size, beside its value in continuous space.

    The model needs the parameters `space`, `cell` and `overlap`, to pass to `Model.arena`.
    """
    name = model if isinstance(model, str) else model.__name__
    params, until = options.get("params", {}), options.get("until")
    grids: dict[str, Sequence[float]] = {"overlap": list(GRIDS), "cell": sorted(cells)}
    studies = [
        experiment.sweep(
            f"{name}, {space}", model, vary, count, params={**params, "space": space}, until=until
        )
        for space, vary, count in (
            ("continuous", None, 2 * replicates),
            ("grid", grids, replicates),
        )
    ]
    exact, table = (study.summary[study.summary["measure"] == measure] for study in studies)
    if exact.empty:
        raise lt.InputError(f"{name} has no final value {measure}; it has {studies[0].measures}.")
    truth = exact.iloc[0]
    table = table.assign(continuous=truth["mean"], error=table["mean"] / truth["mean"] - 1)
    figure, axes = lt.Report.panels(size=(6.4, 3.8))
    panel = axes[0, 0]
    panel.axhspan(*(truth["mean"] * (1 + k * TOLERANCE) for k in (-1, 1)), color="0.93")
    panel.axhspan(truth["low"], truth["high"], color="0.7", label="continuous, and ±5%")
    for overlap, label in GRIDS.items():
        rows = table[table["overlap"] == overlap]
        spread = rows["high"] - rows["mean"]
        panel.errorbar(rows["cell"], rows["mean"], spread, marker="o", capsize=3, label=label)
        fine = rows[(rows["error"].abs() <= TOLERANCE).cummin()]
        experiment.claim(
            f"{name}, {label}: the finest grid is within 5% of continuous space",
            "–",
            f"within 5% for cells up to {fine['cell'].max():g}"
            if len(fine)
            else f"{rows['error'].iloc[0]:+.1%} at the finest",
            holds=len(fine) > 0,
        )
    panel.set(xscale="log", xlabel="Width of a cell", ylabel=f"{measure} at the end", title=name)
    panel.set_xticks(sorted(cells), [f"{cell:g}" for cell in sorted(cells)])
    panel.minorticks_off()
    panel.legend(frameon=False)
    experiment.figure(name, figure, f"Means of {replicates} runs, with 95% intervals.")
    experiment.data(name, table)
    return table
