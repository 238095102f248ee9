"""The chapter's Figure 27.1, and the bifurcation diagram behind it."""

from __future__ import annotations

import numpy as np
import pandas as pd

import littoral as lt
from littoral_models.mussel_bed import balance_curve, bistable_range, equilibria


def run(experiment: lt.Experiment) -> None:
    """The equilibria of the mussel bed's ODE.

    Figure 27.1 of Donalson, Desharnais, Robles and Nisbet, and how the equilibria move with the
    attack rate θ.
    """
    found = {theta: equilibria(attack_rate=theta) for theta in (1.0, 0.1, 10.0)}
    biomass = np.linspace(0, 200, 801).tolist()
    figure, axes = lt.Report.panels(1, 3, sharey=True)
    for letter, panel, (theta, points) in zip("ABC", axes.flat, found.items(), strict=True):
        panel.axhline(0, color="grey", linewidth=0.6)
        panel.plot(biomass, balance_curve(biomass, attack_rate=theta))
        for point in points:
            panel.plot(point.biomass, 0, "ko", markerfacecolor="black" if point.stable else "white")
        panel.set(
            xlabel="Biomass S (mm per cell)", ylim=(-0.12, 0.1), title=f"{letter}: θ = {theta:g}"
        )
    axes[0, 0].set_ylabel("dS/dt (mm per cell per day)")
    experiment.figure(
        "figure-27-1",
        figure,
        "dS/dt with N and P in balance. Filled points are stable; C dips off the scale.",
    )

    def told(theta: float) -> str:
        return ", ".join(f"{p.biomass:.4f} ({'un' * (not p.stable)}stable)" for p in found[theta])

    middle = found[1.0][1].biomass
    pattern = [point.stable for point in found[1.0]]
    experiment.claim(
        "At θ = 1 an unstable equilibrium lies between two stable ones",
        "three",
        told(1.0),
        pattern == [True, False, True],
    )
    experiment.claim(
        "The unstable one is at S = 64.1 (to that digit)",
        64.1,
        f"{middle:.4f}",
        abs(middle - 64.1) < 0.05,
    )
    for theta, name, above in (0.1, "upper", True), (10.0, "lower", False):
        alone = [(point.stable, point.biomass > middle) for point in found[theta]] == [
            (True, above)
        ]
        experiment.claim(
            f"At θ = {theta:g} only the {name} state exists", "one", told(theta), alone
        )
    _bifurcation(experiment)
    _no_cycles(experiment)


def _bifurcation(experiment: lt.Experiment) -> None:
    folds = bistable_range()
    assert folds is not None
    close = [
        fold * (1 + sign * gap)
        for fold, sign in zip(folds, (1, -1), strict=True)
        for gap in np.geomspace(1e-6, 0.05, 8)
    ]
    thetas = sorted([*np.geomspace(0.1, 10, 15 if experiment.quick else 150), *close])
    rows = [
        (t, p.biomass, p.prey, p.predators, p.stable)
        for t in thetas
        for p in equilibria(attack_rate=t)
    ]
    table = pd.DataFrame(rows, columns=["attack_rate", "biomass", "prey", "predators", "stable"])
    curve = table.sort_values("biomass")
    figure, axes = lt.Report.panels(size=(6, 3.6))
    panel = axes[0, 0]
    panel.axvspan(*folds, color="#f3efe6", label="two states")
    panel.plot(curve["attack_rate"].where(curve["stable"]), curve["biomass"], "k-", label="stable")
    panel.plot(
        curve["attack_rate"].mask(curve["stable"]), curve["biomass"], "k--", label="unstable"
    )
    panel.set(xscale="log", xlabel="Attack rate θ", ylabel="Biomass S (mm per cell)")
    panel.xaxis.set_major_formatter("{x:g}")
    panel.legend(frameon=False, loc="center left")
    experiment.figure(
        "bifurcation", figure, f"There are two states for θ from {folds[0]:.5f} to {folds[1]:.5f}."
    )
    experiment.data("equilibria", table)
    between = 0.1 < folds[0] < 1 < folds[1] < 10
    experiment.claim(
        "Two states exist only at intermediate θ (the range holds 1, and not 0.1 or 10)",
        "intermediate θ",
        f"{folds[0]:.5f} to {folds[1]:.5f}",
        between,
    )


def _no_cycles(experiment: lt.Experiment) -> None:
    thetas = [1.0] if experiment.quick else [0.1, 0.5, 0.8, 1.0, 2.0, 4.0, 10.0]
    vary: dict[str, list[float]] = {"attack_rate": thetas, "initial_biomass": [0, 40, 70, 120, 200]}
    ends = experiment.sweep(
        "Trajectories", "mussel-ode", vary, until=100_000, every=100_000
    ).results
    stable = {
        theta: [p.biomass for p in equilibria(attack_rate=theta) if p.stable] for theta in thetas
    }
    gap = max(
        min(abs(s - point) for point in stable[t])
        for t, s in zip(ends["attack_rate"], ends["biomass"], strict=True)
    )
    experiment.data("trajectory-ends", ends)
    experiment.claim(
        "There are no cycles or chaos (every trajectory ends within 0.001 of a stable equilibrium)",
        "no exotic dynamics",
        f"{len(ends)} trajectories; the farthest ends {gap:.1g} away",
        gap < 1e-3,
    )
