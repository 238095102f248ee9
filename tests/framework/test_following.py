"""A rate follows whatever it reads, with nothing declared. What cannot be followed is reported."""

import math
import types

import numpy as np
import pytest
import shapely

import littoral as lt
from support import Die, Dot, Ghost, assert_binomial, assert_mean

pytestmark = pytest.mark.filterwarnings("error::littoral.LittoralWarning", "ignore:.*slow path")


class Tick(lt.Agent):
    solid = False


class Other(lt.SystemRule):
    toxin = 0


class Probe(lt.Rule):
    agents = Tick
    level = 0

    def rate(self, tick):
        return 1e6 * self.read(self, tick)

    def fire(self, tick):
        self.sim.remove(tick)


def host(sim):
    return sim.state["host"]


READS = {
    "another's state": (lambda r, t: t.host.energy > 1, lambda s: setattr(host(s), "energy", 2)),
    "a new attribute": (
        lambda r, t: hasattr(t.host, "sick"),
        lambda s: setattr(host(s), "sick", 1),
    ),
    "another's size": (lambda r, t: t.host.size > 0, lambda s: setattr(host(s), "size", 0.5)),
    "size_of": (lambda r, t: r.sim.size_of(t.host) > 0, lambda s: s.resize(host(s), 0.5)),
    "another's place": (lambda r, t: t.host.y > 5, lambda s: s.move(host(s), 2.5, 8.5)),
    "another's life": (lambda r, t: not t.host.alive, lambda s: s.remove(host(s))),
    "one yet to come": (lambda r, t: t.egg.alive, lambda s: s.add(s.state["egg"], 7.5, 7.5)),
    "its own rule": (lambda r, t: r.level, lambda s: setattr(s.rule(Probe), "level", 1)),
    "another rule": (
        lambda r, t: r.sim.rule(Other).toxin,
        lambda s: setattr(s.rule(Other), "toxin", 1),
    ),
    "a setting": (
        lambda r, t: getattr(r, "priority", 0),
        lambda s: setattr(s.rule(Probe), "priority", 1),
    ),
    "new params": (
        lambda r, t: r.sim.params.heat,
        lambda s: setattr(s, "params", types.SimpleNamespace(heat=1)),
    ),
    "a param": (lambda r, t: r.sim.params.heat, lambda s: setattr(s.params, "heat", 1)),
    "a new key": (lambda r, t: r.sim.state.get("tide", 0), lambda s: s.state.update(tide=1)),
    "a lost key": (lambda r, t: "egg" not in r.sim.state, lambda s: s.state.pop("egg")),
    "all keys": (lambda r, t: len(r.sim.state) > 2, lambda s: s.state.setdefault("tide", 1)),
    "a count": (lambda r, t: r.sim.count(Ghost), lambda s: s.add(Ghost(), 9, 9)),
    "a list": (
        lambda r, t: sum(d.energy for d in r.sim.agents(Dot)) > 1,
        lambda s: setattr(host(s), "energy", 2),
    ),
    "discs": (lambda r, t: r.sim.discs(Dot)[0, 0] > 3, lambda s: s.move(host(s), 4.5, 2.5)),
    "a size sum": (lambda r, t: r.sim.size_sum(Dot).value(), lambda s: s.resize(host(s), 0.5)),
    "an arrival": (
        lambda r, t: len(r.sim.space.near(8, 8, 1)),
        lambda s: s.move(host(s), 8.5, 8.5),
    ),
    "a departure": (
        lambda r, t: not r.sim.space.neighbours(t, 1, Dot),
        lambda s: s.move(host(s), 8.5, 8.5),
    ),
    "another's neighbours": (
        lambda r, t: not r.sim.space.neighbours(t.host, 1),
        lambda s: s.move(host(s), 8.5, 8.5),
    ),
    "room": (lambda r, t: not r.sim.space.fits(6.5, 6.5, 1), lambda s: s.add(Dot(1), 6.9, 6.5)),
    "across the seam": (
        lambda r, t: len(r.sim.space.near(0.1, 0.1, 1)),
        lambda s: s.add(Dot(), 9.5, 9.5),
    ),
}
ON_A_LATTICE = {
    "an occupant": (
        lambda r, t: r.sim.space.occupant(-1, 3) is not None,
        lambda s: s.add(Dot(), 9.5, 3.5),
    ),
    "a vacant cell": (lambda r, t: r.sim.space.is_vacant(2, 2), lambda s: s.remove(host(s))),
    "sides": (lambda r, t: r.sim.space.taken_sides(5, 5), lambda s: s.add(Dot(), 5.5, 6.5)),
    "vacancy": (lambda r, t: r.sim.space.vacancy() < 0.99, lambda s: s.add(Dot(), 5.5, 6.5)),
}
CASES = {
    f"{name}, {space.__name__}": (space, *case)
    for space, cases in [(lt.Plane, READS), (lt.Lattice, READS | ON_A_LATTICE)]
    for name, case in cases.items()
}


