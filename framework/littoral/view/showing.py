"""What the view shows: a model in each of its spaces, and the controls for its parameters."""

from __future__ import annotations

import inspect
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Literal, get_args, get_origin

from pydantic.fields import FieldInfo

from littoral.errors import LittoralError
from littoral.pictures.colouring import Colouring
from littoral.runs.setup import Options, Setup
from littoral.time.stream import checked_seed
from littoral.view.controls import Trial, controls_for

STEPS = 200  # in a default run
FRAMES = 600  # in a default run, at the speed that play begins with
LONGEST = 100  # default runs
SPACES = ("grid", "continuous")


class Showing:
    """What the command line has asked for. Making it raises if that is not valid.

    `panes` has the settings that set each pane apart: one for each value of a `space` parameter
    that the user has not set, or else just one.
    """

    def __init__(self, model: str, options: Options, seed: int | None = None) -> None:
        setup = Setup.of(model, options)
        kind = setup.model_class
        small = {} if setup.survey or setup.habitat else kind.preview
        every = options.get("every")
        self.step = every or max(kind.every, kind.until // STEPS)
        self.pace = 1.0 if every else min(kind.until / FRAMES / self.step, 1.0)  # steps in a frame
        self.setup = setup.varied(
            {**small, **setup.settings},
            seed=checked_seed(None) % 10**6 if seed is None else checked_seed(seed),
            until=options.get("until") or LONGEST * kind.until,
        ).with_own_rules()
        field = kind.Parameters.model_fields.get("space")
        self.panes: dict[str, Mapping[str, object]] = {"": {}}
        if field and "space" not in setup.settings and (spaces := _choices(field)):
            self.panes = {str(space): {"space": space} for space in spaces}
        self.notes: list[str] = []
        trials = []
        for name, pane in zip(list(self.panes), self.setups({}, self.setup.seed), strict=True):
            try:
                trials.append(Trial(pane))
            except LittoralError as error:
                if name in ("", str(field and field.default)) or len(self.panes) == 1:
                    raise
                self.notes.append(f"space={name} is not shown. {error}")
                del self.panes[name]
        fixed = {name for own in self.panes.values() for name in own}
        self.controls = {c.name: c for c in controls_for(trials) if c.name not in fixed}
        self.colour = self._first_colour(trials)
        self._sources = _sources([kind, *kind.agents, *map(type, self.setup.rules())])

    def _first_colour(self, trials: Sequence[Trial]) -> str:
        """The model's `colour_by`, if there is a space, and in any of them it can be honoured."""
        kind, notes = self.setup.model_class, []
        for sim in (t.sim for t in trials if kind.colour_by and t.sim.space is not None):
            try:
                Colouring(kind.colour_by).check(sim, kind.agents)
            except LittoralError as error:
                notes = [f"{kind.__name__}.colour_by is not used. {error}"]
            else:
                return kind.colour_by
        self.notes += notes
        return ""

    def edits(self) -> list[str]:
        """A note for each file of the model's code that is no longer the one that runs."""
        return [
            f"{path.name} has been edited. To run the new code, press Ctrl-C and start again."
            for path, stamp in self._sources.items()
            if _stamp(path) != stamp
        ]

    def setups(self, settings: Mapping[str, str], seed: int | None) -> list[Setup]:
        """The setup of each pane, with these changes."""
        return [self.setup.varied({**settings, **own}, seed=seed) for own in self.panes.values()]


def _choices(space: FieldInfo) -> list[object]:
    if get_origin(space.annotation) is Literal:
        return sorted(get_args(space.annotation), key=lambda name: name != "grid")
    return list(SPACES) if space.default in SPACES else []


def _sources(classes: Iterable[type]) -> dict[Path, int | None]:
    found = {}
    for cls in classes:
        with suppress(OSError, TypeError):  # one that has no file
            path = Path(inspect.getfile(cls))
            found[path] = _stamp(path)
    return found


def _stamp(path: Path) -> int | None:
    try:
        return path.stat().st_mtime_ns
    except OSError:
        return None
