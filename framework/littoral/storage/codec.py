"""Turns the state of a simulation into JSON values, and back, without pickle.

Numbers, text, booleans and None stand for themselves. Everything else is `{"$": tag, ...}`. A
mutable object gets a number (`"#"`) where it first appears, and is a `"ref"` after that, so that
what was shared stays shared.
"""

from __future__ import annotations

import dataclasses
from collections import Counter, OrderedDict, defaultdict, deque
from enum import Enum
from inspect import isfunction
from typing import Any

import numpy as np

from littoral.agents.agent import Agent, Storable, attributes_of, blank
from littoral.agents.declared import assigned
from littoral.agents.sizes import SizeSum
from littoral.errors import StorageError
from littoral.inputs.parameters import Parameters
from littoral.rules.bases import BaseRule
from littoral.space.fields import Field, GriddedField
from littoral.space.habitat import Habitat
from littoral.space.laws import Linear, VonBertalanffy
from littoral.storage.code import class_named, function_named, is_findable, name_of
from littoral.time.calls import Call
from littoral.time.followed import put

SCALARS = (type(None), bool, int, float, str)
SEQUENCES: dict[str, Any] = {"list": list, "set": set, "deque": deque}
FROZEN: dict[str, Any] = {"tuple": tuple, "frozenset": frozenset}
MAPPINGS: dict[str, Any] = {c.__name__: c for c in (dict, Counter, OrderedDict, defaultdict)}
FACTORIES: dict[str, Any] = {c.__name__: c for c in (int, float, str, list, set, dict)}
BY_ARGUMENTS: dict[str, Any] = {
    cls.__name__: cls for cls in (Field, GriddedField, Habitat, Linear, VonBertalanffy)
}
SIMULATION_METHODS = {"add", "remove", "move", "resize", "refresh", "redraw", "encounter", "stop"}


