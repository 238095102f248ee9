"""What a rate says that it reads, and the check that it reads nothing else."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from littoral.agents.agent import Agent
from littoral.errors import InputError, RuleError


@dataclass(frozen=True)
class Near:
    """The rate reads the agents (of `kind`, if given) with centres within `radius` of its own."""

    radius: float
    kind: type = Agent

    def __post_init__(self) -> None:
        if not self.radius >= 0:
            raise InputError(f"Near needs a radius of 0 or more, not {self.radius}.")
        _check_kind(self.kind, "Near")

    def __repr__(self) -> str:
        return f"Near({self.radius}, {self.kind.__name__})"


@dataclass(frozen=True)
class Count:
    """The rate reads how many agents of `kind` there are."""

    kind: type = Agent

    def __post_init__(self) -> None:
        _check_kind(self.kind, "Count")

    def __repr__(self) -> str:
        return f"Count({self.kind.__name__})"


def _check_kind(kind: object, user: str) -> None:
    if not (isinstance(kind, type) and issubclass(kind, Agent)):
        raise InputError(f"{user} needs a subclass of lt.Agent, not {kind!r}.")


class Guard:
    """Stops a rate from reading something that would let it go stale."""

    def __init__(self, rule: Any, per_agent: bool, method: str) -> None:
        self._rule = rule
        self._per_agent = per_agent
        self._where = f"{type(rule).__name__}.{method}"
        declared = getattr(rule, "depends_on", None)
        self.follows_everything = declared is None and not per_agent
        allowed = (Near, Count) if per_agent else (Count,)
        if declared is not None and not (
            isinstance(declared, (list, tuple)) and all(isinstance(d, allowed) for d in declared)
        ):
            options = " or ".join(f"lt.{cls.__name__}(...)" for cls in allowed)
            raise RuleError(f"{rule!r}.depends_on must be a list of {options}, not {declared!r}.")
        self.near = [d for d in declared or () if isinstance(d, Near)]
        self.counts = [d.kind for d in declared or () if isinstance(d, Count)]

    def check(self, what: str, details: Any, agent: Agent | None) -> None:
        """Raise unless the rule's clock follows what has just been read."""
        if what == "count":
            kind = details or Agent
            if not any(issubclass(kind, counted) for counted in self.counts):
                name = "" if kind is Agent else kind.__name__
                raise self._undeclared(f"the number of {name or 'agents'}", f"lt.Count({name})")
        elif what == "neighbours" and agent is not None:
            x, y, radius, kind = details
            reach = radius + self._rule.sim.space.distance(agent.x, agent.y, x, y)
            if not any(
                reach <= near.radius * (1 + 1e-12) and issubclass(kind or Agent, near.kind)
                for near in self.near
            ):
                raise self._undeclared(f"neighbours up to {reach:g} away", f"lt.Near({reach!r})")
        elif what == "neighbours" or (what == "everyone" and not self._per_agent):
            raise RuleError(
                f"{self._where} reads the space or a size sum, which its depends_on cannot "
                "follow. Delete its depends_on line, so that it is read after every event."
            )
        else:
            argument = ", agent" if self._per_agent else ""
            raise RuleError(
                f"{self._where} reads {details}, which changes without its clock knowing. Add "
                f"`def rate_bound(self{argument}): return ...` with a value that the rate never "
                "exceeds, and it will be sampled exactly."
            )

    def _undeclared(self, read: str, line: str) -> RuleError:
        return RuleError(
            f"{self._where} reads {read}, which its clock does not follow. "
            f"Add `depends_on = [{line}]` to the class, or extend the list that it has."
        )
