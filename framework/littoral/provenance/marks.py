"""A hash of any value, and of all the user's code and globals that can be reached from it."""

from __future__ import annotations

import dataclasses
import hashlib
import inspect
import json
import sys
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property, partial
from importlib import import_module
from importlib.machinery import EXTENSION_SUFFIXES
from importlib.util import resolve_name
from types import FunctionType, MethodType, ModuleType

import pydantic

from littoral.agents.agent import Agent
from littoral.ownership import is_ours, is_users
from littoral.plugins import LOADED, PluginFile
from littoral.provenance.contents import GENERATORS, contents
from littoral.provenance.functions import Step, Summary, summarised
from littoral.provenance.modules import ModuleText, imports_in, users_modules
from littoral.provenance.places import Move
from littoral.provenance.reads import checksum
from littoral.rules.bases import BaseRule
from littoral.time.followed import is_reserved

CAPTIONS = frozenset({"columns", "caveat", "preview", "time_unit"})
UNUSED = frozenset({"__repr__", "__str__", "__annotate_func__", "_abc_impl", "model_config"})
CONSTANT = (type(None), int, float, str, tuple)
BY_NAME = frozenset({"globals", "eval", "exec"})  # with these, code may reach any definition


def enclosed(function: FunctionType) -> dict[str, object]:
    """The variables that a function has taken from the one in which it was made."""
    found = {}
    for name, cell in zip(function.__code__.co_freevars, function.__closure__ or (), strict=True):
        with suppress(ValueError):  # an empty cell
            found[name] = cell.cell_contents
    return found


def digest(value: object) -> str:
    """The hash of a JSON value."""
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()


@dataclass(eq=False)
class Piece:
    """Something with a name in the user's code: a class, one of its members, or a global."""

    name: str
    value: object
    changed_as: tuple[str, ...] = ()  # what code that changes it would call it
    sha256: str = ""
    whole: type | None = None  # a class, if this is its definition and not a name for it
    uses: list[Piece] = field(default_factory=list)
    changes: set[str] = field(default_factory=set)
    orders: list[object] = field(default_factory=list)  # of the keys of its dicts


