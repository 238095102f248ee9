"""A lattice's agents as arrays: what an automaton reads, and how it changes all cells at once."""

from __future__ import annotations

from collections.abc import Sequence
from inspect import get_annotations
from numbers import Integral
from typing import Any

import cython
import numpy as np
from numpy.typing import ArrayLike, NDArray

from littoral.agents.agent import BUILT_IN, Agent, checked_size, kind_of
from littoral.agents.declared import check_names
from littoral.agents.population import Population
from littoral.agents.world import World
from littoral.errors import InputError
from littoral.processes.growth import GrowUntilContact
from littoral.processes.occupancy import Occupancy
from littoral.space.lattice import Lattice
from littoral.space.sums import Grid, window_sums

if not cython.compiled:
    from littoral.processes.occupancy import occupancy_of
    from littoral.time.prefetch import warm_item, warm_slot

INFINITY = float("inf")
Mask = NDArray[np.bool_]
Places = NDArray[np.intp]


class Cells:
    """The cells of a simulation's lattice, and the solid agents of the class `kind` in them.

    Arrays are indexed [row, column], and those that it gives are your own copies. Where it takes
    one, anything that broadcasts to `shape` will do. It holds no state: make one where you need it.
    """

    def __init__(self, sim: World, kind: type[Agent] = Agent) -> None:
        if not (isinstance(sim, World) and isinstance(sim.space, Lattice)):
            raise InputError(f"lt.Cells needs a simulation on an lt.Lattice, not {sim!r}.")
        self._world, self._lattice, self._kind = sim, sim.space, kind
        self._world.registry.kin(kind)  # which refuses all but classes of agent
        lattice = self._lattice
        self._plain = type(lattice) is Lattice and lattice.habitat is None and not lattice._shared_

    @property
    def shape(self) -> tuple[int, int]:
        """(rows, columns)."""
        return self._lattice.rows, self._lattice.columns

    def occupied(self) -> Mask:
        """Whether each cell holds one of the agents."""
        occupancy = self._occupancy()
        if self._world.tracker.noting:
            return self.values("alive")
        return np.array(occupancy.held).view(bool).reshape(self.shape)

    def sizes(self) -> Grid:
        """The size of the agent in each cell, or 0."""
        return self._sizes().copy()

    def _sizes(self) -> Grid:
        occupancy = self._occupancy()
        rules = getattr(self._world, "rules", ())
        growing = [rule for rule in rules if isinstance(rule, GrowUntilContact)]
        if growing or self._world.tracker.noting:
            return self.values("size").astype(float)
        return np.asarray(occupancy.sizes).reshape(self.shape)

    def values(self, name: str) -> NDArray[Any]:
        """An item of each cell's agent's state. An empty cell has 0 or False, or else None."""
        self._occupancy()
        self._check_names([name], BUILT_IN)
        cells, found = [], []
        for agent in self._world.agents(self._kind, False):
            if agent._solid_:
                if self._world.tracker.noting:
                    agent._read_(self._world.tracker, "x")
                cells.append(self._lattice._cell_of_centre_(agent.x, agent.y))
                found.append(getattr(agent, name))
        return spread(found, cells, blank_of(self._kind, name), self.shape)

    def window_sums(self, values: ArrayLike, reach: int, wrap: bool | None = None) -> Grid:
        """Each cell's total of `values` over the (2 × `reach` + 1)² cells around it, itself too.

        A window wraps on a torus and is otherwise clipped at the edges, unless `wrap` says which.
        No cell counts twice in one window.
        """
        if not (isinstance(reach, Integral) and int(reach) >= 0):
            raise InputError(f"A window's reach is a whole number of cells, not {reach!r}.")
        wraps = self._lattice.torus if wrap is None else bool(wrap)
        return window_sums(self._numbers(values, "values"), int(reach), wraps)

    def poisson(self, means: ArrayLike) -> NDArray[np.int64]:
        """A Poisson count for each cell. It is quicker than NumPy's where most are 0."""
        counts = np.zeros(self.shape, np.int64)
        self._count(self._numbers(means, "means").ravel().data, counts.reshape(-1).data)
        return counts

    def _count(self, means: Any, counts: Any) -> None:
        # With the means laid end to end, the counts are those of one Poisson process of rate 1.
        rng = self._world.rng
        gap = rng.standard_exponential()
        for cell in range(len(means)):
            mean = means[cell]
            if 0 <= mean < 10:
                gap -= mean
                while gap < 0:
                    counts[cell] += 1
                    gap += rng.standard_exponential()
            elif 10 <= mean < 1e18:
                counts[cell] = rng.poisson(mean)
            else:
                raise InputError(f"A Poisson mean must be from 0 to 10¹⁸, not {mean}.")

    def update(
        self, *, remove: ArrayLike = False, add: ArrayLike = False, **state: ArrayLike
    ) -> None:
        """Change all cells together. Hooks hear of it once it is all done.

        The agents go where `remove` is true. Where `add` is true and the cell is then vacant, a new
        `kind()` comes. The other arrays, such as `size=`, give the state of all that are left or
        new; only what differs is assigned. If an array is refused, nothing changes.
        """
        world = self._world
        if world.tracker.guarded:
            raise world.tracker.meddling()
        self._check_names(list(state), frozenset({"size"}))
        held = self.occupied()
        if not self._lattice._bodies_ and held.any():
            raise InputError("update needs a lattice whose insert calls that of lt.Lattice.")
        going = held & self._mask(remove, "remove")
        staying = held & ~going
        coming = self._mask(add, "add") & ~staying
        lattice = self._lattice
        places = np.flatnonzero(coming if lattice.habitat is None else coming & lattice.usable)
        newcomers = [self._kind() for _ in range(len(places))]
        resized, sizes = places[:0], np.zeros(0)
        if "size" in state:
            new = self._numbers(state.pop("size"), "size")
            resized = differing(new.ravel().data, self._sizes().ravel().data, octets_of(staying))
            sizes = new.take(resized)
            check_sizes(sizes.data)
            give_sizes(newcomers, new.take(places).data)
        changes = []
        for name in state:
            new = self._array(state[name], name)
            cells = np.flatnonzero(staying & (new != self.values(name)))
            changes.append((name, lattice._holders_(cells.data), new.take(cells).tolist()))
            for k, value in enumerate(new.take(places).tolist()):
                setattr(newcomers[k], name, value)
        leavers = lattice._holders_(np.flatnonzero(going).data)
        telling, world.notices.telling = world.notices.telling, True
        try:
            self._resize(resized.data, sizes.data)
            self._remove(leavers)
            for name, agents, values in changes:
                self._assign(agents, name, values)
            self._add(newcomers, places.data)
        finally:
            world.notices.telling = telling
            world.tell()

    def _resize(self, cells: Any, sizes: Any) -> None:
        bodies, handles = self._lattice._bodies_, self._lattice._handles_
        for k in range(len(cells)):
            if k + 16 < len(cells):
                warm_slot(bodies, handles[cells[k + 16]])
                warm_item(bodies, handles[cells[k + 8]])
            self._world.resize(bodies[handles[cells[k]]], sizes[k])

    # Within a hook, an agent's earlier news is told before it goes, and so anything may happen.

    def _remove(self, agents: list[Any]) -> None:
        for k in range(len(agents)):
            agent = agents[k]
            if agent.alive:
                self._world.remove(agent)

    def _assign(self, agents: list[Any], name: str, values: list[object]) -> None:
        for k in range(len(agents)):
            if agents[k].alive:
                setattr(agents[k], name, values[k])

    def _add(self, agents: list[Any], cells: Any) -> None:
        lattice = self._lattice
        for k in range(len(agents)):
            column, row = cells[k] % lattice.columns, cells[k] // lattice.columns
            if lattice.is_vacant(column, row):
                x, y = lattice.centre(column, row)
                self._world.add(agents[k], x, y)

    def hop(self, agent: Agent, dx: float, dy: float) -> bool:
        """Move an agent by `dx` columns and `dy` rows if that cell is vacant, and say whether."""
        if not (-1e9 < dx < 1e9 and -1e9 < dy < 1e9):
            raise InputError(f"A hop is of under 10⁹ cells, not ({dx}, {dy}).")
        across, up = int(dx), int(dy)
        if across != dx or up != dy:
            raise InputError(f"A hop is of whole cells, not ({dx}, {dy}).")
        world, lattice = self._world, self._lattice
        if self._is_unwatched(agent) and lattice._hop_(agent, across, up):
            return True
        world._to_change(agent)
        column, row = lattice.locate(agent.x, agent.y)
        if not lattice.is_vacant(column + across, row + up):
            return False
        x, y = lattice.centre(column + across, row + up)
        return world.try_move(agent, x, y)

    def _is_unwatched(self, agent: Agent) -> bool:
        """Whether `World.move` would have nothing to refuse, and nobody to tell."""
        if agent is None or agent._tracker_ is not self._world.tracker or not agent.alive:
            return False
        population = cython.cast(Population, agent._host_)
        return (
            self._plain
            and agent._solid_
            and agent._path_ is None
            and agent._sources_ is None
            and self._lattice._watches_ is None
            and not (population.reactive or population.on_moved or population.hear_moved)
            and not (agent._notice_ or self._world.tracker.guarded)
        )

    def _occupancy(self) -> Occupancy:
        if self._lattice._shared_ or not self._kind.solid:
            raise InputError(
                "The arrays of lt.Cells need one agent to a cell: a solid class, and a lattice "
                "without overlap. Use sim.census to count the others."
            )
        return occupancy_of(self._world, self._lattice, self._kind)

    def _check_names(self, names: list[str], built_in: frozenset[str]) -> None:
        known = [*kind_of(self._kind).state, *sorted(built_in)]
        check_names(names, known, f"attribute of {self._kind.__name__}")

    def _array(self, values: ArrayLike, name: str) -> NDArray[Any]:
        try:
            array = np.asarray(values)
            return array if array.shape == self.shape else np.broadcast_to(array, self.shape)
        except ValueError:
            raise InputError(
                f"{name} must be one value, or an array of shape {self.shape}: rows, then columns."
            ) from None

    def _numbers(self, values: ArrayLike, name: str) -> Grid:
        array = self._array(values, name)
        if array.dtype.kind not in "biuf":
            raise InputError(f"{name} must be numbers, not {array.dtype}.")
        return array.astype(float, copy=False)

    def _mask(self, values: ArrayLike, name: str) -> Mask:
        array = self._array(values, name)
        if array.dtype != bool:
            raise InputError(f"{name} must be true or false for each cell, not {array.dtype}.")
        return array


