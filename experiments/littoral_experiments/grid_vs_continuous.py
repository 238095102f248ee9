"""The chapter's Figure 27.5, at full size, and where the two states divide in each space."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

import littoral as lt
from littoral_models.mussel_bed import Mussel, equilibria

SPACES = {
    "grid": {"space": "grid"},
    "continuous, ceiling": {"crowding": "ceiling"},
    "continuous, logistic": {"crowding": "logistic"},
}
STARTS = {"grid": (50, 80), "continuous, ceiling": (30, 80), "continuous, logistic": (50, 80)}
STATES = ("lower", "upper")
CELL = 200.0
COLLAPSED = 25.0  # mm per cell; far below every dividing start, and above every lower state


def run(experiment: lt.Experiment) -> None:
    """Grid-snapped against continuous space.

    The mussel bed of Donalson, Desharnais, Robles and Nisbet, under one set of rules in both
    spaces. On the grid a recruit reserves a whole cell. In continuous space it takes only its own
    disc, and stops growing when it touches a neighbour; there, recruitment needs a limit, either
    the authors' ceiling of 1.5 mussels a cell or the ODE's logistic one.
    """
    side = 20 if experiment.quick else 200
    configurations = {
        f"{name}: {state}": {"params": {**settings, "initial_biomass": STARTS[name][k]}}
        for k, state in enumerate(STATES)
        for name, settings in SPACES.items()
    }
    study = experiment.compare(
        "Both states in each space",
        "mussel-abm",
        configurations,
        params={"side": side},
        measure=survey,
    )
    final = study.results.set_index("configuration")
    beds = dict(zip(final.index, study.extras, strict=True))
    experiment.data("states", study.results)
    experiment.data("series", study.series)
    _draw_beds(experiment, beds, side)
    _draw_series(experiment, study.series)
    columns = ["biomass", "prey", "median_size", "size_10", "size_90", "stopped"]
    experiment.report.table(
        [
            "Space: state",
            "S (mm per cell)",
            "N (per cell)",
            "Median size",
            "10th centile",
            "90th centile",
            "Share stopped",
        ],
        final[columns].round(3).itertuples(),
        f"At day 5000, on {side**2:,} cells.",
    )
    _judge_states(experiment, final)
    _dividing_starts(experiment)
    _at_the_chapters_size(experiment)


def survey(sim: lt.Simulation) -> dict[str, Any]:
    """The sizes, the share of mussels that contact has stopped, and the discs of one corner."""
    discs = sim.discs(Mussel)
    low, high = np.percentile(discs[:, 2], [10, 90])
    return {
        "size_10": low,
        "size_90": high,
        "stopped": np.mean([not mussel.growing for mussel in sim.agents(Mussel)]),
        "histogram": np.histogram(discs[:, 2], 40, (0, CELL))[0] / len(discs),
        "corner": discs[discs[:, :2].max(axis=1) < 21 * CELL],
    }


class StopOnCollapse(lt.StepRule):
    """End a run whose biomass has fallen too far to recover."""

    every = 50

    def step(self) -> None:
        if self.sim.size_sum(Mussel).value() < COLLAPSED * self.sim.params.side**2:
            self.sim.stop("The bed has collapsed.")


def dividing_start(starts: Any, shares: Any, replicates: int) -> tuple[float, float]:
    """The mean start at which the fate flips, and its standard error (Spearman and Kärber).

    `shares` are of runs that rose, at evenly spaced `starts` that span the change from none to all.
    """
    step = starts[1] - starts[0]
    variance = np.sum(shares * (1 - shares)) / max(replicates - 1, 1)
    return float(starts[-1] + step / 2 - step * np.sum(shares)), float(step * np.sqrt(variance))


def _shares_rising(
    experiment: lt.Experiment, title: str, starts: dict[str, Any], replicates: int
) -> dict[str, Any]:
    side = 10 if experiment.quick else 20
    rows = {}
    for name, values in starts.items():
        results = experiment.sweep(
            f"{title}: {name}",
            "mussel-abm",
            {"initial_biomass": values.tolist()},
            replicates,
            params={**SPACES[name], "side": side},
            rules=[StopOnCollapse],
            until=4000,
            every=4000,
        ).results
        rose = results["biomass"] > results["initial_biomass"]
        rows[name] = rose.groupby(results["initial_biomass"]).mean().to_numpy()
    return rows


def _dividing_starts(experiment: lt.Experiment) -> None:
    coarse, replicates = np.arange(30.0, 91, 6), 3 if experiment.quick else 30
    starts = dict.fromkeys(SPACES, coarse)
    shares = _shares_rising(experiment, "Bracketing the divide", starts, 3)
    if not experiment.quick:
        centres = {name: round(dividing_start(coarse, shares[name], 3)[0]) for name in SPACES}
        starts = {name: centre + np.arange(-8.0, 9, 2) for name, centre in centres.items()}
        shares = _shares_rising(experiment, "Locating the divide", starts, replicates)
    unstable = equilibria()[1].biomass
    figure, axes = lt.Report.panels(size=(7, 3.4))
    rows = []
    for name in SPACES:
        start, error = dividing_start(starts[name], shares[name], replicates)
        rows.append((name, start, start - 1.96 * error, start + 1.96 * error))
        (line,) = axes[0, 0].plot(starts[name], shares[name], "o-", markersize=4, label=name)
        axes[0, 0].axvspan(*rows[-1][2:], color=line.get_color(), alpha=0.25, linewidth=0)
        experiment.claim(
            f"The two states divide where the ODE's do ({name}; within 5%, or partly within 15%)",
            f"{unstable:.1f}",
            f"{start:.1f} ± {1.96 * error:.1f}",
            abs(start / unstable - 1) < 0.05,
            abs(start / unstable - 1) < 0.15,
        )
    axes[0, 0].axvline(unstable, color="black", linestyle=":", label="ODE")
    axes[0, 0].set(xlabel="Starting biomass S(0) (mm per cell)", ylabel="Share of runs that rose")
    figure.legend(loc="outside right upper", frameon=False, fontsize=9)
    experiment.report.heading("The start that divides the two states")
    experiment.figure(
        "dividing-start",
        figure,
        f"{replicates} small runs at each start. A run rose if it had more biomass at day 4000 "
        "than at first. Shading is the 95% interval of the dividing start, by the "
        "Spearman-Kärber method.",
    )
    experiment.data("dividing-start", pd.DataFrame(rows, columns=["space", "start", "low", "high"]))
    curves = [pd.DataFrame({"space": n, "start": starts[n], "share": shares[n]}) for n in SPACES]
    experiment.data("share-rising", pd.concat(curves))


def _judge_states(experiment: lt.Experiment, final: pd.DataFrame) -> None:
    biomass, median = final["biomass"], final["median_size"]
    for name in SPACES:
        low, high = (biomass[f"{name}: {state}"] for state in STATES)
        experiment.claim(
            f"There are two stable states ({name}; S below {COLLAPSED:g} from the low start, and "
            "above 80 from 80)",
            "two states",
            f"S = {low:.1f} and {high:.1f}",
            low < COLLAPSED and high > 80,
        )
    for name in list(SPACES)[1:]:
        ours, grid = median[f"{name}: upper"], median["grid: upper"]
        experiment.claim(
            f"Continuous space makes the upper state's mussels smaller ({name}; median under ¾ of "
            "the grid's)",
            "a strong shift",
            f"median {ours:.0f} mm, against {grid:.0f}",
            ours < 0.75 * grid,
        )


def _at_the_chapters_size(experiment: lt.Experiment) -> None:
    pair = {name: {"params": SPACES[name]} for name in list(SPACES)[:2]}
    replicates = 2 if experiment.quick else 8
    sizes = experiment.compare(
        "Figure 27.5",
        "mussel-abm",
        pair,
        replicates,
        params={"side": 20},
        until=20_000,
        every=20_000,
    ).results.groupby("configuration", sort=False)["median_size"]
    grid, plane = sizes.mean()
    experiment.claim(
        "The shift is there at Figure 27.5's size (20 × 20, day 20,000; median under ¾ of the "
        "grid's)",
        "a strong shift",
        f"median {plane:.0f} ± {sizes.std().iloc[1]:.0f} mm, against {grid:.0f} ± "
        f"{sizes.std().iloc[0]:.0f}",
        plane < 0.75 * grid,
    )
    swamped = experiment.sweep(
        "Recruitment as printed",
        "mussel-abm",
        until=200 if experiment.quick else 1000,
        every=1000,
        params={"side": 10, "crowding": "none", "initial_biomass": 10},
    ).results.iloc[0]
    experiment.claim(
        "With recruitment unlimited, as printed, continuous space has a lower state (S below "
        f"{COLLAPSED:g} from 10)",
        "two states",
        f"S = {swamped['biomass']:.0f}, with {swamped['prey']:.0f} mussels a cell, by day "
        f"{swamped['time']:g}",
        swamped["biomass"] < COLLAPSED,
    )


def _draw_beds(experiment: lt.Experiment, beds: dict[str, Any], side: int) -> None:
    experiment.report.heading("The beds and their size distributions")
    for state, cells in ("upper", 20), ("lower", 6):
        figure, axes = lt.Report.panels(2, 3, (3.5, 2.85), height_ratios=[1.75, 1])
        for k, name in enumerate(SPACES):
            bed, (above, below) = beds[f"{name}: {state}"], axes[:, k]
            colour = ("#0072B2", "#D55E00", "#009E73")[k]
            lt.draw_discs(above, bed["corner"] / 1000, colour)
            reach = cells * CELL / 1000
            above.set(
                xlim=(0, reach),
                ylim=(0, reach),
                aspect="equal",
                facecolor="#f3efe6",
                xlabel="Metres",
            )
            above.set_title(name.capitalize())
            below.stairs(bed["histogram"], np.linspace(0, CELL, 41), fill=True, color=colour)
            below.set(xlabel="Size (mm)", xlim=(0, CELL))
            below.sharey(axes[1, 0])
        axes[1, 0].set_ylabel("Share of mussels")
        axes[1, 0].autoscale(axis="y")
        experiment.figure(
            f"{state}-state",
            figure,
            f"The {state} state at day 5000. Above, {cells} × {cells} cells of the bed, to scale. "
            f"Below, the sizes of all the mussels on its {side**2:,} cells."
            + " The grid's spike is the mussels that it started with."
            * (state == "upper"),
        )


def _draw_series(experiment: lt.Experiment, series: pd.DataFrame) -> None:
    figure, axes = lt.Report.panels(size=(7, 3.4))
    for name in SPACES:
        low, high = (series[series["configuration"] == f"{name}: {state}"] for state in STATES)
        (line,) = axes[0, 0].plot(high["time"], high["biomass"], label=name)
        axes[0, 0].plot(low["time"], low["biomass"], color=line.get_color())
    axes[0, 0].set(xlabel="Time (days)", ylabel="Biomass S (mm per cell)", ylim=(0, None))
    figure.legend(loc="outside right upper", frameon=False, fontsize=9)
    experiment.report.heading("Two stable states in each space")
    experiment.figure(
        "series",
        figure,
        "Each space from a low and a high start. The grid's low run lies under the logistic one.",
    )
