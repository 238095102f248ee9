"""Figures 1 and 2 of the lattice gas: one particle's flight, and where its offspring land."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

import littoral as lt
from littoral_models.lattice_gas import Breed, JumpInStep, Prey

STEPS = 180
CENTRE = 200.5
PUBLISHED_OFFSETS = {(0, 1): 0.158, (1, 1): 0.0708, (0, 2): 0.0108, (1, 2): 0.00485}


def free_flight(experiment: lt.Experiment) -> float:
    """Draw Figure 1, and return the squares that a particle of speed 1 covers in a step."""
    angles = np.radians(np.arange(0, 360, 15 if experiment.quick else 1))
    figure, axes = lt.Report.panels(1, 3, (3.4, 3.4), sharex=True, sharey=True)
    distances = {}
    for panel, speed in zip(axes.flat, (1, 2, 5), strict=True):
        paths = np.array(
            [
                _flight(speed, a, experiment.seed * 10_000 + 1000 * speed + k)
                for k, a in enumerate(angles)
            ]
        )
        panel.plot(paths[..., 0].T, paths[..., 1].T, color="#0072B2", linewidth=0.2)
        panel.set(aspect="equal", title=f"Speed {speed}", xlabel="Squares")
        distances[speed] = paths[:, -1, 0] * np.cos(angles) + paths[:, -1, 1] * np.sin(angles)
    experiment.figure(
        "figure-1",
        figure,
        f"Figure 1: free flight for {STEPS} steps in each of {len(angles)} directions.",
    )
    diagonal = np.abs(np.sin(2 * angles)) > np.sqrt(0.5)
    ratio = distances[5][diagonal].mean() / distances[5][~diagonal].mean()
    experiment.claim(
        "Motion is isotropic (distance near the diagonals within 3% of that near the axes)",
        "isotropic",
        f"ratio {ratio:.3f}",
        abs(ratio - 1) < 0.03,
    )
    return float(distances[1].mean() / STEPS)


def _flight(speed: float, angle: float, seed: int) -> list[tuple[float, float]]:
    sim = lt.Simulation(lt.Lattice(401, 401, torus=True), [JumpInStep()], seed)
    prey = sim.add(Prey(speed * np.cos(angle), speed * np.sin(angle)), CENTRE, CENTRE)
    path = [(0.0, 0.0)]
    for _ in range(STEPS):
        sim.step()
        path.append((prey.x - CENTRE, prey.y - CENTRE))
    return path


def offspring(experiment: lt.Experiment) -> None:
    """Draw Figure 2, from births to one parent that stands alone."""
    births = 20_000 if experiment.quick else 1_000_000
    sim = lt.Simulation(lt.Lattice(7, 7, torus=True), [Breed()], experiment.seed)
    sim.add(Prey(), 3.5, 3.5)
    counts: Any = np.zeros((7, 7))
    for _ in range(births):
        sim.step()
        newborn = sim.agents()[1]
        counts[int(newborn.y), int(newborn.x)] += 1
        sim.remove(newborn)
    shares = counts / births
    figure, axes = lt.Report.panels(size=(5.2, 4.4))
    axes[0, 0].imshow(shares**0.4, cmap="Blues", vmax=0.9, extent=(-3.5, 3.5, -3.5, 3.5))
    for (row, column), share in np.ndenumerate(shares):
        text = "parent" if row == column == 3 else f"{share:.2g}"
        axes[0, 0].text(column - 3, 3 - row, text, ha="center", va="center", fontsize=7)
    axes[0, 0].set(xlabel="Offset (squares)", ylabel="Offset (squares)")
    experiment.figure(
        "figure-2",
        figure,
        f"Figure 2: the share of {births:,} offspring that landed on each square.",
    )
    experiment.data("offspring", pd.DataFrame(shares, columns=[str(k) for k in range(-3, 4)]))
    found = [shares[3 + i, 3 + j] for i, j in PUBLISHED_OFFSETS]
    experiment.claim(
        "Offspring land as in Figure 2 (its four largest entries within 5%)",
        ", ".join(map(str, PUBLISHED_OFFSETS.values())),
        ", ".join(f"{share:.3g}" for share in found),
        bool(np.allclose(found, list(PUBLISHED_OFFSETS.values()), rtol=0.05)),
    )
