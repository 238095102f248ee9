"""Straight flight, edges and shores, and what the rest of the engine makes of moving agents."""

import math

import numpy as np
import pytest
import shapely
import shapely.affinity
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import littoral as lt
from support import Dot, Ghost, assert_binomial, head_off

COVE = shapely.Polygon(
    [(0, 0), (9, 1), (10, 9), (5, 4), (0, 10)], [[(2, 2), (3, 2), (3, 2.001), (2, 3)]]
)


def folded(x, low, high):
    """Where a point that has flown to x would be between two mirrors."""
    return high - abs((x - low) % (2 * (high - low)) - (high - low))


@pytest.mark.parametrize("index", ["cells", "rtree"])
@pytest.mark.parametrize("torus", [False, True])
def test_a_mover_is_where_its_line_folds_or_wraps_to(index, torus):
    sim = lt.Simulation(lt.Plane(10, 6, torus, index, overlap=True), seed=1)
    disc, point = sim.add(Dot(1), 2, 3), sim.add(Ghost(1), 2, 3)
    for agent in disc, point:
        sim.steer(agent, 1.3, -0.7)
    for time in 0.1, 3, 7.77, 500:
        sim.run(until=time)
        x, y = 2 + 1.3 * time, 3 - 0.7 * time
        for agent, rim in (disc, 0.5), (point, 0):
            place = (
                (x % 10, y % 6) if torus else (folded(x, rim, 10 - rim), folded(y, rim, 6 - rim))
            )
            assert agent in sim.space.near(*place, 1e-6)
            assert (agent.x, agent.y) == pytest.approx(place, abs=1e-9)
        assert sim.table()[["x", "y"]].to_numpy().tolist() == [[a.x, a.y] for a in sim.agents()]
        assert tuple(map(abs, sim.velocity(disc))) == (1.3, 0.7)


def test_a_jump_keeps_the_velocity_and_a_removed_agent_its_last():
    sim = lt.Simulation(lt.Plane(10, 10))
    dot, other = sim.add(Dot(), 1, 1), sim.add(Dot(), 9, 9)
    sim.steer(dot, 1, 0)
    sim.run(until=2)
    sim.move(dot, dot.x, 5)
    sim.run(until=3)
    sim.swap(dot, other)
    sim.run(until=3.5)
    sim.become(dot, Ghost)
    sim.run(until=3.75)
    sim.remove(dot)
    sim.state["gone"] = dot
    sim.run()
    assert (dot.x, dot.y, other.x, other.y) == (9.75, 9, 4, 5)
    twin = lt.fork(sim)
    assert (twin.velocity(twin.state["gone"]), sim.velocity(other)) == ((1, 0), (0, 0))


@pytest.mark.parametrize("start", [0, 1e9])
@pytest.mark.parametrize("shift", [0, 5e6])
@pytest.mark.parametrize("size", [0, 0.4])
def test_nothing_leaves_a_habitat_and_movers_fill_it_evenly(start, shift, size):
    cove = shapely.affinity.translate(COVE, shift, shift)
    sim = lt.Simulation(lt.Plane.over(cove, overlap=True), seed=1)
    sim.run(until=start)
    for _ in range(600):
        head_off(sim, sim.add(Dot(size), *sim.space.random_site(size)))
    for time in np.arange(1, 200, 7.3):
        sim.run(until=start + time)
        points = shapely.points(sim.discs()[:, :2])
        assert shapely.covers(cove, points).all()
        assert shapely.distance(cove.boundary, points).min() >= size / 2
    room = cove.buffer(-size / 2)  # billiards keep the uniform law
    west = room.intersection(shapely.box(shift, shift, shift + 4, shift + 10))
    assert_binomial(shapely.covers(west, points).sum(), 600, west.area / room.area)
    assert [math.hypot(*sim.velocity(a)) for a in sim.agents()] == pytest.approx([1] * 600)


