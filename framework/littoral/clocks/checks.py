"""Spot checks: a few clocks are compared with their rules as a run goes."""

from __future__ import annotations

from typing import Any

from littoral.agents.world import World
from littoral.clocks.clock import Clock, Driver
from littoral.errors import RuleError

LONGEST_GAP = 1021  # events between two checks, once a run is well under way; a prime


class SpotChecks:
    """Checks come after each of the first events, then ever more seldom, and at each pause."""

    def __init__(self, world: World, drivers: list[Driver]) -> None:
        self._world = world
        self._drivers = drivers
        self._cursor = 0  # walks through the agents, with no random number
        self._events = 0
        self._pauses = 0
        self.countdown = 1

    def after_event(self, event: object) -> None:
        """Check a clock of each rule, and those of the agent that has just acted."""
        self.countdown = min(1 + self._events // 8, LONGEST_GAP)
        self._events += self.countdown
        clocks = self._sample(1)
        if isinstance(event, Clock):
            fired: Clock = event
            clock = None if fired.agent is None else fired.agent._clock_
            while clock is not None:
                clocks.append(clock)
                clock = clock._sibling
        self._check(clocks, False)

    def at_pause(self) -> None:
        """Check more clocks, and again after the next event, since the user may now meddle."""
        self._pauses += 1
        self._check(self._sample(32 if self._pauses < 16 else 2), False)
        self.countdown = 1

    def audit(self) -> None:
        """Check every clock, and raise at the first that is wrong."""
        for driver in self._drivers:
            self._check(driver.clocks(), True)

    def _sample(self, most: int) -> list[Any]:
        clocks = []
        for driver in self._drivers:
            if driver.each is None or not driver.clocked:
                clocks += driver.clocks()
                continue
            for population in self._world.registry.kin(driver.kind):
                size = len(population.roll)
                self._cursor = (self._cursor + 2654435761) % 4294967296
                first = self._cursor * size // 4294967296
                for k in range(min(most, size)):
                    agent = population.roll[(first + k * size // min(most, size)) % size]
                    if agent is not None:
                        clocks.append(driver.clock_of(agent))
        return clocks

    def _check(self, clocks: list[Any], strict: bool) -> None:
        world = self._world
        bits = world.rng._generator.bit_generator
        state = bits.state  # a rate may hold the generator itself
        try:
            for clock in clocks:
                world.tracker.reader = clock
                message = clock.doubt()
                if message is not None and strict:
                    raise RuleError(message)
                if message is not None:
                    world.doubt(f"{type(clock.driver.rule).__name__} is stale", message)
        finally:
            bits.state = state
        world.tracker.reader = None  # type: ignore[assignment]
