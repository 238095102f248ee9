"""The simulation: a world, with its parameters, layers and rules."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from functools import partial
from operator import attrgetter
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, TypeVar

import cython

from littoral.agents.agent import Agent
from littoral.agents.params import Params
from littoral.agents.state import State
from littoral.agents.world import World
from littoral.clocks.checks import SpotChecks
from littoral.clocks.clock import Clock
from littoral.clocks.rulebook import Rulebook
from littoral.compilation import imitate_signatures
from littoral.errors import InputError
from littoral.inspection import agent_table
from littoral.loop import Loop, make_queue
from littoral.rules.bases import BaseRule, store_unheard
from littoral.rules.likeness import likeness
from littoral.rules.mistakes import RuleList
from littoral.rules.preparing import prepare_anew
from littoral.space.base import Space
from littoral.space.layers import Grid, Layer, Values, counted
from littoral.time.events import Event
from littoral.time.stream import RandomStream, checked_seed

if TYPE_CHECKING:
    import pandas as pd

if not cython.compiled:
    from littoral.compilation import amend
    from littoral.motion.traffic import traffic_of
    from littoral.space.watches import PLACE

R = TypeVar("R", bound=BaseRule)

INFINITY = float("inf")


class Simulation(Loop):
    """Agents in a space, acted on by rules.

    `space` may be None for a well-mixed system. `queue` is "heap", "sorted" or "auto"; it changes
    the speed and never the result. `check=True` verifies every rate, and that nothing overlaps,
    after each event. `params` is for the rules to read, and `state` is a dict that they share.
    """

    def __init__(
        self,
        space: Space | None,
        rules: Iterable[BaseRule] = (),
        seed: int | None = None,
        queue: str = "auto",
        check: bool = False,
        *,
        params: Any = None,
    ) -> None:
        if not (space is None or isinstance(space, Space)):
            raise InputError(f"A simulation takes a space, or None, first; not {space!r}.")
        self.seed = checked_seed(seed)
        self.queue = ("heap" if cython.compiled else "sorted") if queue == "auto" else queue
        World.__init__(self, space, make_queue(self.queue), RandomStream(self.seed))
        self.check = bool(check)
        self._state = State(self.tracker)
        self._params = Params(self.tracker, params)
        self._layers_: dict[str, Layer] = {}
        self._layers_view_ = MappingProxyType(self._layers_)
        self._layer_starts_: dict[str, list[tuple[float, Values]]] | None = None
        self.events_fired = 0
        self.stop_reason: str | None = None
        self._model: Any = None  # the class of model that made it, or that class's stored name
        self._running = False
        self.rulebook = Rulebook(self)
        self._checks = SpotChecks(self, self.rulebook.drivers)
        for rule in rules:
            self.add_rule(rule)

    def __repr__(self) -> str:
        return f"<Simulation at time {self.timeline.now:g} with {self.count(None)} agents>"

    def __reduce__(self) -> tuple[Any, ...]:
        raise InputError("A simulation cannot be pickled or copied; use lt.save or lt.fork.")

    @property
    def params(self) -> Any:
        """The model's parameters. On assigning a new set, every rule is prepared again."""
        return self._params.read()

    @params.setter
    def params(self, params: Any) -> None:
        if self.tracker.guarded:
            raise self.tracker.meddling()
        before = self._params.read()
        self._treat(partial(self._take_params, params))
        if hasattr(self._model, "Parameters") and self._model._makes_other_rules(before, params):
            self.doubt(
                "params",
                f"{self._model.__name__}.rules() makes other rules under the new sim.params, but "
                "these ones stay. Use lt.fork(sim, params=...), or read sim.params in the rules.",
            )

    @property
    def state(self) -> dict[Any, Any]:
        """A dict for whatever the rules share. A rate follows the keys that it reads."""
        return self._state

    @property
    def layers(self) -> Mapping[str, Layer]:
        """The layers, by name."""
        return self._layers_view_

    def add_layer(
        self,
        name: str,
        cell: float,
        value: Values = 0.0,
        slope: float = 0.0,
        decay: float = 0.0,
        upper: float = INFINITY,
    ) -> Layer:
        """Lay a grid of square cells over the space, and return it.

        `value` is a number, an array indexed [row, column], or a map: a function of (x, y). A layer
        that a rule adds in `prepare` takes up a new `slope`, `decay` or `upper` in a fork.
        """
        if self._layer_starts_ is not None:
            self._layer_starts_.setdefault(name, []).append((cell, value))
        layer = self._layers_.get(name)
        if layer is None:
            layer = Layer(self.space, name, cell)  # type: ignore[arg-type]
            layer._restart_from(value)
        elif self.tracker.undo is None:
            raise InputError(f"There is a layer named {name} already.")
        if layer._declared != [slope, decay, upper]:
            layer._set_terms(slope, decay, upper)
            layer._declared = [layer.slope, layer.decay, layer.upper]
        self._layers_[name] = layer
        return layer

    def census(self, kind: type | None, cell: float, weight: str | None = None) -> Grid:
        """The agents in each cell of a grid like a layer's, or the sum of their `weight`."""
        if self.space is None:
            raise InputError("This simulation has no space to take a census of.")
        weights = None if weight is None else list(map(attrgetter(weight), self.agents(kind)))
        return counted(self.space, cell, self.discs(kind), weights)

    # Rules.

    @property
    def rules(self) -> list[BaseRule]:
        """The rules, in order."""
        return RuleList([driver.rule for driver in self.rulebook.drivers])

    def add_rule(self, rule: R) -> R:
        """Bring in a rule, at any time, and return it. It acts on the agents already there too."""
        if self.tracker.guarded:
            raise self.tracker.meddling()
        self.rulebook.attach(rule, False)
        self.tell()
        return rule

    def rule(self, cls: type[R]) -> R:
        """The rule of this class, or failing that the first of a subclass."""
        return self.rulebook.find(cls).rule  # type: ignore[return-value]

    def clock(self, agent: Agent | None, rule: type | BaseRule) -> Event:
        """An agent's event for a rule. For a system rule, pass None.

        It is not pending while the rule sleeps. Once cancelled or rescheduled, it stays so until it
        fires or `redraw` is called.
        """
        clock = self._clock(agent, rule)
        clock._lent = True
        return clock

    def redraw(self, agent: Agent | None, rule: type | BaseRule) -> None:
        """Draw an agent's clock for a rule afresh. For a system rule, pass None."""
        if self.tracker.guarded:
            raise self.tracker.meddling()
        self._clock(agent, rule)._respin()

    def refresh(self, agent: Agent | None = None) -> None:
        """After a change that the engine cannot see, read all rates again, or those of an agent.

        Rates that have read anything of that agent are read again too.
        """
        if agent is not None:
            population = self._to_change(agent)
            agent._wake_all_()
            population.changed(agent, PLACE, True)
            self.tell()
        elif self.tracker.guarded:
            raise self.tracker.meddling()
        else:
            for driver in self.rulebook.drivers:
                driver.invalidate()

    def steer(self, agent: Agent, vx: float, vy: float) -> None:
        """Set an agent moving in a straight line at this velocity; (0, 0) stops it.

        It reflects off edges and shores, and wraps on a torus. On a lattice a solid agent hops
        whenever its path enters another cell.
        """
        self._to_change(agent)
        if not (abs(vx) < 1e150 and abs(vy) < 1e150):
            raise InputError(f"The velocity of {agent!r} must be finite, not ({vx}, {vy}).")
        traffic_of(self, self.rulebook.agenda).steer(agent, vx, vy)

    def encounter(self, first: Agent, second: Agent) -> None:
        """Report that two agents have met. The encounter rules that match them fire, in order."""
        if first is None or second is None:
            raise InputError("An encounter needs two agents.")
        self.rulebook.encounter(first, second)

    def table(self) -> pd.DataFrame:
        """The living agents as a DataFrame: id, kind, x, y and size, then their state.

        A state named `kind` has the column `own_kind`.
        """
        import pandas as pd

        return pd.DataFrame(agent_table(self))

    def _take_params(self, params: Any) -> None:
        self._params = Params(self.tracker, params)

    def _treat(self, change: Callable[[], None], forked: bool = False) -> None:
        """Change some parameters, and all that follows from them."""
        self._layer_starts_ = {}
        try:
            prepare_anew(self.rules, change, forked)
        finally:
            starts, self._layer_starts_ = self._layer_starts_, None
        for name, asked in starts.items():
            if len(set(map(likeness, asked))) > 1:
                self.doubt(
                    f"the layer {name} has begun",
                    f"The layer {name} keeps its cells and their values, since add_layer's cell "
                    "and value apply only at the start. To change the values, assign layer.values.",
                )
        for rule in self.rules:
            self.retime(rule)
        self.refresh(None)

    def reassign(self, rule: BaseRule, name: str, value: object) -> None:
        if not self._is_running():
            self._treat(partial(store_unheard, rule, name, value))
            return
        store_unheard(rule, name, value)
        firing: Any = self.timeline.firing
        own = getattr(getattr(firing, "driver", None), "rule", None)
        if rule is not own and rule is not getattr(
            getattr(firing, "callback", None), "__self__", None
        ):
            owner = type(rule).__name__
            self.doubt(
                f"{owner} is prepared",
                f"{owner}.{name} was assigned during a run, but {owner}.prepare has read it and is "
                "not run again, so what it derived may be out of date. Read it in the rate itself.",
            )

    def retime(self, rule: BaseRule) -> None:
        self.rulebook.note_setting(rule)

    def _clock(self, agent: Agent | None, rule: type | BaseRule) -> Clock:
        if agent is not None:
            self._home(agent)
        clock = self.rulebook.find(rule).clock_of(agent)
        if clock is None:
            raise InputError(f"{rule!r} keeps no clock for {agent!r}.")
        return clock


class Layers:
    """The layers, by name. Unlike a property, this gives way to a subclass's own `layers`."""

    def __get__(self, sim: Simulation | None, cls: type) -> object:
        return self if sim is None else layers_of(sim)


def layers_of(sim: Simulation) -> Mapping[str, Layer]:
    """What `Layers` gives."""
    return sim._layers_view_


amend(Simulation, "layers", Layers())

if not cython.compiled:
    imitate_signatures(Simulation)