def octets_of(mask: Mask) -> memoryview:
    """A mask as a flat buffer."""
    return mask.ravel().view(np.uint8).data


def differing(new: Sequence[float], old: Sequence[float], among: Sequence[int]) -> Places:
    """The places where two arrays differ, in one pass with no branch."""
    found = np.empty(len(among) + 1, np.intp)
    places, count = found.data, 0
    for k in range(len(among)):
        places[count] = k
        count += among[k] & (new[k] != old[k])
    return found[:count]


def check_sizes(sizes: Any) -> None:
    """Raise if any is not a possible size."""
    for k in range(len(sizes)):
        if not 0 <= sizes[k] < INFINITY:
            checked_size(sizes[k])


def give_sizes(agents: list[Any], sizes: Any) -> None:
    """Size agents that are in no simulation yet, as their constructor would."""
    for k in range(len(agents)):
        agent = agents[k]
        agent._size_ = checked_size(sizes[k])


def blank_of(kind: type, name: str) -> object:
    """A value of the type that a class declares for an item of state, or else of its default."""
    for base in kind.__mro__:
        hint = get_annotations(base).get(name)
        written = getattr(hint, "__name__", hint)
        if written in ("float", "int", "bool", "str"):
            return {"float": 0.0, "int": 0, "bool": False, "str": ""}[written]
    default = getattr(kind, name, None)
    if isinstance(default, (int, float, str, np.number, np.bool_)):
        return default
    return False if name in ("alive", "growing") else 0 if name == "id" else 0.0


def spread(
    found: list[object], cells: list[int], blank: object, shape: tuple[int, int]
) -> NDArray[Any]:
    """An array with these values in these cells, whose type holds them and those like `blank`."""
    numbers = int, float, np.number, np.bool_
    kinds = {type(value) for value in [*found, blank]}
    if all([issubclass(kind, numbers) for kind in kinds]):  # noqa: C419 - Cython's closures
        values = np.array([*found, blank])[: len(found)]
        grid = np.zeros(shape, values.dtype)
    else:  # not as NumPy's text, which would cut short a longer word that is put in
        values, grid = np.fromiter(found, object, len(found)), np.full(shape, None)
    grid.reshape(-1)[cells] = values
    return grid
