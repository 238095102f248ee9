"""The chapter's Figure 27.3."""

from __future__ import annotations

from typing import Any

import numpy as np

import littoral as lt
from littoral_models.mussel_bed import equilibria

SIDES = [10, 20, 30]


class CallTheFate(lt.StepRule):
    """Call a run for the upper or the lower state once S is `margin`/side from the divide.

    The start at which a run's fate flips has a standard deviation of about 33/side, so a run that
    is 5.5 of those away comes back less than once in ten million times.
    """

    every = 20
    divide: float = 0.0
    margin: float = 180.0
    stop: bool = True

    def step(self) -> None:
        lead = self.sim.state["bed"].biomass - self.divide
        if abs(lead) * self.sim.params.side > self.margin:
            self.sim.state.setdefault("called", int(np.sign(lead)))
            if self.stop:
                self.sim.stop("Its fate is certain.")

    def observe(self) -> dict[str, float]:
        return {"called": self.sim.state.get("called", 0)}


def run(experiment: lt.Experiment) -> None:
    """Demographic noise in the mussel bed.

    Figure 27.3 of Donalson, Desharnais, Robles and Nisbet, from the stochastic birth-death model.
    """
    lower, divide, _ = (point.biomass for point in equilibria())
    figure, axes = lt.Report.panels(2, 2, (4.8, 3.2))
    _ten_runs(experiment, axes[0, 0], divide)
    runs = _fates(experiment, axes[0, 1], divide)
    _stationary(experiment, axes[1, 0], axes[1, 1], lower)
    titles = [
        "A: ten runs from S(0) = 65",
        "B: the chance of the upper state",
        "C: seastars in the lower state",
        "D: their distribution",
    ]
    for panel, title in zip(axes.flat, titles, strict=True):
        panel.set_title(title, fontsize=10, loc="left")
    experiment.figure(
        "figure-27-3",
        figure,
        f"A, C and D are on 20 × 20 cells. B has {runs}. Dashes mark the ODE's unstable "
        "equilibrium.",
    )
    _stopping_changes_nothing(experiment, divide)


def _ten_runs(experiment: lt.Experiment, panel: Any, divide: float) -> None:
    from scipy.stats import binomtest

    replicates = 40 if experiment.quick else 1000
    params = {"side": 20, "initial_biomass": 65}
    study = experiment.sweep("Panel A", "mussel-sbd", None, replicates, params=params, every=50)
    shown = study.series[study.series["replicate"] < 10]
    panel.plot(
        shown.pivot(index="time", columns="replicate", values="biomass"),
        color="#0072B2",
        linewidth=0.8,
    )
    panel.axhline(divide, color="grey", linestyle="--")
    panel.set(xlabel="Time (days)", ylabel="Biomass S (mm per cell)")
    experiment.data("panel-a", shown)
    share = (study.results["biomass"] > divide).mean()
    experiment.claim(
        "From S(0) = 65 on 20 × 20 cells, 7 runs of 10 reach the upper state (a binomial test at "
        "5%)",
        "7 of 10",
        f"{share:.1%} of {replicates}",
        binomtest(7, 10, share).pvalue > 0.05,
    )


def _fates(experiment: lt.Experiment, panel: Any, divide: float) -> str:
    starts, replicates = (5, 20) if experiment.quick else (100, 1000)
    vary = {"side": SIDES, "initial_biomass": np.linspace(60, 70, starts).tolist()}
    results = experiment.sweep(
        "Panel B", "mussel-sbd", vary, replicates, rules=[CallTheFate(divide=divide)], every=5000
    ).results
    shares = (
        results.assign(upper=results["biomass"] > divide)
        .groupby(["side", "initial_biomass"])["upper"]
        .mean()
    )
    wrong = []
    for side in SIDES:
        curve = shares.loc[side]
        panel.plot(curve, label=f"{side} × {side}")
        wrong.append(float(np.abs(curve.to_numpy() - (curve.index > divide)).mean()))
    panel.axvline(divide, color="grey", linestyle="--")
    panel.set(xlabel="Starting biomass S(0)", ylabel="Share of runs")
    panel.legend(frameon=False)
    experiment.data("panel-b", shares.reset_index())
    experiment.claim(
        "The outcome converges on the ODE's as the bed grows (fewer runs disagree with it at "
        "each size)",
        "converges rapidly",
        ", ".join(f"{share:.1%} at side {side}" for side, share in zip(SIDES, wrong, strict=True)),
        wrong[0] > wrong[1] > wrong[2],
    )
    return f"3 sizes × {starts} starts × {replicates} runs"


def _stationary(experiment: lt.Experiment, course: Any, spread: Any, lower: float) -> None:
    replicates = 2 if experiment.quick else 20
    params = {"side": 20, "initial_biomass": lower}
    series = experiment.sweep(
        "Panels C and D", "mussel-sbd", None, replicates, params=params, every=0.5
    ).series
    first = series[series["replicate"] == 0]
    course.plot(first["time"], first["predators"], linewidth=0.15)
    course.set(xlabel="Time (days)", ylabel="Seastars P (per cell)")
    counts = (first["predators"] * 400).round().value_counts(normalize=True)
    spread.bar(counts.index / 400, counts, width=0.8 / 400)
    spread.set(xlabel="Seastars P (per cell)", ylabel="Share of the time")
    experiment.data("panels-c-d", first)
    runs = series.groupby("replicate")[["biomass", "prey", "predators"]]
    variation = runs.std() / runs.mean()
    readings = [
        ("predators", "The CV of the predators", 0.431),
        ("biomass", "The CV of the prey, read as biomass S", 0.043),
        ("prey", "The CV of the prey, read as numbers N", 0.043),
    ]
    for column, text, published in readings:
        mean, deviation = variation[column].mean(), variation[column].std()
        experiment.claim(
            f"{text} (within 3 SD of one run)",
            published,
            f"{mean:.4f} ± {deviation:.4f}",
            abs(mean - published) < 3 * deviation,
        )


def _stopping_changes_nothing(experiment: lt.Experiment, divide: float) -> None:
    vary = {"side": SIDES, "initial_biomass": [60, 62, 64, 66, 68, 70]}
    results = experiment.sweep(
        "The same, never stopped",
        "mussel-sbd",
        vary,
        3 if experiment.quick else 200,
        rules=[CallTheFate(divide=divide, stop=False)],
        every=5000,
    ).results
    called = results[results["called"] != 0]
    miscalled = int((np.sign(called["biomass"] - divide) != called["called"]).sum())
    experiment.data("early-calls", results)
    experiment.claim(
        "Our check: stopping a run once its fate is called changes nothing (no call is wrong at "
        "day 5000)",
        "–",
        f"{miscalled} wrong of {len(called)} calls in {len(results)} full runs",
        miscalled == 0,
    )
