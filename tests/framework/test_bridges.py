import copy
import pickle

import mesa
import pytest
import simpy

import littoral as lt
from littoral.mesa import AgentView, Model
from littoral.simpy import Environment
from littoral_models.mussel_bed import Mussel
from support import ROOT, Die, Dot, assert_binomial


def a_days_business(env):
    """Resources, priorities, interrupts, conditions and ties."""
    log, counter, tank = [], simpy.PreemptiveResource(env, 2), simpy.Container(env, 10)

    def customer(k):
        yield env.timeout(k % 3)
        with counter.request(priority=-k) as turn:
            try:
                yield turn | env.timeout(2.5)
                yield env.timeout(2) & tank.put(1)
                log.append((k, "served", repr(env.now)))
            except simpy.Interrupt:
                log.append((k, "pushed out", repr(env.now)))

    for k in range(12):
        env.process(customer(k))
    for until in 2, 4.5, None:
        env.run(until)
        log.append((env.now, env.peek(), tank.level))
    return log


@pytest.mark.parametrize("initial_time", [0, -5, 1])
def test_processes_behave_exactly_as_in_simpy(initial_time):
    assert a_days_business(Environment(initial_time)) == a_days_business(
        simpy.Environment(initial_time)
    )


@pytest.mark.parametrize("driver", ["env", "sim"])
def test_a_rule_can_interrupt_a_process_on_the_shared_clock(driver):
    class Alarm(lt.StepRule):
        def step(self):
            sleeper.interrupt()

    def sleep():
        while True:
            try:
                yield env.timeout(2)
                log.append((env.now, "woke"))
            except simpy.Interrupt:
                log.append((env.now, "alarm"))

    log, sim = [], lt.Simulation(None, [Alarm(every=3)])
    env = Environment(sim=sim)
    sleeper = env.process(sleep())
    (env if driver == "env" else sim).run(until=7)
    assert (log, sim.now) == ([(2, "woke"), (3, "alarm"), (5, "woke"), (6, "alarm")], 7)


def test_a_process_that_switches_a_rate_gives_the_exact_survival():
    def tide():
        while True:
            yield env.timeout(0.25)
            die.hazard = 2 - die.hazard

    sim = lt.Simulation(None, [die := Die(hazard=2)], seed=1)
    for _ in range(5000):
        sim.add(Dot())
    env = Environment(sim=sim)
    env.process(tide())
    sim.run(1)
    assert_binomial(sim.count(), 5000, 1 / 2.718281828)


def test_time_ends_exactly_on_until_and_nan_is_refused():
    env = Environment(0.2)
    env.run(0.9)  # 0.2 + (0.9 − 0.2) is not 0.9
    assert env.now == 0.9
    with pytest.raises(ValueError, match="nan"):
        env.timeout(float("nan"))


def test_in_the_tide_example_seastars_feed_only_under_water():
    class Witness(lt.Rule):
        agents = Mussel

        def removed(self, agent):
            phases.append(self.sim.now / 0.5175 % 1)

    phases = []
    rules = [f"{ROOT}/examples/tide.py:TidalAttack", Witness]
    lt.run(
        "mussel-abm",
        params={"side": 20, "initial_biomass": 10},
        rules=rules,
        without=["JumpAndAttack", "BackgroundDeath"],
        until=200,
        seed=1,
    )
    assert len(phases) > 100
    assert max(phases) < 0.5


@pytest.mark.parametrize(
    ("model", "params"),
    [
        ("mussel-abm", {"side": 5}),
        ("mussel-ca", {"side": 5}),
        ("mussel-sbd", {"side": 5}),
        ("mussel-ode", {}),
        ("lattice-gas", {"side": 100}),
        ("host-parasitoid", {}),
        ("foragers", {"foragers": 60}),
    ],
)
def test_any_model_collects_the_series_of_a_plain_run(model, params):
    bridge = Model(model, dt=2, run_seed=1, until=9, **params)
    bridge.run_model()
    assert isinstance(bridge, mesa.Model)
    assert bridge.datacollector.get_model_vars_dataframe().equals(
        lt.run(model, params=params, every=2, until=9, seed=1).series
    )


def test_a_data_collector_reports_on_agents():
    bridge = Model(side=4, run_seed=1)
    bridge.step()
    collector = mesa.DataCollector({"S": "biomass"}, {"size": "size"}, {Mussel: {"x": "x"}})
    collector.collect(bridge)
    table = bridge.sim.table()
    assert list(collector.get_agent_vars_dataframe()["size"]) == list(table["size"])
    assert list(collector.get_agenttype_vars_dataframe(Mussel)["x"]) == list(
        table.query("kind == 'Mussel'")["x"]
    )


