"""State that drifts, thresholds, the pace of growth, and layers, against their closed forms."""

import math

import numpy as np
import pytest

import littoral as lt
from support import Dot, Ghost, assert_binomial


class Burn(lt.DriftRule):
    agents, state = Dot, "energy"
    gain: float = -1.0
    loss: float = 0.0

    def slope(self, dot):
        return self.gain

    def decay(self, dot):
        return self.loss


class Note(lt.ThresholdRule):
    agents, state = Dot, "energy"
    level: float = 0.0

    def prepare(self):
        self.seen = []

    def fire(self, dot):
        self.seen.append((self.sim.now, getattr(dot, self.state)))


class Low(Note):
    def below(self, dot):
        return self.level


class High(Note):
    def above(self, dot):
        return self.level


def one_dot(*rules, space=None, **state):
    sim = lt.Simulation(space, rules, seed=1, check=True)
    return sim, sim.add(Dot(**state), *((5, 5) if space else ()))


def test_a_drift_follows_its_closed_form_through_assignments_new_slopes_and_forks():
    sim, dot = one_dot(burn := Burn(gain=2, loss=0.5), energy=1)
    sim.run(until=3)
    value = 4 - 3 * math.exp(-1.5)
    assert dot.energy == sim.table()["energy"][0] == pytest.approx(value, rel=1e-14)
    dot.energy += 1
    burn.loss = 0
    sim.run(until=4)
    twins = lt.fork(sim), lt.fork(sim, without=[Burn])
    for each in sim, *twins:
        each.run(until=5)
    sim.remove(dot)
    sim.run(until=9)
    assert dot.energy == twins[0].agents()[0].energy == pytest.approx(value + 5)
    assert twins[1].agents()[0].energy == pytest.approx(value + 3)


@pytest.mark.parametrize(
    ("gain", "loss", "rule", "time"),
    [
        (-0.3, 0, Low(level=0.1), 3),
        (0, 0.7, Low(level=0.25), math.log(4) / 0.7),
        (2, 0.5, High(level=3), math.log(3) / 0.5),
        (0, -0.1, High(level=2), math.log(2) / 0.1),
        (2, 0.5, High(level=4), None),
        (1, 0, Low(level=0.5), None),
    ],
)
def test_a_threshold_fires_once_at_the_instant_that_it_is_reached(gain, loss, rule, time):
    sim, _ = one_dot(rule, Burn(gain=gain, loss=loss))
    sim.run(until=200)
    assert rule.seen == ([] if time is None else [(pytest.approx(time, rel=1e-14), rule.level)])


def test_a_threshold_fires_again_only_after_the_state_has_come_back():
    sim, dot = one_dot(burn := Burn(), low := Low())
    for time, act in {
        2: lambda: setattr(dot, "energy", -5),
        3: lambda: setattr(burn, "gain", 2),  # above 0 again from time 6
        7: lambda: setattr(dot, "energy", -1),
        8: lambda: setattr(low, "level", 4),
    }.items():
        sim.schedule(act, at=time)
    sim.run(until=20)
    assert low.seen == [(1, 0), (7, -1), (8, 1)]


def test_a_threshold_hears_of_a_return_and_a_new_crossing_within_one_event():
    sim, dot = one_dot(low := Low(), energy=-1)
    sim.schedule(lambda: [setattr(dot, "energy", value) for value in (1, -2)], at=3)
    sim.run(until=5)
    assert low.seen == [(0, -1), (3, -2)]


def test_a_level_that_the_state_only_rounds_to_is_never_reached():
    sim, dot = one_dot(Burn(gain=2, loss=1), High(level=2))
    sim.run(until=50)
    twin = lt.fork(sim)
    twin.run(until=100)
    assert (dot.energy, twin.rule(High).seen) == (2, [])


def test_two_thresholds_make_a_thermostat():
    class Warm(Low):
        def fire(self, dot):
            super().fire(dot)
            self.sim.rule(Burn).gain = 0.3

    class Cool(High):
        def fire(self, dot):
            self.sim.rule(Burn).gain = -0.1

    sim, _ = one_dot(warm := Warm(level=0.7), Cool(level=1.3), Burn(gain=-0.1))
    sim.run(until=800)
    assert [time for time, _ in warm.seen] == pytest.approx(3 + 8 * np.arange(100), rel=1e-12)


def test_a_rate_that_reads_a_drift_needs_a_bound_and_is_then_exact():
    class Fail(lt.Rule):
        agents = Dot

        def rate(self, dot):
            return dot.energy

        def fire(self, dot):
            self.sim.remove(dot)

    class Bounded(Fail):
        def rate_bound(self, dot):
            return 1.0

    with pytest.raises(lt.RuleError, match="reads a drifting energy"):
        one_dot(Fail(), Burn())[0].run(until=1)
    sim = lt.Simulation(None, [Bounded(), Burn(gain=0, loss=1)], seed=1)
    for _ in range(5000):
        sim.add(Dot())
    sim.run(until=2)
    assert_binomial(sim.count(), 5000, math.exp(math.exp(-2) - 1))


