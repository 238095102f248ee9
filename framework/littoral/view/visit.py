"""One open page: its own simulations, and the answers to what it asks."""

from __future__ import annotations

import time
import warnings
from collections import defaultdict
from collections.abc import Callable
from math import inf
from typing import Annotated, Literal

from pydantic import BaseModel, Field

from littoral.agents.agent import kind_of
from littoral.errors import InputError, LittoralError, LittoralWarning
from littoral.pictures.run_report import summary
from littoral.pictures.scenes import Message, Tint, charts, ground, key
from littoral.runs.contract import checked_confounds
from littoral.time.beat import Beat
from littoral.time.stream import checked_seed
from littoral.view.controls import rule_values, text_of
from littoral.view.inspector import inspected
from littoral.view.panes import AGE, Pane
from littoral.view.showing import Showing

PATIENCE = 0.1  # seconds, after which a frame of play is sent with what there is
SEED = " seed"  # the name of its control, which no parameter can have


class Request(BaseModel):
    """What the page wants done, and how it wants the next frame."""

    do: Literal["look", "play", "step", "reset", "set"]
    steps: Annotated[float, Field(ge=1e-3, le=1e3)] = 1
    name: str = ""
    value: str = ""
    colour: str = ""
    layer: str | None = None  # by default, the first
    chosen: tuple[int, int] | None = None  # a pane, and the id of an agent in it


