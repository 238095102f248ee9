"""Makes a simulation from a snapshot: first just as it was, and then with any changes."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from littoral.agents.agent import Agent, blank
from littoral.clocks.clock import Driver
from littoral.loop import RareCollections
from littoral.motion.traffic import traffic_of
from littoral.processes.growth import GrowUntilContact, grower_of, regrow
from littoral.processes.swelling import attach, set_pace
from littoral.rules.bases import BaseRule, rule_attributes
from littoral.rules.likeness import same
from littoral.rules.preparing import prepare_restored
from littoral.simulation import Simulation
from littoral.space.base import Space
from littoral.storage.decoder import Decoder
from littoral.storage.spaces import made
from littoral.time.calls import Call
from littoral.time.followed import ABSENT, put

Rules = Sequence[BaseRule]


@dataclass(frozen=True)
class Origin:
    """What a changed simulation was made from."""

    params: object
    edits: Sequence[tuple[BaseRule, str]]  # the attributes of its rules that have other values now
    code: Sequence[object]  # the classes and functions that its state refers to


@dataclass(frozen=True)
class Changes:
    """How a restored simulation is to differ from the saved one.

    `params` is given the saved parameters, and returns those to use. If they differ, `remodel` is
    given the simulation, its rules and the new parameters. `rules` comes last. Each of those two
    may assign to the rules, and returns the ones to use. If anything has changed, `review` is then
    given the simulation and what it was made from.
    """

    seed: int | None = None
    params: Callable[[Any], Any] = lambda params: params
    rules: Callable[[Rules], Rules] = lambda rules: rules
    queue: str = "auto"
    check: bool | None = None
    remodel: Callable[[Simulation, Rules, Any], Rules] = lambda sim, rules, params: rules
    review: Callable[[Simulation, Origin], None] = lambda sim, origin: None


def revived(document: dict[str, Any], changes: Changes) -> Simulation:
    """A simulation that goes on from a snapshot."""
    with RareCollections():
        return _Revival(document, changes).sim


class _Revival:
    """Values are decoded in the order that `snapshot` encodes them."""

    def __init__(self, document: dict[str, Any], changes: Changes) -> None:
        self.saved = document
        self.decoder = Decoder(document["code"])
        before = self.decoder.decode(document["params"])
        params = changes.params(before)
        self.treated = not same(before, params)
        self.sim = self._empty(changes, before if self.treated else params)
        if isinstance(document["params"], dict) and "#" in document["params"]:
            self.decoder.know(params, "ref", document["params"]["#"])
        for number, saved in enumerate(document.get("layers", ())):
            layer = Simulation.add_layer(self.sim, *saved[:2])
            layer._import(saved)
            self.decoder.know(layer, "layer", number)
        agents = self._agents()
        if "motion" in document:
            traffic = traffic_of(self.sim, self.sim.rulebook.agenda)
            traffic.restore(document["motion"], lambda cls: self.decoder.class_at(cls, Agent))
        self.rules = [self._blank_rule(k, saved) for k, saved in enumerate(document["rules"])]
        self.calls = [self._call(k, saved) for k, saved in enumerate(document["calls"])]
        self._fill(agents)
        edits = self._set_going(changes, params)
        if self.treated or edits:
            changes.review(self.sim, Origin(before, edits, self.decoder.found()))

    def _empty(self, changes: Changes, params: object) -> Simulation:
        saved, decoder = self.saved, self.decoder
        space = None
        if saved["space"] is not None:
            arguments = {k: decoder.decode(v) for k, v in saved["space"]["fields"].items()}
            space = made(decoder.class_at(saved["space"]["class"], Space), arguments)
        seed = saved["seed"] if changes.seed is None else changes.seed
        check = saved["check"] if changes.check is None else changes.check
        cls = decoder.class_at(saved["subclass"], Simulation) if "subclass" in saved else Simulation
        sim: Simulation = cls.__new__(cls)
        Simulation.__init__(sim, space, (), seed, changes.queue, check, params=params)
        decoder.sim = sim
        parts = {"simulation": sim, "space": space, "state": sim.state, "rng": sim.rng}
        for kind, thing in (parts | {"generator": sim.rng._generator}).items():
            decoder.know(thing, kind)
        timeline = sim.timeline
        timeline.now = saved["time"]
        timeline.close_instant()
        if "front" in saved:
            timeline.front_time, timeline.front_priority, timeline.front_order = saved["front"]
        sim._last_id, timeline.scheduled, sim.events_fired = saved["counters"]
        sim._model = saved.get("model")
        sim.doubts.update(saved.get("doubts", {}))
        if changes.seed is None:
            sim.rng._import(saved["rng"])
        return sim

    def _agents(self) -> list[Agent]:
        agents = []
        for cls, _, *body in self.saved["agents"]:
            agent = blank(self.decoder.class_at(cls, Agent), 0.0)
            self.sim._revive(agent, body, True)
            self.decoder.know(agent, "agent", agent.id)
            agents.append(agent)
        return agents

    def _blank_rule(self, number: int, saved: dict[str, Any]) -> BaseRule:
        cls = self.decoder.class_at(saved["class"], BaseRule)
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

    def _fill(self, agents: list[Agent]) -> None:
        saved, decoder, sim = self.saved, self.decoder, self.sim
        laws = [decoder.decode(law) for law in saved["laws"]]
        for agent, (_, law, *_) in zip(agents, saved["agents"], strict=True):
            attach(agent, None if law is None else laws[law])
        sim.state.update(decoder.decode(saved["state"]))
        for rule, record in zip(self.rules, saved["rules"], strict=True):
            decoder.fill(rule, record["fields"])
        for agent, fields in zip(agents, saved["agent_fields"], strict=True):
            decoder.fill(agent, fields)
        for call, record in zip(self.calls, saved["calls"], strict=True):
            call.callback, call.args = map(decoder.decode, (record["callback"], record["args"]))
        for kind, terms in saved["size_sums"]:
            sim.size_sum(decoder.class_at(kind, Agent))._import(terms)
        decoder.fill(sim.space, saved.get("space_fields", {}))
        decoder.fill(sim, saved.get("own_fields", {}))
        self.caches = saved.get("caches", [None] * len(self.rules))
        for rule, caches in zip(self.rules, self.caches, strict=True):
            decoder.fill(rule, caches or {})
            rule._caches_.update(caches or ())

    def _set_going(self, changes: Changes, params: object) -> list[tuple[BaseRule, str]]:
        """Bring in the rules, and say which attributes of the saved ones have been changed."""
        sim = self.sim
        wanted, edits = self._chosen(changes, params)
        kept = []
        for rule, record, caches in zip(self.rules, self.saved["rules"], self.caches, strict=True):
            if any(rule is other for other in wanted):
                rule._enter_(sim)
                prepare_restored(rule, [*record["fields"], *(caches or ())], caches is not None)
                self._doubt_lost(rule, record.get("lost", {}))
                kept.append((sim.rulebook.attach(rule, True), record["clocks"]))
            else:
                for call in self.calls:
                    if getattr(call.callback, "__self__", None) is rule:
                        call.cancel()
        for driver, saved in kept:  # version 1 had no growth clocks on a lattice
            for clock, times in zip(self._as_saved(driver), saved, strict=bool(saved)):
                clock.restore(times, changes.seed is not None)
        if "motion" in self.saved:
            places = {id(rule): old for old, rule in enumerate(self.rules)}
            ranks = {places[id(rule)]: new for new, rule in enumerate(sim.rules)}
            traffic_of(sim, sim.rulebook.agenda).restore_contacts(self.saved["motion"], ranks)
        self._regrow()
        sim.rulebook.follow_restored()

        def treat() -> None:
            sim._take_params(params)
            for rule, name, value in edits:
                put(rule, name, value)

        if self.treated or edits:
            sim._treat(treat, forked=True)
        for rule in wanted:
            if rule.sim is not sim:
                sim.add_rule(rule)
        return [(rule, name) for rule, name, _ in edits]

    def _as_saved(self, driver: Driver) -> list[Any]:
        """A driver's clocks, less those that it takes back from a growth rule that has gone."""
        growers = [rule for rule in self.rules if isinstance(rule, GrowUntilContact)]
        if len(growers) < 2 or not isinstance(driver.rule, GrowUntilContact):
            return driver.clocks()
        return [c for c in driver.clocks() if grower_of(type(c.agent), growers) is driver.rule]

    def _doubt_lost(self, rule: BaseRule, numbers: dict[str, float]) -> None:
        for name, value in numbers.items():
            if not same(getattr(rule, name, value), value):
                owner = type(rule).__name__
                self.sim.doubt(
                    f"{owner}.{name} is lost",
                    f"{owner}.{name} was {value}, and prepare has set it again: it is taken for a "
                    "cache, beside one that cannot be saved. Drop the underscore to keep it.",
                )

    def _chosen(
        self, changes: Changes, params: object
    ) -> tuple[Rules, list[tuple[BaseRule, str, object]]]:
        """The rules to use, and the assignments to them, which are taken back for now."""
        befores = [rule_attributes(rule) for rule in self.rules]
        rules = changes.remodel(self.sim, self.rules, params) if self.treated else self.rules
        wanted, edits = changes.rules(rules), []
        for rule, before in zip(self.rules, befores, strict=True):
            for name, value in (dict.fromkeys(before, ABSENT) | rule_attributes(rule)).items():
                if value is not (old := before.get(name, ABSENT)) and not same(value, old):
                    edits.append((rule, name, value))
                    put(rule, name, old)
        return wanted, edits

    def _regrow(self) -> None:
        """Put each growing agent under its rule's own law, or stop it if that rule has gone."""
        growers: list[Any] = [r for r in self.sim.rules if isinstance(r, GrowUntilContact)]
        alike: dict[tuple[int, int], bool] = {}
        for agent in self.sim.agents():
            if (law := agent._law_) is None:
                continue
            rule = grower_of(type(agent), growers)
            key = id(law), id(rule)
            if key not in alike:
                alike[key] = rule is not None and same(law, rule._law_)
            if rule is None:
                set_pace(self.sim, agent, None, 0.0)
            elif alike[key]:
                attach(agent, rule._law_)
            else:
                regrow(rule, agent)