class Marker:
    """Gives marks, and gathers the pieces behind them so that a difference can be named.

    A piece that the code itself changes as it runs, such as a cache or a counter, is `working`
    storage. It has no part in a mark.
    """

    def __init__(self, move: Move | None = None) -> None:
        self.code: dict[str, str] = {}
        self.working: dict[str, str] = {}
        self.generators: set[str] = set()  # the globals that are sources of random numbers
        self.plugins: dict[str, PluginFile] = {}
        self.modules: dict[str, ModuleText] = {}  # that a plugin file or a function imports
        self._move = move or Move()
        self._plain = {type(None), bool, int, float} | (set() if self._move.new else {str})
        self._pieces: dict[tuple[str, int], Piece] = {}
        self._files: dict[str, Piece] = {}
        self._inside: list[int] = []
        self._user = Piece("", None)

    def mark(self, value: object) -> str:
        """A hash that changes if the value does, or any code that it leads to."""
        root = Piece("", value)
        reached, waiting = {root: None}, [root]
        while waiting:
            piece = waiting.pop()
            self._work_out(piece)
            waiting += [other for other in dict.fromkeys(piece.uses) if other not in reached]
            reached.update(dict.fromkeys(piece.uses))
        changes = {name for piece in reached for name in piece.changes}
        fixed = set()
        pieces: dict[tuple[bool, str], set[str]] = {}
        for piece in reached:
            working = _is_changed(piece, changes) and not callable(piece.value)
            pieces.setdefault((working, piece.name), set()).add(piece.sha256)
            if piece.orders and piece.name and not working:
                pieces[True, f"the order of {piece.name}"] = {digest(piece.orders)}
            fixed.add((piece.name, "" if working else piece.sha256))
        for (working, name), hashes in pieces.items():
            if name:
                joined = digest(sorted(hashes))[:16]
                (self.working if working else self.code).setdefault(name, joined)
        return digest(sorted(fixed))

    def _work_out(self, piece: Piece) -> None:
        if not piece.sha256:
            self._user, self._inside = piece, []
            value = piece.value
            try:
                piece.sha256 = digest(
                    self._describe(value) if piece.whole is None else self._class(piece.whole)
                )
            except RecursionError:
                piece.sha256 = digest(type(value).__name__)

    def _use(self, name: str, value: object, *changed_as: str) -> Piece:
        if (name, id(value)) not in self._pieces:
            self._pieces[name, id(value)] = Piece(name, value, changed_as)
        self._user.uses.append(self._pieces[name, id(value)])
        return self._pieces[name, id(value)]

    def _describe(self, value: object) -> object:
        """The value as JSON. What has a name of its own is only referred to."""
        if value is None or type(value) in (bool, int, float):
            return value
        if type(value) is str:
            return self._move.back(value)
        if type(value) is list and self._plain.issuperset(map(type, value)):
            return ["list", *value]
        if id(value) in self._inside:
            return ["again", self._inside.index(id(value))]
        self._inside.append(id(value))
        try:
            return self._object(value)
        finally:
            self._inside.pop()

    def _object(self, value: object) -> object:
        if isinstance(value, type):
            if self._is_theirs(value):
                self._use(f"class {self._title(value)}", value).whole = value
            return ["class", value.__qualname__]
        if isinstance(value, FunctionType):
            return self._function(value)
        if isinstance(value, ModuleType):
            if is_users(value.__name__):
                self._take_all(vars(value), list(vars(value)))
            return ["module", _prefix(value.__name__)]
        if type(value) is dict and value is self._user.value and len(value) > 1:
            self._user.orders.append(list(map(self._describe, value)))
        if isinstance(value, GENERATORS) and value is self._user.value and self._user.name:
            self.generators.add(self._user.name)
        inner = _wrapped(value)
        return contents(value, self._describe) if inner is None else self._describe(inner)

    def _function(self, function: FunctionType) -> object:
        scope = function.__globals__
        cells = enclosed(function)
        if not self._is_theirs(function):
            if hasattr(function, "__wrapped__"):
                return self._describe(function.__wrapped__)
            return [function.__qualname__, self._describe(cells)]
        summary = summarised(function.__code__)
        self._user.changes |= summary.changes
        self._note_file(str(scope.get("__name__")))
        for name, steps in summary.reads:
            if name in scope and not is_reserved(name):
                self._take(scope, name, steps)
        if BY_NAME.intersection(name for name, _ in summary.reads):
            kinds = type, FunctionType
            self._take_all(scope, [name for name in scope if isinstance(scope[name], kinds)])
        self._import(summary, scope)
        for name, value in list(cells.items()):
            if name in summary.changes or not (callable(value) or isinstance(value, CONSTANT)):
                self._use(name, cells.pop(name), name)
        held = [function.__defaults__, function.__kwdefaults__, cells, vars(function)]
        return [summary.sha256, self._describe(held)]

    def _take(self, scope: Mapping[str, object], name: str, steps: tuple[Step, ...] = ()) -> None:
        """Use a global, or only that part of it which is read: `args.rate`, and not `args`."""
        value, names = scope[name], [name]
        prefix = _prefix(str(scope.get("__name__")))
        for how, key in steps:
            if isinstance(value, ModuleType) and not is_users(value.__name__):
                break
            plain = how == "." and not isinstance(value, (type, BaseRule, FunctionType))
            held = getattr(value, "__dict__", {}) if plain else value if how == "[" else {}
            if type(held) is not dict or not isinstance(key, (str, int)) or key not in held:
                break
            if isinstance(value, ModuleType):
                self._note_file(value.__name__)
            value = held[key]
            names.append(names[-1] + (f".{key}" if how == "." else f"[{key!r}]"))
        self._use(prefix + names[-1], value, *names)

    def _take_all(self, scope: Mapping[str, object], names: list[str]) -> None:
        for name in names:
            if name in scope and not is_reserved(name) and not inspect.ismodule(scope[name]):
                self._take(scope, name)

    def _import(self, summary: Summary, scope: Mapping[str, object]) -> None:
        """What a function imports as it runs counts by its text, and by what is taken from it."""
        for module, level, names in summary.imports:
            with suppress(Exception):  # the run itself will say what is wrong with the import
                home = resolve_name("." * level + module, str(scope.get("__package__") or ""))
                found = self._note_modules([home, *(f"{home}.{name}" for name in names)])
                if home in found:
                    self._take_all(vars(import_module(home)), sorted(summary.names))

    def _class(self, cls: type) -> object:
        self._note_file(cls.__module__)
        declared = list(inspect.get_annotations(cls))
        members = dict(_members(cls))
        for name, value in members.items():
            owners = [cls.__name__, "cls"] + ["self"] * (name not in declared)
            self._use(f"{self._title(cls)}.{name}", value, *(f"{o}.{name}" for o in owners))
        return [[self._describe(base) for base in cls.__bases__], declared, sorted(members)]

    def _note_file(self, module: str) -> None:
        """A plugin file counts whole, with the modules that it imports. So does an extension."""
        if module not in self._files:
            self._files[module] = piece = Piece("", None, sha256="none")
            file = str(getattr(sys.modules.get(module), "__file__", ""))
            user, self._user = self._user, piece
            if module in LOADED:
                self.plugins[module] = plugin = LOADED[module]
                self._use_text(plugin.path, plugin.sha256)
                self._note_modules(list(imports_in(plugin.source)))
            elif file.endswith(tuple(EXTENSION_SUFFIXES)):
                self._use_text(file, str(checksum(file)))
            self._user = user
        self._user.uses += self._files[module].uses

    def _note_modules(self, names: list[str]) -> dict[str, ModuleText]:
        found = users_modules(names)
        self.modules |= found
        for name, text in found.items():
            self._use_text(f"{name}.py", text.sha256)
        return found

    def _use_text(self, path: str, sha256: str) -> None:
        name = path.replace("\\", "/").rpartition("/")[2]
        self._user.uses.append(Piece(name, None, sha256=sha256))

    def _is_theirs(self, thing: type | FunctionType) -> bool:
        """Whether it is a user's, or of an installed package of rules or agents."""
        module = str(
            thing.__module__ if isinstance(thing, type) else thing.__globals__.get("__name__")
        )
        return is_users(module) or module.partition(".")[0] in self._rule_packages

    @cached_property
    def _rule_packages(self) -> set[str]:
        from littoral.inputs.parameters import Parameters

        classes: list[type] = [Agent, BaseRule, Parameters]
        for cls in classes:
            classes += type.__subclasses__(cls)
        return {c.__module__.partition(".")[0] for c in classes if not is_ours(c.__module__)}

    def _title(self, cls: type) -> str:
        return _prefix(cls.__module__) + cls.__qualname__.rpartition("<locals>.")[2]


