"""Finds the parameters that only the start of a run reads, which a run in progress cannot feel.

It goes by what the code mentions. A trial run could not tell, since a rule may first read a
parameter at any time. Whatever is in doubt is taken to be read later.
"""

from __future__ import annotations

import ast
import sys
from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import replace
from functools import cached_property, partial
from importlib.machinery import EXTENSION_SUFFIXES
from operator import attrgetter, methodcaller
from pathlib import Path
from types import FunctionType

from littoral.inputs.parameters import Parameters
from littoral.ownership import is_users
from littoral.provenance.marks import Marker
from littoral.provenance.mentions import Mentions, mentions_in, mentions_of
from littoral.rules.bases import BaseRule, rule_attributes
from littoral.rules.likeness import same
from littoral.runs.model import Model
from littoral.simulation import Simulation
from littoral.storage.revival import Origin
from littoral.time.calls import Call

STARTERS = frozenset({"populate", "complete_survey", "start"})
STOCK = ("littoral_models.", "littoral.processes.")
ANY_TIME = ""  # stands for the name of code that nothing need mention for it to run


class Readers:
    """What the code of a simulation reads at its start, and what it could read later.

    `saved` has any other classes and functions that its state refers to.
    """

    def __init__(self, model: type[Model] | None, sim: Simulation, saved: Iterable[object] = ()):
        code = _Code(type(sim.params))
        calls = (event for event in sim.timeline.queue.events() if isinstance(event, Call))
        due = [*(call.callback for call in calls), *(r.start for r in sim.rulebook.unstarted)]
        held = (value for rule in sim.rules for value in rule_attributes(rule).values())
        due += [value for value in held if isinstance(value, (FunctionType, partial))]
        parts = [sim, sim.space, sim.params, *sim.rules]
        functions = {id(each): each for each in (getattr(d, "__func__", d) for d in due)}
        code.mark(
            [model, *map(type, parts), *sim.registry.populations, *saved, *functions.values()]
        )
        self._first, self._later = code.divided()
        self._passed = self._first.passes_params or self._later.passes_params
        self._passed |= model is not None and model.__init__ is not Model.__init__

    def only_start_reads(self, name: str) -> bool:
        """Whether that is so of a parameter of the model."""
        if self._passed and (self._later.reads_all_params or self._later.reads_anything):
            return False
        first, later = (
            each.of_params | (each.of_others | each.called if self._passed else set())
            for each in (self._first, self._later)
        )
        return name in first - later

    def only_start_reads_of(self, rule: BaseRule, name: str) -> bool:
        """Whether that is so of a parameter of a rule."""
        later = self._later
        if later.reads_anything or (callable(getattr(rule, name, None)) and name in later.called):
            return False
        return name in self._first.of_others - later.of_others


def doubt_idle_changes(
    model: type[Model] | None, given: Collection[str], sim: Simulation, origin: Origin
) -> None:
    """Warn of each of a fork's `given` settings that comes too late to have any effect."""
    before, changed = origin.params, []
    if isinstance(before, Parameters) and isinstance(sim.params, Parameters):
        changed = [k for k, new in sim.params if k in given and not same(new, getattr(before, k))]
    named = {f"{type(rule).__name__}.{name}": (rule, name) for rule, name in origin.edits}
    edits = {setting: edit for setting, edit in named.items() if setting in given}
    if not (changed or edits):
        return
    readers = Readers(model, sim, origin.code)
    idle = [name for name in changed if readers.only_start_reads(name)]
    idle += [setting for setting, edit in edits.items() if readers.only_start_reads_of(*edit)]
    for name in idle:
        sim.doubts.pop(topic := f"{name} comes too late", None)  # a fork of a fork is told too
        sim.doubt(
            topic,
            f"Changing {name} has no effect on a run that has begun: it is read only by populate "
            "or a rule's start, and those are not run again. Start a new run with that value, or "
            "read it in a rule's prepare or rate.",
        )


