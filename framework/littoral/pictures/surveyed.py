"""The part of a run's report that sets the survey it began from beside its end."""

from __future__ import annotations

from littoral.pictures.charts import label_pair_correlation
from littoral.pictures.report import Report
from littoral.pictures.spaces import draw_space
from littoral.runs.model import Model
from littoral.runs.spacing import final_pattern
from littoral.simulation import Simulation


def add_survey(report: Report, model: Model, survey: Simulation, sim: Simulation) -> None:
    """Both maps, and the pair correlation of each if it has enough agents."""
    stages = {"The survey": survey, f"Time {sim.now:g}": sim}
    patterns = {
        name: found for name, each in stages.items() if (found := final_pattern(model, each))
    }
    figure, axes = Report.panels(1, 2 + bool(patterns), (3.8, 3.6))
    for panel, (name, each) in zip(axes.flat, stages.items(), strict=False):
        draw_space(panel, each, None, model.length_unit, model.agents)
        panel.set_title(name, fontsize=10, loc="left")
    caption = "The survey, as it was placed, and the end of the run."
    if patterns:
        panel = axes[0, 2]
        for name, pattern in patterns.items():
            panel.plot(pattern["distance"], pattern["pair_correlation"], linewidth=1.2, label=name)
        label_pair_correlation(panel, model.length_unit)
        panel.set(xlim=(0, None), ylim=(0, None))
        panel.legend(frameon=False)
        caption += (
            f" g is for {model.agents[0].__name__}: above 1 is clustered, below 1 spaced out."
        )
    report.heading("Beside the survey")
    report.figure(figure, caption)
