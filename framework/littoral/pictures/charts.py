"""Draws the columns of a series against time."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from littoral.pictures.report import COLOURS, Report
from littoral.pictures.wording import Floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MAX_PANELS = 9
Chart = dict[str, str]
"""The columns that share a panel, and the colour of each."""


def with_unit(label: str, unit: str) -> str:
    """The label of an axis."""
    return f"{label} ({unit})" if unit else label


def label_pair_correlation(panel: Axes, unit: str) -> None:
    """Name the axes of a pair correlation, and mark the level of random points."""
    panel.axhline(1, color="grey", linewidth=0.8, zorder=0)
    panel.set(xlabel=with_unit("Distance", unit), ylabel="Pair correlation, g")


def series_panels(
    names: Sequence[str], labels: Mapping[str, str], unit: str, height: float = 3.0
) -> tuple[Figure, dict[str, Axes]]:
    """A figure with a labelled panel for each of the first few columns of a series."""
    names = names[:MAX_PANELS]
    columns = min(len(names), 2 if len(names) == 4 else 3) or 1
    figure, axes = Report.panels(
        -(-len(names) // columns) or 1, columns, ((6.4, 4.8, 3.6)[columns - 1], height)
    )
    for panel in axes.flat[len(names) :]:
        panel.set_axis_off()
    panels = dict(zip(names, axes.flat, strict=False))
    for name, panel in panels.items():
        panel.set_title(labels.get(name, name), fontsize=10, loc="left")
        panel.set_xlabel(with_unit("Time", unit))
        panel.locator_params(nbins=6)
    return figure, panels


def charts_of(series: Mapping[str, Floats], classes: Sequence[str]) -> list[Chart]:
    """The counts of classes share the first, in the colours that they have on a map."""
    counts = {name: COLOURS[k % len(COLOURS)] for k, name in enumerate(classes) if name in series}
    others = [{name: COLOURS[0]} for name in series if name != "time" and name not in counts]
    return [counts, *others] if counts else others


def draw_chart(
    panel: Axes, series: Mapping[str, Floats], chart: Chart, labels: Mapping[str, str], unit: str
) -> None:
    """Values that span over four powers of ten are drawn as their logarithms."""
    values = np.array([series[name] for name in chart])
    values[~(np.abs(values) < 1e300)] = np.nan
    if logged := bool((values > 0).all() and values.max() > 1e4 * values.min()):
        values = np.log10(values)  # matplotlib's own log axis overflows near the float limits
        panel.set_ylabel("log₁₀")
    names = [labels.get(name, name) for name in chart]
    for name, colour, line in zip(names, chart.values(), values, strict=True):
        marker = "o" if len(line) == 1 else ""
        panel.plot(series["time"], line, color=colour, linewidth=1.5, marker=marker, label=name)
    panel.set_title(names[0] if len(chart) == 1 else "Numbers", fontsize=10, loc="left")
    panel.set_xlabel(with_unit("Time", unit))
    if not logged:
        from_zero(panel, values)
    if len(chart) > 1:
        key_below(panel)


def from_zero(panel: Axes, values: Floats) -> None:
    """Start the axis at 0 for amounts that come near it, or that hardly change at all."""
    values = values[np.isfinite(values)]
    if not values.size or (low := values.min()) < 0:
        return
    if (top := values.max()) == 0:
        panel.set_ylim(0, 1)
    elif not 0.6 * top < low < 0.98 * top:
        panel.set_ylim(0, max(panel.get_ylim()[1], 1.06 * top))


def key_below(panel: Axes) -> None:
    """A legend under the x axis, where it covers nothing."""
    from matplotlib.transforms import ScaledTranslation

    assert panel.figure is not None
    under = panel.transAxes + ScaledTranslation(0, -0.42, panel.figure.dpi_scale_trans)
    panel.legend(
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        bbox_transform=under,
        ncols=3 if len(panel.get_legend_handles_labels()[1]) != 4 else 2,
        fontsize=9,
        frameon=False,
        columnspacing=1.2,
        handletextpad=0.5,
    )