def test_a_pickled_bridge_goes_on_as_the_original_does():
    bridge = Model(side=4, run_seed=1, dt=100)
    bridge.step()
    twin = pickle.loads(pickle.dumps(bridge))
    for each in bridge, twin:
        each.step()
    assert twin.row == bridge.row
    assert twin.row["time"] == 200


def test_batch_run_works_in_processes_and_keeps_our_seeds():
    parameters = {"model": "mussel-sbd", "side": [4, 5], "run_seed": [1, 2]}
    rows = mesa.batch_run(
        Model, parameters, number_processes=2, max_steps=3, display_progress=False
    )
    assert len(rows) == 4
    for row in rows:
        alone = lt.run(
            "mussel-sbd", params={"side": row["side"]}, seed=row["run_seed"], until=row["time"]
        )
        assert (row["time"], row["biomass"]) == (30, alone.series["biomass"].iloc[-1])


@pytest.mark.parametrize(
    ("until", "max_steps", "times"),
    [
        (25, 1000, [0, 10, 20, 25]),
        (30, 3, [0, 10, 20, 30]),
        (30, 2, [0, 10, 20]),
        (5, 1000, [0, 5]),
    ],
)
def test_batch_run_reports_each_state_once_up_to_the_last(until, max_steps, times):
    parameters = {"model": "mussel-sbd", "side": 4, "run_seed": 1, "dt": 10, "until": until}
    options = {"max_steps": max_steps, "display_progress": False}
    rows = mesa.batch_run(Model, parameters, data_collection_period=1, **options)
    assert [(row["Step"], row["time"]) for row in rows] == list(enumerate(times))
    assert [row["time"] for row in mesa.batch_run(Model, parameters, **options)] == times[-1:]


def test_batch_run_reports_the_agents_of_a_run_that_stops_early():
    class Halt(lt.StepRule):
        every = 15

        def step(self):
            self.sim.stop("Enough.")

    parameters = {"side": 4, "run_seed": 1, "dt": 10, "rules": [[Halt]]}
    parameters["agent_reporters"] = [{"size": "size"}]
    rows = mesa.batch_run(Model, parameters, display_progress=False)
    alone = lt.run("mussel-abm", params={"side": 4}, seed=1, until=15)
    assert {row["time"] for row in rows} == {15}
    assert [row["size"] for row in rows] == list(alone.agents["size"])


def test_outside_a_batch_no_step_is_empty():
    bridge = Model("mussel-sbd", side=4, run_seed=1, dt=10, until=30)
    bridge.run_model()
    assert bridge.steps == 3


def test_agents_are_selected_by_their_littoral_classes():
    bridge = Model("foragers", foragers=5, run_seed=1)
    dots = [bridge.sim.add(Dot(energy=energy), 0) for energy in (1, 2, 3)]
    assert [view.agent for view in bridge.agents.select(agent_type=Dot)] == dots
    assert len(bridge.agents.shuffle().select(agent_type=lt.Agent)) == 8
    assert len(bridge.agents.select(agent_type=AgentView)) == 8
    assert len(bridge.agents.select(agent_type=Mussel)) == 0


@pytest.mark.parametrize("twin_of", [copy.copy, lambda view: pickle.loads(pickle.dumps(view))])
def test_a_copy_of_a_view_is_a_view(twin_of):
    view = next(iter(Model(side=4, run_seed=1).agents))
    twin = twin_of(view)
    assert (type(twin), twin.unique_id, twin.kind) == (AgentView, view.unique_id, "Mussel")


def test_removing_views_removes_their_agents_even_if_a_hook_gets_there_first():
    class Grieve(lt.Rule):
        agents = Dot

        def removed(self, agent):
            for other in self.sim.agents(Dot)[:1]:
                self.sim.remove(other)

    bridge = Model("foragers", foragers=5, run_seed=1, rules=[Grieve])
    view = next(iter(bridge.agents))
    view.remove()
    view.remove()  # harmless, as in Mesa
    assert (view.alive, bridge.sim.count()) == (False, 4)
    for _ in range(3):
        bridge.sim.add(Dot(), 0)
    bridge.remove_all_agents()
    bridge.step()
    assert (len(bridge.agents), bridge.sim.count()) == (0, 0)


def test_a_view_does_not_hide_an_agents_own_remove():
    class Grazer(lt.Agent):
        def remove(self, amount):
            return amount

    bridge = Model("foragers", foragers=0, run_seed=1)
    bridge.sim.add(Grazer(), 0)
    assert bridge.agents.map("remove", 7) == [7]
