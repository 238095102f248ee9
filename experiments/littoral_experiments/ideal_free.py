"""Bernstein's Figures 3 to 6, in steps and in continuous time."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

import littoral as lt
from littoral_models.foragers import Feed, Forager

OMNISCIENT = {"strategy": "omniscient"}
JOSTLING = {"interference": 0.5, "search_rate": 0.0057}
CASES: dict[str, dict[str, Any]] = {
    "learners": {},
    "slow depletion": {"depletion": 0.2},
    "half eaten": {"depletion": 1},
    "fast depletion": {"depletion": 2.75},
    "omniscient": OMNISCIENT,
    "omniscient, φ = 0.4": {**OMNISCIENT, "migrating_fraction": 0.4},
    "omniscient, φ = 0.6": {**OMNISCIENT, "migrating_fraction": 0.6},
    "omniscient, weighted mean": {**OMNISCIENT, "weighted_mean": True},
    "fast depletion, α = 0.2": {"depletion": 2.75, "memory": 0.2},
    "learners, m = 0.5": JOSTLING,
    "omniscient, φ = 0.4, m = 0.5": {**OMNISCIENT, **JOSTLING, "migrating_fraction": 0.4},
}
CLOCKS = ("steps", "continuous")
EDGES = np.linspace(0.3, 0.65, 36)


class CountEstimates(lt.SystemRule):
    """Records the histogram of the foragers' estimates."""

    def observe(self) -> dict[str, float]:
        counts = np.histogram([forager.estimate for forager in self.sim.agents(Forager)], EDGES)[0]
        return {f"estimates {k}": count for k, count in enumerate(counts.tolist())}


def patches(sim: lt.Simulation) -> dict[str, Any]:
    """Each patch's mortality, its rank correlation with prey, and the mean capture rate."""
    feed = sim.rule(Feed)
    mortality = 1 - feed.prey() / feed.initial
    ranks = mortality.argsort().argsort(), feed.initial.argsort().argsort()
    return {
        "by_patch": [feed.initial, mortality],
        "density_dependence": np.corrcoef(*ranks)[0, 1] if mortality.any() else np.nan,
        "capture_rate": np.average(feed.capture_rates(), weights=feed.occupancy()),
    }


def run(experiment: lt.Experiment) -> None:
    """Learning foragers and the ideal free distribution.

    The second half of Bernstein's "Ecology of individuals and predator-prey dynamics", in
    synchronous cycles as published and again in continuous time. The paper gives no parameter
    values: ours were tuned so that its claims can hold, so agreement shows only that they are
    possible.
    """
    replicates = 1 if experiment.quick else 20
    params = {"foragers": 200, "search_rate": 0.0018} if experiment.quick else {}
    studies = {
        clock: experiment.compare(
            f"Clock: {clock}",
            "foragers",
            {name: {"params": case} for name, case in CASES.items()},
            replicates,
            params={**params, "clock": clock},
            rules=[CountEstimates],
            measure=patches,
        )
        for clock in CLOCKS
    }
    runs = {}
    for clock, study in studies.items():
        late = study.series[study.series["time"] > 30].groupby(["configuration", "replicate"])
        fit = late[["fit_correlation", "fit_slope"]].mean()
        ends = ["mortality", "density_dependence", "mean_estimate", "capture_rate"]
        runs[clock] = study.results.set_index(["configuration", "replicate"])[ends].join(fit)
    table = pd.concat(runs, names=["clock"])
    experiment.data("runs", table.reset_index())
    means = table.groupby(["clock", "configuration"], sort=False).mean()
    _draw_fits(
        experiment, studies, "figures-3a-4", ["learners", "fast depletion"], "Figures 3a and 4"
    )
    _draw_estimates(experiment, studies["steps"], means.loc[("steps", "learners"), "capture_rate"])
    mortality = _draw_mortality(experiment, studies)
    _draw_fits(experiment, studies, "figure-6", ["omniscient", "omniscient, φ = 0.4"], "Figure 6")
    shown = (
        means[["fit_correlation", "fit_slope", "mortality", "density_dependence"]]
        .round(4)
        .reset_index()
    )
    experiment.report.table(
        ["Clock", "Case", "r", "Slope", "Mortality", "Its rank correlation with prey"],
        shown.to_numpy(),
        f"Means of {replicates} runs; r and the slope are over cycles 31 to 40.",
    )
    _judge(experiment, means.loc["steps"], means.loc["continuous"], mortality)