@pytest.mark.parametrize(
    ("act", "message"),
    [
        (lambda: one_dot(Burn(), Burn()), "under two drifts"),
        (lambda: one_dot(Burn(), energy="high"), "must be a finite number"),
        (lambda: setattr(one_dot(Burn())[1], "energy", None), "must be a finite number"),
        (lambda: one_dot(type("B", (Burn,), {"state": "enrgy"})()), "Did you mean energy"),
        (lambda: one_dot(type("B", (Burn,), {"state": "size"})()), "GrowUntilContact"),
        (lambda: one_dot(type("B", (Burn,), {"decay": 0.1})()), "must be a method"),
        (lambda: one_dot(Burn(gain=math.nan))[0].run(until=1), "not finite"),
        (lambda: one_dot(Note()), "one of below and above"),
        (lambda: one_dot(space=lt.Plane(9, 9))[0].add_layer("a", 1e-4), "past the limit"),
        (lambda: one_dot(space=lt.Plane(9, 9))[0].add_layer("a", 3, np.ones(3)), "3 rows by 3"),
        (lambda: one_dot(space=lt.Plane(9, 9))[0].add_layer("a", 3)[-1, 0], "outside"),
        (lambda: one_dot()[0].add_layer("a", 3), "with a space"),
    ],
)
def test_a_bad_drift_threshold_or_layer_is_named(act, message):
    with pytest.raises(lt.LittoralError, match=message):
        act()


class Fed(lt.GrowUntilContact):
    def pace(self, dot):
        return dot.energy


class Giant(Dot):
    pass


@pytest.mark.parametrize("space", [lambda: lt.Plane(99, 99), lambda: lt.Lattice(99, 99)])
def test_growth_follows_its_pace_and_meets_a_threshold_on_size(space):
    mature = type("Mature", (High,), {"state": "size"})(level=2)
    sim, dot = one_dot(Fed(Dot, lt.Linear(0.5)), mature, space=space())
    sim.schedule(setattr, dot, "energy", 3, at=1)
    sim.run(until=3)
    assert (dot.size, mature.seen) == (pytest.approx(3.5), [pytest.approx((2, 2))])


@pytest.mark.parametrize("space", [lambda: lt.Plane(99, 99), lambda: lt.Lattice(99, 99)])
@pytest.mark.parametrize("late", [False, True])
def test_a_growth_rule_for_a_subclass_takes_over(space, late):
    rules = [Fed(Dot, lt.Linear(1)), type("Fast", (lt.GrowUntilContact,), {})(Giant, lt.Linear(5))]
    sim, _ = one_dot(*rules[: 2 - late], space=space())
    sim.add(Giant(), 50, 50)
    sim.run(until=1)
    if late:
        sim.add_rule(rules[1])
    back = lt.fork(sim, without=["Fast"])
    back.run(until=2)
    assert back.agents()[1].size == pytest.approx(2 if late else 6)
    for each in lt.fork(sim), sim:
        each.run(until=2)
        each.become(each.agents()[0], Giant)
        each.run(until=3)
        assert list(each.table()["size"]) == pytest.approx([7, 11 if late else 15])


def test_a_layer_regrows_to_its_limit_and_goes_through_a_fork():
    sim, _ = one_dot(space=lt.Plane(9, 6, torus=True))
    grass = sim.state["grass"] = sim.add_layer("grass", 3, lambda x, y: y / 9, 0.1, upper=1)
    sim.run(until=2)
    grass[-1, 4] = 0
    twin = lt.fork(sim)
    for each in sim, twin:
        each.run(until=6)
        assert each.state["grass"] is each.layers["grass"]
        assert np.allclose(each.layers["grass"].values, [[1 / 6 + 0.6] * 3, [1, 1, 0.4]])
    grass.values[0, 1] = 0.25
    grass.values *= 2
    kept = grass.values.copy()
    kept -= grass.values
    assert (grass[4, 1], grass[8, 4], grass[0, 0]) == pytest.approx((0.5, 0.8, 1))
    earlier = grass.values
    grass.values[1, :] -= 0.5
    with pytest.raises(lt.InputError, match="earlier values"):
        earlier[0, 0] = 0
    assert grass[8, 4] == pytest.approx(0.3)


