"""Passes the news of agents on to the hooks of a rule."""

from __future__ import annotations

from littoral.agents.agent import Agent
from littoral.agents.notices import Listener
from littoral.rules.bases import BaseRule


class Hooks(Listener):
    """Calls those of `added`, `removed`, `moved` and `changed` that a rule defines."""

    def __init__(self, rule: BaseRule, kind: type, hooks: set[str]) -> None:
        Listener.__init__(self, kind, hooks)
        self.rule = rule

    def __repr__(self) -> str:
        return repr(self.rule)

    def hear(self, topic: str, agent: Agent, x: float, y: float) -> None:
        if topic == "changed":
            self.rule.changed(agent)
        elif topic == "moved":
            self.rule.moved(agent, x, y)
        elif topic == "added":
            self.rule.added(agent)
        else:
            self.rule.removed(agent)
