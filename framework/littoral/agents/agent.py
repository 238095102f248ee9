"""Agents, and the attributes whose assignment the engine notices."""

from __future__ import annotations

from dataclasses import is_dataclass
from inspect import getattr_static
from numbers import Real
from types import MemberDescriptorType
from typing import Any

import cython

from littoral.agents.declared import (
    assigned,
    copy_defaults,
    declared_names,
    fill,
    heed_own_setattr,
    mutable_defaults,
)
from littoral.compilation import imitate_extension_type
from littoral.errors import InputError, unknown
from littoral.space.body import Body
from littoral.time.calls import Call
from littoral.time.followed import Followed
from littoral.time.tracking import Reactive

if not cython.compiled:
    from littoral.compilation import same_name
    from littoral.time.followed import MISSING

    PyObject_GenericGetAttr = object.__getattribute__

INFINITY = float("inf")
BUILT_IN = frozenset({"id", "x", "y", "born", "alive", "size", "growing", "solid"})


class Tickets:
    """Numbers for agents that are hashed before they have an id: the ids that they would get.

    The count goes back to 0 when a simulation is made and when a run ends, so that earlier work in
    the same process leaves no mark on a later one.
    """

    def __init__(self) -> None:
        self.last = 0


TICKETS = Tickets()


class Agent(Body):
    """An individual. Subclass it, and annotate the attributes that make up its state.

    `id`, `x`, `y`, `born` and `alive` are set by the simulation and are read-only. Set
    `solid = False` on a class whose members take up no room.
    """

    solid = True

    def __cinit__(self) -> None:
        cls: Any = type(self)
        kind = kind_of(cls)
        self._kind_ = kind
        # Up to three items of state are kept here, which spares most agents a dict.
        self._first_ = self._second_ = self._third_ = MISSING
        size = cls.size
        if size is NO_SIZE and kind.hidden_size:
            size = cls._default_size_
        if size is not NO_SIZE and not isinstance(size, MemberDescriptorType):
            self._size_ = checked_size(size)
        if not cython.compiled:  # C fields start as 0 or None
            self._clock_: Reactive | None = None  # the first of a chain
            self._calls_: dict[Call, None] | None = None
            self._place_in_roll_ = 0
            self._hash_ = 0
        if kind.mutable:
            copy_defaults(self, kind.mutable)

    def __init__(self, size: float | None = None, **state: Any) -> None:
        if size is not None:
            self._size_ = checked_size(size)
        if state:
            known = kind_of(type(self)).state
            for name in state:
                if name not in known:
                    raise unknown(f"attribute of {type(self).__name__}", name, known)
            for name, value in state.items():
                setattr(self, name, value)

    def __repr__(self) -> str:
        return f"{type(self).__name__} {self.id}" if self.id else f"a new {type(self).__name__}"

    def __hash__(self) -> int:
        # Never by address, so that a set of agents iterates alike in every run.
        if self._hash_ == 0:
            if self.id == 0:
                TICKETS.last += 1
            self._hash_ = ((self.id or TICKETS.last) - 1) % 2147483647 + 1
        return self._hash_

    def __reduce__(self) -> tuple[Any, ...]:
        """A copy has the same size and state, and is not yet in any simulation."""
        return _rebuild, (type(self), self._diameter_(), attributes_of(self))

    @property
    def size(self) -> float:
        """Its diameter now. Assigning a size that would overlap a neighbour raises."""
        return self._size_now_()

    @size.setter
    def size(self, value: float) -> None:
        self._store_("size", value)

    @property
    def growing(self) -> bool:
        """Whether a growth rule is enlarging it now."""
        return self.alive and self._pace_ > 0

    def _size_now_(self) -> float:
        if self._law_ is not None and self.alive:
            assert self._tracker_ is not None
            self._tracker_.drifts("a growing size")
        return self._diameter_()

    def _look_up_(self, name: str) -> Any:
        if same_name(name, "size"):  # which a class's default must not hide
            return self._size_now_()
        if cython.compiled and (same_name(name, "x") or same_name(name, "y")):
            if self._path_ is not None:
                self._pinpoint_()
            return self.x if same_name(name, "x") else self.y
        host = self._host_
        if host is not None and host.drifts is not None and name in host.drifts:
            return host.drifted(self, name)
        return self._as_stored_(name)

    def _as_stored_(self, name: str) -> Any:
        kind, value = self._kind_, MISSING
        if same_name(name, kind.first):
            value = self._first_
        elif same_name(name, kind.second):
            value = self._second_
        elif same_name(name, kind.third):
            value = self._third_
        elif same_name(name, "__dict__"):
            self._spill_()
        return PyObject_GenericGetAttr(self, name) if value is MISSING else value

    def _keep_(self, name: str, value: object) -> None:
        kind = self._kind_
        if value is MISSING or same_name(name, "__class__") or same_name(name, "__dict__"):
            self._spill_()
            Followed._keep_(self, name, value)
        elif same_name(name, kind.first):
            self._first_ = value
        elif same_name(name, kind.second):
            self._second_ = value
        elif same_name(name, kind.third):
            self._third_ = value
        else:
            Followed._keep_(self, name, value)

    def _inline_(self) -> dict[str, Any]:
        kind = self._kind_
        kept = (kind.first, self._first_), (kind.second, self._second_), (kind.third, self._third_)
        return {name: value for name, value in kept if name and value is not MISSING}

    def _drifting_(self) -> dict[str, Any]:
        names = None if self._host_ is None else self._host_.drifts
        return {name: self._look_up_(name) for name in names or ()}

    def _spill_(self) -> None:
        """Keep all of the state in the dict from now on, since Python is about to look there."""
        kind = self._kind_
        if self._first_ is not MISSING:
            Followed._keep_(self, kind.first, self._first_)
        if self._second_ is not MISSING:
            Followed._keep_(self, kind.second, self._second_)
        if self._third_ is not MISSING:
            Followed._keep_(self, kind.third, self._third_)
        self._kind_ = SPILLED
        self._first_ = self._second_ = self._third_ = MISSING

    def _reclass_(self, cls: type, fresh: Kind) -> None:
        """Take another class. The state stays where it is, if that class keeps it there too."""
        kind = self._kind_
        if not (
            same_name(kind.first, fresh.first)
            and same_name(kind.second, fresh.second)
            and same_name(kind.third, fresh.third)
        ):
            self._spill_()
        Followed._keep_(self, "__class__", cls)

    def _store_(self, name: str, value: Any) -> None:
        if self._host_ is not None and self._host_.drifts is not None:
            self._host_.vet(self, name, value)
        if self._host_ is not None and self._host_.is_echo(self, name, value):
            pass
        elif same_name(name, "size") and self._host_ is not None:
            self._host_.resize(self, value)
        elif same_name(name, "size"):
            self._size_ = checked_size(value)
            self._stored_(name)
        elif same_name(name, "solid") and bool(value) != bool(type(self).solid):
            raise InputError("All agents of a class are solid, or none. Set solid in the class.")
        elif same_name(name, "__class__") and self.alive:
            raise InputError(f"To change the class of {self!r}, use sim.become(agent, Class).")
        else:
            Followed._store_(self, name, value)

    def _assigned_(self, name: str) -> None:
        if self._host_ is not None:
            self._host_.assigned(self, name)

    def _export_(self) -> tuple[Any, ...]:
        hashed = (self._hash_,) if self._hash_ not in (0, self.id) else ()
        return (*Body._export_(self), *hashed)

    def _adopt_(self, call: Call) -> None:
        if not self.alive:
            raise InputError(f"{self!r} is not in the simulation, so it cannot own an event.")
        if self._calls_ is None:
            self._calls_ = {}
        self._calls_[call] = None

    def _release_(self, call: Call) -> None:
        if self._calls_ is not None:
            self._calls_.pop(call, None)


