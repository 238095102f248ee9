"""The text of the modules that a user's code imports, and a way to import from that text."""

from __future__ import annotations

import ast
import hashlib
import linecache
import sys
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import decode_source, resolve_name
from pathlib import Path
from types import ModuleType

from littoral.ownership import is_installed, is_ours


@dataclass(frozen=True)
class ModuleText:
    """A user's module as it was on the disk. `folders` are those of a package."""

    path: str | None
    source: str
    folders: tuple[str, ...] | None

    @property
    def sha256(self) -> str:
        """The hash of its text."""
        return hashlib.sha256(self.source.encode()).hexdigest()


def imports_in(source: str, package: str = "") -> Iterator[str]:
    """Each name that may be a module that this source imports, at any point."""
    try:
        with warnings.catch_warnings(action="ignore"):
            tree = ast.parse(source)
    except (SyntaxError, ValueError):
        return
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            with suppress(ImportError):
                home = resolve_name("." * node.level + (node.module or ""), package)
                yield from (f"{home}.{alias.name}" for alias in node.names)


def users_modules(names: Iterable[str]) -> dict[str, ModuleText]:
    """Those of the named modules that are a user's source, and all that they import. Runs none."""
    found: dict[str, ModuleText] = {}
    waiting, tried = list(names), set()
    while waiting:
        name, folders = "", None
        for part in waiting.pop().split("."):
            name = f"{name}.{part}" if name else part
            if name not in tried:
                tried.add(name)
                if text := _text_of(name, folders):
                    found[name] = text
                    package = name if text.folders is not None else name.rpartition(".")[0]
                    waiting += imports_in(text.source, package)
            if name not in found or (folders := found[name].folders) is None:
                break
    return found


def _text_of(name: str, folders: Sequence[str] | None) -> ModuleText | None:
    if is_ours(name) or name == "__main__":
        return None
    spec = getattr(sys.modules.get(name), "__spec__", None)
    if name not in sys.modules:
        with suppress(KeyError):  # a namespace inside a package that is not loaded
            spec = PathFinder.find_spec(name, folders and list(folders))
    if spec is None:
        return None
    inner = spec.submodule_search_locations
    inner = None if inner is None else tuple(inner)
    if spec.origin is None:
        return ModuleText(None, "", inner) if inner and not any(map(is_installed, inner)) else None
    if not spec.origin.endswith(".py") or is_installed(spec.origin):
        return None
    try:
        return ModuleText(spec.origin, decode_source(Path(spec.origin).read_bytes()), inner)
    except (OSError, SyntaxError, UnicodeError):
        return None


class TextImporter:
    """On `sys.meta_path`, it serves modules from their text, whatever is on this machine's disk.

    It then gives their globals the `assigned` values.
    """

    def __init__(
        self, texts: Mapping[str, ModuleText], assigned: Mapping[str, Mapping[str, object]]
    ) -> None:
        self._texts, self._assigned = texts, assigned
        self.served: list[str] = []

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if (text := self._texts.get(name)) is None:
            return None
        spec = ModuleSpec(name, self, origin=text.path)  # type: ignore[arg-type]
        spec.submodule_search_locations = None if text.folders is None else list(text.folders)
        spec.has_location = text.path is not None
        return spec

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        text = self._texts[module.__name__]
        self.served.append(module.__name__)
        if text.path is not None:
            linecache.cache[text.path] = 0, None, text.source.splitlines(True), text.path
            exec(compile(text.source, text.path, "exec", dont_inherit=True), vars(module))
            vars(module).update(self._assigned[module.__name__])
