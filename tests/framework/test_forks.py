"""A fork keeps all that its original holds, and its treatment takes effect."""

import functools
import math
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np
import pytest
from scipy.spatial import KDTree

import littoral as lt
from support import Die, Dot

pytestmark = [
    pytest.mark.filterwarnings("error::littoral.LittoralWarning", "ignore:.*slow path"),
    pytest.mark.usefixtures("warm_workers"),
]


class Dose(lt.Parameters):
    k: float = 0.0
    how: Literal["derived", "chosen"] = "derived"


class Private(Die):
    def __init__(self):
        self._k = None

    def prepare(self):
        self._k = self.sim.params.k

    def rate(self, dot):
        return self._k


class Aliased(Die):
    def start(self):
        self.p = self.sim.params

    def rate(self, dot):
        return self.p.k


class Public(Die):
    def prepare(self):
        self.hazard = self.sim.params.k


class Closed(Die):
    def prepare(self):
        k = self.sim.params.k
        self._curve = lambda: k

    def rate(self, dot):
        return self._curve()


class Shared(Die):
    def prepare(self):
        self.sim.state["k"] = self.sim.params.k

    def rate(self, dot):
        return self.sim.state["k"]


def stocked(*rules, space=None):
    sim = lt.Simulation(space, rules, seed=1, params=Dose())
    for _ in range(20):
        sim.add(Dot(), *(space.random_site(0) if space else ()))
    sim.run(1)
    return sim


@pytest.mark.parametrize("rule", [Private, Aliased, Public, Closed, Shared])
def test_a_new_parameter_reaches_whatever_a_rule_derived_from_it(rule):
    sim = stocked(rule())
    treated, control = lt.fork(sim, params={"k": 10}), lt.fork(sim)
    treated.run(99), control.run(99)
    assert (treated.count(), control.count()) == (0, 20)


@pytest.mark.parametrize("rule", [Private, Public, Closed, Shared])
def test_assigning_new_parameters_is_the_same_as_forking_with_them(rule):
    sim = stocked(rule())
    treated = lt.fork(sim, params={"k": 1})
    sim.params = Dose(k=1)
    sim.run(2), treated.run(2)
    assert 0 < sim.count() < 20
    assert sim.table().equals(treated.table())


def test_a_rules_own_new_parameter_reaches_what_it_derived():
    class Doubled(Die):
        rate = Private.rate

        def prepare(self):
            self._k = 2 * self.hazard

    sim = stocked(rule := Doubled(hazard=0.1))
    assert lt.fork(sim, params={"Doubled.hazard": 0}).peek() == math.inf > sim.peek()
    assert rule.hazard == 0.1


class Keeper(lt.StepRule):
    """Sets up its state in `prepare`, beside what it derives."""

    def prepare(self):
        sim = self.sim
        self.log, self._steps, self._k = [], 0, sim.params.k
        self.luck, sim.state["total"] = sim.rng.random(), 0
        sim.schedule(self.ring, after=2.5)

    def ring(self):
        self.log.append("rang")

    def step(self):
        self._steps += 1
        self.sim.state["total"] += self.luck
        self.log.append((self._steps, self.sim.state["total"], self.sim.rng.random()))


@pytest.mark.parametrize("params", [{}, {"k": 5}])
def test_state_that_prepare_set_up_is_not_set_up_again(params):
    sim = stocked(Keeper())
    twin = lt.fork(lt.fork(sim, params=params))
    sim.run(9), twin.run(9)
    assert twin.rule(Keeper).log == sim.rule(Keeper).log
    assert twin.rule(Keeper)._k == params.get("k", 0)


def test_a_treatment_that_meets_changed_state_keeps_it_and_says_so():
    sim = stocked(rule := Public())
    rule.hazard = 1e-9
    with pytest.warns(lt.LittoralWarning, match=r"Public\.hazard .* kept"):
        assert lt.fork(sim, params={"k": 10}).rule(Public).hazard == 1e-9


class Cull(Die):
    pass


class Pond(lt.Model):
    Parameters, until = Dose, 1

    def rules(self):
        return [Die(hazard=self.params.k) if self.params.how == "derived" else Cull(hazard=10)]

    def populate(self, sim):
        for _ in range(20):
            sim.add(Dot())


@pytest.mark.parametrize("params", [{"k": 10}, {"how": "chosen"}])
def test_a_new_parameter_reaches_the_rules_that_the_model_makes_from_it(params):
    first = lt.run(Pond, seed=1, out="first", checkpoint_every=1, plots=False)
    ends = [lt.run(Pond, start="first", until=9, params=params).simulation]
    for sim in first.simulation, lt.restore("first"):
        ends.append(lt.fork(sim, params=params))
        ends[-1].run(9)
    assert [(sim.count(), len(sim.rules)) for sim in ends] == [(0, 1)] * 3


class Meadow(lt.Lattice):
    def __init__(self, side):
        super().__init__(side, side)
        self.grass = np.ones((side, side))


class Mapped(lt.Plane):
    def __init__(self, *args, **more):
        super().__init__(*args, **more)
        self.pools = KDTree([[1, 1], [5, 5]])


class Shore(lt.Simulation):
    def __init__(self, side):
        super().__init__(Meadow(side), seed=1)
        self.tides = [1]