class _Code(Marker):
    """Follows code as a mark does, and notes what is mentioned under each name."""

    def __init__(self, params: type) -> None:
        super().__init__()
        self._of_params = {id(value) for cls in params.__mro__ for value in vars(cls).values()}
        self._under: defaultdict[str, Mentions] = defaultdict(Mentions)
        self._properties: set[str] = set()
        self._derived: set[str] = set()  # the parameters' properties, which run only if mentioned
        self._hooks = {ANY_TIME}  # the names by which the engine or a library may call
        self._compiled: set[str] = set()

    def divided(self) -> tuple[Mentions, Mentions]:
        """What the start mentions, and what all the code does that could run after it."""
        early = self._reached(STARTERS, self._hooks - STARTERS, by_calls=True)
        first = self._joined(early)
        roots = (self._under.keys() - early - self._derived) | (first.held - self._properties)
        later = self._reached(roots)
        if "add_rule" in (said := self._joined(later)).called | said.held:
            later = self._reached({*roots, "start"})
        return first, self._joined(later)

    def _reached(
        self, roots: Iterable[str], barred: Collection[str] = (), by_calls: bool = False
    ) -> set[str]:
        found: set[str] = set()
        waiting = list(roots)
        while waiting:
            name = waiting.pop()
            if name in self._under and name not in found and name not in barred:
                found.add(name)
                said = self._under[name]
                taken = said.held | (said.of_others & self._properties)
                waiting += said.called | (taken & self._properties if by_calls else taken)
        return found

    def _joined(self, names: Iterable[str]) -> Mentions:
        whole = Mentions()
        for name in names:
            whole.add(self._under[name])
        return whole

    def _note(self, name: str, module: str, said: Mentions) -> None:
        if said.reads_anything and str(module).startswith(STOCK):  # never a rule's parameter
            said = replace(said, reads_anything=False, reads_all_params=True)
        self._under[name].add(said)

    def _is_theirs(self, thing: type | FunctionType) -> bool:
        return str(thing.__module__).startswith(STOCK) or super()._is_theirs(thing)

    def _class(self, cls: type) -> object:
        self._hooks.update(
            k for base in cls.__mro__ if not self._is_theirs(base) for k in vars(base)
        )
        return super()._class(cls)

    def _object(self, value: object) -> object:
        if isinstance(value, (attrgetter, methodcaller)):
            self._note(ANY_TIME, "", Mentions(reads_anything=True))
        if isinstance(value, FunctionType) and hasattr(value, "dispatch"):
            for variant in getattr(value, "registry", {}).values():
                self._use(ANY_TIME, variant)
        if type(value).__name__ == "cython_function_or_method":
            if value.__module__.startswith(STOCK) or is_users(value.__module__):
                self._note_file(value.__module__)
            return None
        return super()._object(value)

    def _function(self, function: FunctionType) -> object:
        if self._is_theirs(function):
            name, member = self._user.name.rpartition(".")[2], self._user.value
            of_params = id(member) in self._of_params
            if isinstance(member, (property, cached_property)):
                self._properties.add(name)
                self._derived.update([name] if of_params else [])
            self._note(name, function.__module__, mentions_of(function.__code__, of_params))
        return super()._function(function)

    def _note_file(self, module: str) -> None:
        """A compiled module has no functions to look into, so all its source counts as late."""
        scope = vars(sys.modules[module]) if module in sys.modules else {}
        file = Path(str(scope.get("__file__")))
        if file.name.endswith(tuple(EXTENSION_SUFFIXES)) and module not in self._compiled:
            self._compiled.add(module)
            try:
                source = file.with_name(file.name.partition(".")[0] + ".py").read_bytes()
                said = mentions_in(ast.parse(source))
            except (OSError, SyntaxError):
                said = Mentions(passes_params=True, reads_anything=True)
            self._note(ANY_TIME, module, said)
            self._take_all(scope, list(said.called | said.held))
