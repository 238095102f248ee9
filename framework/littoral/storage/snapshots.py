"""The whole state of a simulation as one JSON document. `revival` goes back from it."""

from __future__ import annotations

from typing import Any

import littoral
from littoral.agents.agent import attributes_of
from littoral.errors import StorageError
from littoral.loop import RareCollections
from littoral.motion.traffic import traffic_of
from littoral.rules.bases import BaseRule, rule_attributes
from littoral.simulation import Simulation
from littoral.storage.code import name_of
from littoral.storage.encoder import Encoder
from littoral.storage.spaces import beyond, made_by, own_fields
from littoral.time.calls import Call

FORMAT_VERSION = 3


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
    # These two are decoded before there is a simulation, so they can refer to nothing in it.
    encoder.barred = {id(thing): thing for thing in (sim, sim.rng, *sim.rules, *agents, *calls)}
    params, space = encoder.encode(sim.params, "sim.params"), made_by(sim.space, encoder)
    encoder.barred = {}
    encoder.know(sim, "simulation")
    encoder.know(sim.rng, "rng")
    encoder.know(sim.rng._generator, "generator")
    encoder.know(sim.state, "state")
    encoder.know(sim.space, "space")
    for kind, things in ("layer", sim._layers_.values()), ("rule", sim.rules), ("call", calls):
        for number, thing in enumerate(things):
            encoder.know(thing, kind, number)
    for agent in agents:
        encoder.know(agent, "agent", agent.id)
    laws = list({id(a._law_): a._law_ for a in agents if a._law_ is not None}.values())
    law_numbers = {id(law): number for number, law in enumerate(laws)}
    # The order here is the order of decoding.
    document: dict[str, Any] = {
        "format": "littoral-checkpoint",
        "format_version": FORMAT_VERSION,
        "littoral_version": littoral.__version__,
        "time": sim.now,
        "seed": sim.seed,
        "check": sim.check,
        "counters": [sim._last_id, sim.timeline.scheduled, sim.events_fired],
        "front": [sim.timeline.front_time, sim.timeline.front_priority, sim.timeline.front_order],
        "rng": sim.rng._export(),
        "doubts": dict(sim.doubts),
        "model": name_of(sim._model) if isinstance(sim._model, type) else sim._model,
        "params": params,
        "space": space,
        "layers": [layer._export() for layer in sim._layers_.values()],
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
    if sim._traffic_ is not None:
        document["motion"] = traffic_of(sim, sim.rulebook.agenda).saved(encoder.code_number)
    document["space_fields"] = own_fields(sim.space, encoder)
    if type(sim) is not Simulation:
        document["subclass"] = encoder.code_number(type(sim))
    document["own_fields"] = encoder.fields(beyond(sim, Simulation), "sim")
    document["caches"] = [_caches(rule, encoder) for rule in sim.rules]
    for rule, record, caches in zip(sim.rules, document["rules"], document["caches"], strict=True):
        if caches is None and (numbers := _numbers(rule)):
            record["lost"] = numbers
    return {**document, "code": encoder.code}


def _numbers(rule: BaseRule) -> dict[str, float]:
    """Those of a user's caches that might be counters. Our own rules have none."""
    if any(base.__module__.startswith("littoral_models.") for base in type(rule).__mro__):
        return {}
    held = {name: getattr(rule, name, None) for name in sorted(rule._caches_)}
    return {name: value for name, value in held.items() if isinstance(value, (int, float))}


def _caches(rule: BaseRule, encoder: Encoder) -> dict[str, Any] | None:
    """A rule's caches if all can be saved, since any might be state. Else `prepare` makes them."""
    held = {name: getattr(rule, name) for name in sorted(rule._caches_) if hasattr(rule, name)}
    return encoder.all_or_none(held, repr(rule))