@pytest.mark.parametrize("constant", [False, True])
@pytest.mark.parametrize(("space", "read", "change"), CASES.values(), ids=CASES)
def test_a_rate_wakes_at_the_instant_that_what_it_read_changes(space, read, change, constant):
    probe = Probe(constant=constant)
    probe.read = read
    params = types.SimpleNamespace(heat=0)
    sim = lt.Simulation(space(10, 10, torus=True), [probe, Other()], seed=1, params=params)
    tick = sim.add(Tick(), 2.5, 2.5)
    tick.host = sim.state["host"] = sim.add(Dot(), 2.5, 2.5)
    tick.egg = sim.state["egg"] = Dot()
    sim.schedule(change, sim, at=1)
    sim.run(0.999)
    assert tick.alive
    sim.run(1.001)
    assert not tick.alive


def test_a_change_has_only_the_rates_that_read_it_read_again():
    class Crowd(Die):
        def rate(self, dot):
            read.append(dot.id)
            return 1e-9 * len(self.sim.space.neighbours(dot, 1)) * self.sim.state[dot.y]

    read = []
    sim = lt.Simulation(lt.Lattice(100, 100), [Crowd()], seed=1)
    sim.state.update({k + 0.5: 1 for k in range(100)})
    dots = [sim.add(Dot(), *sim.space.centre(k % 100, k // 100)) for k in range(10_000)]
    for change, readers in [
        (lambda: sim.remove(dots[5050]), 4),
        (lambda: sim.state.update({0.5: 2}), 100),
        (lambda: sim.state.update(unread=1), 0),
        (lambda: setattr(dots[7], "energy", 0), 1),
    ]:
        sim.peek()
        read.clear()
        change()
        sim.peek()
        assert len(read) == readers


def test_an_epidemic_that_counts_the_sick_takes_its_theoretical_time():
    class Infect(Die):
        def rate(self, dot):
            return 0 if dot.energy == 0 else sum(d.energy == 0 for d in self.sim.agents(Dot))

        def fire(self, dot):
            dot.energy = 0

    times = []
    for seed in range(400):
        sim = lt.Simulation(None, [Infect()], seed)
        for k in range(10):
            sim.add(Dot(energy=min(k, 1)))
        sim.run()
        times.append(sim.now)
    rates = np.arange(1, 10) * np.arange(9, 0, -1)
    assert_mean(times, (1 / rates).sum(), (1 / rates**2).sum())


def test_depends_on_changes_nothing_that_is_followed_anyway():
    class Crowd(Die):
        def rate(self, dot):
            return len(self.sim.space.neighbours(dot, 2)) + self.sim.count(Dot) / 99

    ends = []
    for declared in None, [lt.Near(3), lt.Count(Dot)]:
        sim = lt.Simulation(lt.Plane(20, 20), [Crowd(depends_on=declared)], seed=1)
        for _ in range(200):
            sim.add(Dot(), *sim.space.random_point())
        sim.run(0.5)
        ends.append(sim.table())
    assert len(ends[0]) < 100
    assert ends[0].equals(ends[1])


def test_depends_on_still_serves_what_cannot_be_seen():
    class Crowd(Die):
        depends_on = (lt.Near(2),)

        def rate(self, dot):
            return hidden[dot.id]

    hidden = {1: 0, 2: 0}
    sim = lt.Simulation(lt.Plane(9, 9), [Crowd()], seed=1)
    first, second = sim.add(Dot(), 1, 1), sim.add(Dot(), 2, 2)
    sim.run(1)
    hidden[1], second.energy = 1, 7
    sim.run()
    assert not first.alive


def test_a_rate_constant_may_be_called_constant():
    class Divide(Die):
        constant: float = 0.3

        def rate(self, dot):
            return self.constant * dot.energy

    sim = lt.Simulation(None, [Divide()], seed=1)
    sim.add(Dot(energy=0)).energy = 1
    assert lt.fork(sim, params={"Divide.constant": 0}).peek() == math.inf > sim.peek()


def test_a_rate_may_keep_notes_of_its_own():
    class Counted(Die):
        calls = 0

        def rate(self, dot):
            self.calls += 1
            dot.last_rate = self.hazard
            return self.hazard

    sim = lt.Simulation(None, [rule := Counted()], seed=1)
    for _ in range(50):
        sim.add(Dot())
    sim.run()
    assert rule.calls == 50  # spot checks put back what they assign


def test_a_growth_rate_follows_the_neighbours_that_it_reads():
    for space in lt.Plane(20, 20), lt.Lattice(20, 20):
        law = lt.Linear(lambda x, y, space=space: 0.1 / len(space.near(x, y, 5)))
        sim = lt.Simulation(space, [lt.GrowUntilContact(Dot, law)])
        dot = sim.add(Dot(), 5.5, 5.5)
        sim.run(10)
        rival = sim.add(Dot(), 9.5, 5.5)
        sim.run(20)
        sim.remove(rival)
        sim.run(30)
        assert dot.size == pytest.approx(1 + 0.5 + 1)


def test_settings_assigned_in_a_run_take_effect_at_once():
    class Census(lt.StepRule):
        def step(self):
            self.sim.state.setdefault("times", []).append(self.sim.now)

    for space in lt.Plane(99, 99), lt.Lattice(99, 99):
        growth, census = lt.GrowUntilContact(Dot, lt.Linear(1)), Census()
        sim = lt.Simulation(space, [growth, census])
        sim.add(Dot(1), 50, 50)
        sim.run(2)
        growth.law, census.every = lt.Linear(0.1), 0.5
        for each in lt.fork(sim), sim:
            each.run(3)
            assert each.agents()[0].size == pytest.approx(3.1)
            assert each.state["times"] == [1, 2, 2.5, 3]
    with pytest.raises(lt.RuleError, match="agents cannot change"):
        growth.agents = Ghost


class Crowded(Die):
    def rate(self, dot):
        return self.sim.count(Dot)


@pytest.mark.parametrize("more", [{}, {"every": 0.01}])
def test_a_clock_that_the_user_has_set_holds_until_it_fires_or_is_redrawn(more):
    sim = lt.Simulation(None, [Crowded(**more)], seed=1)
    for k in range(9):
        clock = sim.clock(sim.add(Dot()), Crowded)
        clock.cancel() if k == 0 else clock.reschedule(at=500) if k == 1 else None
    for each in lt.fork(sim), lt.fork(sim, seed=2), sim:
        each.run(499)
        assert [dot.id for dot in each.agents()] == [1, 2]
        each.run(500)
        assert each.count() == 1
        each.redraw(each.agents()[0], Crowded)
        each.run()
        assert each.count() == 0


def test_a_rescheduled_clock_is_not_thinned():
    rule = type("Never", (Die,), {"rate": lambda *_: 0, "rate_bound": lambda *_: 1})()
    sim = lt.Simulation(None, [rule], seed=1)
    sim.clock(sim.add(Dot()), rule).reschedule(at=3)
    sim.run()
    assert (sim.count(), sim.now) == (0, 3)


class Recover(Die):
    def delay(self, dot):
        return self.sim.rng.gamma(4, 0.25) if dot.energy == 0 else math.inf


def test_a_sleeping_delay_that_would_now_be_finite_warns_once_and_sleeps_on():
    sim = lt.Simulation(None, [Recover()], seed=1)
    dots = [sim.add(Dot()) for _ in range(5)]
    sim.run(1)
    dots[0].energy = 2
    sim.run(2)
    for dot in dots:
        dot.energy = 0
    with pytest.warns(
        lt.LittoralWarning, match=r"sim.redraw\(agent, Recover\).*sim.become"
    ) as said:
        sim.run(99)
    assert (len(said), sim.count(), sim.rng.random()) == (1, 5, lt.RandomStream(1).random())


def test_a_delay_that_is_redrawn_keeps_its_law():
    sim = lt.Simulation(None, [Recover()], seed=1)
    dots = [sim.add(Dot()) for _ in range(2000)]
    sim.run(1)
    for dot in dots:
        dot.energy = 0
        sim.redraw(dot, Recover)
    assert_mean([sim.clock(dot, Recover).time - 1 for dot in dots], 1, 0.25)


def bounded(rate):
    return type("Breed", (Die,), {"rate": rate, "rate_bound": rate})()


@pytest.mark.parametrize(
    "rate",
    [lambda r, a: r.sim.now % 1 > 0.9, lambda r, a: r.sim.now > 1e4, lambda r, a: a.size > 30],
)
def test_a_bound_that_would_sleep_through_a_rise_is_an_error(rate):
    sim = lt.Simulation(lt.Plane(9, 9), [bounded(rate), lt.GrowUntilContact(Dot, lt.Linear(1))])
    sim.add(Dot(), 1, 1)
    with pytest.raises(lt.RuleError, match=r"Breed\.rate_bound .* sleep for ever"):
        sim.run(9)


def test_a_falling_rate_that_is_its_own_bound_may_reach_zero():
    sim = lt.Simulation(None, [bounded(lambda r, a: max(0, 1 - r.sim.now))], seed=1)
    for _ in range(3000):
        sim.add(Dot())
    with pytest.warns(lt.LittoralWarning, match="cannot rise"):
        sim.run()
    assert_binomial(sim.count(), 3000, math.exp(-0.5))


class Yearly(lt.StepRule):
    def step(self):
        self.sim.refresh()


class Arrive(lt.SystemRule):
    def rate(self):
        return self.sim.now

    def rate_bound(self):
        return self.sim.now + 1

    def fire(self):
        self.sim.add(Dot())


class Senesce(Die):
    def rate(self, dot):
        return 0.02 * self.sim.now

    def rate_bound(self, dot):
        return 0.02 * (self.sim.now + 1)


def test_a_bound_that_rises_with_time_is_not_disturbed_by_a_pause_or_a_fork():
    whole, halves = (lt.Simulation(None, [Yearly(), Arrive(), Senesce()], 1) for _ in range(2))
    halves.run(5.5)
    lives = []
    for sim in whole, lt.fork(halves), halves:
        sim.run(12)
        lives.append([dot.born for dot in sim.agents()])
    assert lives[0] == lives[1] == lives[2] != []


class Bag(lt.Space):
    def __init__(self):
        super().__init__(9, 1)
        self.members = []

    def insert(self, agent):
        self.members.append(agent)

    def delete(self, agent):
        self.members.remove(agent)

    def candidates(self, *_):
        return self.members


@pytest.mark.parametrize(
    ("make", "x", "y"),
    [
        (lambda: lt.Patches(9), 4, 0),
        (Bag, 4, 0),
        (lambda: lt.Plane.over(shapely.box(5e5, 5e6, 5e5 + 9, 5e6 + 9)), 5e5 + 4, 5e6 + 4),
        (lambda: lt.Lattice.over(shapely.box(-9, -9, 0, 0), 0.1), -4.05, -4.05),
    ],
)
def test_a_search_is_followed_in_every_kind_of_space(make, x, y):
    probe = Probe()
    probe.read = lambda rule, tick: len(rule.sim.space.neighbours(tick, 1, Dot))
    sim = lt.Simulation(make(), [probe], seed=1)
    tick, dot = sim.add(Tick(), x, y), sim.add(Dot(), x + 2, y)
    sim.run(1)
    assert tick.alive
    sim.move(dot, x + 1, y)
    sim.run(1.001)
    assert not tick.alive
