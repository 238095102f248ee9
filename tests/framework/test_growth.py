import math

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.spatial.distance import pdist, squareform

import littoral as lt
from support import Die, Dot, Ghost


def growing(law, space=None, *more, **options):
    return lt.Simulation(
        space or lt.Plane(100, 100),
        [lt.GrowUntilContact(agents=Dot, law=law), *more],
        seed=1,
        **options,
    )


def test_two_discs_stop_at_the_computed_instant_and_the_survivor_resumes():
    sim = growing(lt.VonBertalanffy(30, 0.1))
    a, b = sim.add(Dot(size=2), 40, 50), sim.add(Dot(size=6), 52, 50)
    contact = math.log((28 + 24) / (60 - 24)) / 0.1
    sim.run(contact * (1 - 1e-6))
    assert (a.growing, b.growing) == (True, True)
    sim.run(50)
    stopped = 30 - 28 * math.exp(-0.1 * contact)
    assert (a.size, b.size) == pytest.approx((stopped, 24 - stopped), rel=1e-13)
    sim.remove(b)
    sim.run(57)
    assert a.size == pytest.approx(30 - (30 - stopped) * math.exp(-0.7), rel=1e-13)


def test_a_disc_resumes_only_when_it_touches_nobody():
    sim = growing(lt.Linear(1))
    left, middle, right = (sim.add(Dot(size=2), x, 50) for x in (40, 50, 60))
    sim.run(20)
    sim.remove(left)
    sim.run(30)
    assert middle.size == pytest.approx(10)
    sim.move(right, 90, 50)
    sim.run(33)
    assert (middle.size, right.size) == pytest.approx((13, 13))


def test_other_solids_stop_a_disc_but_edges_and_ghosts_do_not():
    class Boulder(lt.Agent):
        pass

    sim = growing(lt.Linear(1))
    dot = sim.add(Dot(size=1), 1, 1)
    sim.add(Ghost(size=5), 2, 2)
    sim.run(10)
    sim.add(Boulder(size=2), 9, 1)
    sim.run(100)
    assert dot.size == pytest.approx(14)


def test_discs_meet_across_the_seam_of_a_torus():
    sim = growing(lt.Linear(2), lt.Plane(100, 100, torus=True))
    a, _ = sim.add(Dot(), 2, 99), sim.add(Dot(), 96, 7)
    sim.run(100)
    assert a.size == pytest.approx(10)


def test_on_a_lattice_nothing_is_ever_met():
    sim = growing(lt.Linear(1), lt.Lattice(2, 1))
    dots = [sim.add(Dot(), 0.5, 0.5), sim.add(Dot(), 1.5, 0.5)]
    sim.run(9)
    assert ([dot.size for dot in dots], sim.events_fired) == ([9, 9], 0)


def test_contact_is_exact_between_discs_that_grow_at_different_rates():
    sim = growing(lt.VonBertalanffy(30, lambda x, y: x / 100))
    a, b = sim.add(Dot(size=1), 10, 50), sim.add(Dot(size=3), 35, 50)
    sim.run(1000)
    contact = brentq(
        lambda t: 60 - 29 * math.exp(-0.1 * t) - 27 * math.exp(-0.35 * t) - 50, 0, 99, xtol=1e-14
    )
    assert (a.size, b.size) == pytest.approx(
        (30 - 29 * math.exp(-0.1 * contact), 30 - 27 * math.exp(-0.35 * contact)), rel=1e-12
    )


def test_a_crowd_ends_as_a_brute_force_calculation_does():
    points = np.random.default_rng(1).uniform(0, 100, (200, 2))
    speeds = 0.5 + points[:, 0] / 50
    sim = growing(lt.Linear(lambda x, y: 0.5 + x / 50))
    for point in points:
        sim.add(Dot(), *point)
    sim.run(1000)
    room, sizes = 2 * squareform(pdist(points)) + np.diag(np.full(200, np.inf)), np.zeros(200)
    while speeds.any():
        closing = speeds[:, None] + speeds
        waits = np.where(
            closing > 0, (room - sizes[:, None] - sizes) / np.maximum(closing, 1e-99), np.inf
        )
        sizes += speeds * waits.min()
        speeds[list(np.unravel_index(waits.argmin(), waits.shape))] = 0
    assert sim.discs()[:, 2] == pytest.approx(sizes, rel=1e-7)


@pytest.mark.parametrize(
    "law", [lt.Linear(0.3), lt.VonBertalanffy(9, 0.2), lt.VonBertalanffy(9, lambda x, y: x / 30)]
)
def test_in_a_changing_bed_only_touching_discs_stop_and_the_size_sum_is_exact(law):
    class Settle(lt.SystemRule):
        def rate(self):
            return 6

        def fire(self):
            if self.sim.space.fits(*(point := self.sim.space.random_point()), 0.5):
                self.sim.add(Dot(size=0.5), *point)

    sim = growing(law, lt.Plane(30, 30), Settle(), Die(hazard=0.05), check=True)
    total = sim.size_sum(Dot)
    for time in np.arange(3.3, 70, 3.3):
        sim.run(time)
        discs = sim.discs()
        gaps = (
            squareform(pdist(discs[:, :2]))
            - (discs[:, 2, None] + discs[:, 2]) / 2
            + 99 * np.eye(len(discs))
        )
        assert gaps.min() > -1e-12
        assert [dot.growing for dot in sim.agents()] == list(gaps.min(axis=1) > 1e-8)
        assert total.value() == pytest.approx(discs[:, 2].sum(), rel=1e-12)


def test_a_size_that_would_overlap_is_refused():
    sim = lt.Simulation(lt.Plane(10, 10))
    dot, _ = sim.add(Dot(size=1), 3, 5), sim.add(Dot(size=1), 6, 5)
    with pytest.raises(lt.PlacementError, match="overlap Dot 2"):
        dot.size = 5.1
    assert dot.size == 1


@pytest.mark.parametrize("start", [1e7, 1e12])
def test_discs_do_not_overlap_however_late_they_meet(start):
    sim = growing(lt.Linear(1), lt.Plane(10, 10), check=True)
    sim.run(start)
    for _ in range(100):
        sim.add(Dot(), *sim.space.random_point())
    sim.run(start + 30)
    discs = sim.discs()
    gaps = (
        squareform(pdist(discs[:, :2])) - (discs[:, 2, None] + discs[:, 2]) / 2 + 99 * np.eye(100)
    )
    assert gaps.min() > -1e-8
    assert gaps.min(axis=1).max() < 1e-8 + 2 * math.ulp(start)


def test_a_class_under_two_growth_rules_is_refused_and_nothing_changes():
    sim = growing(lt.Linear(1), None, lt.GrowUntilContact(Dot, lt.Linear(2)))
    with pytest.raises(lt.RuleError, match="two growth rules"):
        sim.add(Dot(), 5, 5)
    assert sim.count() == 0