class Encoder:
    """Encodes values. Objects given to `know` are stored elsewhere, and only referred to."""

    def __init__(self) -> None:
        self.code: list[dict[str, str]] = []
        self._code_numbers: dict[Any, int] = {}
        self._known: dict[int, tuple[Any, dict[str, Any]]] = {}

    def know(self, thing: Any, kind: str, key: int = 0) -> None:
        """From now on, encode this object as a reference."""
        self._known[id(thing)] = thing, {"$": kind, "key": key}

    def code_number(self, thing: Any) -> int:
        """The place of a class or function in `code`."""
        if thing not in self._code_numbers:
            self._code_numbers[thing] = len(self.code)
            self.code.append(name_of(thing))
        return self._code_numbers[thing]

    def fields(self, values: dict[str, Any], where: str) -> dict[str, Any]:
        """Encode an object's attributes."""
        return {name: self.encode(value, f"{where}.{name}") for name, value in values.items()}

    def encode(self, value: Any, where: str) -> Any:
        """Encode a value. `where` names it, should it have to be refused."""
        cls = type(value)
        if cls in SCALARS:
            return value
        if id(value) in self._known:
            return self._known[id(value)][1]
        name = cls.__name__
        if FROZEN.get(name) is cls:
            return {"$": name, "items": self._items(value, where)}
        if isinstance(value, np.generic) and value.dtype.kind in "biufU":
            return {"$": "number", "dtype": value.dtype.str, "value": value.item()}
        if isinstance(value, Enum):
            return {"$": "enum", "class": self.code_number(cls), "name": value.name}
        if isinstance(value, tuple) and hasattr(value, "_fields"):
            items = self._items(value, where)
            return {"$": "namedtuple", "class": self.code_number(cls), "items": items}
        if isinstance(value, type) and issubclass(value, (Agent, BaseRule)):
            return {"$": "class", "class": self.code_number(value)}
        if isinstance(value, SizeSum):
            return {"$": "size_sum", "class": self.code_number(value.kind)}
        if isfunction(value) and is_findable(value):
            return {"$": "function", "function": self.code_number(value)}
        if self._is_safe_method(value):
            return {"$": "method", "of": self.encode(value.__self__, where), "name": value.__name__}
        number = len(self._known)
        self.know(value, "ref", number)
        return {"#": number, **self._object(value, where)}

    def _items(self, values: Any, where: str) -> list[Any]:
        return [v if type(v) in SCALARS else self.encode(v, f"an item of {where}") for v in values]

    def _is_safe_method(self, value: Any) -> bool:
        owner, name = getattr(value, "__self__", None), getattr(value, "__name__", "__")
        if self._known.get(id(owner), (None, {}))[1].get("$") == "simulation":
            return name in SIMULATION_METHODS
        return _may_call(owner, name)

    def _object(self, value: Any, where: str) -> dict[str, Any]:
        cls, name = type(value), type(value).__name__
        if SEQUENCES.get(name) is cls:
            limit = getattr(value, "maxlen", None)
            return {"$": name, "items": self._items(value, where), "maxlen": limit}
        if MAPPINGS.get(name) is cls:
            factory = getattr(value, "default_factory", None)
            if factory is None or factory in FACTORIES.values():
                return {
                    "$": name,
                    "factory": factory and factory.__name__,
                    "keys": self._items(value, where),
                    "values": [self.encode(v, f"{where}[{k!r}]") for k, v in value.items()],
                }
        if cls is np.ndarray and value.dtype.kind in "biufU":
            items = value.ravel().tolist()
            return {"$": "array", "dtype": value.dtype.str, "shape": value.shape, "items": items}
        if BY_ARGUMENTS.get(name) is cls:
            return {"$": name, "arguments": self._items(value.__reduce__()[1], where)}
        if cls.__module__.startswith("shapely.") and hasattr(value, "wkb_hex"):
            return {"$": "geometry", "wkb": value.wkb_hex}
        if isinstance(value, Agent):  # one that is not, or is no more, in the simulation
            body = {"body": value._export_(), "fields": self.fields(attributes_of(value), where)}
            return {"$": "absent_agent", "class": self.code_number(cls), **body}
        if isinstance(value, Call):  # one that has fired or been cancelled, and may be revived
            parts = [value.callback, value.args, value.owner]
            return {"$": "spent_call", "place": value._key(), "parts": self._items(parts, where)}
        if isinstance(value, Parameters):
            fields = self.fields(dict(value), where)
            return {"$": "parameters", "class": self.code_number(cls), "fields": fields}
        if isinstance(value, Storable) or (
            dataclasses.is_dataclass(value) and not isinstance(value, type)
        ):
            fields = self.fields(assigned(value, ()), where)
            return {"$": "object", "class": self.code_number(cls), "fields": fields}
        raise StorageError(
            f"Cannot save {where}: it is {_described(value)}. A checkpoint holds plain data, "
            "agents, dataclasses, and the methods of rules and agents."
        )


