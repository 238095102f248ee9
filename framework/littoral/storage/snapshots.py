"""The whole state of a simulation as one JSON document, and a simulation from such a document."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import littoral
from littoral.agents.agent import Agent, attributes_of, blank
from littoral.errors import StorageError
from littoral.processes.growth import GrowUntilContact, attach, regrow, set_pace
from littoral.rules.bases import SETTINGS, BaseRule, rule_attributes
from littoral.simulation import RareCollections, Simulation
from littoral.space.base import Space
from littoral.storage.code import class_named
from littoral.storage.decoder import Decoder
from littoral.storage.encoder import Encoder
from littoral.time.calls import Call

FORMAT_VERSION = 2


@dataclass(frozen=True)
class Changes:
    """How a restored simulation is to differ from the saved one.

    `rules` is given the saved rules, and returns those to use. `params` is given the saved
    parameters, likewise.
    """

    seed: int | None = None
    params: Callable[[Any], Any] = lambda params: params
    rules: Callable[[list[BaseRule]], Sequence[BaseRule]] = lambda rules: rules
    queue: str = "auto"
    check: bool | None = None


def snapshot(sim: Simulation) -> dict[str, Any]:
    """Everything that the future of the simulation depends on."""
    if sim._is_running():
        raise StorageError("A simulation cannot be saved from inside one of its own events.")
    sim.peek()  # starts the rules and draws any clocks that are waiting, as running would
    with RareCollections():
        return _snapshot(sim)


def _snapshot(sim: Simulation) -> dict[str, Any]:
    encoder = Encoder()
    agents = sim.agents()
    calls = sorted((e for e in sim.timeline.queue.events() if isinstance(e, Call)), key=Call._key)
    encoder.know(sim, "simulation")
    encoder.know(sim.rng, "rng")
    encoder.know(sim.rng._generator, "generator")
    encoder.know(sim.state, "state")
    encoder.know(sim.space, "space")
    for kind, things in ("rule", sim.rules), ("call", calls):
        for number, thing in enumerate(things):
            encoder.know(thing, kind, number)
    for agent in agents:
        encoder.know(agent, "agent", agent.id)
    laws = list({id(a._law_): a._law_ for a in agents if a._law_ is not None}.values())
    law_numbers = {id(law): number for number, law in enumerate(laws)}
    # The order here is the order of decoding.
    document = {
        "format": "littoral-checkpoint",
        "format_version": FORMAT_VERSION,
        "littoral_version": littoral.__version__,
        "time": sim.now,
        "seed": sim.seed,
        "check": sim.check,
        "counters": [sim._last_id, sim.timeline.scheduled, sim.events_fired],
        "front": [sim.timeline.front_time, sim.timeline.front_priority, sim.timeline.front_order],
        "rng": sim.rng._export(),
        "params": encoder.encode(sim.params, "sim.params"),
        "space": _space(sim.space, encoder),
        "laws": [encoder.encode(law, "a growth law") for law in laws],
        "agents": [
            [encoder.code_number(type(a)), law_numbers.get(id(a._law_)), *a._export_()]
            for a in agents
        ],
        "state": encoder.encode(dict(sim.state), "sim.state"),
        "rules": [
            {
                "class": encoder.code_number(type(driver.rule)),
                "fields": encoder.fields(rule_attributes(driver.rule), repr(driver.rule)),
                "clocks": [clock.saved() for clock in driver.clocks()],
            }
            for driver in sim.rulebook.drivers
        ],
        "agent_fields": [encoder.fields(attributes_of(a), repr(a)) for a in agents],
        "calls": [
            {
                "key": call._key(),
                "owner": None if call.owner is None else call.owner.id,
                "callback": encoder.encode(call.callback, f"the call due at time {call.time:g}"),
                "args": encoder.encode(call.args, f"the arguments of {call!r}"),
            }
            for call in calls
        ],
        "size_sums": [
            [encoder.code_number(k), s._export()] for k, s in sim.registry.size_sums.items()
        ],
    }
    return {**document, "code": encoder.code}


def _space(space: Space | None, encoder: Encoder) -> dict[str, Any] | None:
    if space is None:
        return None
    try:
        arguments = space.arguments()
    except NotImplementedError:
        raise StorageError(
            f"Cannot save the space: give {type(space).__name__} an arguments() method."
        ) from None
    return {"class": encoder.code_number(type(space)), "fields": encoder.fields(arguments, "space")}


def revived(document: dict[str, Any], changes: Changes) -> Simulation:
    """A simulation that goes on from a snapshot."""
    with RareCollections():
        return _Revival(document, changes).sim


class _Revival:
    def __init__(self, document: dict[str, Any], changes: Changes) -> None:
        self.saved = document
        self.decoder = decoder = Decoder(document["code"])
        before = decoder.decode(document["params"])
        space = None
        if (saved := document["space"]) is not None:
            arguments = {name: decoder.decode(value) for name, value in saved["fields"].items()}
            space = self._class(saved["class"], Space)(**arguments)
        seed = document["seed"] if changes.seed is None else changes.seed
        check = document["check"] if changes.check is None else changes.check
        self.sim = sim = Simulation(
            space, (), seed, changes.queue, check, params=changes.params(before)
        )
        decoder.sim = sim
        for kind, thing in (
            ("simulation", sim),
            ("rng", sim.rng),
            ("space", space),
            ("state", sim.state),
            ("generator", sim.rng._generator),
        ):
            decoder.know(thing, kind)
        sim.timeline.now = document["time"]
        timeline = sim.timeline
        timeline.close_instant()
        if "front" in document:
            timeline.front_time, timeline.front_priority, timeline.front_order = document["front"]
        sim._last_id, sim.timeline.scheduled, sim.events_fired = document["counters"]
        if changes.seed is None:
            sim.rng._import(document["rng"])
        agents = self._agents()
        rules = [self._blank_rule(k, saved) for k, saved in enumerate(document["rules"])]
        calls = [self._call(k, saved) for k, saved in enumerate(document["calls"])]
        sim.state.update(decoder.decode(document["state"]))
        for rule, saved in zip(rules, document["rules"], strict=True):
            decoder.fill(rule, saved["fields"])
        for agent, fields in zip(agents, document["agent_fields"], strict=True):
            decoder.fill(agent, fields)
        for call, saved in zip(calls, document["calls"], strict=True):
            call.callback, call.args = (
                decoder.decode(saved["callback"]),
                decoder.decode(saved["args"]),
            )
        for kind, terms in document["size_sums"]:
            sim.size_sum(self._class(kind, Agent))._import(terms)
        self._rules(rules, list(changes.rules(rules)), calls, reseeded=changes.seed is not None)

    def _class(self, number: int, base: type) -> Any:
        return class_named(self.saved["code"][number], base)

    def _agents(self) -> list[Agent]:
        laws = [self.decoder.decode(law) for law in self.saved["laws"]]
        classes = {n: self._class(n, Agent) for n in {row[0] for row in self.saved["agents"]}}
        agents = []
        for cls, law, *body in self.saved["agents"]:
            agent = blank(classes[cls], 0.0)
            attach(agent, None if law is None else laws[law])
            self.sim._revive(agent, body, True)
            self.decoder.know(agent, "agent", agent.id)
            agents.append(agent)
        return agents

    def _blank_rule(self, number: int, saved: dict[str, Any]) -> BaseRule:
        cls = self._class(saved["class"], BaseRule)
        rule: BaseRule = cls.__new__(cls)
        self.decoder.know(rule, "rule", number)
        return rule

    def _call(self, number: int, saved: dict[str, Any]) -> Call:
        time, priority, order = saved["key"]
        owner = saved["owner"] and self.decoder.decode({"$": "agent", "key": saved["owner"]})
        call = Call(self.sim.timeline, priority, print, (), owner)
        call._reinstate(time, order, True)
        self.decoder.know(call, "call", number)
        return call

    def _rules(
        self, saved: list[BaseRule], wanted: list[BaseRule], calls: list[Call], reseeded: bool
    ) -> None:
        sim = self.sim
        for rule, record in zip(saved, self.saved["rules"], strict=True):
            if not any(rule is other for other in wanted):
                for call in calls:
                    if getattr(call.callback, "__self__", None) is rule:
                        call.cancel()
                continue
            state = {k: v for k, v in rule_attributes(rule).items() if k not in SETTINGS}
            rule._join_(sim)
            for name, value in state.items():  # in case `prepare` has reset it
                if name not in rule._caches_:
                    object.__setattr__(rule, name, value)
            driver = sim.rulebook.attach(rule, True)
            for clock, times in zip(
                driver.clocks(), record["clocks"], strict=bool(record["clocks"])
            ):
                clock.restore(times, reseeded)
        self._regrow()
        sim.rulebook.follow_restored()
        for rule in wanted:
            if rule.sim is not sim:
                sim.add_rule(rule)

    def _regrow(self) -> None:
        """Put each growing agent under its rule's own law, which a fork may have changed."""
        growers: list[Any] = [r for r in self.sim.rules if isinstance(r, GrowUntilContact)]
        same: dict[tuple[int, int], bool] = {}
        for agent in self.sim.agents():
            if (law := agent._law_) is None:
                continue
            rule = next((rule for rule in growers if isinstance(agent, rule.agents)), None)
            key = id(law), id(rule)
            if key not in same:
                same[key] = rule is not None and _same_law(law, rule._law_)
            if same[key]:
                attach(agent, rule._law_)  # type: ignore[union-attr]
                continue
            set_pace(self.sim, agent, None, 0.0)
            if rule is not None:
                regrow(rule, agent)


def _same_law(first: Any, second: Any) -> bool:
    return bool(Encoder().encode(first, "a growth law") == Encoder().encode(second, "a growth law"))
