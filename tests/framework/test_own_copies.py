"""No run leaves a trace on the rules or the parameters that the next one is given."""

import threading
from typing import Any

import numpy as np
import pandas as pd
import pytest

import littoral as lt


class Quota(lt.Rule):
    agents = lt.Agent
    left: int = 5
    sites: list = [1, 2]  # noqa: RUF012 - each instance gets its own

    def prepare(self):
        self.log = []

    def rate(self, agent):
        return 100.0 if self.left else 0.0

    def fire(self, agent):
        self.left -= 1
        self.sites.append(agent.id)
        self.log.append(self.sim.now)
        self.sim.remove(agent)


class Pool(lt.Model):
    until = 1

    def populate(self, sim):
        for _ in range(20):
            sim.add(lt.Agent())


def finished(sim):
    sim.run(until=1)
    return sim


@pytest.mark.parametrize(
    "make",
    [
        lambda rules: lt.run(Pool, rules=rules, seed=1).simulation,
        lambda rules: finished(lt.build(Pool, rules=rules, seed=1)),
        lambda rules: finished(lt.fork(lt.build(Pool, seed=1), rules=rules)),
    ],
    ids=["run", "build", "fork"],
)
def test_one_rule_given_to_two_runs_starts_afresh_in_each(make):
    rules = [Quota()]
    first, second = make(rules), make(rules)
    assert (first.count(), second.count()) == (15, 15)
    assert first.rule(Quota) is not second.rule(Quota)
    assert len(first.rule(Quota).sites) == len(second.rule(Quota).sites) == 2 + 5


def test_a_rule_that_a_model_keeps_starts_afresh_and_the_model_reads_the_runs_copy():
    quota = Quota()

    class Managed(Pool):
        def rules(self):
            return [quota]

        def observe(self, sim):
            return {"left": quota.left, "alive": sim.count()}

    for table in [lt.run(Managed).series for _ in range(2)]:
        assert table[["left", "alive"]].to_numpy().tolist() == [[5, 20], [0, 15]]
    assert list(lt.sweep(Managed, replicates=3, workers=1).results["alive"]) == [15] * 3


def test_a_rule_given_to_build_steers_its_simulation():
    quota = Quota()
    sim = finished(lt.build(Pool, rules=[quota], seed=1))
    assert (quota.left, quota.sim) == (0, sim)
    quota.left = 3
    assert sim.peek() == min(sim.clock(agent, quota).time for agent in sim.agents())
    sim.run(until=2)
    assert (sim.count(), quota.left) == (12, 0)
    assert (
        len(lt.run(Pool, rules=[quota]).agents) == 17
    )  # with what was assigned, not what was left


def test_to_read_a_runs_results_from_the_callers_rule_says_where_they_are():
    quota = Quota()
    lt.run(Pool, rules=[quota])
    with pytest.warns(lt.LittoralWarning, match=r"result.simulation.rule\(Quota\).left"):
        assert quota.left == 5
    assert len(quota.log) == 5  # which only the run's copy has


def test_rules_that_refer_to_one_another_or_hold_a_lock_are_copied_together():
    class Warden(lt.SystemRule):
        def __init__(self, quota):
            self.quota, self.lock, self.seen = quota, threading.Lock(), []

        def observe(self):
            self.seen.append(self.quota.left)
            return {"left": self.quota.left}

    quota = Quota()
    rules = [quota, Warden(quota)]
    for _ in range(2):
        sim = lt.run(Pool, rules=rules).simulation
        assert (sim.rule(Warden).seen, sim.rule(Warden).quota) == ([5, 0], sim.rule(Quota))


@pytest.mark.parametrize(
    "stock", [np.array([3.0]), [3.0], {0: 3.0}, pd.Series([3.0])], ids=lambda v: type(v).__name__
)
def test_a_parameter_that_a_run_changes_in_place_is_whole_for_the_next(stock):
    class Graze(lt.StepRule):
        own: Any = None

        def step(self):
            self.sim.params.stock[0] -= 1
            self.own[0] -= 1

        def observe(self):
            return {"stock": self.sim.params.stock[0], "own": self.own[0]}

    class Meadow(lt.Model):
        class Parameters(lt.Parameters):
            stock: Any = None

        until = 1

        def rules(self):
            return [Graze()]

    params = {"stock": stock, "Graze.own": stock}
    ends = [lt.run(Meadow, params=params).series.iloc[-1] for _ in range(2)]
    assert [(end["stock"], end["own"]) for end in ends] == [(2, 2)] * 2
    assert stock[0] == 3
