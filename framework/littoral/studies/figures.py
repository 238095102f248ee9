"""The figures that set a study's configurations side by side."""

from __future__ import annotations

from collections.abc import Mapping
from math import inf
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from littoral.pictures.charts import (
    MAX_PANELS,
    from_zero,
    label_pair_correlation,
    series_panels,
    with_unit,
)
from littoral.pictures.report import COLOURS, Report
from littoral.pictures.wording import Floats
from littoral.studies.findings import labels_of
from littoral.studies.store import MADE
from littoral.studies.study import Study, critical_t

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

SPANS = 25  # that a noisy series is averaged over
DASHES = "-", "--", ":", "-."


class Style(NamedTuple):
    """How one configuration's line is drawn."""

    colour: str
    dashes: str = "-"


def style_of(number: int) -> Style:
    """The colours come round again with other dashes."""
    return Style(COLOURS[number % len(COLOURS)], DASHES[number // len(COLOURS) % len(DASHES)])


def floor_of(values: pd.Series) -> float:
    """Where to cut the interval of a mean: at 0 for what no run has taken below it."""
    return -inf if (values.astype(float) < 0).any() else 0.0


def key(figure: Figure) -> None:
    """One legend below all the panels, of the lines in the first."""
    handles, labels = figure.axes[0].get_legend_handles_labels()
    if len(handles) > 1:
        fitting = int(11 * figure.get_figwidth() / (max(map(len, labels)) + 6))
        columns = -(-len(handles) // -(-len(handles) // max(fitting, 1)))  # in even rows
        figure.legend(handles, labels, loc="outside lower center", ncols=columns, frameon=False)


def _styles(study: Study) -> dict[tuple[object, ...], Style]:
    return {labels: style_of(k) for k, (labels, _) in enumerate(study._configurations())}


def bands(study: Study) -> Figure:
    """The mean series of every configuration."""
    figure = draw_bands(study, study.series, _styles(study), band=True)
    key(figure)
    return figure


def draw_bands(
    study: Study, series: pd.DataFrame, styles: Mapping[tuple[object, ...], Style], band: bool
) -> Figure:
    """A panel for each measure, with the mean of the replicates and perhaps its 95% band."""
    names = [name for name in study.measures if name in series]
    figure, panels = series_panels(names, labels_of(study), study.info["time_unit"], 3.2)
    groups = study._configurations(series)
    for name, panel in panels.items():
        floor, drawn = floor_of(series[name]), []
        if span := _span_to_average([runs for _, runs in groups], name):
            panel.set_xlabel(f"{panel.get_xlabel()}, averaged over each {span:g}")
        for labels, runs in groups:
            values, time = runs[name].astype(float), runs["time"]
            if span:
                by = [np.maximum(np.ceil(time / span), 1), runs["replicate"]]
                values, time = values.groupby(by).mean(), time.groupby(by).mean()
            at = values.groupby(time).agg(["mean", "sem", "count"])
            mean, error = at["mean"], at["sem"] * critical_t(at["count"] - 1)
            colour, dashes = styles.get(labels, style_of(0))
            panel.plot(mean, linewidth=1.5, label=study.name_of(labels), color=colour, ls=dashes)
            drawn += [values if band else mean]
            if band:
                low, high = np.maximum(mean - error, floor), mean + error
                panel.fill_between(at.index, low, high, color=colour, alpha=0.2, linewidth=0)
        _hold_to(panel, np.concatenate(drawn))
    return figure


def _span_to_average(groups: list[pd.DataFrame], name: str) -> float:
    """A round length of time, if most lines would jump about so much as to hide one another."""
    means = [runs[name].astype(float).groupby(runs["time"]).mean().dropna() for runs in groups]
    pooled = np.concatenate(means)
    if max(map(len, means)) < 2 * SPANS or not np.isfinite(pooled).all():
        return 0.0
    if np.median([mean.diff().abs().mean() for mean in means]) <= np.ptp(pooled) / 20:
        return 0.0
    return float(f"{max(np.ptp(mean.index) for mean in means if len(mean)) / SPANS:.1g}")


def _hold_to(panel: Axes, values: Floats) -> None:
    """A band from two or three runs may be vast, and must not flatten the lines."""
    if (values := values[np.isfinite(values)]).size and (spread := np.ptp(values)):
        low, high = panel.get_ylim()
        panel.set_ylim(max(low, values.min() - spread / 4), min(high, values.max() + spread / 4))
    from_zero(panel, values)


def finals(study: Study) -> Figure:
    """A dot for each run, beside the interval of their mean."""
    figure, panels = series_panels(study.measures, labels_of(study), "", 2.7)
    groups = study._configurations()
    for name, panel in panels.items():
        for number, (labels, runs) in enumerate(groups):
            values = runs[name].dropna().astype(float)
            spread = np.linspace(-0.15, 0.15, len(values))
            colour = style_of(number).colour
            panel.plot(
                number + spread, values, ".", color=colour, alpha=0.6, label=study.name_of(labels)
            )
            error = np.nan_to_num(values.sem() * critical_t(len(values) - 1))
            below = min(error, values.mean() - floor_of(study.results[name]))
            bar = [[below], [error]]
            panel.errorbar(number + 0.28, values.mean(), bar, color=colour, marker="_", capsize=3)
        panel.set(xlabel="", xticks=[], xlim=(-0.6, len(groups) - 0.4))
        from_zero(panel, study.results[name].to_numpy(float))
        if len(groups) <= 2:
            panel.set_xticks(range(len(groups)), [study.name_of(labels) for labels, _ in groups])
    if len(groups) > 2:
        key(figure)
    return figure


def sizes(study: Study) -> Figure:
    """A histogram for each configuration, on one scale."""
    groups = study._configurations(study.sizes)[:MAX_PANELS]
    figure, panels = series_panels([study.name_of(labels) for labels, _ in groups], {}, "")
    edges = np.linspace(0, study.sizes["size"].max(), 26)
    unit = study.info["length_unit"]
    for number, ((_, runs), panel) in enumerate(zip(groups, panels.values(), strict=True)):
        curves = [
            np.interp(edges, run["size"], run["quantile"], 0, 1)
            for _, run in runs.groupby("replicate")
        ]
        panel.stairs(
            np.diff(np.mean(curves, axis=0)), edges, fill=True, color=style_of(number).colour
        )
        panel.set(xlabel=with_unit("Size", unit), ylabel="Share of agents")
        panel.sharey(figure.axes[0])
    figure.axes[0].autoscale()
    return figure


def add_patterns(study: Study, report: Report) -> None:
    """The pair correlation of each configuration."""
    figure, axes = Report.panels(size=(7.2, 3.4))
    panel, measured = axes[0, 0], 0
    r, g = study._column("distance"), study._column("pair_correlation")
    styles = _styles(study)
    for labels, table in study._configurations(study.patterns):
        runs = [run for _, run in table.groupby("replicate")]
        measured += len(runs)
        # Each run has distances to suit its own density, and counts only where it has them.
        at = np.linspace(table[r].min(), np.median([run[r].max() for run in runs]), 200)
        curves = np.ma.masked_invalid([np.interp(at, x[r], x[g], np.nan, np.nan) for x in runs])
        mean, count, name = curves.mean(axis=0), curves.count(axis=0), study.name_of(labels)
        error = curves.std(axis=0) / np.ma.sqrt(count - 1) * critical_t(count - 1)
        error[count < min(len(runs), 3)] = np.ma.masked
        colour, dashes = styles[labels]
        panel.plot(at, mean, linewidth=1.5, label=name, color=colour, linestyle=dashes)
        panel.fill_between(at, mean - error, mean + error, color=colour, alpha=0.25, linewidth=0)
    label_pair_correlation(panel, study.info["length_unit"])
    top = max(np.nanmax(line.get_ydata()) for line in panel.lines)
    panel.set(xlim=(0, None), ylim=(0, 1.25 * top))
    figure.legend(loc="outside lower center", ncols=3, frameon=False)
    lacking = study._store.count(MADE) - measured
    report.heading("Pair correlation")
    report.figure(
        figure,
        "The final density of neighbours at each distance, over that of random points: above 1 is "
        "clustered, and below 1 is spaced out. A grid has peaks at the distances between its "
        "cells. The mean of the replicates, with its 95% confidence band, for the model's first "
        "class of agent."
        + f" Runs left out, with too few agents or no stored pattern: {lacking:,}."
        * bool(lacking),
    )
