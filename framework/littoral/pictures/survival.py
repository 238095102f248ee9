"""The part of a run's report that tells how lives ended."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping

from littoral.pictures.charts import with_unit
from littoral.pictures.report import Report
from littoral.runs.lives import Lives, age_class, least_age
from littoral.simulation import Simulation

MAX_KINDS = 6
NO_RULE = "no rule"


def survival(
    deaths: Mapping[int, int], living: Mapping[int, int]
) -> tuple[list[float], list[float]]:
    """Ages, and the share that reaches each, from counts by class of age.

    This is the life-table form of Kaplan and Meier's estimate: those still alive count as at risk
    for half of the class that they are in.
    """
    at_risk, ages, shares = sum(deaths.values()) + sum(living.values()), [0.0], [1.0]
    for number in sorted({*deaths, *living}):
        died, left = deaths.get(number, 0), living.get(number, 0)
        start = least_age(number)
        ages += [start, start and least_age(number + 1)]
        shares += [shares[-1], shares[-1] * (1 - died / (at_risk - left / 2))]
        at_risk -= died + left
    return ages, shares


def add_lives(report: Report, lives: Lives, sim: Simulation, unit: str, plots: bool) -> None:
    """Causes of death, and for each class a survival curve."""
    report.heading("Lives")
    fates = sorted((f for f in lives.fates.values() if f.count), key=lambda f: (f.kind, -f.count))
    if not fates:
        report.text("No agent was removed during this run.")
        return
    totals: Counter[str] = Counter()
    for fate in fates:
        totals[fate.kind] += fate.count
    rows = [(f.kind, f.cause or NO_RULE, f.count, f"{f.count / totals[f.kind]:.1%}") for f in fates]
    report.table(["Class", "Removed by", "Number", "Share"], rows, "Each life is in lives.csv.")
    if not plots:
        return
    kinds = [kind for kind, _ in totals.most_common(MAX_KINDS)]
    living: dict[str, Counter[int]] = {kind: Counter() for kind in kinds}
    for agent in sim.agents():
        if type(agent).__name__ in living and agent.born >= lives.began:
            living[type(agent).__name__][age_class(sim.now - agent.born)] += 1
    columns = min(len(kinds), 3)
    figure, axes = Report.panels(-(-len(kinds) // columns), columns, (max(3.6, 6 / columns), 2.9))
    for panel in axes.flat[len(kinds) :]:
        panel.set_axis_off()
    for kind, panel in zip(kinds, axes.flat, strict=False):
        deaths = sum((Counter(f.ages) for f in fates if f.kind == kind), Counter[int]())
        ages, shares = survival(deaths, living[kind])
        panel.plot(ages, [share or None for share in shares], linewidth=1.4)
        panel.set(xlabel=with_unit("Age", unit), ylabel="Share surviving", yscale="log")
        panel.set(xlim=(0, None), ylim=(min(0.08, panel.get_ylim()[0]), 1.2))
        panel.yaxis.set_major_formatter("{x:g}")
        panel.yaxis.set_minor_formatter("")
        panel.set_title(kind, fontsize=10, loc="left")
    report.figure(
        figure,
        "Survival from arrival, allowing for those still alive. A straight line is a constant "
        "risk. An agent counts under its last class, and the founders' ages are from the start.",
    )
