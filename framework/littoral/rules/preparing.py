"""Runs `prepare` again, on restoring or for new parameters, without losing a rule's state.

What `prepare` assigns may be derived (`self.k = params.k`) or the start of state (`self.log = []`).
Trying it tells them apart: only what comes out otherwise under new parameters is replaced.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from typing import Any

from littoral.agents.world import World
from littoral.errors import RuleError
from littoral.rules.bases import BaseRule
from littoral.rules.likeness import likeness, same
from littoral.time.calls import Call
from littoral.time.followed import ABSENT, put


@dataclass(frozen=True)
class Write:
    """An assignment that `prepare` has made, to an agent, a rule or `sim.state`."""

    target: Any
    name: Any
    old: object
    new: object

    @property
    def private(self) -> bool:
        """Whether it is to an attribute with a leading underscore."""
        return not isinstance(self.target, dict) and self.name.startswith("_")

    def make(self, value: object) -> None:
        """Give the target this value, with no hook hearing."""
        if not isinstance(self.target, dict):
            put(self.target, self.name, value)
        elif value is ABSENT:
            dict.pop(self.target, self.name, None)
        else:
            dict.__setitem__(self.target, self.name, value)


def rehearse(rule: BaseRule) -> dict[tuple[int, object], Write]:
    """Run `prepare`, take back all that it does, and say what it assigned."""
    sim, timeline = rule.sim, rule.sim.timeline
    stream, scheduled, agents = sim.rng._export(), timeline.scheduled, sim._last_id
    log: list[tuple[Any, Any, object]] = []
    sim.tracker.undo = log
    try:
        rule._prepare_()
    finally:
        sim.tracker.undo = None
        writes = {}
        for target, name, old in reversed(log):  # so that the first old value is the one kept
            now = (
                target.get(name, ABSENT)
                if isinstance(target, dict)
                else getattr(target, name, ABSENT)
            )
            writes[id(target), name] = Write(target, name, old, now)
        for write in writes.values():
            if write.old is not write.new:
                write.make(write.old)
        sim.rng._import(stream)
        for event in timeline.queue.events() if timeline.scheduled > scheduled else ():
            if isinstance(event, Call) and event._key()[2] > scheduled:
                event.cancel()  # the first time's calls are there already
    if sim._last_id != agents:
        raise RuleError(f"{rule!r}.prepare adds agents, so it cannot run again. Add them in start.")
    return dict(reversed(writes.items()))


def prepare_restored(rule: BaseRule, saved: Collection[str], has_caches: bool) -> None:
    """Supply what a checkpoint has left out of a rule. All that it has kept stays."""
    for write in rehearse(rule).values():
        if write.target is rule and write.name not in saved:
            write.make(write.new)
            if write.private:
                rule._caches_.add(write.name)
        elif write.target is not rule and write.private and not has_caches:
            write.make(write.new)  # such as an agent's place in one of the caches


def prepare_anew(rules: Sequence[BaseRule], change: Callable[[], None]) -> None:
    """Make a change to the parameters, and bring what the rules have derived into line."""
    befores = [rehearse(rule) for rule in rules]
    change()
    for rule, before in zip(rules, befores, strict=True):
        writes = rehearse(rule)
        changed = [
            (write, before[key].new if key in before else write.old)
            for key, write in writes.items()
            if key not in before or not same(before[key].new, write.new)
        ]
        # Caches that a rule keeps up as it goes must agree with one another.
        afresh = any(write.private and not same(write.old, was) for write, was in changed)
        for write in writes.values():
            if afresh and write.private:
                write.make(write.new)
        for write, was in changed:
            if write.private:
                write.make(write.new)
            else:
                replace_derived(rule.sim, write, was)


def replace_derived(sim: World, write: Write, was: object) -> None:
    """Put a newly derived value in the place of the one that `was` derived, if it is there."""
    if write.old is ABSENT or same(write.old, was) or likeness(was) is None:
        write.make(write.new)
    elif not same(write.old, write.new):
        owner = "sim.state" if isinstance(write.target, dict) else type(write.target).__name__
        sim.doubt(
            f"{owner}.{write.name} is kept",
            f"The new parameters would give {owner}.{write.name} another value, but it has changed "
            "since it was set up, so it is taken for state and kept. Assign it yourself if the "
            "treatment should reset it.",
        )