def _judge(experiment: lt.Experiment, steps: Any, continuous: Any, mortality: Any) -> None:
    r, slope, rank = steps["fit_correlation"], steps["fit_slope"], steps["density_dependence"]
    claim = experiment.claim
    claim(
        "Learners settle close to the ideal free distribution (r and slope above 0.9; partly r "
        "alone)",
        "both near 1",
        f"r = {r['learners']:.3f}, slope {slope['learners']:.3f}",
        min(r["learners"], slope["learners"]) > 0.9,
        r["learners"] > 0.9,
    )
    estimate, true = steps.loc["learners", ["mean_estimate", "capture_rate"]]
    claim(
        "Their estimates end near the true capture rate (within 0.02)",
        "near",
        f"γ = {estimate:.3f}, q = {true:.3f}",
        abs(estimate - true) < 0.02,
    )
    claim(
        "Slow depletion leaves the fit good (r above 0.9)",
        "close",
        f"r = {r['slow depletion']:.3f}",
        r["slow depletion"] > 0.9,
    )
    claim(
        "With half the prey eaten the departure is not large (r and slope above 0.7; partly r "
        "alone)",
        "not large",
        f"r = {r['half eaten']:.3f}, slope {slope['half eaten']:.3f}",
        min(r["half eaten"], slope["half eaten"]) > 0.7,
        r["half eaten"] > 0.7,
    )
    claim(
        "Fast depletion spoils the fit (r below 0.5)",
        "poor, at 88.5% eaten",
        f"r = {r['fast depletion']:.3f}, at {steps.loc['fast depletion', 'mortality']:.1%}",
        r["fast depletion"] < 0.5,
    )
    fifths = [part.mean() for part in np.array_split(mortality["half eaten"], 5)]
    claim(
        "Mortality rises with density unless depletion is fast (rank correlation above 0.5 at "
        "12% and 50% eaten; partly at 12%)",
        "density-dependent",
        f"{rank['slow depletion']:.2f} and {rank['half eaten']:.2f}; at 50%, by fifths of the "
        f"patches: {', '.join(f'{m:.2f}' for m in fifths)}",
        min(rank["slow depletion"], rank["half eaten"]) > 0.5 and fifths[0] == min(fifths),
        rank["slow depletion"] > 0.5,
    )
    inverse = rank["fast depletion"], rank["fast depletion, α = 0.2"]
    claim(
        "Fast depletion makes it inversely density-dependent (below −0.5 at α = 0.1 and 0.2; "
        "partly at 0.1)",
        "inverse",
        f"rank correlation {inverse[0]:.2f} and {inverse[1]:.2f}",
        max(inverse) < -0.5,
        inverse[0] < -0.5,
    )
    claim(
        "The omniscient fit far worse than learners (r lower by 0.2)",
        "much farther",
        f"r = {r['omniscient']:.3f}",
        r["omniscient"] < r["learners"] - 0.2,
    )
    some, more = r["omniscient, φ = 0.4"], r["omniscient, φ = 0.6"]
    claim(
        "φ = 0.4 gives their best fit (above φ = 0.6 and 1; partly above 1)",
        "best at 0.4",
        f"r = {some:.3f} at 0.4, {more:.3f} at 0.6",
        some > max(more, r["omniscient"]),
        some > r["omniscient"],
    )
    jostled = r["omniscient, φ = 0.4, m = 0.5"], r["learners, m = 0.5"]
    claim(
        "Even then learners fit better (at m = 0.25 and 0.5; partly at 0.25)",
        "learners better",
        f"{r['learners']:.3f} against {some:.3f}; at m = 0.5, {jostled[1]:.3f} against "
        f"{jostled[0]:.3f}",
        some < r["learners"] and jostled[0] < jostled[1],
        some < r["learners"],
    )
    free = continuous["fit_correlation"]
    claim(
        "The omniscient's failure is an artefact of synchrony (in continuous time, r rises by 0.2)",
        "suspected",
        f"r = {free['omniscient']:.3f}, or {free['omniscient, weighted mean']:.4f} with the "
        f"weighted mean; learners {free['learners']:.3f}",
        free["omniscient"] > r["omniscient"] + 0.2,
    )