class Decoder:
    """Decodes values, in the order that they were encoded."""

    def __init__(self, code: list[dict[str, str]], sim: Any = None) -> None:
        self.code = code
        self.sim = sim
        self._known: dict[tuple[str, int], Any] = {}

    def know(self, thing: Any, kind: str, key: int = 0) -> None:
        """Say what a reference stands for."""
        self._known[kind, key] = thing

    def fill(self, target: Any, fields: dict[str, Any]) -> dict[str, Any]:
        """Decode attributes onto an object, and return them."""
        values = {name: self.decode(value) for name, value in fields.items()}
        for name, value in values.items():
            if name.startswith("__"):
                raise StorageError(f"Stored data may not set {name}.")
            put(target, name, value)
        return values

    def decode(self, data: Any) -> Any:
        """The value that was encoded."""
        if not isinstance(data, dict):
            return data
        tag = data["$"]
        if "key" in data:
            return self._known[tag, data["key"]]
        if "#" in data:
            return self._object(tag, data)
        if tag in FROZEN:
            return FROZEN[tag](map(self.decode, data["items"]))
        if tag == "number":
            return _plain_dtype(data["dtype"]).type(data["value"])
        if tag == "enum":
            return self._class(data, Enum)[data["name"]]
        if tag == "namedtuple":
            return tuple.__new__(self._class(data, tuple), map(self.decode, data["items"]))
        if tag == "class":
            return self._class(data, Agent, BaseRule)
        if tag == "size_sum":
            return self.sim.size_sum(self._class(data, Agent))
        if tag == "function":
            return function_named(self.code[data["function"]])
        owner, name = self.decode(data["of"]), data["name"]
        if not (name in SIMULATION_METHODS if owner is self.sim else _may_call(owner, name)):
            raise StorageError(f"Stored data may not call {type(owner).__name__}.{name}.")
        return getattr(owner, name)

    def _class(self, data: dict[str, Any], *bases: type) -> Any:
        return class_named(self.code[data["class"]], *bases)

    def _object(self, tag: str, data: dict[str, Any]) -> Any:
        def known(value: Any) -> Any:
            self.know(value, "ref", data["#"])
            return value

        if tag in SEQUENCES:
            value = known(deque(maxlen=data["maxlen"]) if tag == "deque" else SEQUENCES[tag]())
            (value.update if tag == "set" else value.extend)(list(map(self.decode, data["items"])))
        elif tag in MAPPINGS:
            factory = FACTORIES.get(data["factory"])
            value = known(defaultdict(factory) if tag == "defaultdict" else MAPPINGS[tag]())
            for key, item in zip(list(map(self.decode, data["keys"])), data["values"], strict=True):
                value[key] = self.decode(item)
        elif tag == "array":
            value = known(
                np.array(data["items"], _plain_dtype(data["dtype"])).reshape(data["shape"])
            )
        elif tag in BY_ARGUMENTS:
            value = known(BY_ARGUMENTS[tag](*map(self.decode, data["arguments"])))
        elif tag == "geometry":
            import shapely

            value = known(shapely.from_wkb(data["wkb"]))
        elif tag == "absent_agent":
            value = known(blank(self._class(data, Agent), data["body"][4]))
            if data["body"][0]:
                self.sim._revive(value, data["body"], False)
            self.fill(value, data["fields"])
        elif tag == "spent_call":
            time, priority, order = data["place"]
            value = known(Call(self.sim.timeline, priority, print, (), None))
            value.callback, value.args, value.owner = map(self.decode, data["parts"])
            value._reinstate(time, order, False)
        elif tag == "parameters":
            fields = {name: self.decode(item) for name, item in data["fields"].items()}
            value = known(self._class(data, Parameters).parse(fields))
        else:
            cls = self._class(data, object)
            if not (issubclass(cls, Storable) or dataclasses.is_dataclass(cls)):
                raise StorageError(f"Stored data may not make a {cls.__name__}.")
            value = known(cls.__new__(cls))
            self.fill(value, data["fields"])
        return value


def _may_call(owner: Any, name: str) -> bool:
    return (
        isinstance(owner, (Agent, BaseRule, Storable))
        and not name.startswith("__")
        and callable(getattr(type(owner), name, None))
    )


def _plain_dtype(name: str) -> Any:
    dtype = np.dtype(name)
    if dtype.kind not in "biufU":
        raise StorageError(f"Stored data may not hold an array of {dtype}.")
    return dtype


def _described(value: Any) -> str:
    name = getattr(value, "__qualname__", "")
    if name.endswith("<lambda>"):
        return f"a lambda ({name})"
    if type(value).__name__ == "generator":
        return f"a live generator ({name})"
    if type(value).__name__.endswith("Clock"):
        return "a rule's clock; ask sim.clock for it when it is needed"
    if callable(value) and name:
        return f"{name}, which is not a top-level function beside your rules"
    return f"a {type(value).__module__}.{type(value).__qualname__}"