class Storable:
    """A base for your own objects that checkpoints may hold, attribute by attribute."""


class Kind:
    """What the engine knows of an agent class. Made on the first use of the class."""

    def __init__(self, cls: Any) -> None:
        own_setattr = heed_own_setattr(cls)
        for base in cls.__mro__[: cls.__mro__.index(Agent)]:
            members = vars(base)
            for name in BUILT_IN:
                if name in members and name != "solid" and not _is_default(name, members[name]):
                    raise InputError(f"{base.__name__} cannot define {name!r}: every agent has it.")
            if own_setattr and "size" in members:  # only our property then sees it assigned
                base._default_size_ = members["size"]
                del base.size
        self.state = declared_names(cls, BUILT_IN)
        self.announced = {n for n in self.state if not isinstance(getattr(cls, n, None), property)}
        self.mutable = mutable_defaults(cls, self.state)
        self.has_factories = is_dataclass(cls)
        self.hidden_size = hasattr(cls, "_default_size_")
        hooked = own_setattr or cls.__getattribute__ is not Agent.__getattribute__
        plain = [n for n in self.state if not (hooked or _is_descriptor(cls, n))]
        self.first, self.second, self.third = [*plain, "", "", ""][:3]


def _is_descriptor(cls: type, name: str) -> bool:
    return hasattr(type(getattr_static(cls, name, None)), "__set__")


def _is_default(name: str, value: object) -> bool:
    return name == "size" and isinstance(value, (Real, MemberDescriptorType))


KINDS: dict[type, Kind] = {}


def kind_of(cls: type) -> Kind:
    """The engine's notes on an agent class."""
    kind = KINDS.get(cls)
    if kind is None:
        kind = KINDS[cls] = Kind(cls)
    return kind


def checked_size(size: float) -> float:
    """The size, if it is a possible one."""
    if not 0 <= size < INFINITY:
        raise InputError(f"A size must be finite and 0 or more, not {size}.")
    return float(size)


def attributes_of(agent: Agent) -> dict[str, Any]:
    """All that has been assigned to an agent."""
    return assigned(agent, BUILT_IN, False) | agent._inline_() | agent._drifting_()


def blank(cls: Any, size: float) -> Agent:
    """An agent made without calling its constructor."""
    agent: Agent = cls.__new__(cls)
    Agent.__init__(agent, size)
    return agent


def _rebuild(cls: Any, size: float, attributes: dict[str, Any]) -> Agent:
    agent = blank(cls, size)
    fill(agent, attributes)
    return agent


NO_SIZE: Any = Agent.size
SPILLED = Kind(Agent)  # it keeps nothing outside the dict

if not cython.compiled:
    imitate_extension_type(Agent)
