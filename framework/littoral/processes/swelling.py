"""Growing discs, apart from any rule: setting their pace, and when two of them meet."""

from __future__ import annotations

from typing import Any

import cython

from littoral.agents.agent import Agent
from littoral.agents.world import World
from littoral.space.laws import Law
from littoral.space.plane import Plane

if not cython.compiled:
    from littoral.space.plane import TOLERANCE
    from littoral.space.watches import ROOM

INFINITY = float("inf")


def attach(agent: Agent, law: Law | None) -> None:
    """Say which law a restored agent's size follows."""
    agent._law_ = law


def set_pace(world: World, agent: Agent, law: Law | None, pace: float) -> None:
    """Let the agent grow from its present size at a new pace."""
    if pace == agent._pace_ and law is agent._law_:
        return
    population = world._home(agent)
    newborn = agent._law_ is None and agent.born == world.timeline.now
    population.tally(agent, -1)
    agent._size_ = agent._diameter_()
    agent._since_ = world.timeline.now
    agent._law_ = law
    agent._pace_ = pace
    population.tally(agent, 1)
    if agent._path_ is not None:
        agent._path_._mark()
    if newborn:
        agent._wake_all_()
        population.changed(agent, ROOM, False)
    else:
        population.resized(agent)


def touching(plane: Plane, first: Agent, second: Agent) -> bool:
    """Whether no gap is left between two discs."""
    apart = plane._distance_(first.x, first.y, second.x, second.y)
    return apart - (first._diameter_() + second._diameter_()) / 2 <= TOLERANCE * apart


def time_to_meet(agent: Agent, other: Agent, total: float) -> float:
    """How long until the diameters of a growing disc and another add up to `total`."""
    law, rival = agent._law_, other._law_
    assert law is not None
    a, b = agent._diameter_(), other._diameter_()
    if rival is None or other._pace_ == 0:
        return law.time_to(a, agent._pace_, total - b)
    if rival is law and other._pace_ == agent._pace_:  # their mean size follows the law too
        return law.time_to((a + b) / 2, agent._pace_, total / 2)
    if law.max_size + rival.max_size <= total:
        return INFINITY
    # The sum rises and is concave, so Newton's steps approach the contact and never pass it.
    wait = 0.0
    for _ in range(200):
        u = law.size_after(a, agent._pace_, wait)
        v = rival.size_after(b, other._pace_, wait)
        speed = law.speed(u, agent._pace_) + rival.speed(v, other._pace_)
        if total - u - v <= 1e-15 * total or speed <= 0:
            break
        wait += (total - u - v) / speed
    return wait


def at_rest(agents: list[Any]) -> list[Any]:
    """Those that are not in flight."""
    resting = []
    for agent in agents:
        if agent._path_ is None or not agent._path_.flying:
            resting.append(agent)
    return resting
