"""Draws the posterior of a fit, and the envelope that checks it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from littoral.patterns.envelopes import Envelope
from littoral.patterns.windows import Floats
from littoral.pictures.charts import label_pair_correlation
from littoral.pictures.report import COLOURS, Report

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


class Marginal(NamedTuple):
    """One parameter. `bins` has the edges of a histogram, and the prior's share of each bar."""

    title: str
    draws: Floats
    bins: tuple[Floats, Floats]
    log: bool
    low: float
    high: float


def draw_marginals(marginals: Sequence[Marginal]) -> Figure:
    """A histogram for each parameter."""
    columns = min(len(marginals), 3)
    figure, axes = Report.panels(-(-len(marginals) // columns), columns)
    for panel in axes.flat[len(marginals) :]:
        panel.set_axis_off()
    for panel, one in zip(axes.flat, marginals, strict=False):
        edges, prior = one.bins
        shares = np.histogram(one.draws, edges)[0] / len(one.draws)
        panel.stairs(shares, edges, fill=True, color=COLOURS[0])
        panel.stairs(prior, edges, baseline=None, color="black", linestyle="--", linewidth=1)
        top = max(shares.max(), prior.max())
        panel.plot([one.low, one.high], [1.08 * top] * 2, "|-", color=COLOURS[1], linewidth=2)
        if one.log:
            _in_ratios(panel, edges[0], edges[-1])
        else:
            panel.locator_params(axis="x", nbins=5)
        panel.set(xlim=edges[[0, -1]], xlabel=one.title, ylabel="Share of draws")
    return figure


def draw_envelope(panel: Axes, test: Envelope, unit: str) -> None:
    """A survey's pair correlation, over the envelope of a fitted model."""
    blue = COLOURS[0]
    panel.fill_between(
        test.r, test.low, test.high, color=blue, alpha=0.25, linewidth=0, label="95% envelope"
    )
    panel.plot(test.r, test.mean, color=blue, label="fitted model")
    panel.plot(test.r, test.observed, "o-", color="black", markersize=3.5, label="survey")
    label_pair_correlation(panel, unit)
    _in_ratios(panel, test.r[0], test.r[-1])
    panel.legend(frameon=False, fontsize=9)


def _in_ratios(panel: Axes, low: float, high: float) -> None:
    """A log axis with plain numbers, since a report's text is never set as mathematics."""
    from matplotlib.ticker import LogLocator, NullFormatter

    panel.set_xscale("log")
    panel.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 100 * low else (1,)))
    panel.xaxis.set_major_formatter("{x:g}")
    panel.xaxis.set_minor_formatter(NullFormatter())
