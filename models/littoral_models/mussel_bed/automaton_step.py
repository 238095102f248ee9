"""The cellular automaton's one rule."""

from __future__ import annotations

from math import inf
from typing import Any

import cython
import numpy as np

import littoral as lt
from littoral_models.mussel_bed.agents import Mussel
from littoral_models.mussel_bed.shore import Rate, Shore

if not cython.compiled:
    from math import exp


class UpdateCells(lt.StepRule):
    """Every Δt, all cells change together from the state before the step.

    An empty cell gains a recruit with probability σΔt. A mussel is eaten with probability
    θP·exp(−c·S_h)·Δt, dies otherwise with probability μ₀Δt, or else grows by Poisson(β(s∞ − s)Δt).
    Seastars are a number, `sim.state["seastars"]`, renewed as `predator_exit` says.
    """

    agents = Mussel

    def prepare(self) -> None:
        shore = Shore(self.sim)
        params, lattice = shore.params, shore.space
        if not (isinstance(lattice, lt.Lattice) and hasattr(params, "dt")):
            raise lt.InputError("UpdateCells needs the lattice and the parameters of mussel-ca.")
        self.every = params.dt
        self._params = params
        self._lattice = lattice
        self._cells = shore.cells
        usable = np.array(lattice.usable, dtype=float)
        self._attack = _per_cell(shore.attack(), lattice)
        self._recruit = _per_step(shore.recruitment(), lattice, params.dt, "recruitment")
        self._growth = _per_step(shore.growth(), lattice, params.dt, "growth_rate")
        self._sizes: Any = np.zeros(usable.size).data
        self._local: bool = params.neighbourhood < inf
        self._h = int(min(params.neighbourhood, max(lattice.columns, lattice.rows)))
        # Summed-area tables give any neighbourhood's total from its four corners.
        table = np.pad(usable, ((1, 0), (1, 0))).cumsum(0).cumsum(1)
        self._areas: Any = table.ravel().data
        self._sums: Any = np.zeros(table.size).data
        self._mussels: list[Any] = [None] * usable.size
        self._changed_cells: Any = np.zeros(usable.size, np.intc).data
        self._new_sizes: Any = np.zeros(usable.size).data
        self._eaten = self._edible = 0.0
        for mussel in self.sim.agents(Mussel):
            self.changed(mussel)

    def added(self, agent: Any) -> None:
        self.changed(agent)

    def changed(self, agent: Any) -> None:
        cell = self._cell_at(agent.x, agent.y)
        self._sizes[cell] = self.sim.size_of(agent)
        self._mussels[cell] = agent

    def removed(self, agent: Any) -> None:
        self._vacate(agent.x, agent.y)

    def moved(self, agent: Any, x: float, y: float) -> None:
        self._vacate(x, y)
        self.changed(agent)

    def step(self) -> None:
        sim, lattice = self.sim, self._lattice
        self._eaten = self._edible = 0.0
        changes = self._decide()
        for k in range(changes):
            lt.warm_item(self._mussels, self._changed_cells[min(k + 12, changes - 1)])
            cell, size = self._changed_cells[k], self._new_sizes[k]
            mussel = self._mussels[cell]
            if size < 0:
                x, y = lattice.centre(cell % lattice.columns, cell // lattice.columns)
                if lattice.fits(x, y, -size):
                    sim.add(Mussel(-size), x, y)
            elif mussel is None:  # a user's hook has taken it meanwhile
                continue
            elif size == 0:
                sim.remove(mussel)
            else:
                sim.resize(mussel, size)
        self._renew_seastars(self._eaten / self._cells, self._edible / self._cells)

    def _decide(self) -> int:
        """List the cells that change, and their sizes: 0 for a death, negative for a recruit."""
        rng, params = self.sim.rng, self._params
        dt, resistance = params.dt, params.resistance
        recruit_size, max_size = params.recruit_size, params.max_size
        dying = params.mortality * dt
        pressure = self.sim.state.get("seastars", 0) / self._cells * dt
        exposure = exp(-resistance * self._sum_sizes() / self._cells)
        columns = self._lattice.columns
        draws = rng.words(len(self._sizes))
        changes = 0
        edible = 0.0
        for row in range(self._lattice.rows):
            for column in range(columns):
                cell = row * columns + column
                size = self._sizes[cell]
                fate = (draws[cell] + 0.5) / 4294967296.0
                if size == 0:
                    if fate >= self._recruit[cell]:
                        continue
                    size = -recruit_size
                else:
                    if self._local:
                        exposure = exp(-resistance * self._biomass_around(column, row))
                    hazard = self._attack[cell] * exposure
                    edible += hazard * size
                    death = hazard * pressure + dying
                    growth = self._growth[cell] * max(max_size - size, 0.0)
                    if fate >= death + growth:  # the chance of any growth is below its mean
                        continue
                    if death > 1:
                        raise lt.InputError(
                            f"dt = {dt:g} is too long a step: a mussel's chance of dying in it "
                            f"has reached {death:.3g}. Use a shorter dt."
                        )
                    if fate < death:
                        self._eaten += size if fate < death - dying else 0.0
                        size = 0.0
                    else:
                        gain = poisson_at((1 - fate) / (1 - death), growth)
                        if gain == 0:
                            continue
                        size = min(size + gain, max_size)
                self._changed_cells[changes] = cell
                self._new_sizes[changes] = size
                changes += 1
        self._edible = edible
        return changes

    def _sum_sizes(self) -> float:
        """The sum of all sizes. Fills the summed-area table if neighbourhoods need it."""
        if not self._local:
            return float(np.sum(self._sizes))
        columns, rows = self._lattice.columns, self._lattice.rows
        for row in range(rows):
            across = 0.0
            for column in range(columns):
                across += self._sizes[row * columns + column]
                corner = (row + 1) * (columns + 1) + column + 1
                self._sums[corner] = self._sums[corner - columns - 1] + across
        return self._sums[rows * (columns + 1) + columns]  # type: ignore[no-any-return]

    def _biomass_around(self, column: int, row: int) -> float:
        """S_h: the mean size in the (2h + 1)² cells around one, clipped to the usable cells."""
        stride = self._lattice.columns + 1
        left, right = max(column - self._h, 0), min(column + self._h + 1, stride - 1)
        low = max(row - self._h, 0) * stride
        high = min(row + self._h + 1, self._lattice.rows) * stride
        a, b, c, d = high + right, high + left, low + right, low + left
        total = self._sums[a] - self._sums[b] - self._sums[c] + self._sums[d]
        return total / (self._areas[a] - self._areas[b] - self._areas[c] + self._areas[d])  # type: ignore[no-any-return]

    def _cell_at(self, x: float, y: float) -> int:
        column, row = self._lattice.locate(x, y)
        return row * self._lattice.columns + column

    def _vacate(self, x: float, y: float) -> None:
        self._sizes[self._cell_at(x, y)] = 0.0
        self._mussels[self._cell_at(x, y)] = None

    def _renew_seastars(self, eaten: float, edible: float) -> None:
        """`eaten` is the size lost to seastars per cell; `edible` is one's expected intake."""
        params, rng, state = self._params, self.sim.rng, self.sim.state
        seastars, dt = state.get("seastars", 0), params.dt
        if params.predator_exit == "realised":
            hunger = params.emigration * seastars / self._cells * dt**2
            staying = max(0.0, 1 - hunger / eaten) if eaten > 0 else 0.0
            window = dt
        else:
            stay = edible / params.emigration
            staying = exp(-dt / stay) if stay > 0 else 0.0
            window = stay * (1 - staying)  # newcomers count only if they outlast the step
        arrivals = rng.poisson(self._cells * params.immigration * window)
        state["seastars"] = int(rng.binomial(seastars, staying)) + arrivals


def poisson_at(quantile: float, mean: float) -> int:
    """The Poisson count at a quantile, so that one draw can settle both death and growth."""
    if mean > 500:
        raise lt.InputError(f"A mussel would grow by {mean:.0f} sizes in one step; shorten dt.")
    count = 0
    term = exp(-mean)
    while quantile > term > 0:
        quantile -= term
        count += 1
        term *= mean / count
    return count


def _per_cell(rate: Rate, lattice: Any) -> Any:
    values = np.where(lattice.usable, rate.mean, 0.0)
    if rate.field is not None:
        for row, column in np.argwhere(lattice.usable).tolist():
            values[row, column] = rate.field(*lattice.centre(column, row))
    return values.ravel().data


def _per_step(rate: Rate, lattice: Any, dt: float, name: str) -> Any:
    chances = np.asarray(_per_cell(rate, lattice)) * dt
    if chances.max() > 1:
        raise lt.InputError(f"dt = {dt:g} is too long a step: {name} × dt exceeds 1 somewhere.")
    return chances.data
