"""What a rate reads beyond the engine's sight draws a warning, and leaves the trace alone."""

import warnings
from pathlib import Path

import numpy as np
import pytest

import littoral as lt
from support import Die, Dot

HIDDEN = """
import littoral as lt

class Fish(lt.Agent):
    meals: list = []

class Eat(lt.Rule):
    agents = Fish
    def rate(self, fish): return 1.0
    def fire(self, fish): fish.meals.append(1)

class Burst(lt.Rule):
    agents = Fish
    def rate(self, fish): return 0.001 * len(fish.meals)
    def fire(self, fish): self.sim.remove(fish)

class Pond(lt.Model):
    until = 2
    def rules(self): return [Eat(), Burst()]
    def populate(self, sim):
        for _ in range(500): sim.add(Fish())
"""


def test_a_spot_check_names_a_stale_rule_in_a_warning_and_in_the_report():
    Path("pond.py").write_text(HIDDEN)
    with pytest.warns(lt.LittoralWarning, match="rule Burst .* without the engine knowing") as said:
        lt.run("pond.py:Pond", seed=1, out="out", plots=False)
    assert len([w for w in said if "Burst" in str(w.message)]) == 1
    assert "rule Burst" in lt.load("out").message
    assert "without the engine knowing" in Path("out/report.html").read_text("utf-8")


def test_a_spot_check_finds_a_global_that_changes_when_nothing_else_happens():
    level = [0.0]
    sim = lt.Simulation(None, [type("Quiet", (Die,), {"rate": lambda *_: level[0]})()])
    sim.add(Dot())
    sim.run(1)
    level[0] = 1.0
    with pytest.warns(lt.LittoralWarning, match="Quiet"):
        sim.run(2)


def test_spot_checks_leave_the_trace_alone_even_if_a_rate_is_random():
    ends = []
    for pauses in [3], np.linspace(0.1, 3, 30):
        rule = type("Noisy", (Die,), {"rate": lambda self, _: self.sim.rng.normal(1, 0.1)})()
        sim = lt.Simulation(None, [rule], seed=1)
        for _ in range(99):
            sim.add(Dot())
        with warnings.catch_warnings(record=True, action="always") as said:
            for until in pauses:
                sim.run(until)
        assert ["draws a random number" in str(w.message) for w in said] == [True]
        ends.append(([dot.id for dot in sim.agents()], sim.rng.random(), sim.rng.normal()))
    assert ends[0] == ends[1]


def test_a_spot_check_finds_a_list_that_is_filled_and_emptied_within_a_tick():
    def stepping(step):
        return type("Step", (lt.StepRule,), {"step": lambda self: step(bites)})()

    bites = []
    sicken = type("Sicken", (Die,), {"every": 1, "rate": lambda *_: 0.1 * len(bites)})()
    sim = lt.Simulation(None, [stepping(lambda b: b.append(1)), sicken, stepping(list.clear)])
    sim.add(Dot())
    with pytest.warns(lt.LittoralWarning, match="Sicken"):
        sim.run(1)


def test_a_spot_check_finds_a_short_storm_late_in_a_busy_run():
    weather = {"storm": 0}
    drown = type(
        "Drown", (Die,), {"rate": lambda *_: 1 + weather["storm"], "fire": lambda *_: None}
    )()
    sim = lt.Simulation(None, [drown], seed=1)
    for _ in range(100):
        sim.add(Dot())
    sim.schedule(weather.update, {"storm": 1}, at=200)
    sim.schedule(weather.update, {"storm": 0}, at=200.001)
    with pytest.warns(lt.LittoralWarning, match="Drown"):
        sim.run(201)
