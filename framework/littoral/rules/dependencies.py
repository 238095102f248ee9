"""What a rule can list in `depends_on`, to be followed beside what its rate is seen to read."""

from __future__ import annotations

from dataclasses import dataclass

from littoral.agents.agent import Agent
from littoral.errors import InputError


@dataclass(frozen=True)
class Near:
    """Read the rate again at any change to an agent (of `kind`, if given) within `radius`."""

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
    """Read the rate again whenever an agent of `kind` comes or goes."""

    kind: type = Agent

    def __post_init__(self) -> None:
        _check_kind(self.kind, "Count")

    def __repr__(self) -> str:
        return f"Count({self.kind.__name__})"


def _check_kind(kind: object, user: str) -> None:
    if not (isinstance(kind, type) and issubclass(kind, Agent)):
        raise InputError(f"{user} needs a subclass of lt.Agent, not {kind!r}.")
