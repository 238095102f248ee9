"""Agents, and the attributes whose assignment the engine notices."""

from __future__ import annotations

from copy import deepcopy
from types import GetSetDescriptorType
from typing import Any

import cython

from littoral.agents.declared import (
    assigned,
    check_names,
    declared_names,
    is_extension_type,
)
from littoral.compilation import imitate_extension_type
from littoral.errors import InputError
from littoral.space.body import Body
from littoral.time.calls import Call
from littoral.time.events import Reactive

INFINITY = float("inf")
NO_DEFAULT: Any = ...
BUILT_IN = frozenset({"id", "x", "y", "born", "alive", "size", "growing", "solid"})


class Agent(Body):
    """An individual. Subclass it, and annotate the attributes that make up its state.

    `id`, `x`, `y`, `born` and `alive` are set by the simulation and are read-only. Set
    `solid = False` on a class whose members take up no room.
    """

    solid = True

    def __cinit__(self) -> None:
        self._size_ = kind_of(type(self)).size
        self._clock_: Reactive | None = None  # the first of a chain
        self._calls_: dict[Call, None] | None = None
        self._place_in_roll_ = 0
        self._hash_ = 0
        # The first three items of state are kept here, which spares most agents a dict.
        self._first_ = self._second_ = self._third_ = NO_DEFAULT

    def __init__(self, size: float | None = None, **state: Any) -> None:
        if size is not None:
            self._size_ = checked_size(size)
        if state:
            check_names(state, kind_of(type(self)).state, f"attribute of {type(self).__name__}")
            for name, value in state.items():
                setattr(self, name, value)

    def __repr__(self) -> str:
        return f"{type(self).__name__} {self.id}" if self.id else f"a new {type(self).__name__}"

    def __hash__(self) -> int:
        # By id where it has one, so that a set of agents iterates alike in every run.
        if self._hash_ == 0:
            self._hash_ = self.id if self.id else id(self) >> 4
        return self._hash_

    def __reduce__(self) -> tuple[Any, ...]:
        """A copy has the same size and state, and is not yet in any simulation."""
        return _rebuild, (type(self), self._diameter_(), attributes_of(self))

    @property
    def size(self) -> float:
        """Its diameter now. Assigning a size that would overlap a neighbour raises."""
        if self._law_ is not None and self._timeline_ is not None and self._timeline_.guarded:
            self._timeline_.drawing._reads_time("a growing size")
        return self._diameter_()

    @size.setter
    def size(self, value: float) -> None:
        if self._host_ is None:
            self._size_ = checked_size(value)
        else:
            self._host_.resize(self, value)

    @property
    def growing(self) -> bool:
        """Whether a growth rule is enlarging it now."""
        return self.alive and self._pace_ > 0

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


class Attribute:
    """Stands in a class for one declared attribute, so that its use can be noticed."""

    def __init__(self, cls: type, name: str) -> None:
        self.name = name
        self.default: Any = NO_DEFAULT
        self.field: Any = None  # the C field of a compiled base class, if the value lives there
        for base in reversed(cls.__mro__):
            found = vars(base).get(name, NO_DEFAULT)
            if isinstance(found, GetSetDescriptorType):
                self.field = found
            elif isinstance(found, Attribute):
                self.default = found.default
            elif found is not NO_DEFAULT:
                self.default = found
        self.mutable = type(self.default).__hash__ is None

    def __reduce__(self) -> tuple[Any, ...]:
        """A class that is sent to a worker travels with its plain defaults."""
        return deepcopy, (self.default,)

    def _load(self, instance: Any) -> Any:
        if instance is None:
            return self if self.default is NO_DEFAULT else self.default
        value = self._fetch(instance) if self.field is None else self.field.__get__(instance)
        if value is not NO_DEFAULT:
            return value
        if self.default is NO_DEFAULT:
            raise AttributeError(f"{instance!r} has no value for {self.name!r} yet")
        if not self.mutable:
            return self.default
        value = deepcopy(self.default)  # each instance gets a list, dict or set of its own
        self._keep(instance, value)
        return value

    def _store(self, instance: Any, value: Any) -> None:
        if self.field is None:
            self._keep(instance, value)
        else:
            self.field.__set__(instance, value)

    def _fetch(self, instance: Any) -> Any:
        values = instance.__dict__
        return values.get(self.name, NO_DEFAULT)

    def _keep(self, instance: Any, value: Any) -> None:
        values = instance.__dict__
        values[self.name] = value