def test_a_subclass_of_a_space_or_of_the_simulation_keeps_its_attributes():
    sim = Shore(3)
    sim.space.grass[0] = 0
    sim.state["row"] = sim.space.grass[1]
    twin = lt.fork(sim)
    twin.state["row"] += 1
    assert (type(twin), twin.tides) == (Shore, [1])
    assert (twin.space.grass.sum(axis=1).tolist(), sim.space.grass.sum()) == ([0, 6, 3], 6)


def test_what_a_space_cannot_save_is_refused_unless_its_constructor_gives_it_back():
    sim = stocked(space=Mapped(9, 9))
    assert lt.fork(sim).space.pools.n == 2
    sim.space.pools = KDTree([[2, 2]])
    with pytest.raises(lt.StorageError, match=r"Mapped\.pools"):
        lt.save(sim, "saved.json.gz")
    assert not Path("saved.json.gz").exists()


def test_parameters_that_hold_an_agent_are_refused():
    sim = lt.Simulation(None)
    sim.params = {"queen": sim.add(Dot())}
    with pytest.raises(lt.StorageError, match=r"sim\.params\['queen'\].*sim\.state"):
        lt.fork(sim)


class Daily(Die):
    def prepare(self):
        self._daily = self.hazard + self.sim.params["extra"]

    def rate(self, dot):
        return self._daily


@pytest.mark.parametrize(
    "treat",
    [lambda sim: setattr(sim.rule(Daily), "hazard", 9), lambda sim: sim.params.update(extra=9)],
)
def test_a_parameter_changed_between_runs_reaches_what_prepare_derived(treat):
    sim = lt.Simulation(None, [Daily(hazard=0)], seed=1, params={"extra": 0})
    sim.add(Dot())
    sim.run(1)
    treat(sim)
    sim.run(99)
    assert sim.count() == 0


def test_a_parameter_that_prepare_has_read_draws_a_warning_if_another_assigns_it_in_a_run():
    sim = lt.Simulation(None, [rule := Daily(hazard=0)], params={"extra": 0})
    sim.schedule(setattr, rule, "hazard", 9, at=1)
    with pytest.warns(lt.LittoralWarning, match=r"Daily\.prepare has read it"):
        sim.run(2)


@dataclass
class Yearly(Die):
    yearly: float = 0.0

    def __post_init__(self):
        self.hazard = self.yearly / 365


class Constructed(Die):
    yearly: float = 0.0

    def __init__(self, **parameters):
        super().__init__(**parameters)
        self.hazard = self.yearly / 365


class Cached(Die):
    yearly: float = 0.0

    @functools.cached_property
    def daily(self):
        return self.yearly / 365

    def rate(self, dot):
        return self.daily


class Memoised(Die):
    yearly: float = 0.0

    def prepare(self):
        self._memo = {}

    def rate(self, dot):
        return self._memo.setdefault(dot.energy, self.yearly / 365)


@pytest.mark.parametrize("cls", [Yearly, Constructed, Cached, Memoised])
def test_a_rules_parameter_reaches_what_its_constructor_or_its_caches_made_of_it(cls):
    name = f"{cls.__name__}.yearly"
    twin = lt.fork(stocked(cls()), params={name: 36_500})
    twin.run(2)
    study = lt.sweep(Pond, {name: [0, 36_500]}, rules=[cls()], without=[Die], workers=1)
    assert (twin.count(), list(study.results["Agent"])) == (0, [20, 0])


class Marsh(lt.Plane):
    def __init__(self, width, height, wet=0.0, **more):
        super().__init__(1000 * width, 1000 * height, **more)
        self.wet = wet


class Marshes(lt.Model):
    class Parameters(lt.Parameters):
        wet: float = 0.0
        metres: float = 1.0

    def space(self):
        return Marsh(self.params.metres, 1, self.params.wet)


def test_a_parameter_that_the_model_gives_its_space_takes_effect_or_is_refused():
    sim = lt.build(Marshes)
    twin = lt.fork(sim, params={"wet": 0.5})
    assert (twin.space.wet, twin.space.width, sim.space.wet) == (0.5, 1000, 0)
    with pytest.raises(lt.InputError, match="shape the space"):
        lt.fork(sim, params={"metres": 2})


def test_assigning_parameters_that_the_model_made_its_rules_from_draws_a_warning():
    sim = lt.build(Pond)
    with pytest.warns(lt.LittoralWarning, match=r"lt\.fork"):
        sim.params = Dose(k=10)


def test_a_counter_that_is_lost_with_the_caches_draws_a_warning():
    class Counting(Closed):
        def prepare(self):
            self._deaths = 0

    sim = stocked(rule := Counting())
    lt.fork(sim)
    rule._deaths = 3
    with pytest.warns(lt.LittoralWarning, match=r"Counting\._deaths was 3"):
        lt.fork(sim)


def test_generators_spawn_the_same_children_in_a_fork():
    sim = lt.Simulation(None, seed=1)
    sim.state["own"] = np.random.default_rng(1)
    sim.rng.spawn(1), sim.state["own"].spawn(2)
    first, second = (
        [source.spawn(1)[0].random() for source in (each.rng, each.state["own"])]
        for each in (lt.fork(sim), sim)
    )
    assert first == second
