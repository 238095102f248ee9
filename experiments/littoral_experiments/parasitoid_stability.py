"""Bernstein's Figures 1 and 2, and the critical aggregation."""

from __future__ import annotations

from math import exp, inf
from typing import Any

import numpy as np
import pandas as pd

import littoral as lt
from littoral_models.host_parasitoid import (
    Host,
    HostParameters,
    critical_aggregation,
    depressed_equilibrium,
    equilibria,
    next_generation,
)

BEHAVIOURS = {
    "unstable": "#ffffff",
    "oscillation": "#9fd0ee",
    "monotone": "#0072B2",
    "alternation": "#E69F00",
}
SEVERITIES = (0.2, 0.5, 1.0, 2.0)


class StopWhenAstray(lt.StepRule):
    """End a run once the hosts have left 0.2 to 5 times their density at the start."""

    priority = 2

    def start(self) -> None:
        self.founders = self.sim.count(Host)

    def step(self) -> None:
        if not 0.2 <= self.sim.count(Host) / self.founders <= 5:
            self.sim.stop("The hosts have strayed from equilibrium.")


def run(experiment: lt.Experiment) -> None:
    """Differences between hosts, and the stability of host-parasitoid systems.

    The first half of Bernstein's "Ecology of individuals and predator-prey dynamics". Every
    eigenvalue here is computed from the map itself.
    """
    _classical(experiment)
    _competition(experiment)
    _regions(experiment)
    _vulnerability(experiment)


def _classical(experiment: lt.Experiment) -> None:
    fecundities = np.geomspace(1.05, 20, 25).tolist()

    def radii(**params: float) -> Any:
        return np.array([equilibria(fecundity=f, **params)[0].spectral_radius for f in fecundities])

    for text, params in (
        ("Nicholson and Bailey's model is unstable", {}),
        ("Uniform vulnerability cannot stabilise it alone", {"vulnerability_spread": 1.0}),
    ):
        radius = equilibria(**params)[0].spectral_radius
        experiment.claim(
            f"{text} (ρ > 1 for every λ from 1.05 to 20)",
            "unstable",
            f"ρ = {radius:.6f} at λ = 2",
            bool((radii(**params) > 1).all()),
        )
    critical = np.array([critical_aggregation(0, f) for f in fecundities])
    experiment.claim(
        "May's model is stable for k < 1 (within 10⁻⁵, for those λ)",
        1,
        f"{critical.min():.6f} to {critical.max():.6f}",
        bool(np.allclose(critical, 1, atol=1e-5)),
    )
    clumped = depressed_equilibrium(0.7, fecundity=exp(3), aggregation=0.5)
    scattered = depressed_equilibrium(0.5, fecundity=exp(1))
    experiment.claim(
        "With logistic survival too, stability means k < 1 (no counter-example either way)",
        "k < 1",
        f"ρ = {clumped.spectral_radius:.3f} at k = 0.5 (r = 3, q = 0.7); ρ = "
        f"{scattered.spectral_radius:.3f} at k = ∞ (r = 1, q = 0.5)",
        clumped.stable and not scattered.stable,
    )


def _competition(experiment: lt.Experiment) -> None:
    hosts = np.linspace(0, 4, 201).tolist()
    figure, axes = lt.Report.panels(1, 2, (4, 3), sharey=True)
    falls = []
    for panel, (name, severity) in zip(axes.flat, [("Contest", 1), ("Scramble", 4)], strict=True):
        params = HostParameters(
            competition="maynard-smith", fecundity=4, capacity=1, severity=severity
        )
        following = [next_generation(n, 0, params)[0] for n in hosts]
        falls.append(1 - following[-1] / max(following))
        panel.plot(hosts, following)
        panel.axline((0, 0), slope=1, color="grey", linewidth=0.8)
        panel.set(xlabel="N/K in one generation", ylim=(0, 2), title=f"{name}: b = {severity}")
    axes[0, 0].set_ylabel("N/K in the next")
    experiment.report.heading("Contest and scramble")
    experiment.figure(
        "figure-1", figure, "Figure 1: Maynard Smith and Slatkin's model, with λ = 4."
    )
    experiment.claim(
        "Under contest the curve levels off, and under scramble it falls (by over half at 4K)",
        "Figure 1",
        f"falls of {falls[0]:.0%} and {falls[1]:.0%}",
        falls[0] == 0 and falls[1] > 0.5,
    )