@settings(max_examples=60)
@given(st.integers(0, 4), st.integers(0, 4), st.sampled_from([0.0, 0.2]), st.booleans())
def test_a_mover_aimed_from_corner_to_corner_stays_inside(start, aim, size, grid):
    space = lt.Lattice.over(COVE, 0.5) if grid else lt.Plane.over(COVE)
    sim, corners = lt.Simulation(space), COVE.exterior.coords
    x, y = (4, 2) if size or start == aim or grid else corners[start]
    agent = sim.add(Ghost() if grid else Dot(size), x, y)
    sim.steer(agent, corners[aim][0] - x, corners[aim][1] - y)
    for time in np.arange(0, 30, 0.25):
        sim.run(until=time)
        assert COVE.distance(shapely.Point(agent.x, agent.y)) < 1e-12


@pytest.mark.parametrize("space", [lt.Plane, lt.Lattice])
def test_an_edge_rule_fires_on_reaching_the_edge(space):
    class Leave(lt.EdgeRule):
        agents = Dot

        def fire(self, dot):
            self.sim.state[dot.id] = self.sim.now, self.sim.velocity(dot)
            self.sim.remove(dot)

    sim = lt.Simulation(space(10, 10), [Leave()])
    sim.steer(sim.add(Dot(), 2.5, 2.5), 0.5, 0)
    sim.steer(sim.add(Dot(), 2.5, 6.5), 0, 1)
    sim.run()
    assert sim.state == {1: (pytest.approx(15), (-0.5, 0)), 2: (pytest.approx(3.5), (0, -1))}


@pytest.mark.parametrize("cell", [1, 0.1, 300])
@pytest.mark.parametrize("torus", [False, True])
def test_a_slow_walker_on_a_lattice_is_in_the_cell_that_holds_its_path(cell, torus):
    class Tumble(lt.Rule):
        agents = lt.Agent

        def rate(self, agent):
            return 5.0 * isinstance(agent, Dot)

        def fire(self, agent):
            velocity = self.sim.rng.normal(0, cell, 2) * (self.sim.rng.random() < 0.9)
            for each in self.sim.agents():
                self.sim.steer(each, *velocity)

        def moved(self, agent, x, y):
            self.sim.state["hops"] += 1

    sim = lt.Simulation(lt.Lattice(5, 4, cell, torus), [Tumble()], seed=1)
    walker, shadow = (sim.add(kind(), 2.5 * cell, 2.5 * cell) for kind in (Dot, Ghost))
    sim.state["hops"] = 0
    for time in range(300):
        sim.run(until=time)
        assert (walker.x, walker.y) == sim.space.snap(shadow.x, shadow.y, True)
    assert sim.state["hops"] > 100


class Look(lt.Rule):
    agents = Dot
    look: object = None

    def rate(self, dot):
        return 1.0 + self.look(self.sim, dot)

    def fire(self, dot):
        pass


LOOKS = {
    "another's place": lambda sim, dot: sim.agents()[1].x,
    "a search": lambda sim, dot: len(sim.space.near(9, 9, 0.1)),
    "neighbours": lambda sim, dot: len(sim.space.neighbours(dot, 1, Dot)),
    "a distance": lambda sim, dot: sim.space.distance(*sim.agents()),
    "room": lambda sim, dot: sim.space.fits(8, 8, 1),
    "a density": lambda sim, dot: sim.space.density(dot, lt.TopHat(1)),
    "a census": lambda sim, dot: sim.census(Dot, 5)[0, 0],
    "a box": lambda sim, dot: len(sim.space.candidates(0, 0, 1, 1)),
}


@pytest.mark.parametrize("look", LOOKS)
def test_a_rate_that_reads_a_moving_position_needs_a_bound(look):
    sim = lt.Simulation(lt.Plane(10, 10), [Look(look=LOOKS[look])], seed=1)
    sim.add(Dot(), 1, 1)
    other = sim.add(Dot(), 5, 5)
    sim.run(until=1)
    sim.steer(other, 1, 0)
    with pytest.raises(lt.RuleError, match=r"a moving position.*rate_bound"):
        sim.peek()