def _draw_fits(
    experiment: lt.Experiment, studies: dict[str, lt.Study], name: str, cases: list[str], title: str
) -> None:
    figure, axes = lt.Report.panels(1, len(cases), (4.6, 3.2), sharey=True)
    for panel, case in zip(axes.flat, cases, strict=True):
        for (clock, study), colour in zip(studies.items(), ("#0072B2", "#D55E00"), strict=True):
            means = study.series[study.series["configuration"] == case].groupby("time")
            for column, label, face in (
                ("fit_correlation", "correlation", "white"),
                ("fit_slope", "slope", colour),
            ):
                panel.plot(
                    means[column].mean(),
                    "o-",
                    color=colour,
                    markerfacecolor=face,
                    markersize=3.5,
                    linewidth=0.7,
                    label=f"{label}, {clock}",
                )
        panel.axhline(1, color="grey", linewidth=0.6)
        panel.set(xlabel="Cycle", title=case[0].upper() + case[1:])
    figure.legend(
        *axes[0, 0].get_legend_handles_labels(),
        loc="outside lower center",
        ncols=4,
        frameon=False,
        fontsize=9,
    )
    experiment.figure(
        name,
        figure,
        f"{title}: the fit of foragers' numbers to the ideal free distribution, which is perfect "
        "at 1.",
    )


def _draw_estimates(experiment: lt.Experiment, study: lt.Study, true: Any) -> None:
    series = study.series[study.series["configuration"] == "learners"]
    counts = series.filter(like="estimates ").groupby(series["time"]).mean()
    figure, axes = lt.Report.panels(size=(5.6, 3.2))
    shares = counts.div(counts.sum(axis=1), axis=0).T
    mesh = axes[0, 0].pcolormesh(
        np.arange(len(counts) + 1) - 0.5, EDGES, shares, cmap="Blues", vmax=0.5
    )
    axes[0, 0].axhline(true, color="#D55E00", linestyle="--", linewidth=1)
    axes[0, 0].set(xlabel="Cycle", ylabel="Estimate γ")
    figure.colorbar(mesh, label="Share of foragers", extend="max")
    experiment.figure(
        "figure-3b",
        figure,
        "Figure 3b: the learners' estimates. Dashes mark the mean capture rate at the end.",
    )


def _draw_mortality(experiment: lt.Experiment, studies: dict[str, lt.Study]) -> dict[str, Any]:
    cases = ["slow depletion", "half eaten", "fast depletion"]
    figure, axes = lt.Report.panels(1, 3)
    found = {}
    for clock, study in studies.items():
        by_patch = np.array([extras["by_patch"] for extras in study.extras])
        for panel, case in zip(axes.flat, cases, strict=True):
            prey, mortality = by_patch[study.results["configuration"] == case].mean(axis=0)
            found[clock, case] = mortality
            panel.plot(prey, mortality, "o", markersize=3, label=clock)
            panel.set(xlabel="Prey at the start", title=case.capitalize())
    axes[0, 0].set_ylabel("Share eaten")
    axes[0, 0].legend(frameon=False)
    experiment.figure(
        "figure-5", figure, "Figure 5: each patch's mortality after 40 cycles. Note the scales."
    )
    return {case: found["steps", case] for case in cases}
