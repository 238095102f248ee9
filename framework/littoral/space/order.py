# cython: nonecheck=False
"""Puts what a search has found in id order."""

from __future__ import annotations

from typing import Any

import cython

from littoral.space.body import Body

if not cython.compiled:
    from littoral.time.prefetch import exchange_items


def in_id_order(bodies: list[Any]) -> list[Any]:
    """The bodies by id, each once. This makes a trace independent of the index."""
    previous = 0
    for body in bodies:
        if body.id <= previous:
            break
        previous = body.id
    else:
        return bodies
    if len(bodies) > 1000:
        by_id = {}
        for body in bodies:
            by_id[body.id] = body
        return [by_id[key] for key in sorted(by_id)]
    gap = 1
    while 9 * gap < len(bodies):
        gap = 3 * gap + 1
    while gap > 0:  # Shell's sort, in place
        for k in range(gap, len(bodies)):
            place, id = k, id_at(bodies, k)
            while place >= gap and id_at(bodies, place - gap) > id:
                exchange_items(bodies, place - gap, place)
                place -= gap
        gap //= 3
    kept = 1
    for k in range(1, len(bodies)):
        if id_at(bodies, k) != id_at(bodies, kept - 1):
            exchange_items(bodies, kept, k)
            kept += 1
    return bodies if kept == len(bodies) else bodies[:kept]


def id_at(bodies: list[Body], place: int) -> int:
    """The id of one of them."""
    return cython.cast(Body, bodies[place]).id  # type: ignore[no-any-return]
