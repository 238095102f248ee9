"""A rule that could never act is an error or a warning."""

import functools
from pathlib import Path

import pytest

import littoral as lt
from support import Die, Dot


def lazy(self, *_):
    yield 1


async def awaited(self, *_):
    pass


def wrapped(function):
    return lambda *args: function(*args)


@pytest.mark.parametrize("body", [lazy, awaited])
@pytest.mark.parametrize(
    ("base", "name"), [(Die, "fire"), (Die, "start"), (Die, "added"), (lt.StepRule, "step")]
)
def test_a_method_that_yields_is_refused_at_once(base, name, body):
    with pytest.raises(lt.RuleError, match=f"Dive.{name} has a `yield`"):
        lt.Simulation(None, [type("Dive", (base,), {name: body})()])


@pytest.mark.parametrize(
    "arrange",
    [
        lambda sim: sim.schedule(lazy, None, at=1),
        lambda sim: sim.schedule(functools.partial(awaited, None), at=1),
        lambda sim: sim.schedule(lambda: lazy(None), at=1),
        lambda sim: sim.add_rule(type("Dive", (Die,), {"fire": wrapped(lazy)})()),
    ],
)
def test_a_generator_that_nothing_would_run_is_an_error(arrange):
    sim = lt.Simulation(None, seed=1)
    sim.add(Dot())
    with pytest.raises(lt.LittoralError, match=r"littoral\.simpy"):
        arrange(sim), sim.run(99)


@pytest.mark.parametrize(
    ("base", "members", "advice"),
    [
        (lt.Rule, ["step"], "subclass lt.StepRule"),
        (lt.SystemRule, ["step", "observe"], "subclass lt.StepRule"),
        (lt.StepRule, ["step", "rate", "fire"], "rate is never called"),
        (lt.StepRule, ["step", "fire"], "fire is never called"),
        (lt.Rule, ["step", "rate", "fire"], "step is never called"),
        (lt.Rule, ["on_added"], "Did you mean added"),
    ],
)
def test_a_method_that_the_engine_will_not_call_draws_a_warning(base, members, advice):
    rule = type("Idle", (base,), {"agents": Dot, **{name: lambda *_: 0 for name in members}})()
    with pytest.warns(lt.LittoralWarning, match=f"Idle.*{advice}"):
        lt.Simulation(None, [rule]).run(1)


def test_an_agents_own_step_with_no_rule_to_call_it_draws_a_warning():
    sim = lt.Simulation(None)
    sim.add(type("Sheep", (lt.Agent,), {"step": lambda self: None})())
    with pytest.warns(lt.LittoralWarning, match=r"Sheep\.step is never called"):
        sim.run(1)


@pytest.mark.parametrize("arrives", [0, 5])
def test_an_agent_class_that_has_been_defined_again_draws_a_warning(arrives):
    old, new = (type("Crab", (lt.Agent,), {}) for _ in range(2))
    sim = lt.Simulation(None, [Die(agents=old)])
    sim.schedule(sim.add, type("Hermit", (new,), {})(), at=arrives)
    with pytest.warns(lt.LittoralWarning, match="two classes named Crab"):
        sim.run(9)


def test_a_warning_in_a_studys_runs_reaches_its_caller_and_its_report():
    idle = type("Idle", (lt.SystemRule,), {"step": lambda self: None})()
    with pytest.warns(lt.LittoralWarning, match=r"2 runs drew a warning.*Idle\.step"):
        lt.sweep(
            "mussel-sbd", {"side": [2, 3]}, rules=[idle], until=1, workers=1, out="out", plots=False
        )
    assert "Idle.step is never called" in Path("out/report.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("name", "advice"), [("step", "StepRule"), ("setup", "populate"), ("popluate", "mean populate")]
)
def test_a_method_of_a_model_that_nothing_calls_draws_a_warning(name, advice):
    with pytest.warns(lt.LittoralWarning, match=f"Pond.{name} is never called.*{advice}"):
        lt.run(type("Pond", (lt.Model,), {name: lambda *_: None}), until=1)


def test_what_cannot_be_changed_in_place_says_so():
    sim = lt.Simulation(None, [growth := lt.GrowUntilContact(Dot, lt.Linear(1))])
    with pytest.warns(lt.LittoralWarning, match=r"sim\.add_rule"):
        sim.rules.append(Die())
    with pytest.raises(AttributeError, match="a new law"):
        growth.law.rate = 2
