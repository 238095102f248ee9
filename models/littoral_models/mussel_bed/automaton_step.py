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
        self._attack = _per_cell(shore.attack(), lattice).data
        self._recruit = _within_a_step(shore.recruitment(), lattice, params.dt, "recruitment")
        self._growth = _within_a_step(shore.growth(), lattice, params.dt, "growth_rate")
        self._sizes: Any = np.zeros(usable.size).data
        self._local: bool = params.neighbourhood < inf
        self._h = int(min(params.neighbourhood, max(lattice.columns, lattice.rows)))
        self._exposures: Any = self._attack
        self._strips: Any = np.zeros(lattice.columns).data
        self._around: Any = np.zeros(usable.size).data
        self._sum_neighbourhoods(usable.ravel().data)
        self._shelter = -params.resistance / np.maximum(self._around, 1.0)  # −c over the area
        self._mussels: list[Any] = [None] * usable.size
        self._changed_cells: Any = np.zeros(usable.size, np.intc).data
        self._new_sizes: Any = np.zeros(usable.size).data
        self._eaten = self._edible = 0.0
        for mussel in self.sim.agents(Mussel):
            self.added(mussel)

    def added(self, agent: Any) -> None:
        self._mussels[self._cell_at(agent.x, agent.y)] = agent
        self.changed(agent)

    def changed(self, agent: Any) -> None:
        self._sizes[self._cell_at(agent.x, agent.y)] = self.sim.size_of(agent)

    def removed(self, agent: Any) -> None:
        self._vacate(agent.x, agent.y)

    def moved(self, agent: Any, x: float, y: float) -> None:
        self._vacate(x, y)
        self.added(agent)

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
                if lattice.is_vacant(cell % lattice.columns, cell // lattice.columns):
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
        dt = params.dt
        recruit_size, max_size = params.recruit_size, params.max_size
        dying = params.mortality * dt
        pressure = self.sim.state.get("seastars", 0) / self._cells * dt
        self._exposures = self._expose(params.resistance)
        exposures = self._exposures
        draws = rng.words(len(self._sizes))
        sizes, attack_rates, growth_rates = self._sizes, self._attack, self._growth
        changes = 0
        edible = 0.0
        for cell in range(len(sizes)):
            size = sizes[cell]
            fate = (draws[cell] + 0.5) / 4294967296.0
            if size == 0:
                if fate >= self._recruit[cell] * dt:
                    continue
                size = -recruit_size
            else:
                hazard = attack_rates[cell] * exposures[cell]
                edible += hazard * size
                death = hazard * pressure + dying
                growth = growth_rates[cell] * dt * max(max_size - size, 0.0)
                if fate >= death + growth:  # the chance of any growth is below its mean
                    continue
                if death > 1:
                    raise lt.InputError(
                        f"dt = {dt:g} is too long a step: a mussel's chance of dying in it has "
                        f"reached {death:.3g}. Use a shorter dt."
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

    def _expose(self, resistance: float) -> Any:
        """exp(−c·S_h) for each cell."""
        if not self._local:
            exposure = exp(-resistance * float(np.sum(self._sizes)) / self._cells)
            return np.broadcast_to(exposure, len(self._sizes)).data
        self._sum_neighbourhoods(self._sizes)
        exposures = np.asarray(self._around)
        exposures *= self._shelter
        return np.exp(exposures, out=exposures).data

    def _sum_neighbourhoods(self, values: Any) -> None:
        """Set `_around` to each cell's total over the (2h + 1)² cells around it, clipped.

        A window slides up the rows and then along each, so the cost does not depend on h.
        """
        columns, rows, h = self._lattice.columns, self._lattice.rows, self._h
        strips, around = self._strips, self._around
        for column in range(columns):
            strips[column] = 0.0
        for row in range(-min(h, rows), rows):
            entering = row + min(h, rows)
            if entering < rows:
                for column in range(columns):
                    strips[column] += values[entering * columns + column]
            if row > h:
                for column in range(columns):
                    strips[column] -= values[(row - h - 1) * columns + column]
            if row >= 0:
                total = 0.0
                for column in range(min(h, columns)):
                    total += strips[column]
                for column in range(columns):
                    gained = strips[column + h] if column + h < columns else 0.0
                    total += gained - (strips[column - h - 1] if column > h else 0.0)
                    around[row * columns + column] = total

    def _cell_at(self, x: float, y: float) -> int:
        lattice = self._lattice
        column, row = (
            int((x - lattice.left) / lattice.cell),
            int((y - lattice.bottom) / lattice.cell),
        )
        return row * lattice.columns + column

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
    """The rate in each cell. A constant is one number seen many times, which stays in cache."""
    if rate.field is None:
        return np.broadcast_to(float(rate.mean), lattice.usable.size)
    values = np.zeros(lattice.usable.shape)
    for row, column in np.argwhere(lattice.usable).tolist():
        values[row, column] = rate.field(*lattice.centre(column, row))
    return values.ravel()


def _within_a_step(rate: Rate, lattice: Any, dt: float, name: str) -> Any:
    values = _per_cell(rate, lattice)
    if values.max() * dt > 1:
        raise lt.InputError(f"dt = {dt:g} is too long a step: {name} × dt exceeds 1 somewhere.")
    return values.data