def _is_changed(piece: Piece, changes: set[str]) -> bool:
    """Whether code changes it, something that holds it, or a part of it."""
    if isinstance(piece.value, ModuleType) or not piece.changed_as:
        return False
    own = piece.changed_as if "cls." in "".join(piece.changed_as) else piece.changed_as[-1:]
    parts = tuple(name + step for name in own for step in ".[")
    return any(name in piece.changed_as or name.startswith(parts) for name in changes)


def _prefix(module: str) -> str:
    return "" if module == "__main__" or module in LOADED else f"{module}."


def _wrapped(value: object) -> object:
    """What a method, a property or a decorator's object stands for; None for anything else."""
    if isinstance(value, MethodType):
        return [value.__func__, value.__self__]
    if isinstance(value, property):
        return [value.fget, value.fset, value.fdel]
    if isinstance(value, cached_property):
        return value.func
    if isinstance(value, partial):
        return [value.func, value.args, value.keywords]
    if isinstance(value, (staticmethod, classmethod)):
        return value.__func__
    held = getattr(value, "__dict__", {}) if callable(value) else {}
    return None if is_users(str(type(value).__module__)) else held.get("__wrapped__")


def _members(cls: type) -> Iterator[tuple[str, object]]:
    """What its author wrote in a class, and not what Python or a library has added."""
    skipped = UNUSED | (CAPTIONS if hasattr(cls, "populate") else frozenset())
    for name, value in list(vars(cls).items()):
        added = is_reserved(name) or (issubclass(cls, pydantic.BaseModel) and name[:6] == "model_")
        if name not in skipped and (not added or _is_written_in(cls, value)):
            yield name, value
    if issubclass(cls, pydantic.BaseModel):
        for name, about in cls.model_fields.items():
            yield name, None if about.is_required() else about.default_factory or about.default
    for each in dataclasses.fields(cls) if dataclasses.is_dataclass(cls) else ():
        if each.default_factory is not dataclasses.MISSING:
            yield each.name, each.default_factory


def _is_written_in(cls: type, member: object) -> bool:
    function = getattr(member, "__wrapped__", member)
    own = f"{cls.__name__}.{getattr(function, '__name__', '')}"
    return isinstance(function, FunctionType) and function.__code__.co_qualname.endswith(own)
