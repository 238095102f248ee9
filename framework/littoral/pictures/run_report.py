"""The report of a single run."""

from __future__ import annotations

import inspect
from collections.abc import Sequence
from itertools import chain
from typing import Any

import numpy as np

from littoral.inputs.parameters import described
from littoral.pictures.charts import MAX_PANELS, draw_chart, series_panels, with_unit
from littoral.pictures.leads import Lead
from littoral.pictures.replay import add_replay
from littoral.pictures.report import Report, shown
from littoral.pictures.spaces import Window, close_up
from littoral.pictures.surveyed import add_survey
from littoral.pictures.survival import add_lives
from littoral.pictures.wording import courses
from littoral.runs.execution import FolderRun
from littoral.runs.model import Model
from littoral.runs.result import Result
from littoral.simulation import Simulation
from littoral.space.patches import Patches
from littoral.storage.files import plain
from littoral.storage.inventory import REPORT

LEGIBLE = 5000  # agents that one map can show; more get a close-up too
BINS = 40


def summary(thing: Any) -> str:
    """The first paragraph of a class's or function's own docstring, on one line."""
    return " ".join(inspect.cleandoc(thing.__doc__ or "").split("\n\n")[0].split())


def write_run_report(job: FolderRun, result: Result, plots: bool) -> None:
    """Write report.html in the run's folder."""
    model, sim, info, lives = job.model, job.sim, result.info, job.histories.lives
    lead = Lead(result, model, sim, plots)
    report = lead.report()
    report._subject = summary(type(model))
    if plots:
        add_replay(report, result, model, sim)
        _series(report, lead)
        _agents(report, model, sim, lead)
        if job.origin is not None and (survey := job.origin.surveyed()) is not None:
            add_survey(report, model, survey, sim)
    if lives is not None:
        add_lives(report, lives, sim, model.time_unit, plots)
    report.heading("This run")
    events = f", in {sim.events_fired:,} events" * bool(sim.events_fired)
    agents = f" It ended with {sim.count():,} agents." * bool(sim.count())
    report.text(f"It ran to time {sim.now:g} with seed {sim.seed}{events}.{agents}")
    if numbers := lead.numbers():
        report.table(lead.header, numbers, "Every recorded value is in series.csv.")
    report.heading("Parameters")
    rows = [
        (
            name,
            info["parameters"].get(name, plain(value)),  # an earlier release may lack it
            "" if plain(default) == plain(value) else shown(default),
            unit,
            meaning,
        )
        for name, default, unit, meaning in described(type(model.params))
        for value in [getattr(model.params, name)]
    ]
    _table(report, ["Name", "Value", "Default, if other", "Unit", "Meaning"], rows)
    if sim.rules:
        report.heading("Rules")
        rules = [
            (
                repr(rule),
                summary(type(rule)),
                ", ".join(f"{k} = {v}" for k, v in saved["parameters"].items()),
            )
            for rule, saved in zip(sim.rules, info["rules"], strict=False)
        ]
        _table(report, ["Rule", "What it does", "Parameters"], rules)
    assert result.folder is not None
    report.write(result.folder / REPORT)


def _table(report: Report, header: list[str], rows: Sequence[Sequence[object]]) -> None:
    """Leave out the columns that are blank in every row."""
    kept = [k for k in range(len(header)) if any(shown(row[k]) for row in rows)]
    report.table([header[k] for k in kept], [[row[k] for k in kept] for row in rows])


def _series(report: Report, lead: Lead) -> None:
    """The columns that the picture has not shown. One that never changes is left to the table."""
    series = lead.series
    charts = [c for c in lead.charts_left if any(len(np.unique(series[k])) > 1 for k in c)]
    if not charts:
        return
    figure, panels = series_panels([next(iter(chart)) for chart in charts], {}, "", 2.9)
    for chart, panel in zip(charts, panels.values(), strict=False):
        draw_chart(panel, series, chart, lead.labels, lead.unit)
    told = courses({k: series[k] for k in ["time", *chain(*charts)]}, lead.subjects, lead.unit)
    rest = len(charts) - len(panels)
    report.heading("Over time")
    report.figure(figure, told + f" Another {rest} columns are in series.csv." * bool(rest))


def _agents(report: Report, model: Model, sim: Simulation, lead: Lead) -> None:
    if sim.space is None or isinstance(sim.space, Patches):
        return
    sizes = sim.discs()[:, 2]
    sizes = sizes[sizes > 0]
    varied = len(sizes) > 0 and np.ptp(sizes) > 0
    windows: list[Window | None] = [] if lead.has_map else [None]
    if sim.count() > LEGIBLE and not lead.has_close_up:
        windows.append(close_up(sim))
    layers = list(sim._layers_)[1:MAX_PANELS]
    if windows or varied or layers:
        report.heading("At the end")
    if panels := len(windows) + int(varied):
        figure, axes = Report.panels(-(-panels // 2), min(panels, 2), (5.4, 4.6 if windows else 3))
        for panel in axes.flat[panels:]:
            panel.set_axis_off()
        maps = zip(axes.flat, windows, strict=False)
        captions = [lead.draw_agents(panel, window) for panel, window in maps]
        if varied:
            panel = axes.flat[len(windows)]
            whole = (
                sizes % 1 == 0
            ).all()  # bins of unequal numbers of sizes would look like a comb
            step = np.ceil(sizes.max() / BINS) if whole else sizes.max() / BINS
            panel.hist(sizes, BINS, range=(whole / 2, whole / 2 + max(step * BINS, sizes.max())))
            panel.set(xlabel=with_unit("Size", model.length_unit), ylabel="Agents")
            panel.set_title("Sizes", fontsize=10, loc="left")
            median = f"{np.median(sizes):.3g} {model.length_unit}".strip()
            captions.append(f"The median size is {median}.")
        report.figure(figure, " ".join(captions))
    for name in layers:
        figure, axes = Report.panels(size=(5.4, 5.2))
        lead.draw_agents(axes[0, 0], None, name)
        report.figure(figure, f"The agents over the layer {name}.")