def _regions(experiment: lt.Experiment) -> None:
    from matplotlib.colors import ListedColormap
    from matplotlib.patches import Patch

    n = 14 if experiment.quick else 90
    qs, rs = (np.arange(n) + 0.5) / n, (np.arange(n) + 0.5) * 4 / n
    rows = [
        (theta, k, r, q, point.spectral_radius, point.behaviour)
        for theta in SEVERITIES
        for k in (inf, 2.0)
        for q in qs.tolist()
        for r in rs.tolist()
        for point in [depressed_equilibrium(q, fecundity=exp(r), severity=theta, aggregation=k)]
    ]
    table = pd.DataFrame(
        rows, columns=["severity", "aggregation", "r", "q", "spectral_radius", "behaviour"]
    )
    radii = table["spectral_radius"].to_numpy().reshape(4, 2, n, n)
    kinds = table["behaviour"].map(list(BEHAVIOURS).index).to_numpy().reshape(4, 2, n, n)
    figure, axes = lt.Report.panels(2, 2, (4.4, 3.3), sharex=True, sharey=True)
    for k, panel in enumerate(axes.flat):
        panel.pcolormesh(
            rs, qs, kinds[k, 0], cmap=ListedColormap(list(BEHAVIOURS.values())), vmin=0, vmax=3
        )
        panel.contour(rs, qs, radii[k, 1], [1], colors="black", linestyles="--", linewidths=1)
        panel.set_title(f"{'ABCD'[k]}: θ = {SEVERITIES[k]:g}", fontsize=10, loc="left")
    figure.supylabel("Depression of the hosts, q = N*/K", fontsize=10)
    for panel in axes[1]:
        panel.set_xlabel("Hosts' rate of increase r")
    key = [
        Patch(facecolor=colour, edgecolor="grey", label=name) for name, colour in BEHAVIOURS.items()
    ]
    figure.legend(handles=key, loc="outside lower center", ncols=4, frameon=False)
    experiment.figure(
        "figure-2",
        figure,
        "Figure 2: how disturbances die away at k = ∞. Dashes bound the stable region at k = 2.",
    )
    experiment.data("regions", table)
    stable = (radii < 1).mean(axis=(2, 3))
    told = [", ".join(f"{share:.0%}" for share in column) for column in stable.T]
    experiment.claim(
        "Scramble shrinks the stable region (at each of θ = 0.2, 0.5, 1, 2)",
        "shrinks",
        f"{told[0]} of the plane",
        bool((np.diff(stable[:, 0]) < 0).all()),
    )
    experiment.claim(
        "Aggregation enlarges it (k = 2 against ∞, at each θ)",
        "enlarges",
        f"{told[1]} of the plane",
        bool((stable[:, 1] > stable[:, 0]).all()),
    )
    alternating = (kinds[:, 0] == 3).sum() / (kinds[:, 0] > 0).sum()
    experiment.claim(
        "Stable points are oscillatory or monotone (all of them; partly 90%)",
        "two kinds",
        f"{alternating:.1%} alternate instead",
        alternating == 0,
        alternating < 0.1,
    )


def _vulnerability(experiment: lt.Experiment) -> None:
    spreads = np.linspace(0, 1, 5 if experiment.quick else 41).tolist()
    curves = pd.DataFrame(
        {f: [critical_aggregation(w, f) for w in spreads] for f in (1, 2, 5)}, index=spreads
    )
    full, half = curves.loc[1.0], curves.loc[0.5]
    experiment.claim(
        "With uniform vulnerability the condition is k < 2 (at w = 1, within 10⁻⁴, for λ → 1, 2 "
        "and 5)",
        2,
        ", ".join(f"{k:.5f}" for k in full),
        bool(np.allclose(full, 2, atol=1e-4)),
    )
    experiment.claim(
        "Even small differences do that (k < 2 at w = 0.5, within 5%; partly if the limit rises "
        "at all)",
        2,
        ", ".join(f"{k:.5f}" for k in half),
        bool((half > 1.9).all()),
        bool((half > 1).all()),
    )
    area, replicates = (300, 2) if experiment.quick else (2000, 30)
    pairs = [(0.0, 0.7), (0.0, 1.5), (0.75, 0.9), (0.75, 2.0), (1.0, 1.5), (1.0, 3.5)]
    cases = {}
    for w, k in pairs:
        point = {"vulnerability_spread": w, "aggregation": k}
        cases[f"w = {w:g}, k = {k:g}"] = {
            "params": {**point, "initial_hosts": equilibria(**point)[0].hosts}
        }
    study = experiment.compare(
        "Individuals",
        "host-parasitoid",
        cases,
        replicates,
        params={"individuals": True, "area": area},
        rules=[StopWhenAstray],
        until=150,
    )
    stayed = (
        (study.results["status"] == "complete")
        .groupby(study.results["configuration"], sort=False)
        .sum()
    )
    figure, axes = lt.Report.panels(1, 2, (4.8, 3.5))
    for fecundity, curve in curves.items():
        axes[0, 0].plot(curve, label=f"λ {'→' if fecundity == 1 else '='} {fecundity}")
    for (w, k), (name, count) in zip(pairs, stayed.items(), strict=True):
        stable = k < critical_aggregation(w)
        axes[0, 0].plot(w, k, "ko", markerfacecolor="black" if count > replicates / 2 else "white")
        axes[0, 0].annotate(
            f"{count}/{replicates}", (w, k), (6, -3), textcoords="offset points", fontsize=8
        )
        share = count / replicates if stable else 1 - count / replicates
        experiment.claim(
            f"Individuals do as the map says at {name} (90% of runs; partly half)",
            "stable" if stable else "unstable",
            f"{count} of {replicates} stayed within 0.2 to 5 × N*",
            share >= 0.9,
            share >= 0.5,
        )
    axes[0, 0].set(xlabel="Spread of vulnerability w", ylabel="Critical k", xlim=(-0.05, 1.15))
    axes[0, 0].legend(frameon=False)
    for name in "w = 1, k = 1.5", "w = 0, k = 1.5":
        series = study.series[
            (study.series["configuration"] == name) & (study.series["replicate"] == 0)
        ]
        axes[0, 1].plot(series["time"], series["hosts"] / series["hosts"].iloc[0], label=name)
    axes[0, 1].set(xlabel="Generation", ylabel="Hosts N/N*")
    axes[0, 1].legend(frameon=False)
    experiment.report.heading("Uneven vulnerability")
    experiment.figure(
        "critical-k",
        figure,
        "Left: the map is stable below each curve. Points count the individual-based runs (λ = "
        "2) that stayed near equilibrium for 150 generations. Right: two such runs.",
    )
    experiment.data(
        "critical-k", curves.add_prefix("fecundity_").rename_axis("spread").reset_index()
    )
    experiment.data("individuals", study.results)
