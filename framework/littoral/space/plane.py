"""Continuous space."""

from __future__ import annotations

from typing import Any

import cython

from littoral.compilation import imitate_signatures
from littoral.errors import unknown
from littoral.space.base import Space
from littoral.space.body import Body
from littoral.space.cells import CellIndex, Index
from littoral.space.habitat import Habitat
from littoral.space.order import in_id_order

if not cython.compiled:
    from littoral.space.watches import ROOM

# Two discs whose gap is within this share of the distance between their centres are touching:
# neither apart nor overlapping. Computed contacts land some million times closer than that.
TOLERANCE = 1e-9


class Plane(Space):
    """A rectangle in which agents are discs at any position, and solid ones never overlap.

    `index` is "cells", "rtree" or "auto"; it changes the speed and never the result. With
    `overlap=True` agents ignore one another. See `Plane.over` for other shapes.
    """

    def __init__(
        self,
        width: float,
        height: float,
        torus: bool = False,
        index: str = "auto",
        *,
        overlap: bool = False,
        habitat: Habitat | None = None,
    ) -> None:
        Space.__init__(self, width, height, torus, habitat)
        self.overlap = bool(overlap)
        self._grows_ = False  # whether a growth rule acts here
        self._free_x_ = self._free_y_ = self._free_size_ = self._free_at_ = -1.0  # last found free
        self.index = "cells" if index == "auto" else index
        self._solids_, self._loose_ = self._new_index_(), self._new_index_()

    @classmethod
    def over(cls, shape: Any, index: str = "auto", *, overlap: bool = False) -> Plane:
        """The plane inside a shapely polygon or multipolygon, in the shape's own coordinates."""
        habitat = shape if isinstance(shape, Habitat) else Habitat(shape)
        return cls(habitat.width, habitat.height, index=index, overlap=overlap, habitat=habitat)

    def __repr__(self) -> str:
        return f"Plane({self.width:g}, {self.height:g}, torus={self.torus})"

    def arguments(self) -> dict[str, Any]:
        names = "width", "height", "torus", "index", "overlap", "habitat"
        return {name: getattr(self, name) for name in names}

    def random_site(self, size: float) -> tuple[float, float]:
        """A uniformly random point at which a disc of this diameter clears the edges."""
        return self.random_spot(size / 2)

    def clears_edges(self, x: float, y: float, size: float) -> bool:
        if self.torus:
            return True
        if self.habitat is not None:
            return self.habitat.holds(x, y, size / 2)
        return size / 2 <= min(min(x, self.width - x), min(y, self.height - y))

    def obstacle(self, x: float, y: float, size: float, mover: Body | None) -> Body | None:
        if self.overlap or self._timeline_ is None:
            return None
        if self._tracker_.noting or self._tracker_.guarded:
            return self._watched_obstacle_(x, y, size, mover)
        return self._obstacle_(x, y, size, mover)

    def _watched_obstacle_(
        self, x: float, y: float, size: float, mover: Body | None
    ) -> Body | None:
        other = self._obstacle_(x, y, size, mover)
        self._watch_(x, y, size / 2, None, ROOM)
        self._among_fliers_(None, True)
        if other is None and self._grows_:
            self._tracker_.drifts("the room left among growing discs")
        return other

    def _obstacle_(self, x: float, y: float, size: float, mover: Body | None) -> Body | None:
        assert self._timeline_ is not None
        now = self._timeline_.now
        if (
            x == self._free_x_
            and y == self._free_y_
            and size == self._free_size_
            and now == self._free_at_
        ):
            return None  # `add` after `fits`
        for other in self._reaching_(x, y, size / 2, mover):
            apart = self._distance_(x, y, other.x, other.y)
            if (size + other._diameter_()) / 2 - apart > TOLERANCE * apart:
                return other  # type: ignore[no-any-return]
        if mover is None:
            self._free_x_, self._free_y_, self._free_size_, self._free_at_ = x, y, size, now
        return None

    def insert(self, agent: Body) -> None:
        self._authorise_(agent, 1)
        self._index_of_(agent).insert(agent)

    def delete(self, agent: Body) -> None:
        self._authorise_(agent, -1)
        self._index_of_(agent).delete(agent)

    def candidates(self, left: float, bottom: float, right: float, top: float) -> list[Any]:
        return self._in_box_(left, bottom, right, top)

    def _candidates_(
        self, left: float, bottom: float, right: float, top: float, loose: bool, discs: bool
    ) -> list[Any]:
        found = self._solids_.collect(left, bottom, right, top, discs)
        return found + self._loose_.collect(left, bottom, right, top, discs) if loose else found

    def _in_circle_(self, x: float, y: float, r: float, loose: bool, discs: bool) -> list[Any]:
        if self._own_search_ or self._own_metric_:
            return Space._in_circle_(self, x, y, r, loose, discs)
        found = self._solids_.collect_round(x, y, r, discs)
        return found + self._loose_.collect_round(x, y, r, discs) if loose else found

    def _new_index_(self) -> Index:
        if self.index == "cells":
            return CellIndex(self.left, self.bottom, self.width, self.height)
        if self.index == "rtree":
            from littoral.space.tree import RTreeIndex

            return RTreeIndex()
        raise unknown("index", self.index, ["auto", "cells", "rtree"])

    def _index_of_(self, body: Body) -> Index:
        """The index in which a body is about to change."""
        self._free_size_ = -1.0
        self._widest_ = max(self._widest_, body._filed_reach_())
        return self._solids_ if body._solid_ else self._loose_

    def _relocate_(self, body: Body, x: float, y: float) -> None:
        if self._own_index_:
            Space._relocate_(self, body, x, y)
        else:
            body._place_(x, y)
            self._index_of_(body).update(body)

    def _stretch_(self, body: Body, reach: float) -> None:
        body._reach_ = reach
        self._index_of_(body).update(body)

    def _reaching_(self, x: float, y: float, radius: float, skip: Body | None) -> list[Any]:
        """The solid bodies whose reach meets a disc, by id."""
        radius += 4 * TOLERANCE * max(self.width, self.height)
        found = []
        for body in self._around_(x, y, radius, False, True):
            if body._path_ is not None:
                body._locate_()
            if body is not skip and self._distance_(x, y, body.x, body.y) <= radius + body._reach_:
                found.append(body)
        return in_id_order(found) if len(found) > 1 else found


if not cython.compiled:
    imitate_signatures(Plane)