class Visit:
    """Every request is answered with one frame. `account` puts an error into words."""

    def __init__(self, showing: Showing, account: Callable[[Exception], str]) -> None:
        self.showing, self._account = showing, account
        self.panes: list[Pane] = []
        self.now = 0.0
        self._seed = showing.setup.seed
        self._settings: dict[str, str] = {}
        self._values = {name: text_of(c.start) for name, c in showing.controls.items()}
        self._values[SEED] = str(self._seed)
        self._in_force = dict(self._values)
        self._classes: list[type] = list(showing.setup.model_class.agents)
        self._tints: defaultdict[str, Tint] = defaultdict(Tint)
        self._notes: dict[str, None] = {}
        self._error = ""  # after which only a new start will do
        self._news: Message = {}

    def answer(self, request: Request) -> Message:
        """Do what is asked, and say how things then stand."""
        with warnings.catch_warnings(record=True) as heard:
            warnings.simplefilter("always", LittoralWarning)
            try:
                self._do(request)
            except Exception as error:
                self._error = self._account(error)
            try:
                frame = self._frame(request)
            except Exception as error:
                frame, self._error = {}, self._error or self._account(error)
        self._notes.update(dict.fromkeys(str(each.message) for each in heard))
        news, self._news = self._news, {}
        return {
            **frame,
            **news,
            "time": self.now,
            "error": self._error,
            "ended": self._has_ended(),
            "notes": [*self.showing.edits(), *self.showing.notes, *self._notes][:5],
            "waiting": [
                name for name, text in self._values.items() if text != self._in_force[name]
            ],
        }

    def introduction(self) -> Message:
        """What never changes."""
        setup = self.showing.setup
        seed = {"name": SEED, "meaning": "one seed gives one run", "unit": "", "live": False}
        return {
            "title": setup.name,
            "summary": summary(setup.model_class),
            "timeUnit": setup.model_class.time_unit,
            "step": self.showing.step,
            "pace": self.showing.pace,
            "colour": self.showing.colour,
            "controls": [*(control.message() for control in self.showing.controls.values()), seed],
            "values": list(self._values.items()),
        }

    def _do(self, request: Request) -> None:
        if request.do == "reset":
            self._reset()
        elif request.do == "set":
            self._set(request.name, request.value)
        elif request.do == "step":
            self._advance(1, inf)
        elif request.do == "play":
            self._advance(request.steps, time.monotonic() + PATIENCE)

    def _reset(self) -> None:
        self._notes.clear()
        self.panes = [Pane(setup) for setup in self.showing.setups(self._settings, self._seed)]
        self.now, self._error, self._in_force = self.panes[0].sim.now, "", dict(self._values)
        self._tints.clear()
        self._learn_classes()
        model = self.panes[0].model
        columns = dict.fromkeys(name for pane in self.panes for name in pane.columns)
        self._news["start"] = {
            "charts": charts(model, columns, (cls.__name__ for cls in self._classes)),
            "caveat": model.caveat,
            "panes": [
                {
                    "name": name,
                    "ground": ground(pane.sim.space, model.length_unit),
                    "columns": list(map(str, pane.columns)),
                }
                for name, pane in zip(self.showing.panes, self.panes, strict=True)
            ],
        }

    def _has_ended(self) -> bool:
        stopped = all(pane.sim.stop_reason is not None for pane in self.panes)
        return bool(self._error) or stopped or self.now >= self.showing.setup.until

    def _advance(self, steps: float, deadline: float) -> None:
        """Go to the next multiple of so many steps, and record on the way as a run would."""
        setup = self.showing.setup
        frames, rows = Beat(self.showing.step * steps), Beat(setup.every)
        goal = min(frames.time(frames.last(self.now) + 1), setup.until)
        while self.now < goal and not self._has_ended():
            due = rows.time(rows.last(self.now) + 1)
            try:
                for pane in self.panes:
                    pane.run(min(goal, due), record=due <= goal)
            finally:
                self.now = max(pane.sim.now for pane in self.panes)
            if time.monotonic() > deadline:
                break

    def _set(self, name: str, text: str) -> None:
        """At the start, any change makes a new start. Later a fork takes it up, if one can."""
        before = dict(self._values)
        try:
            self._take(name, text)
        except LittoralError as error:
            self._news["said"] = [name, self._values.get(name, ""), str(error), True]
            return
        reason = ""
        also = {k: value for k, value in self._values.items() if k != name and value != before[k]}
        self._news["also"] = list(also.items())
        if self.now == 0:
            self._reset()
        elif name != SEED and self.showing.controls[name].live and not self._has_ended():
            try:
                forks = [pane.forked({name: text}) for pane in self.panes]
            except LittoralError as error:
                reason = str(error)
            else:
                for pane, fork in zip(self.panes, forks, strict=True):
                    pane.adopt(*fork)
                self._in_force |= {name: self._values[name], **also}
                self._news["changed"] = name
        self._news["said"] = [name, self._values[name], reason, False]

    def _take(self, name: str, text: str) -> None:
        if name == SEED:
            if not (text.strip().isdecimal() and len(text) < 100):
                raise InputError(f"A seed is a whole number, 0 or more, unlike {text}.")
            self._seed = checked_seed(int(text))
            self._values[SEED] = str(self._seed)
        elif name in self.showing.controls:
            settings = self._settings | {name: text}
            setups = self.showing.setups(settings, self._seed)
            values, *_ = (rule_values(each.rules()) | each.values() for each in setups)
            self._settings = settings
            # A rule's parameter may come from one of the model's.
            self._values |= {k: text_of(values[k]) for k in self.showing.controls if k in values}
        else:
            raise InputError(f"There is no control for {name}.")

    def _learn_classes(self) -> None:
        """The model's own come first, as in a still picture. Each keeps its place and colour."""
        seen = {cls for pane in self.panes for cls in pane.sim.registry.populations}
        self._classes += sorted(seen - set(self._classes), key=lambda cls: cls.__name__)

    def _confounds(self) -> str:
        """What else differs between the spaces that are side by side, under the values in force."""
        if len(self.panes) < 2:
            return ""
        said = dict.fromkeys(checked_confounds(pane.model).get("space") for pane in self.panes)
        return " ".join(filter(None, said))

    def _frame(self, request: Request) -> Message:
        self._learn_classes()
        sims = [pane.sim for pane in self.panes]
        states = dict.fromkeys(name for cls in self._classes for name in kind_of(cls).state)
        states[AGE] = None
        if self.showing.colour not in ("", "size"):  # it may be a property
            states[self.showing.colour] = None
        layers = list(dict.fromkeys(name for sim in sims for name in sim._layers_))
        layer = next(iter(layers), "") if request.layer is None else request.layer
        colour = request.colour if request.colour in states else ""
        tint, agent = self._tints[colour], None
        if request.chosen is not None and 0 <= request.chosen[0] < len(sims):
            agent = inspected(sims[request.chosen[0]], request.chosen[1])
        return {
            "scenes": [pane.scene(self._classes, colour, tint, layer) for pane in self.panes],
            "key": key(self._classes),
            "states": list(states),
            "colour": request.colour,
            "labels": tint.labels,
            "layers": layers,
            "layer": layer,
            "chosen": request.chosen,
            "agent": agent,
            "unlike": self._confounds(),
            "quiet": not self._error and all(s.events_fired and s.peek() == inf for s in sims),
        }
