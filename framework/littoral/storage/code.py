"""Names for classes and functions in stored data, and the safe way back from them.

Stored data may name code but never supplies or imports it. A name is looked up only among the
modules that this process has loaded already, and those of installed Littoral plugins.
"""

from __future__ import annotations

import sys
from collections.abc import Iterable
from functools import reduce
from importlib import import_module
from inspect import isfunction
from typing import Any

from littoral import plugins
from littoral.agents.agent import Agent
from littoral.errors import StorageError
from littoral.plugins import LOADED, PluginFile, is_ours, source_hash
from littoral.rules.bases import BaseRule

MOVED = {
    "littoral.agents.dependencies": "littoral.rules.dependencies",
    "littoral.agents.growth": "littoral.processes.growth",
    "littoral.agents.rules": "littoral.rules.bases",
    "littoral.agents.windows": "littoral.processes.windows",
    "littoral.runs.parameters": "littoral.inputs.parameters",
}
"""Modules that stored data may name, and where their classes are now."""


def name_of(thing: Any) -> dict[str, str]:
    """What is stored for a class or function."""
    name = {"module": thing.__module__, "name": thing.__qualname__}
    if not is_ours(thing.__module__):
        name["sha256"] = source_hash(thing)
    if thing.__module__ in LOADED:
        name["file"] = LOADED[thing.__module__].path
    return name


def is_findable(function: Any) -> bool:
    """Whether `function_named` would find this function again."""
    module = sys.modules.get(function.__module__)
    return getattr(module, function.__qualname__, None) is function and _is_users(module)


def load_plugin_files(names: Iterable[dict[str, str]]) -> None:
    """Run the plugin files that these names came from, if each is as it was."""
    for name in names:
        if "file" in name:
            plugin = PluginFile.read(name["file"])
            if plugin.sha256 != name["sha256"]:
                raise StorageError(
                    f"The plugin file {name['file']} has been edited since this was stored, so the "
                    "run could not go on exactly. Put the file back as it was, or start anew."
                )
            plugin.load()


def class_named(name: dict[str, str], *bases: type) -> Any:
    """The loaded class of this name, which must derive from one of `bases` if any are given."""
    found = _look_up(name)
    if found is None:  # defined inside a function, or in a module that is now named otherwise
        kin = [cls for base in bases for cls in _descendants(base)]
        kin = [cls for cls in kin if cls.__qualname__ == name["name"]]
        kin = [cls for cls in kin if source_hash(cls) == name.get("sha256")] or kin
        found = kin[-1] if kin else None
    if not (isinstance(found, type) and issubclass(found, bases or object)):
        raise _not_loaded(name)
    return _unedited(found, name)


def function_named(name: dict[str, str]) -> Any:
    """The loaded function of this name, which must be a user's own."""
    found = _look_up(name)
    if not (isfunction(found) and found.__module__ == name["module"] and is_findable(found)):
        raise _not_loaded(name)
    return _unedited(found, name)


def _look_up(name: dict[str, str]) -> Any:
    module = MOVED.get(name["module"], name["module"])
    if module in MOVED.values():
        import_module(module)
    if module not in sys.modules:
        points = [p for what in plugins.GROUPS for p in plugins.registered(what).values()]
        for point in points:
            if point.module.partition(".")[0] == module.partition(".")[0]:
                import_module(point.module)
                if module in sys.modules:
                    break
    scope: Any = sys.modules.get(module)
    return reduce(
        lambda s, part: getattr(s, "__dict__", {}).get(part), name["name"].split("."), scope
    )


def _is_users(module: Any) -> bool:
    """A script, a plugin file, or a module that defines agents or rules."""
    if module is None or is_ours(module.__name__):
        return False
    return (
        module.__name__ == "__main__"
        or module.__name__ in LOADED
        or any(cls.__module__ == module.__name__ for cls in _descendants(Agent, BaseRule))
    )


def _descendants(*bases: Any) -> list[type]:
    found: dict[int, type] = {}
    while bases:
        children = [child for base in bases for child in type.__subclasses__(base)]
        bases = tuple(child for child in children if id(child) not in found)
        found.update((id(child), child) for child in bases)
    return list(found.values())


def _unedited(thing: Any, name: dict[str, str]) -> Any:
    if "sha256" in name and source_hash(thing) != name["sha256"]:
        raise StorageError(
            f"{name['name']} ({name.get('file', name['module'])}) has been edited since this was "
            "stored, so the run could not go on exactly. Put it back as it was, or start anew."
        )
    return thing


def _not_loaded(name: dict[str, str]) -> StorageError:
    return StorageError(
        f"The stored data needs {name['name']}, from {name.get('file', name['module'])}, which is "
        "not loaded. Stored data never imports code: define or import it first, in Python."
    )
