"""40,000 agents, each with a plain Python rule of rate 1. Prints the run time alone, in seconds.

With churn, each firing also draws again the clock of an agent picked at random.

    python -m benchmarks.bare_clocks littoral|simpy|mesa plain|churn
"""

from __future__ import annotations

import random
import sys
import time
from typing import Any

import littoral as lt
from benchmarks.schedulers import SCHEDULERS

AGENTS, DURATION = 40_000, 10


class Ticker(lt.Agent):
    """Counts its firings."""

    firings: int = 0


class Tick(lt.Rule):
    """As a user would write it."""

    agents = Ticker

    def rate(self, agent: Ticker) -> float:
        return 1.0

    def fire(self, agent: Ticker) -> None:
        agent.firings += 1


class TickAndDisturb(Tick):
    """The same, with churn."""

    def start(self) -> None:
        self.everyone = self.sim.agents()

    def fire(self, agent: Ticker) -> None:
        agent.firings += 1
        sim = self.sim
        other = self.everyone[sim.rng.integers(AGENTS)]
        sim.clock(other, TickAndDisturb).reschedule(after=sim.rng.exponential())


def on_littoral(churn: bool) -> Any:
    """Set up, and return the function that runs."""
    sim = lt.Simulation(None, [TickAndDisturb() if churn else Tick()], seed=1)
    for _ in range(AGENTS):
        sim.add(Ticker())
    sim.peek()
    return sim.run


def on_peer(peer: str, churn: bool) -> Any:
    """Likewise."""
    events, draws = SCHEDULERS[peer](), random.Random(1)
    after, cancel, wait = events.after, events.cancel, draws.expovariate

    class Peer:
        def __init__(self) -> None:
            self.firings = 0
            self.event = after(wait(1), self.fire)

        def fire(self, _: object = None) -> None:
            self.firings += 1
            self.event = after(wait(1), self.fire)
            if churn:
                other = everyone[int(draws.random() * AGENTS)]
                cancel(other.event)
                other.event = after(wait(1), other.fire)

    everyone = events.agents = [Peer() for _ in range(AGENTS)]
    return events.run


if __name__ == "__main__":
    engine, churning = sys.argv[1], sys.argv[2] == "churn"
    run = on_littoral(churning) if engine == "littoral" else on_peer(engine, churning)
    began = time.perf_counter()
    run(DURATION)
    print(f"seconds {time.perf_counter() - began}")
