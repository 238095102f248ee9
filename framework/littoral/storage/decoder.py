"""Turns JSON values back into the state of a simulation. See `codec`."""

from __future__ import annotations

import dataclasses
from collections import defaultdict, deque
from collections.abc import Generator, Iterable
from enum import Enum
from functools import partial
from types import SimpleNamespace
from typing import Any

import numpy as np

from littoral.agents.agent import Agent, Storable, blank
from littoral.agents.declared import put_back
from littoral.errors import StorageError
from littoral.inputs.parameters import Parameters, is_cached
from littoral.rules.bases import BaseRule
from littoral.storage import arrays, codec
from littoral.storage.code import class_named, function_named
from littoral.storage.codec import Json
from littoral.time.calls import Call

Steps = Generator[Json, Any, Any]


class Decoder:
    """Decodes values, in the order that they were encoded."""

    def __init__(self, code: list[dict[str, str]], sim: Any = None) -> None:
        self.code = code
        self.sim = sim
        self._known: dict[tuple[str, int], Any] = {}
        self._classes: dict[tuple[int, tuple[type, ...]], Any] = {}
        self._functions: set[object] = set()

    def know(self, thing: object, kind: str, key: int = 0) -> None:
        """Say what a reference stands for."""
        self._known[kind, key] = thing

    def class_at(self, number: int, *bases: type) -> Any:
        """The class at a place in `code`, which must derive from one of `bases`."""
        if (number, bases) not in self._classes:
            self._classes[number, bases] = class_named(self.code[number], *bases)
        return self._classes[number, bases]

    def found(self) -> list[object]:
        """The classes and functions that have been looked up so far."""
        return [*self._classes.values(), *self._functions]

    def fill(self, target: object, fields: dict[str, Json]) -> None:
        """Decode attributes onto an object."""
        for name, data in fields.items():
            _set(target, name, self.decode(data))

    def decode(self, data: Json) -> Any:
        """The value that was encoded."""
        if not isinstance(data, dict):
            return data
        parts = []
        if data["$"] == "deep":
            parts, data = list(data["parts"]), data["value"]
        stack, done = [self._visit(data)], None
        while stack:
            try:
                inner = stack[-1].send(done)
            except StopIteration as finished:
                stack.pop()
                done = finished.value
                continue
            if inner["$"] == "part":  # each serves once, so that damage cannot make a loop
                number = inner["number"]
                inner, parts[number] = parts[number], None
            stack.append(self._visit(inner))
            done = None
        return done

    def _visit(self, data: dict[str, Json]) -> Steps:
        tag = data["$"]
        if "key" in data:
            return self._known[tag, data["key"]]
        if "#" in data:
            value = yield from self._object(tag, data)
            if data.get("fixed"):
                value.flags.writeable = False
            return self._numbered(value, data)
        if tag in codec.FROZEN or tag == "namedtuple":
            items = yield from _items(data["items"])
            if tag == "namedtuple":
                value = tuple.__new__(self.class_at(data["class"], tuple), items)
            else:
                value = codec.FROZEN[tag](items)
            if "as" in data:
                self.know(value, "ref", data["as"])
            return value
        if tag == "number":
            return arrays.plain_dtype(data["dtype"]).type(data["value"])
        if tag == "enum":
            cls = self.class_at(data["class"], Enum)
            return cls[data["name"]] if "name" in data else cls(data["of"])
        if tag == "class":
            return self.class_at(data["class"], Agent, BaseRule)
        if tag == "size_sum":
            return self.sim.size_sum(self.class_at(data["class"], Agent))
        if tag == "function":
            self._functions.add(function := function_named(self.code[data["function"]]))
            return function
        owner, name = (yield data["of"]), data["name"]
        if not (
            name in codec.SIMULATION_METHODS if owner is self.sim else codec.may_call(owner, name)
        ):
            raise StorageError(f"Stored data may not call {type(owner).__name__}.{name}.")
        return getattr(owner, name)

    def _numbered(self, value: Any, data: dict[str, Json]) -> Any:
        self.know(value, "ref", data["#"])
        return value

    def _object(self, tag: str, data: dict[str, Json]) -> Steps:
        """A container is numbered while it is still empty, since what it holds may refer to it."""
        value: Any
        if tag in codec.SEQUENCES:
            value = deque(maxlen=data["maxlen"]) if tag == "deque" else codec.SEQUENCES[tag]()
            self._numbered(value, data)
            (value.update if tag == "set" else value.extend)((yield from _items(data["items"])))
        elif tag in codec.MAPPINGS:
            factory = codec.FACTORIES.get(data["factory"])
            value = defaultdict(factory) if tag == "defaultdict" else codec.MAPPINGS[tag]()
            self._numbered(value, data)
            keys = yield from _items(data["keys"])
            for key, item in zip(keys, (yield from _items(data["values"])), strict=True):
                value[key] = item
        elif tag == "spent_call":
            time, priority, order = data["place"]
            value = self._numbered(Call(self.sim.timeline, priority, print, (), None), data)
            value.callback, value.args, value.owner = yield from _items(data["parts"])
            value._reinstate(time, order, False)
        elif tag in ("absent_agent", "object", "namespace"):
            value = self._numbered(self._blank(tag, data), data)
            for name, item in data["fields"].items():
                _set(value, name, (yield item) if isinstance(item, dict) else item)
        elif tag in ("array", "objects", "raw_array", "view"):
            value = yield from self._array(tag, data)
        else:
            value = yield from self._whole(tag, data)
        return value

    def _blank(self, tag: str, data: dict[str, Json]) -> object:
        if tag == "namespace":
            return SimpleNamespace()
        if tag == "absent_agent":
            agent = blank(self.class_at(data["class"], Agent), data["body"][4])
            if data["body"][0]:
                self.sim._revive(agent, data["body"], False)
            if "velocity" in data:
                agent._keep_velocity_(*data["velocity"])
            return agent
        cls: Any = self.class_at(data["class"], object)
        if not (issubclass(cls, (Storable, BaseRule)) or dataclasses.is_dataclass(cls)):
            raise StorageError(f"Stored data may not make a {cls.__name__}.")
        return cls.__new__(cls)

    def _array(self, tag: str, data: dict[str, Json]) -> Steps:
        if tag == "array":
            return arrays.laid_out(np.array(data["items"], arrays.plain_dtype(data["dtype"])), data)
        if tag == "objects":
            flat = np.empty(len(data["items"]), object)
            array = self._numbered(arrays.laid_out(flat, data), data)
            for k, item in enumerate((yield from _items(data["items"]))):
                flat[k] = item
            return array
        dtype = arrays.described(*(yield from _items([data["type"]])))
        if tag == "raw_array":
            return arrays.laid_out(arrays.from_text(data["bytes"], dtype), data)
        return arrays.view((yield data["of"]), dtype, data)

    def _whole(self, tag: str, data: dict[str, Json]) -> Steps:
        """An object that can be made only once its parts have been."""
        if tag in codec.BY_ARGUMENTS:
            return codec.BY_ARGUMENTS[tag](*(yield from _items(data["arguments"])))
        if tag == "geometry":
            import shapely

            return shapely.from_wkb(data["wkb"])
        if tag == "parameters":
            values = yield from _items(data["fields"].values())
            cls = self.class_at(data["class"], Parameters)
            fields = dict(zip(data["fields"], values, strict=True))
            return cls.parse({k: v for k, v in fields.items() if not is_cached(cls, k)})
        if tag == "scalar":
            return (yield data["array"])[()]
        parts = yield from _items(data["parts"])
        if tag == "partial":
            return partial(parts[0], *parts[1], **parts[2])
        if tag == "pandas":
            from littoral.storage import frames

            return frames.RECIPES[data["name"]].whole(*parts)
        return codec.RECIPES[data["name"]].whole(*parts)


def _items(encoded: Iterable[Json]) -> Steps:
    values = []
    for data in encoded:
        values.append((yield data) if isinstance(data, dict) else data)
    return values


def _set(target: object, name: str, value: object) -> None:
    if name.startswith("__"):
        raise StorageError(f"Stored data may not set {name}.")
    put_back(target, name, value)
