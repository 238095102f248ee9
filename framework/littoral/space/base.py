"""The contract that every space keeps."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import cython

from littoral.compilation import imitate_signatures
from littoral.errors import InputError, PlacementError
from littoral.space.body import Body
from littoral.space.kernels import Kernel
from littoral.space.order import in_id_order
from littoral.space.paths import MOVING
from littoral.space.region import Region, users_define
from littoral.space.watches import Watches
from littoral.time.events import Timeline
from littoral.time.stream import RandomStream
from littoral.time.tracking import Source, Tracker

if TYPE_CHECKING:
    from littoral.space.habitat import Habitat

if not cython.compiled:
    from littoral.space.watches import PLACE, ROOM

INFINITY = float("inf")


class Space(Region):
    """A rectangle of positions, perhaps wrapped into a torus or cut to a habitat.

    To write your own, call this constructor and define `insert`, `delete` and `candidates`.
    Override `obstacle`, `snap` and `random_point` if agents exclude one another or keep to
    certain sites. A placement that does not fit raises, and changes nothing.
    """

    def __init__(
        self, width: float, height: float, torus: bool = False, habitat: Habitat | None = None
    ) -> None:
        Region.__init__(self, width, height, torus, habitat)
        self._timeline_: Timeline | None = None
        self._watches_: Watches | None = None
        self._census_: Source | None = None
        self._density_: Callable[[Any, Kernel, type | None, str | None], float]  # from the world
        self._loose_classes_: list[type] = []
        self._fliers_: list[type] = []  # the classes of which any member has ever flown
        self._widest_ = 0.0  # no body in the index reaches further than this
        # The engine's shortcuts must not go round what a user's subclass defines.
        cls: Any = type(self)
        self._own_sites_ = users_define(cls, ("contains", "snap", "clears_edges", "obstacle"))
        self._own_ground_ = users_define(cls, ("contains", "clears_edges"))
        self._own_index_ = users_define(cls, ("insert", "delete"))
        self._own_search_ = users_define(cls, ("candidates",))
        self._errand_ = 0  # the id of the agent being inserted, or minus that of one being deleted
        self._consider_(None)

    # What rules ask.

    def random_site(self, size: float) -> tuple[float, float]:
        """A random position to try for a newcomer, leaving out those that are sure not to fit."""
        return self.random_point()

    def vacancy(self) -> float:
        """The share of random points that `random_site` chooses among."""
        return 1.0

    def fits(self, x: float, y: float, size: float = 0.0) -> bool:
        """Whether a solid agent of this diameter could be added here."""
        if not size >= 0:
            raise InputError(f"A size must be 0 or more, not {size}.")
        if not self.contains(x, y):
            return False
        x, y = self.snap(x, y, True)
        if self._tracker_.noting and self._own_sites_:
            self._watch_(x, y, size / 2, None, ROOM)
        return self.clears_edges(x, y, size) and self.obstacle(x, y, size, None) is None

    def near(self, x: float, y: float, radius: float, kind: type | None = None) -> list[Any]:
        """The agents with centres within `radius` of the point, inclusive, by id."""
        found = self._within_(x, y, radius, kind, None)
        if self._may_fly_:
            self._tracker_.drifts(MOVING)
        if self._tracker_.noting:
            self._watch_(x, y, radius, kind, PLACE)
        return found

    def neighbours(self, agent: Body, radius: float, kind: type | None = None) -> list[Any]:
        """The agents near this one, without itself."""
        if agent is None:
            raise InputError("None has no neighbours.")
        if agent._path_ is not None:
            agent._pinpoint_()
        found = self._within_(agent.x, agent.y, radius, kind, agent)
        if self._may_fly_:
            self._tracker_.drifts(MOVING)
        if self._tracker_.noting:
            agent._read_(self._tracker_, "x")
            self._watch_(agent.x, agent.y, radius, kind, PLACE)
        return found

    def density(
        self, agent: Body, kernel: Kernel, kind: type | None = None, weight: str | None = None
    ) -> float:
        """The kernel summed over the other agents, each times its attribute named `weight`."""
        if agent is None or agent.id == 0 or kernel is None or self._timeline_ is None:
            raise InputError("density needs an agent that has been added, and a kernel.")
        if not (isinstance(kernel, Kernel) and (kind is None or isinstance(kind, type))):
            raise InputError("density takes an agent, a kernel, a class, and then weight=name.")
        self._check_kernel_(kernel)
        return self._density_(agent, kernel, kind, weight)

    def _admits_(self, body: Body, x: float, y: float) -> bool:
        """Whether `_site_` would let it stand there."""
        if not self.contains(x, y):
            return False
        if not body._solid_:
            return True
        x, y = self.snap(x, y, True)
        size = body._diameter_()
        return (
            self.clears_edges(x, y, size)
            and self.obstacle(x, y, size, body if body.alive else None) is None
        )

    # What a kind of space defines.

    def insert(self, agent: Body) -> None:
        """Start to keep track of an agent, whose position is set and has been checked."""
        raise NotImplementedError

    def delete(self, agent: Body) -> None:
        """Forget an agent, which still has the position that it was inserted with."""
        raise NotImplementedError

    def candidates(self, left: float, bottom: float, right: float, top: float) -> list[Any]:
        """A new list with every agent whose centre is in the rectangle. Extras do no harm."""
        raise NotImplementedError

    def obstacle(self, x: float, y: float, size: float, mover: Body | None) -> Body | None:
        """An agent, other than `mover`, that leaves no room for a solid disc here."""
        return None

    def arguments(self) -> dict[str, Any]:
        """The constructor's arguments, by name. Checkpoints need them to make the space again."""
        raise NotImplementedError

    # What the engine calls.

    def _join_(self, timeline: Timeline, rng: RandomStream, tracker: Tracker) -> None:
        if not getattr(self, "width", 0):
            raise InputError(f"{type(self).__name__}.__init__ must call super().__init__.")
        if self._timeline_ is not None:
            raise InputError("This space belongs to another simulation; make a new one.")
        self._timeline_ = timeline
        self._rng_ = rng
        self._tracker_ = tracker

    def _watch_(self, x: float, y: float, radius: float, kind: type | None, care: int) -> None:
        """Have the rate that is being read follow what happens in a circle."""
        if self._tracker_.noting:
            if self._watches_ is None:
                self._watches_ = Watches(
                    self.left, self.bottom, self.width, self.height, self.torus
                )
                self._watches_.squares = self._own_metric_
            self._watches_.add(self._tracker_.reading(), x, y, radius, kind, care)

    def _watch_census_(self) -> None:
        """Have it follow the number of solid agents."""
        if self._census_ is None:
            self._census_ = Source()
        self._tracker_.follow(self._census_, True)

    def _stir_(self, body: Body, change: int) -> None:
        """Hear of a change to a body, which some rates may be watching for."""
        if self._watches_ is not None and change <= self._watches_.care:
            self._watches_.stir(body, change)

    def _stir_census_(self, body: Body) -> None:
        """Hear that a body has come or gone."""
        self._stir_(body, PLACE)
        if self._census_ is not None and body._solid_:
            self._census_.wake()

    def _site_(self, body: Body, x: float, y: float, overhang: bool) -> tuple[float, float]:
        """Where the body would stand if sent to the point. Raises if it may not."""
        if not self.contains(x, y):
            raise PlacementError(f"Cannot place {body!r} at ({x}, {y}): it is outside the space.")
        x, y = self.snap(x, y, body._solid_)
        if body._solid_:
            size = body._diameter_()
            if not self.clears_edges(x, y, 0.0 if overhang else size):
                raise PlacementError(
                    f"Cannot place {body!r} of size {size:g} at ({x}, {y}): "
                    "part of it would be outside the space."
                )
            other = self.obstacle(x, y, size, body)
            if other is not None:
                raise PlacementError(
                    f"Cannot place {body!r} at ({x}, {y}): it would overlap {other!r}. "
                    "Ask space.fits first, or give the class solid = False."
                )
        return x, y

    def _relocate_(self, body: Body, x: float, y: float) -> None:
        """Move a body to a site that `_site_` returned."""
        self._leave_(body)
        from_x, from_y = body.x, body.y
        body._place_(x, y)
        try:
            self._enter_(body)
        except BaseException:
            body._place_(from_x, from_y)
            self._enter_(body)
            raise

    def _enter_(self, body: Body) -> None:
        self._errand_ = body.id
        try:
            self.insert(body)
        finally:
            self._errand_ = 0

    def _leave_(self, body: Body) -> None:
        self._errand_ = -body.id
        try:
            self.delete(body)
        finally:
            self._errand_ = 0

    def _authorise_(self, body: Body, sign: int) -> None:
        """Let the index change only once, and only as the engine has asked."""
        if body is None or self._errand_ == 0 or self._errand_ != sign * body.id:
            raise InputError(
                "Only the simulation may call a space's insert and delete. "
                "Use sim.add, sim.move and sim.remove."
            )
        self._errand_ = 0

    def _crowder_(self, body: Body, size: float) -> Body | None:
        """An agent that leaves a body no room to take this size where it stands."""
        return self.obstacle(body.x, body.y, size, body)

    def _stretch_(self, body: Body, reach: float) -> None:
        """Hear that a body's reach changes."""
        body._reach_ = reach

    def _candidates_(
        self, left: float, bottom: float, right: float, top: float, loose: bool, discs: bool
    ) -> list[Any]:
        """`candidates`, which may leave out the agents that are not solid unless `loose` is set.

        With `discs`, a plane also gives those whose reach extends into the rectangle.
        """
        return self._own_candidates_(left, bottom, right, top)

    def _own_candidates_(self, left: float, bottom: float, right: float, top: float) -> list[Any]:
        found = list(self.candidates(left, bottom, right, top))
        for body in found:
            if not isinstance(body, Body):
                raise InputError(f"{type(self).__name__}.candidates gave {body!r}, not an agent.")
        return found

    def _in_circle_(self, x: float, y: float, r: float, loose: bool, discs: bool) -> list[Any]:
        """`_candidates_` for a circle, with no wrapping."""
        if self._own_search_ and not discs:
            return self._own_candidates_(x - r, y - r, x + r, y + r)
        return self._candidates_(x - r, y - r, x + r, y + r, loose, discs)

    def _in_box_(self, left: float, bottom: float, right: float, top: float) -> list[Any]:
        """`candidates` for our own spaces, which wraps, and which a rate may follow."""
        if left != left or bottom != bottom or right != right or top != top:
            raise InputError("The edges of a rectangle must be numbers.")
        x, y = self.left + self.width / 2, self.bottom + self.height / 2
        radius = max(right - left, top - bottom) / 2
        if radius < self.width + self.height:
            x, y = (left + right) / 2, (bottom + top) / 2
        else:
            radius = self.width + self.height
        self._watch_(x, y, 1.5 * max(radius, 0.0), None, PLACE)
        flown = self._among_fliers_(None, False)
        if self.torus:
            x, y = Space.snap(self, x, y, False)
            found = []
            for image in range(9):
                u, v = x + (image % 3 - 1) * self.width, y + (image // 3 - 1) * self.height
                found += self._candidates_(
                    u - radius, v - radius, u + radius, v + radius, True, flown
                )
            found = in_id_order(found)
        else:
            found = self._candidates_(left, bottom, right, top, True, flown)
        for body in found if flown else ():
            body._locate_()
        return found

    def _around_(self, x: float, y: float, radius: float, loose: bool, discs: bool) -> list[Any]:
        """Candidates for a disc: in any order, and on a torus perhaps more than once."""
        if self.torus:
            x, y = Space.snap(self, x, y, False)
        # The margin keeps rounding from dropping an agent that lies exactly on the circle.
        r = radius + 1e-12 * (radius + abs(x) + abs(y) + self.width + self.height)
        found = self._in_circle_(x, y, r, loose, discs)
        span = r + self._widest_ if discs else r
        if self.torus and not (span < x < self.width - span and span < y < self.height - span):
            for image in range(9):
                u = x + (image % 3 - 1) * self.width
                v = y + (image // 3 - 1) * self.height
                if image != 4 and max(max(-u, u - self.width), max(-v, v - self.height)) <= span:
                    found.extend(self._in_circle_(u, v, r, loose, discs))
        return found

    def _within_(
        self, x: float, y: float, radius: float, kind: type | None, skip: Body | None
    ) -> list[Any]:
        if not (radius >= 0 and abs(x) < INFINITY and abs(y) < INFINITY):
            raise InputError(f"Cannot look within {radius} of ({x}, {y}).")
        if kind is not self._asked_for_:
            self._consider_(kind)
        radius += self._slack_
        found = self._around_(x, y, radius, self._may_be_loose_, self._may_fly_)
        kept = 0
        for k in range(len(found)):
            body = cython.cast(Body, found[k])
            if body is not skip and (kind is None or type(body) is kind or isinstance(body, kind)):
                if body._path_ is not None:
                    body._locate_()
                if self._own_metric_:
                    apart = self.distance(x, y, body.x, body.y)
                else:
                    apart = self._apart_(x, y, body.x, body.y)
                if apart <= radius:
                    found[kept] = body
                    kept += 1
        while len(found) > kept:
            found.pop()
        return in_id_order(found) if kept > 1 else found

    def _consider_(self, kind: type | None) -> None:
        """Work out whether a search for this class must look among agents that are not solid."""
        self._may_be_loose_ = kind is None or True in [
            issubclass(cls, kind) for cls in self._loose_classes_
        ]
        self._may_fly_ = self._any_flown_(kind, False)
        self._asked_for_ = kind

    def _any_flown_(self, kind: type | None, solid: bool) -> bool:
        """Whether any agent of this class, or any solid one, has ever flown."""
        flown = False
        for k in range(len(self._fliers_)):
            cls: Any = self._fliers_[k]
            flown = flown or ((kind is None or issubclass(cls, kind)) and (cls.solid or not solid))
        return flown

    def _among_fliers_(self, kind: type | None, solid: bool) -> bool:
        """The same, for a search whose result then drifts."""
        flown = self._any_flown_(kind, solid)
        if flown:
            self._tracker_.drifts(MOVING)
        return flown

    def _expect_flight_(self, cls: type) -> None:
        """Hear of a class of agent that flies."""
        self._fliers_.append(cls)
        self._consider_(None)

    def _expect_loose_(self, cls: type) -> None:
        """Hear of a class of agent that is not solid."""
        self._loose_classes_.append(cls)
        self._consider_(None)


def authorise(space: Space, body: Body, sign: int) -> None:
    """`Space._authorise_`, for a space that is not compiled."""
    space._authorise_(body, sign)


if not cython.compiled:
    imitate_signatures(Space)
