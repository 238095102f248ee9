"""The chapter's Figure 27.2."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

import littoral as lt
from littoral_models.mussel_bed import equilibria

STARTS = [50, 80]
MODELS: dict[str, tuple[str, dict[str, Any]]] = {
    "ODE": ("mussel-ode", {}),
    "Birth-death": ("mussel-sbd", {}),
    "Automaton, as printed": ("mussel-ca", {"predator_exit": "realised", "dt": 0.25}),
    "Automaton, default": ("mussel-ca", {}),
    "Agents on the grid": ("mussel-abm", {"space": "grid"}),
}


def run(experiment: lt.Experiment) -> None:
    """Four classes of model of one mussel bed.

    Figure 27.2 of Donalson, Desharnais, Robles and Nisbet. Each stochastic class is set to match
    the ODE's assumptions, and so checks the others. The automaton is shown with the printed rule
    for seastars' leaving (at Δt = 0.25), and with our default, which does not depend on the
    lattice's size.
    """
    side = 25 if experiment.quick else 200
    tables = []
    for name, (model, params) in MODELS.items():
        study = experiment.sweep(
            name, model, {"initial_biomass": STARTS}, params={**params, "side": side}
        )
        tables.append(study.series.assign(model=name))
    series = pd.concat(tables)
    biomass = series.pivot(index="time", columns=["model", "initial_biomass"], values="biomass")
    unstable = equilibria()[1].biomass
    figure, axes = lt.Report.panels(2, 2, (4.6, 3), sharex=True, sharey=True)
    rows = []
    for panel, name in zip(axes.flat, list(MODELS)[1:], strict=True):
        panel.axhline(unstable, color="grey", linestyle="--", linewidth=0.8)
        panel.plot(biomass[name], color="#0072B2", linewidth=2.5)
        panel.plot(biomass["ODE"], color="black", linewidth=0.8)
        panel.set_title(name, fontsize=10, loc="left")
        gaps = (biomass[name] - biomass["ODE"]).abs()
        ends, expected = biomass[name].iloc[-1], biomass["ODE"].iloc[-1]
        rows += [
            (name, s, ends[s], expected[s], np.sqrt((gaps[s] ** 2).mean()), gaps[s].max())
            for s in STARTS
        ]
        error = (ends / expected - 1).abs().max()
        experiment.claim(
            f"{name}: reaches the ODE's state from each start (within 5% at day 5000; partly if "
            "on the right side)",
            " and ".join(f"{value:.1f}" for value in expected),
            " and ".join(f"{value:.1f}" for value in ends),
            error < 0.05,
            bool(((ends > unstable) == (expected > unstable)).all()),
        )
        worst = gaps.max().max()
        experiment.claim(
            f"{name}: the transients are alike (never 5 mm per cell from the ODE; partly 10)",
            "similar",
            f"at most {worst:.1f} apart",
            worst < 5,
            worst < 10,
        )
    figure.supxlabel("Time (days)", fontsize=10)
    figure.supylabel("Biomass S (mm per cell)", fontsize=10)
    experiment.figure(
        "figure-27-2",
        figure,
        f"Each class (blue) and the ODE (black), on {side**2:,} cells. The dashes mark the "
        "unstable equilibrium.",
    )
    distances = pd.DataFrame(
        rows, columns=["model", "start", "final", "ode_final", "rms_distance", "greatest_distance"]
    )
    experiment.report.table(
        list(distances), distances.round(2).to_numpy(), "Distances from the ODE, in mm per cell."
    )
    experiment.data("distances", distances)
    experiment.data("series", series)