class State(Attribute):
    """One item of an agent's state. Assigning it has the agent's rates read again."""

    def __init__(self, cls: type, name: str) -> None:
        Attribute.__init__(self, cls, name)
        self.place = declared_names(cls, BUILT_IN).index(name)

    def __get__(self, instance: Any, owner: Any) -> Any:
        return self._load(instance)

    def __set__(self, instance: Any, value: Any) -> None:
        self._store(instance, value)
        state_changed(instance)

    def _fetch(self, instance: Any) -> Any:
        agent: Agent = instance
        if self.place > 2:
            return Attribute._fetch(self, agent)
        return (
            agent._first_
            if self.place == 0
            else agent._second_
            if self.place == 1
            else agent._third_
        )

    def _keep(self, instance: Any, value: Any) -> None:
        agent: Agent = instance
        if self.place == 0:
            agent._first_ = value
        elif self.place == 1:
            agent._second_ = value
        elif self.place == 2:
            agent._third_ = value
        else:
            Attribute._keep(self, agent, value)


def state_changed(agent: Agent) -> None:
    """Tell the agent's simulation, if it has one."""
    if agent._host_ is not None:
        agent._host_.restated(agent)


def intercept(cls: type, names: list[str], descriptor: type) -> None:
    """Put a descriptor in the place of each named attribute that is not a property."""
    if not is_extension_type(cls):
        for name in names:
            found = vars(cls).get(name, getattr(cls, name, None))
            if not isinstance(found, property) and not isinstance(vars(cls).get(name), descriptor):
                setattr(cls, name, descriptor(cls, name))


class Kind:
    """What the engine knows of an agent class. Made on the first use of the class."""

    def __init__(self, cls: Any) -> None:
        self.size: float = 0.0
        for base in reversed(cls.__mro__[: cls.__mro__.index(Agent)]):
            members = vars(base)
            for name in BUILT_IN - {"size", "solid"}:
                if name in members:
                    raise InputError(f"{base.__name__} cannot define {name!r}: every agent has it.")
            if "size" in members:  # a default, which must not hide the property
                base._default_size = checked_size(members["size"])
                del base.size
            self.size = members.get("_default_size", self.size)
        self.state = declared_names(cls, BUILT_IN)
        intercept(cls, self.state, State)


KINDS: dict[type, Kind] = {}


def kind_of(cls: type) -> Kind:
    """The engine's notes on an agent class."""
    kind = KINDS.get(cls)
    if kind is None:
        kind = KINDS[cls] = Kind(cls)
    return kind


def forget_kinds() -> None:
    """Look at each class afresh, because unpickling may have put back its plain defaults."""
    KINDS.clear()


def checked_size(size: float) -> float:
    """The size, if it is a possible one."""
    if not 0 <= size < INFINITY:
        raise InputError(f"A size must be finite and 0 or more, not {size}.")
    return size


def attributes_of(agent: Agent) -> dict[str, Any]:
    """An agent's state, and anything else that has been assigned to it."""
    return assigned(agent, ENGINE_FIELDS)


def blank(cls: Any, size: float) -> Agent:
    """An agent made without calling its constructor."""
    agent: Agent = cls.__new__(cls)
    Agent.__init__(agent, size)
    return agent


def _rebuild(cls: Any, size: float, attributes: dict[str, Any]) -> Agent:
    agent = blank(cls, size)
    for name, value in attributes.items():
        setattr(agent, name, value)
    return agent


if not cython.compiled:
    imitate_extension_type(Agent)

ENGINE_FIELDS = BUILT_IN | frozenset(getattr(Agent.__new__(Agent), "__dict__", ()))
