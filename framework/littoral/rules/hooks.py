"""Passes the changes to agents on to the hooks of a rule."""

from __future__ import annotations

from littoral.agents.agent import Agent
from littoral.agents.population import Watcher
from littoral.rules.bases import BaseRule


class Hooks(Watcher):
    """Calls those of `added`, `removed`, `moved` and `changed` that a rule defines."""

    def __init__(self, rule: BaseRule, kind: type, hooks: set[str]) -> None:
        Watcher.__init__(self, hooks)
        self.rule = rule
        self.kind = kind

    def follows(self, cls: type) -> bool:
        return issubclass(cls, self.kind)

    def added(self, agent: Agent) -> None:
        self.rule.added(agent)

    def removed(self, agent: Agent) -> None:
        self.rule.removed(agent)

    def lifting(self, agent: Agent) -> None:
        self._from_x, self._from_y = agent.x, agent.y

    def placed(self, agent: Agent) -> None:
        if agent.x != self._from_x or agent.y != self._from_y:
            self.rule.moved(agent, self._from_x, self._from_y)
        elif "changed" in self.topics:
            self.rule.changed(agent)

    def restated(self, agent: Agent) -> None:
        self.rule.changed(agent)
