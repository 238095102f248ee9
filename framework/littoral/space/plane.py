"""Continuous space."""

from __future__ import annotations

from typing import Any

from littoral.errors import unknown
from littoral.space.base import Space, in_id_order
from littoral.space.body import Body
from littoral.space.cells import CellIndex, Index
from littoral.space.habitat import Habitat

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
        self._free_x = self._free_y = self._free_size = self._free_at = -1.0  # last found free
        self.index = "cells" if index == "auto" else index
        self._solids, self._loose = self._new_index(), self._new_index()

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
        if self.overlap or self._timeline is None:
            return None
        now = self._timeline._now
        if (
            x == self._free_x
            and y == self._free_y
            and size == self._free_size
            and now == self._free_at
        ):
            return None  # `add` after `fits`
        for other in self._reaching(x, y, size / 2, mover):
            apart = self.distance(x, y, other.x, other.y)
            if (size + other._diameter()) / 2 - apart > TOLERANCE * apart:
                return other  # type: ignore[no-any-return]
        if mover is None:
            self._free_x, self._free_y, self._free_size, self._free_at = x, y, size, now
        return None

    def insert(self, agent: Body) -> None:
        self._index_of(agent).insert(agent)

    def delete(self, agent: Body) -> None:
        self._index_of(agent).delete(agent)

    def candidates(self, left: float, bottom: float, right: float, top: float) -> list[Any]:
        return self._candidates(left, bottom, right, top, True, False)

    def _candidates(
        self, left: float, bottom: float, right: float, top: float, loose: bool, discs: bool
    ) -> list[Any]:
        found = self._solids.collect(left, bottom, right, top, discs)
        return found + self._loose.collect(left, bottom, right, top, discs) if loose else found

    def _new_index(self) -> Index:
        if self.index == "cells":
            return CellIndex(self.left, self.bottom, self.width, self.height)
        if self.index == "rtree":
            from littoral.space.tree import RTreeIndex

            return RTreeIndex()
        raise unknown("index", self.index, ["auto", "cells", "rtree"])

    def _index_of(self, body: Body) -> Index:
        """The index in which a body is about to change."""
        self._free_size = -1.0
        return self._solids if body._solid else self._loose

    def _relocate(self, body: Body, x: float, y: float) -> None:
        body._place(x, y)
        self._index_of(body).update(body)

    def _stretch(self, body: Body, reach: float) -> None:
        body._reach = reach
        self._index_of(body).update(body)

    def _reaching(self, x: float, y: float, radius: float, skip: Body | None) -> list[Any]:
        """The solid bodies whose reach meets a disc, by id."""
        radius += 4 * TOLERANCE * max(self.width, self.height)
        found = []
        for body in self._around(x, y, radius, False, True):
            if body is not skip and self.distance(x, y, body.x, body.y) <= radius + body._reach:
                found.append(body)
        return in_id_order(found) if len(found) > 1 else found
