"""Layers: grids of numbers over any space, each cell of which may drift."""

from __future__ import annotations

from collections.abc import Callable
from math import ceil
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from littoral.errors import InputError
from littoral.space.base import Space
from littoral.space.layer_values import Cells
from littoral.time.drifting import value_after
from littoral.time.tracking import Source

INFINITY = float("inf")
MAX_CELLS = 25_000_000
Grid = NDArray[np.float64]
Values = ArrayLike | Callable[[float, float], float]


class Layer:
    """A grid of numbers, from `sim.add_layer`. Rates follow the cells that they read.

    `layer[x, y]` reads or assigns the cell under a point. Each cell follows
    d(value)/dt = `slope` − `decay` × value up to `upper`, and those three may be assigned too.
    """

    def __init__(self, space: Space, name: str, cell: float) -> None:
        self._space = space
        if self._space is None or self._space._timeline_ is None:
            raise InputError("A layer comes from sim.add_layer, in a simulation with a space.")
        self.rows, self.columns = grid_shape(space, cell)
        self.name, self.cell = name, float(cell)
        self._values: Any = np.zeros(self.rows * self.columns).data
        self._since: Any = np.full(self.rows * self.columns, self._time()).data
        self._slope = self._decay = 0.0
        self._upper = INFINITY
        self._sources: dict[int, Source] = {}
        self._whole = Source()
        self._declared: list[float] = []  # the terms that `add_layer` last gave it

    def __repr__(self) -> str:
        return f"<Layer {self.name}, {self.columns} by {self.rows}>"

    def __getitem__(self, point: tuple[float, float]) -> float:
        return self._read(point)

    def __setitem__(self, point: tuple[float, float], value: float) -> None:
        self._write(point, value)

    def _read(self, point: tuple[float, float]) -> float:
        cell, tracker = self._cell_under(point), self._space._tracker_
        if tracker.noting:
            source = self._sources.get(cell)
            if source is None:
                source = self._sources[cell] = Source()
            tracker.follow(source, False)
        self._note_drift()
        return self._now(cell)

    def _write(self, point: tuple[float, float], value: float) -> None:
        cell = self._cell_under(point)
        if not abs(value) < INFINITY:
            raise InputError(f"A cell of the layer {self.name} cannot be {value}.")
        if self._may_change():
            self._values[cell], self._since[cell] = min(float(value), self._upper), self._time()
            self._whole.wake()
            source = self._sources.pop(cell, None)
            if source is not None:
                source.wake()

    @property
    def values(self) -> Grid:
        """All the cells as they are now, indexed [row, column]. Assign it whole, or by index."""
        if self._space._tracker_.noting:
            self._space._tracker_.follow(self._whole, True)
        self._note_drift()
        view: Any = self._grid().view(Cells)
        view.flags.writeable, view.layer = False, self
        return view  # type: ignore[no-any-return]

    @values.setter
    def values(self, values: Values) -> None:
        grid = self._laid_out(values)
        if self._may_change():
            self._restart(grid)

    @property
    def slope(self) -> float:
        """The change of each cell per unit time, apart from decay."""
        return self._term(self._slope)

    @slope.setter
    def slope(self, slope: float) -> None:
        self._set_terms(slope, self._decay, self._upper)

    @property
    def decay(self) -> float:
        """The share of each cell that is lost per unit time."""
        return self._term(self._decay)

    @decay.setter
    def decay(self, decay: float) -> None:
        self._set_terms(self._slope, decay, self._upper)

    @property
    def upper(self) -> float:
        """The most that a cell can hold."""
        return self._term(self._upper)

    @upper.setter
    def upper(self, upper: float) -> None:
        self._set_terms(self._slope, self._decay, upper)

    def _term(self, value: float) -> float:
        if self._space._tracker_.noting:
            self._space._tracker_.follow(self._whole, True)
        return value

    def _set_terms(self, slope: float, decay: float, upper: float) -> None:
        numbers = isinstance(slope, Real) and isinstance(decay, Real) and isinstance(upper, Real)
        if not (numbers and abs(slope) < INFINITY and abs(decay) < INFINITY and upper > -INFINITY):
            raise InputError(
                f"The layer {self.name} needs one finite number each for its slope and its decay, "
                f"and one for upper; not {slope!r}, {decay!r} and {upper!r}."
            )
        if self._space._tracker_.guarded:
            raise self._space._tracker_.meddling()
        if (slope, decay, upper) != (self._slope, self._decay, self._upper):
            grid = self._grid()
            self._slope, self._decay, self._upper = float(slope), float(decay), float(upper)
            self._restart(grid)

    def _may_change(self) -> bool:
        """Not while `prepare` is being tried again, since its first run has made the change."""
        if self._space._tracker_.guarded:
            raise self._space._tracker_.meddling()
        return self._space._tracker_.undo is None

    def _note_drift(self) -> None:
        tracker = self._space._tracker_
        if (self._slope or self._decay) and (tracker.noting or tracker.guarded):
            tracker.drifts(f"the drifting layer {self.name}")

    def _time(self) -> float:
        assert self._space._timeline_ is not None
        return self._space._timeline_.now

    def _now(self, cell: int) -> float:
        elapsed = self._time() - self._since[cell]
        return min(value_after(self._values[cell], self._slope, self._decay, elapsed), self._upper)

    def _grid(self) -> Grid:
        grid = np.empty((self.rows, self.columns))
        flat: Any = grid.reshape(-1).data
        for cell in range(self.rows * self.columns):
            flat[cell] = self._now(cell)
        return grid

    def _restart(self, grid: Grid) -> None:
        np.asarray(self._values)[:] = np.minimum(grid, self._upper).ravel()
        np.asarray(self._since)[:] = self._time()
        self._whole.wake()
        for source in self._sources.values():
            source.wake()
        self._sources = {}

    def _restart_from(self, values: Values) -> None:
        self._restart(self._laid_out(values))

    def _laid_out(self, values: Any) -> Grid:
        space, shape = self._space, (self.rows, self.columns)
        if callable(values):
            xs = space.left + (np.arange(self.columns) + 0.5) * self.cell
            ys = space.bottom + (np.arange(self.rows) + 0.5) * self.cell
            values = sampled(values, xs.tolist(), ys.tolist())
        try:
            grid = np.asarray(values, dtype=float)
        except (TypeError, ValueError):
            raise InputError(f"The layer {self.name} cannot hold {values!r}.") from None
        if grid.shape not in ((), shape):
            raise InputError(
                f"The layer {self.name} takes finite numbers: one, or {self.rows} rows by "
                f"{self.columns} columns. These have the shape {grid.shape}."
            )
        if not np.isfinite(grid).all():
            raise InputError(f"The layer {self.name} takes finite numbers, not NaN or infinity.")
        return np.broadcast_to(grid, shape)

    def _cell_under(self, point: Any) -> int:
        space = self._space
        if space is None or type(point) is not tuple or len(point) != 2:
            raise InputError(f"A layer is indexed by a point, as in layer[x, y]; not by {point!r}.")
        x, y = float(point[0]) - space.left, float(point[1]) - space.bottom
        slack = 1e-14 * (space.width + space.height + abs(space.left) + abs(space.bottom))
        x, y = x + slack, y + slack  # as on a lattice, a border is in the cell beyond it
        inside = 0 <= x < space.width and 0 <= y < space.height
        if space.torus and not inside and abs(x) < INFINITY and abs(y) < INFINITY:
            x, y = x % space.width, y % space.height
        if not (0 <= x <= space.width + 2 * slack and 0 <= y <= space.height + 2 * slack):
            raise InputError(f"{point} is outside the layer {self.name}.")
        row, column = min(y / self.cell, self.rows - 1), min(x / self.cell, self.columns - 1)
        return int(row) * self.columns + int(column)

    def _export(self) -> list[object]:
        terms = [self._slope, self._decay, self._upper]
        held = [np.asarray(self._values).tolist(), np.asarray(self._since).tolist()]
        return [self.name, self.cell, terms, self._declared, *held]

    def _import(self, saved: list[Any]) -> None:
        (self._slope, self._decay, self._upper), self._declared = saved[2:4]
        np.asarray(self._values)[:], np.asarray(self._since)[:] = saved[4:6]


