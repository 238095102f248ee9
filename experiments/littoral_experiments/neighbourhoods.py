"""The chapter's Figure 27.4, and its gradient in the agent model."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

import littoral as lt
from littoral_models.mussel_bed import Mussel

LARGE = 100.0  # mm
BANDS = 20
GRADIENT = {"attack_gradient": (0, 2), "initial_biomass": 10}
CASES: dict[str, dict[str, Any]] = {
    "A: mean field, lower": {"initial_biomass": 9.4},
    "B: mean field, upper": {"initial_biomass": 159.9},
    "C: h = 1, θ = 0.8": {"neighbourhood": 1, "attack_rate": 0.8, "initial_biomass": 13.4},
    "h = 2, θ = 0.8": {"neighbourhood": 2, "attack_rate": 0.8, "initial_biomass": 13.4},
    "D: gradient, h = 1": {**GRADIENT, "neighbourhood": 1},
    "gradient, mean field": GRADIENT,
}
EXITS = {"printed": {"predator_exit": "realised", "dt": 0.25}, "default": {}}


class CountLarge(lt.SystemRule):
    """Records the share of cells that hold a mussel of over 100 mm."""

    def observe(self) -> dict[str, float]:
        return {
            "large": float((self.sim.discs(Mussel)[:, 2] > LARGE).sum() / self.sim.params.side**2)
        }


def size_map(sim: lt.Simulation) -> dict[str, Any]:
    """The summed sizes in each cell, with the top of the shore in the first row."""
    x, y, size = sim.discs(Mussel).T
    edges = np.arange(sim.params.side + 1) * sim.params.cell
    return {"map": np.histogram2d(y, x, [edges, edges], weights=size)[0][::-1]}


def run(experiment: lt.Experiment) -> None:
    """Neighbourhoods and gradients in the mussel bed.

    Figure 27.4 of Donalson, Desharnais, Robles and Nisbet: what happens when a mussel is protected
    only by those near it. The automaton runs with the printed rule for seastars' leaving, and with
    our default. The gradient is then repeated in the agent model, in both spaces.
    """
    side, until = (20, 3000) if experiment.quick else (200, 10_000)
    shared: dict[str, Any] = {
        "until": until,
        "every": until / 10,
        "measure": size_map,
        "rules": [CountLarge],
    }
    profiles, large = {}, {}
    for exit_rule, params in EXITS.items():
        cases = {name: {"params": {**case, **params, "side": side}} for name, case in CASES.items()}
        study = experiment.compare(f"The automaton, {exit_rule}", "mussel-ca", cases, **shared)
        maps = {name: extras["map"] for name, extras in zip(CASES, study.extras, strict=True)}
        experiment.report.heading(f"The automaton, with the {exit_rule} rule for leaving")
        _draw_maps(experiment, f"automaton-{exit_rule}", maps, until)
        large[exit_rule] = study.series.pivot(index="time", columns="configuration", values="large")
        experiment.data(f"series-{exit_rule}", study.series)
        profiles[f"automaton, {exit_rule}"] = _profile(maps["D: gradient, h = 1"])
        profiles[f"mean field, {exit_rule}"] = _profile(maps["gradient, mean field"])
        _judge_islands(experiment, exit_rule, large[exit_rule], maps)
    params = {
        **GRADIENT,
        "neighbourhood": 1,
        "side": side // (1 if experiment.quick else 2),
        "crowding": "logistic",
    }
    spaces = {
        f"agents, {space}": {"params": {**params, "space": space}}
        for space in ("grid", "continuous")
    }
    study = experiment.compare("The agent model", "mussel-abm", spaces, **shared)
    maps = {name: extras["map"] for name, extras in zip(spaces, study.extras, strict=True)}
    experiment.report.heading("The gradient in the agent model")
    _draw_maps(experiment, "agents", maps, until)
    _judge_edges(
        experiment, pd.DataFrame(profiles | {name: _profile(m) for name, m in maps.items()})
    )


def _profile(sizes: Any) -> Any:
    return sizes.reshape(BANDS, -1).mean(axis=1)


def _draw_maps(experiment: lt.Experiment, name: str, maps: dict[str, Any], until: float) -> None:
    columns = min(len(maps), 3)
    figure, axes = lt.Report.panels(len(maps) // columns, columns, (3.6, 3.4))
    for panel, (title, sizes) in zip(axes.flat, maps.items(), strict=True):
        image = panel.imshow(sizes, vmin=0, vmax=200, cmap="viridis", interpolation="nearest")
        panel.set_title(title, fontsize=10, loc="left")
        panel.set_axis_off()
    figure.colorbar(image, ax=axes, label="Summed size in the cell (mm)", shrink=0.7)
    experiment.figure(
        name,
        figure,
        f"Day {until:,}, on {len(sizes)} × {len(sizes)} cells. A gradient runs from θ = 0 at the "
        "top to 2 at the bottom.",
    )


def _judge_islands(
    experiment: lt.Experiment, exit_rule: str, large: pd.DataFrame, maps: dict[str, Any]
) -> None:
    def neighbours_correlate(name: str) -> float:
        return float(np.corrcoef(maps[name][:, 1:].ravel(), maps[name][:, :-1].ravel())[0, 1])

    lower, upper, islands, wider = list(CASES)[:4]
    pattern = [neighbours_correlate(name) for name in (lower, upper, islands)]
    experiment.claim(
        f"The mean field has no spatial pattern in either state ({exit_rule}; adjacent sizes "
        "correlate below 0.05)",
        "none",
        f"r = {pattern[0]:.3f} and {pattern[1]:.3f}",
        max(map(abs, pattern[:2])) < 0.05,
    )
    halfway, end = large[islands].iloc[len(large) // 2], large[islands].iloc[-1]
    experiment.claim(
        f"At h = 1 islands of large mussels form and spread ({exit_rule}; over 0.5% of cells "
        "above 100 mm, rising, with r above 0.05)",
        "islands",
        f"{halfway:.2%} halfway, {end:.2%} at the end; r = {pattern[2]:.2f}",
        end > max(0.005, halfway) and pattern[2] > 0.05,
        end > 0.005,
    )
    share = large[wider].iloc[-1]
    experiment.claim(
        f"At h = 2 the lower state persists ({exit_rule}; under 0.3% of cells above 100 mm)",
        "as in the ODE",
        f"{share:.2%}",
        share < 0.003,
    )


def _judge_edges(experiment: lt.Experiment, profiles: pd.DataFrame) -> None:
    figure, axes = lt.Report.panels(size=(7.4, 3.4))
    for name, profile in profiles.items():
        mean_field = str(name).startswith("mean field")
        axes[0, 0].plot(
            (np.arange(BANDS) + 0.5) * 2 / BANDS,
            profile,
            ":" if mean_field else "o-",
            markersize=3,
            label=name,
        )
        fall = float(-profile.diff(4).min() / profile.max())
        measured = f"falls by {fall:.0%} of its peak within a fifth of the shore"
        if mean_field:
            experiment.claim(
                f"Our check: the edge needs neighbourhoods ({name}; no fall of 50%)",
                "–",
                measured,
                fall < 0.5,
            )
        else:
            experiment.claim(
                f"A smooth gradient gives a sharp edge ({name}; a fall of 50%, or partly 35%)",
                "sharp",
                measured,
                fall > 0.5,
                fall > 0.35,
            )
    axes[0, 0].set(
        xlabel="Attack rate θ, from the top of the shore",
        ylabel="Biomass (mm per cell)",
        ylim=(0, None),
    )
    figure.legend(loc="outside right upper", frameon=False, fontsize=9)
    experiment.figure("edge", figure, f"Mean biomass in {BANDS} bands down the shore.")
    experiment.data("profiles", profiles.rename_axis("band").reset_index())