@pytest.mark.parametrize("every", [None, 0.01])
def test_a_hazard_along_a_path_gives_the_survival_of_its_integral(every):
    class Dry(lt.Rule):
        agents = Dot

        def rate(self, dot):
            return dot.x / 10

        def rate_bound(self, dot):
            return 1.0

        def fire(self, dot):
            self.sim.remove(dot)

    sim = lt.Simulation(lt.Plane(10, 1), [Dry(every=every)], seed=1)
    for _ in range(4000):
        sim.steer(sim.add(Dot(), 0, 0.5), 2, 0)
    sim.run(until=3)
    ticks = np.prod(1 - 0.01 * 0.2 * 0.01 * np.arange(1, 301))
    assert_binomial(sim.count(), 4000, ticks if every else math.exp(-0.9))
    sim.rule(Dry).every, Dry.rate_bound = None, lambda self, dot: 1 + dot.x
    with pytest.raises(lt.RuleError, match="holds wherever"):
        sim.run(until=4)


def test_rates_follow_a_velocity_and_still_agents_beside_movers():
    def look(sim, dot):
        return sim.velocity(sim.agents(Ghost)[0])[0] ** 3 / 9 + len(sim.space.near(1, 1, 3, Dot))

    sim = lt.Simulation(lt.Plane(10, 10), [Look(look=look)], seed=1, check=True)
    dot = sim.add(Dot(), 1, 1)
    sim.steer(sim.add(Ghost(), 5, 5), 1, 0)
    for time, rate in (4, 2 + 1 / 9), (6, 2 - 1 / 9):
        sim.run(until=time)
        assert sim.clock(dot, Look).saved()[3] == pytest.approx(rate)


@pytest.mark.parametrize("space", [lt.Plane, lt.Lattice])
def test_a_pair_rule_among_movers_fires_at_the_rate_of_mass_action(space):
    class Meet(lt.PairRule):
        agents = (Ghost, Ghost)

        def rate(self):
            return 1.0

        def kernel(self):
            return lt.TopHat(self.sim.state["reach"])

        def fire(self, a, b):
            self.sim.state["seen"].append(self.sim.space.distance(a, b) / self.sim.state["reach"])

    sim = lt.Simulation(space(12, 12, torus=True), [Meet()], seed=1)
    sim.state.update(reach=2, seen=[])
    for _ in range(60):
        sim.add(Ghost(), *sim.space.random_spot())
    sim.peek()
    for ghost in sim.agents():
        head_off(sim, ghost, 20)
    for time, reach in (100, 2), (200, 0.5):  # so fast that pairs are all but independent
        sim.state.update(reach=reach, seen=[])
        sim.run(until=time)
        mean = 100 * 60 * 59 / 144
        assert abs(len(sim.state["seen"]) - mean) < 4 * mean**0.5
        assert stats.kstest(np.square(sim.state["seen"]), "uniform").pvalue > 1e-4


class Walled(lt.Plane):
    def contains(self, x, y):
        return x < 5


@pytest.mark.parametrize(
    ("space", "velocity", "message"),
    [
        (lambda: lt.Plane(9, 9), (math.inf, 0), "must be finite"),
        (lambda: lt.Lattice(9, 9), (0, math.nan), "must be finite"),
        (lambda: lt.Patches(9), (1, 0), "a Plane or a Lattice"),
        (lambda: Walled(9, 9), (1, 0), "own walls"),
    ],
)
def test_steering_that_cannot_be_followed_is_refused(space, velocity, message):
    sim = lt.Simulation(space())
    dot = sim.add(Dot(), 1, 0)
    with pytest.raises(lt.InputError, match=message):
        sim.steer(dot, *velocity)
    assert (sim.velocity(dot), sim.peek()) == ((0, 0), math.inf)


def test_a_solid_disc_may_not_both_grow_and_move():
    sim = lt.Simulation(lt.Plane(9, 9))
    mover, still = sim.add(Dot(), 1, 1), sim.add(Dot(), 5, 5)
    sim.steer(mover, 1, 0)
    sim.add_rule(lt.GrowUntilContact(Dot, lt.Linear(1)))
    with pytest.raises(lt.RuleError, match="not both"):
        sim.run(until=1)
    with pytest.raises(lt.InputError, match="not both"):
        sim.steer(still, 1, 0)
    sim.steer(mover, 0, 0)
    sim.run()
    assert mover.size == pytest.approx(math.hypot(4, 4))
