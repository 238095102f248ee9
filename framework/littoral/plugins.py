"""Finds models, rules and experiments: by entry point, or in a user's file."""

from __future__ import annotations

import hashlib
import inspect
import linecache
import sys
import traceback
from dataclasses import dataclass
from functools import cache, lru_cache
from importlib import import_module
from importlib.metadata import EntryPoint, entry_points
from importlib.util import decode_source
from pathlib import Path
from types import ModuleType
from typing import Any

from littoral.errors import InputError, unknown
from littoral.ownership import is_users_frame

GROUPS = {
    "model": "littoral.models",
    "rule": "littoral.rules",
    "experiment": "littoral.experiments",
}


@dataclass(frozen=True)
class PluginFile:
    """A user's Python file. It carries its own text, so that it can travel with a job."""

    path: str
    source: str

    @classmethod
    def read(cls, path: str | Path) -> PluginFile:
        """The file as it is now."""
        try:
            data = Path(path).expanduser().read_bytes()
            wide = data[:2] in (b"\xff\xfe", b"\xfe\xff")
            source = data.decode("utf-16").replace("\r\n", "\n") if wide else decode_source(data)
        except OSError as error:
            raise InputError(f"Cannot read the plugin file {path}: {error.strerror}.") from None
        except (SyntaxError, UnicodeError):
            raise InputError(
                f"The plugin file {path} is not UTF-8 text. Save it as UTF-8."
            ) from None
        return cls(str(Path(path).expanduser().resolve()), source)

    @property
    def sha256(self) -> str:
        """The hash of its text."""
        return hashlib.sha256(self.source.encode()).hexdigest()

    @property
    def module(self) -> str:
        """The name of its module, which no other text shares."""
        return f"littoral_plugin_{self.sha256[:16]}"

    def load(self) -> ModuleType:
        """Run the file, once for each version of its text."""
        name = self.module
        if name in sys.modules:
            LOADED[name] = self  # the same text may now be at another path
            return sys.modules[name]
        module = sys.modules[name] = ModuleType(name)
        module.__file__ = self.path
        lines = self.source.splitlines(keepends=True)
        linecache.cache[self.path] = len(self.source), None, lines, self.path  # for tracebacks
        folder = str(Path(self.path).parent)
        if folder not in sys.path:
            sys.path.append(folder)  # so that it can import its neighbours
        try:
            exec(compile(self.source, self.path, "exec", dont_inherit=True), vars(module))
        except (Exception, SystemExit) as error:
            del sys.modules[name]
            frames = [
                f for f in traceback.extract_tb(error.__traceback__) if f.filename == self.path
            ]
            line = frames[-1].lineno if frames else getattr(error, "lineno", "?")
            deepest = _last_place(error)
            if isinstance(error, SyntaxError):
                deepest = f"{error.filename}, line {error.lineno}"
            within = f" ({deepest})" * (not deepest.startswith(self.path))
            raise InputError(
                f"The plugin file {self.path} failed to import, at line {line}: "
                f"{type(error).__name__}: {getattr(error, 'msg', None) or error}{within}"
            ) from error
        LOADED[name] = self
        return module


LOADED: dict[str, PluginFile] = {}
"""The plugin files that have been run, by the names of their modules."""


@cache
def registered(what: str) -> dict[str, EntryPoint]:
    """The installed models, rules or experiments, by name."""
    return {point.name: point for point in entry_points(group=GROUPS[what])}


def find(what: str, name: str) -> Any:
    """A model, rule or experiment: by registered name, `FILE.py:Name` or `package.module:Name`."""
    if ":" in name or name.endswith(".py"):
        return load_reference(name, what)
    if name not in registered(what):
        raise unknown(what, name, registered(what))
    try:
        return registered(what)[name].load()
    except ImportError as error:
        raise InputError(f"The installed {what} {name!r} failed to import: {error}") from error


def load_reference(reference: str, what: str) -> Any:
    """The object that `FILE.py:Name` or `package.module:Name` names."""
    place, _, name = reference.rpartition(":")
    if not name.isidentifier():
        raise InputError(f"Name the {what} in the file too, as {reference.rstrip(':')}:Name.")
    if place.endswith(".py"):
        module = PluginFile.read(place).load()
    else:
        if "" not in sys.path:
            sys.path.append("")
        try:
            module = import_module(place)
        except (ImportError, ValueError, TypeError) as error:
            raise InputError(f"Cannot import {place!r} for the {what} {name}: {error}") from error
    if not hasattr(module, name):
        own = [
            n for n, v in vars(module).items() if getattr(v, "__module__", "") == module.__name__
        ]
        raise unknown(f"{what} in {place}:", name, own)
    return getattr(module, name)


def explained(error: BaseException) -> str:
    """An error's message and notes, and the last line of the user's code that led to it."""
    place = [f"({where})"] if (where := _last_place(error)) else []
    return " ".join([str(error), *getattr(error, "__notes__", ()), *place])


def _last_place(error: BaseException) -> str:
    steps = [step for step in traceback.walk_tb(error.__traceback__) if is_users_frame(step[0])]
    return f"{steps[-1][0].f_code.co_filename}, line {steps[-1][1]}" if steps else ""


@lru_cache(maxsize=256)
def source_hash(thing: Any) -> str:
    """A hash that changes when the code of a class or function does.

    It covers the whole file for a plugin file or an installed module, and only the definition
    itself for a script or a notebook, whose other lines change all the time.
    """
    if thing.__module__ in LOADED:
        return LOADED[thing.__module__].sha256
    file = getattr(sys.modules.get(thing.__module__), "__file__", None)
    text = b""
    if file and thing.__module__ != "__main__":
        source = Path(file).with_name(Path(file).name.partition(".")[0] + ".py")
        text = source.read_bytes() if source.is_file() else b""
    if not text:
        members = vars(thing).values() if isinstance(thing, type) else [thing]
        text = "".join(_code_text(f.__code__) for f in members if inspect.isfunction(f)).encode()
    return hashlib.sha256(text).hexdigest()


def _code_text(code: Any) -> str:
    constants = [
        _code_text(c)
        if inspect.iscode(c)
        else repr(sorted(map(repr, c)) if type(c) is frozenset else c)
        for c in code.co_consts
    ]
    return f"{code.co_code.hex()}{code.co_names}{constants}"
