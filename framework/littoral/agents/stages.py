"""`sim.become`: an agent goes on as a member of another class."""

from __future__ import annotations

from typing import TypeVar

import cython

from littoral.agents.agent import Agent
from littoral.agents.declared import fill_gaps
from littoral.agents.notices import Notices
from littoral.agents.population import Population
from littoral.errors import InputError, PlacementError
from littoral.space.base import Space

if not cython.compiled:
    from littoral.space.watches import PLACE, RECLASSED

T = TypeVar("T")


def transfer(
    agent: Agent, old: Population, fresh: Population, space: Space | None, notices: Notices
) -> None:
    """Do the bookkeeping, and post the news. If the agent cannot change, raise first."""
    x, y = agent.x, agent.y
    fresh.vet_all(agent)
    if space is not None and fresh.solid and not old.solid:
        agent._solid_ = True
        try:
            x, y = space._site_(agent, x, y, True)
        except PlacementError as error:
            cause = str(error).partition(" Ask ")[0]  # less the advice, which is for `add`
            raise PlacementError(
                f"{fresh.cls.__name__} is solid, and needs room. {cause}"
            ) from None
        finally:
            agent._solid_ = False
    try:
        agent._reclass_(fresh.cls, fresh._kind)
    except TypeError:
        raise InputError(
            f"{agent!r} cannot become a {fresh.cls.__name__}: their slots or C fields differ."
        ) from None
    if fresh._kind.mutable or fresh._kind.has_factories:
        fill_gaps(agent, fresh._kind.mutable)
    _leave(agent, old, fresh, space)
    from_x, from_y = agent.x, agent.y
    if space is not None and fresh.solid != old.solid:
        space._leave_(agent)
        agent._place_(x, y)
        agent._solid_ = fresh.solid
        agent._reach_ = agent._diameter_() / 2 if fresh.solid else 0.0
        space._enter_(agent)
    notices.post(only(old.hear_removed, fresh.hear_removed), "removed", agent, 0.0, 0.0)
    notices.post(only(fresh.hear_added, old.hear_added), "added", agent, 0.0, 0.0)
    if x != from_x or y != from_y:
        notices.post(both(old.hear_moved, fresh.hear_moved), "moved", agent, from_x, from_y)
    notices.post(both(old.hear_changed, fresh.hear_changed), "changed", agent, 0.0, 0.0)
    _join(agent, old, fresh)


def _leave(agent: Agent, old: Population, fresh: Population, space: Space | None) -> None:
    for watcher in old.on_moved:
        watcher.lifting(agent)
    old.restore_clocks(agent, False)
    for watcher in only(old.on_added, fresh.on_added):
        watcher.dropped(agent)
    old.tally(agent, -1)
    old.strike(agent)
    if space is not None:
        space._stir_(agent, RECLASSED)


def _join(agent: Agent, old: Population, fresh: Population) -> None:
    agent._solid_ = fresh.solid
    fresh.tally(agent, 1)
    fresh.enrol(agent)
    fresh.shuffled = True
    fresh.reactive = fresh.reactive or old.reactive
    fresh.changed(agent, PLACE, False)
    for watcher in only(fresh.on_added, old.on_added):
        watcher.added(agent)
    for watcher in fresh.on_moved:
        watcher.placed(agent)


def only(first: list[T], second: list[T]) -> list[T]:
    """Those in the first list that are not in the second."""
    return sift(first, second, False) if first and second else first


def both(first: list[T], second: list[T]) -> list[T]:
    """Those in both lists."""
    return sift(first, second, True) if first else first


def sift(first: list[T], second: list[T], shared: bool) -> list[T]:
    """Those in the first list that are, or are not, in the second."""
    found = []
    for each in first:
        there = False
        for other in second:
            there = there or other is each
        if there == shared:
            found.append(each)
    return found
