"""The page that Solara serves."""

from __future__ import annotations

from typing import Any

import solara
from mesa.visualization import SolaraViz
from mesa.visualization.utils import update_counter

from littoral.pictures.report import Report
from littoral.pictures.run_report import series_panels
from littoral.pictures.spaces import add_key, close_up, draw_space
from littoral.view.showing import Showing


@solara.component  # type: ignore[untyped-decorator]
def Board(showing: Showing) -> None:  # noqa: N802 - Solara's components are named like classes
    """The spaces side by side, and their series below."""
    update_counter.get()
    with solara.Column(style={"width": "calc(100vw - 480px)", "max-width": "1100px"}), showing.lock:
        if showing.error:
            solara.Error(showing.error)
        for space, pane in showing.panes.items():
            solara.Text(
                f"{space or showing.model}: time {pane.sim.now:g}, {pane.sim.count()} agents. "
                f"{pane.message}"
            )
        solara.Text("Parameters take effect on Reset.", style={"color": "#667"})
        for name, figure in ("space", _spaces(showing)), ("series", _series(showing)):
            if figure is not None:
                solara.Image(
                    Report("").figure(figure, name), width="100%", classes=[f"littoral-{name}"]
                )


def _spaces(showing: Showing) -> Any:
    panes = [(space, pane) for space, pane in showing.panes.items() if pane.sim.space is not None]
    if not panes:
        return None
    figure, axes = Report.panels(1, max(len(panes), 2), (4.6, 4.0))
    axes[0, 1].set_visible(len(panes) > 1)
    for (space, pane), panel in zip(panes, axes.flat, strict=False):
        model = pane.definition
        draw_space(panel, pane.sim, close_up(pane.sim, 10_000), model.length_unit, model.agents)
        panel.set_title(space or "", fontsize=10, loc="left")
    add_key(axes[0, 0])
    return figure


def _series(showing: Showing) -> Any:
    if not showing.panes:
        return None
    first = next(iter(showing.panes.values()))
    names = [name for name in first.row if name != "time"][:3]
    figure, panels = series_panels(names, first.definition.columns, first.definition.time_unit)
    figure.set_size_inches(9.2, 2.4)
    for space, pane in showing.panes.items():
        series = pane.datacollector.model_vars
        for name, panel in panels.items():
            panel.plot(
                series["time"], series[name], label=space, marker="." * (len(series["time"]) == 1)
            )
    if len(showing.panes) > 1:
        figure.axes[0].legend(frameon=False, fontsize=8)
    return figure


@solara.component  # type: ignore[untyped-decorator]
def Page() -> None:  # noqa: N802
    """Each visitor has models of their own."""
    showing = solara.use_memo(Showing, [])
    SolaraViz(
        showing,
        components=[Board],
        model_params=Showing.controls,
        name=f"Littoral: {Showing.model}",
    )