def sampled(function: Callable[[float, float], float], xs: list[float], ys: list[float]) -> object:
    """A function's values, row by row."""
    return [[function(x, y) for x in xs] for y in ys]


def grid_shape(space: Space, cell: float) -> tuple[int, int]:
    """The rows and columns of square cells that cover a space."""
    if not (isinstance(cell, Real) and 0 < cell < INFINITY):
        raise InputError(f"A cell's width must be positive and finite, not {cell!r}.")
    if (space.height / cell + 1) * (space.width / cell + 1) > 1.01 * MAX_CELLS:
        raise InputError(f"Cells of {cell:g} are past the limit of {MAX_CELLS:,} for a layer.")
    return max(1, ceil(space.height / cell - 1e-9)), max(1, ceil(space.width / cell - 1e-9))


def counted(space: Space, cell: float, points: Grid, weights: list[float] | None) -> Grid:
    """The number of points, or the sum of their weights, in each cell of such a grid."""
    rows, columns = grid_shape(space, cell)
    slack = 1e-14 * (space.width + space.height + abs(space.left) + abs(space.bottom))
    column = ((points[:, 0] - space.left + slack) / cell).astype(int).clip(0, columns - 1)
    row = ((points[:, 1] - space.bottom + slack) / cell).astype(int).clip(0, rows - 1)
    totals = np.bincount(row * columns + column, weights, rows * columns)
    return totals.astype(float).reshape(rows, columns)
