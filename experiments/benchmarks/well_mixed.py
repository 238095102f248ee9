"""A well-mixed epidemic with R₀ = 2, from 100 cases, on four engines.

    python -m benchmarks.well_mixed agents|counts|rebop|gillespy2 HOSTS

Each function sets up, and returns a function that runs once and gives the number who recovered.
"""

from __future__ import annotations

import os
import sys
from collections.abc import Callable
from pathlib import Path

import littoral as lt
from benchmarks.stopwatch import clocked
from littoral_models.classics.sir import Recovered

R0, CASES, UNTIL = 2.0, 100, 40


def with_agents(hosts: int) -> Callable[[], int]:
    """The `sir` model, in which each host is an agent."""
    params = {"side": hosts**0.5, "reach": 0, "transmission": R0 / hosts, "initial_cases": CASES}
    lt.build("sir", params={"side": 5})  # so that importing is not timed

    def run() -> int:
        sim = lt.build("sir", params=params, seed=1)
        sim.run(until=UNTIL)
        return sim.count(Recovered)

    return run


class Infect(lt.SystemRule):
    """At rate βSI."""

    def rate(self) -> float:
        state = self.sim.state
        return float(state["transmission"] * state["S"] * state["I"])

    def fire(self) -> None:
        state = self.sim.state
        state["S"] -= 1
        state["I"] += 1


class Recover(lt.SystemRule):
    """At rate I."""

    def rate(self) -> float:
        return float(self.sim.state["I"])

    def fire(self) -> None:
        state = self.sim.state
        state["I"] -= 1
        state["R"] += 1


def with_counts(hosts: int) -> Callable[[], int]:
    """Two plain Python rules on three numbers."""
    sim = lt.Simulation(None, [Infect(), Recover()], seed=1)
    sim.state.update({"transmission": R0 / hosts, "S": hosts - CASES, "I": CASES, "R": 0})

    def run() -> int:
        sim.run(until=UNTIL)
        return int(sim.state["R"])

    return run


def on_rebop(hosts: int) -> Callable[[], int]:
    """Its engine is in Rust."""
    import rebop

    model = rebop.Gillespie()
    model.add_reaction(R0 / hosts, ["S", "I"], ["I", "I"])
    model.add_reaction(1.0, ["I"], ["R"])
    model.run({"S": 1, "I": 1}, tmax=1, nb_steps=1)  # so that importing is not timed
    start = {"S": hosts - CASES, "I": CASES}
    return lambda: int(model.run(start, tmax=UNTIL, nb_steps=1, rng=1)["R"][-1])


def on_gillespy2(hosts: int) -> Callable[[], int]:
    """Its exact solver in C++, which it compiles here, before the clock starts."""
    import gillespy2

    model = gillespy2.Model()
    for name, count in ("S", hosts - CASES), ("I", CASES), ("R", 0):
        model.add_species(gillespy2.Species(name, count, mode="discrete"))
    for name, rate, before, after in (
        ("infect", R0 / hosts, {"S": 1, "I": 1}, {"I": 2}),
        ("recover", 1.0, {"I": 1}, {"R": 1}),
    ):
        parameter = model.add_parameter(gillespy2.Parameter(f"{name}_rate", rate))
        model.add_reaction(gillespy2.Reaction(name, before, after, rate=parameter))
    model.timespan([0, UNTIL])
    # It builds with SCons, which it finds in a virtual environment only if that is on the path.
    os.environ["PATH"] = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    solver = gillespy2.SSACSolver(model=model)
    return lambda: int(solver.run(seed=1)["R"][-1])


ENGINES = {
    "agents": with_agents,
    "counts": with_counts,
    "rebop": on_rebop,
    "gillespy2": on_gillespy2,
}

if __name__ == "__main__":
    epidemic = ENGINES[sys.argv[1]](int(sys.argv[2]))
    with clocked():
        recovered = epidemic()
    print("recovered", recovered)