@pytest.mark.parametrize(
    "change",
    [
        "v *= 0.5",
        "row = v[1]; row += 1",
        "v[:, 1:] -= v[:, :1]",
        "v[v > 2] **= 2",
        "v[0, 0] = 7; v[1, 1] = 8",
        "v.T[2][0] = 9",
        "np.modf(v / 2, out=(None, v))",
        "np.add.at(v, ([0, 0], [1, 1]), 1)",
        "np.maximum(np.full((2, 3), 2), v, out=v)",
        "some = v[[0]]; some += 1; w = v + 1; w *= 2; w = v.copy(); w[0] = 4; w -= v",
    ],
)
def test_a_layers_values_change_in_place_as_a_plain_array_would(change):
    plain = np.arange(6.0).reshape(2, 3)
    grass = lt.Simulation(lt.Plane(3, 2)).add_layer("grass", 1, plain)
    for values in plain, (held := grass.values):
        exec(change, {"v": values, "np": np})
    assert grass.values.tolist() == held.tolist() == plain.tolist()


def test_a_change_in_place_that_a_layer_refuses_leaves_nothing_behind():
    grass = lt.Simulation(lt.Plane(3, 2)).add_layer("grass", 1, 1)
    values = grass.values
    with pytest.raises(lt.InputError, match="not NaN"):
        values *= np.nan
    assert values.sum() == grass.values.sum() == 6


def test_new_parameters_that_come_too_late_for_a_layer_draw_a_warning(recwarn):
    class Sow(lt.Rule):
        agents = Dot

        def prepare(self):
            p = self.sim.params
            self.sim.add_layer("grass", p["cell"], p["start"], slope=p["slope"])
            self.sim.add_layer("soil", 1, self.sim.rng.random((2, 2)))
            self.sim.add_layer("shade", 1, lambda x, y: x)

        def added(self, dot):
            pass

    first = {"cell": 1, "start": 0.5, "slope": 0}
    for name, warned in ("slope", 0), ("cell", 1), ("start", 1):
        sim = lt.Simulation(lt.Plane(2, 2), [Sow()], params=first)
        sim.params = first | {name: 2}
        assert ["layer grass keeps" in text for text in sim.doubts.values()] == [True] * warned
        assert sim.layers["grass"].values.tolist() == [[0.5, 0.5]] * 2


def test_a_rate_follows_the_cell_that_it_reads_and_needs_a_bound_once_that_drifts():
    class Graze(lt.Rule):
        agents = Dot

        def rate(self, dot):
            return self.sim.layers["food"][dot.x, dot.y]

        def fire(self, dot):
            self.sim.layers["food"][dot.x, dot.y] -= 1

    sim, _ = one_dot(Graze(), space=lt.Lattice(9, 9))
    food = sim.add_layer("food", 3)
    sim.run(until=1)
    food[3, 3] = 4
    sim.run(until=1000)
    assert (sim.events_fired, food.values.sum()) == (4, 0)
    food.slope = 1
    with pytest.raises(lt.RuleError, match="drifting layer food"):
        sim.run(until=1001)


def test_a_census_counts_or_weighs_the_agents_in_each_cell():
    sim, _ = one_dot(space=lt.Plane(9, 6), energy=2)
    for agent, x, y in (Dot(), 3, 3), (Dot(), 9, 0), (Ghost(), 0, 0):
        sim.add(agent, x, y)
    assert sim.census(lt.Agent, 3).tolist() == [[1, 0, 1], [0, 2, 0]]
    assert sim.census(Dot, 3, "energy").tolist() == [[0, 0, 1], [0, 3, 0]]


class Reef(lt.Plane):
    def __init__(self):
        super().__init__(5, 5)
        self.density = self.offset = 1


class Season(lt.Simulation):
    pass


def test_a_subclass_keeps_its_own_attribute_that_has_the_name_of_one_of_our_methods():
    sim = Season(Reef())
    sim.layers, sim.census, sim.space.density = ["canopy"], 2, 3
    twin = lt.fork(sim)
    assert (twin.layers, twin.census, twin.space.density) == (["canopy"], 2, 3)


def test_a_report_draws_every_layer(tmp_path):
    class Meadow(lt.Model):
        def space(self):
            return lt.Plane(4, 2)

        def populate(self, sim):
            sim.add_layer("grass", 1, 0.5)
            sim.add_layer("scent", 2, [[1, 7]])

    sim = lt.run(Meadow, until=1, out=tmp_path / "run").simulation
    assert "over the layer scent" in (tmp_path / "run/report.html").read_text("utf-8")
    panel = lt.Report.panels()[1][0, 0]
    lt.draw_space(panel, sim, layer="scent")
    assert panel.images[0].get_array().tolist() == [[1, 7]]
    with pytest.raises(lt.InputError, match="scent"):
        lt.draw_space(panel, sim, layer="sent")
