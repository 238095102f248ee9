"""`mussel-abm`. Reference figures are from an independent C++ implementation of the same rules."""

import math

import numpy as np
import pytest
import shapely

import littoral as lt
from littoral_models import mussel_bed
from littoral_models.mussel_bed import Emigrate, JumpAndAttack, Mussel, Seastar
from support import assert_binomial, assert_mean, assert_same_run

STILL = ["Recruit", "GrowUntilContact", "BackgroundDeath", "Immigrate", "JumpAndAttack", "Emigrate"]
SHORE = shapely.Polygon([(5000, 1000), (9000, 1000), (8000, 4000), (5000, 3500)]).difference(
    shapely.Point(6500, 2300).buffer(600)
)


def only(*kept, **params):
    return lt.build(
        "mussel-abm",
        params={"initial_biomass": 0, **params},
        without=[n for n in STILL if n not in kept],
        seed=1,
    )


def deepest_overlap(discs):
    """By shapely, which shares no code with the engine."""
    centres = shapely.points(discs[:, :2])
    i, j = shapely.STRtree(centres).query(centres, "dwithin", discs[:, 2].max())
    i, j = i[i < j], j[i < j]
    return ((discs[i, 2] + discs[j, 2]) / 2 - shapely.distance(centres[i], centres[j])).max(
        initial=0
    )


@pytest.mark.parametrize(
    ("params", "biomass", "prey", "median", "centiles", "stopped"),
    [
        (
            {"space": "grid", "initial_biomass": 50},
            (9.59, 0.24),
            0.991,
            (7.1, 0.25),
            (2.0, 21.0),
            (0, 0),
        ),
        ({"space": "grid"}, (151.1, 0.9), 1.0, (182, 4), (68, 184), (0, 0)),
        (
            {"crowding": "logistic", "initial_biomass": 50},
            (9.85, 0.21),
            0.992,
            (7.3, 0.25),
            (2.0, 21.5),
            (0.019, 0.004),
        ),
        ({"crowding": "logistic"}, (96.1, 1.5), 1.0, (98, 2), (22, 168), (0.572, 0.014)),
        ({"initial_biomass": 30}, (14.6, 0.4), 1.5, (7.1, 0.25), (2.0, 21.0), (0.022, 0.004)),
        ({}, (136.1, 1.1), 1.5, (93, 1), (22, 157), (0.762, 0.010)),
    ],
)
def test_the_bed_matches_the_reference(params, biomass, prey, median, centiles, stopped):
    """The mean of twelve runs is within three standard errors of the reference's mean of 40.

    Each pair is a mean and the SD between seeds. Where the reference gives no SD, ours is that of
    sampling 2500 mussels. For a centile that is at most 5%, so the band of 6% is some four
    standard errors.
    """
    runs = []
    for seed in range(12):
        sim = lt.build("mussel-abm", params={"side": 50, **params}, seed=seed)
        sim.run(5000)
        discs = sim.discs(Mussel)
        assert deepest_overlap(discs) < 1e-9
        share = np.mean([not mussel.growing for mussel in sim.agents(Mussel)])
        runs.append(
            [
                discs[:, 2].sum() / 2500,
                len(discs) / 2500,
                share,
                *np.percentile(discs[:, 2], [50, 10, 90]),
            ]
        )
    found, error = np.mean(runs, axis=0), 3 * math.sqrt(1 / 12 + 1 / 40)
    for value, (mean, deviation) in zip(found[[0, 2, 3]], (biomass, stopped, median), strict=True):
        assert abs(value - mean) <= error * deviation
    assert found[1] == pytest.approx(prey, abs=0.005)  # N's SD is under 0.003
    assert found[4:] == pytest.approx(centiles, rel=0.06)


def test_the_start_is_in_balance():
    first = lt.run("mussel-abm", params={"side": 100, "initial_biomass": 50}, until=0).series.iloc[
        0
    ]
    predators = 0.01 * 50 * math.exp(-2) / 5
    expected = [0, 50, 1 / (1 + 1e-4 + predators * math.exp(-2)), predators]
    assert list(first) == pytest.approx(expected, abs=0.5e-4)


@pytest.mark.parametrize(
    ("params", "chance"),
    [
        ({"space": "grid"}, 1 - math.exp(-1)),
        ({"crowding": "logistic"}, 1 - math.exp(-1)),
        ({"space": "grid", "settle_attempts": 2}, math.tanh(1)),
    ],
)
def test_recruitment_fills_bare_rock_as_theory_says(params, chance):
    sim = only("Recruit", side=100, **params)
    sim.run(1)
    assert_binomial(sim.count(), 10_000, chance)


def test_the_ceiling_stops_recruitment_and_none_does_not():
    capped, free = only("Recruit", side=10, ceiling=2), only("Recruit", side=10, crowding="none")
    for sim in capped, free:
        sim.run(30)
    assert capped.count() == 200
    assert abs(free.count() - 3000) < 4 * math.sqrt(3000)


def test_more_attempts_let_more_recruits_past_an_obstacle():
    for attempts in 1, 3:
        sim = only("Recruit", side=1, crowding="none", settle_attempts=attempts, recruit_size=1e-3)
        sim.add(Mussel(200), 100, 100)
        sim.run(4000)
        expected = 4000 * (1 - (math.pi / 4) ** attempts)
        assert abs(sim.count() - 1 - expected) < 4 * math.sqrt(expected)


def test_with_overlap_mussels_ignore_one_another():
    sim = lt.build(
        "mussel-abm", params={"side": 10, "overlap": True, "initial_biomass": 190}, seed=1
    )
    sim.run(1000)
    assert deepest_overlap(sim.discs(Mussel)) > 50
    assert all(mussel.growing for mussel in sim.agents(Mussel))


def test_a_seastars_stay_is_exponential_with_the_mean_of_its_arrival():
    sim = only("Emigrate", side=1, attack_gradient=(1, 3))
    sim.add(Mussel(30), 100, 100)
    stays = [sim.clock(sim.add(Seastar(), 5, 5), Emigrate).time for _ in range(4000)]
    mean = 2 * 30 * math.exp(-1.2) / 5
    assert_mean(stays, mean, mean**2)


def test_jumps_are_uniform_in_distance_and_direction():
    sim = only("JumpAndAttack", side=10, max_jump=2)
    jumps = []
    for _ in range(4000):
        sim.rule(JumpAndAttack).jump(star := sim.add(Seastar(), 1000, 1000))
        jumps.append(complex(star.x - 1000, star.y - 1000))
    assert_mean(np.abs(jumps), 200, 400**2 / 12)
    assert_binomial((np.abs(jumps) < 100).sum(), 4000, 0.25)
    assert_binomial((np.angle(jumps) % (np.pi / 2) < np.pi / 8).sum(), 4000, 0.25)


def test_protection_comes_from_the_clipped_square_and_attack_from_the_gradient():
    sim = only("JumpAndAttack", side=5, neighbourhood=1, attack_gradient=(0, 2))
    corner = sim.add(Mussel(20), 100, 250)
    for size, x, y in (30, 390, 540), (50, 410, 250), (70, 100, 560):
        sim.add(Mussel(size), x, y)
    cells = 400 * 550 / 200**2
    assert sim.rule(JumpAndAttack).chance(corner) == pytest.approx(
        0.75 * math.exp(-0.04 * 50 / cells)
    )


@pytest.mark.parametrize("space", ["continuous", "grid"])
def test_nothing_is_ever_outside_the_habitat_and_densities_are_per_usable_area(space):
    class Witness(lt.Rule):
        agents = lt.Agent

        def added(self, agent):
            places.append((agent.x, agent.y))

        def moved(self, agent, x, y):
            places.append((agent.x, agent.y))

    places = []
    params = {"space": space, "crowding": "logistic", "initial_biomass": 20, "neighbourhood": 2}
    result = lt.run("mussel-abm", params=params, habitat=SHORE, rules=[Witness], until=1000, seed=1)
    assert len(places) > 5000
    assert shapely.intersects_xy(SHORE, *np.transpose(places)).all()
    assert result.series["prey"].iloc[-1] == pytest.approx(1, abs=0.04)
    assert result.simulation.count(Mussel) == pytest.approx(SHORE.area / 200**2, rel=0.05)


@pytest.mark.parametrize("space", ["continuous", "grid"])
def test_a_rectangular_habitat_agrees_with_the_plain_arena(space):
    params = {"side": 12, "space": space, "initial_biomass": 30, "neighbourhood": 3}
    ends = [
        [
            lt.run("mussel-abm", params=params, habitat=habitat, until=300, every=300, seed=seed)
            .series["biomass"]
            .iloc[-1]
            for seed in seeds
        ]
        for habitat, seeds in (
            (None, range(25)),
            (shapely.box(1e4, -500, 12_400, 1900), range(25, 50)),
        )
    ]
    assert_mean(np.subtract(*ends), 0)


@pytest.mark.parametrize(
    ("model", "params"),
    [
        ("mussel-abm", {"space": "grid"}),
        ("mussel-abm", {"crowding": "logistic"}),
        ("mussel-ca", {}),
    ],
)
def test_each_rate_can_vary_over_the_shore(model, params):
    def halves(until, start, **maps):
        settings = {"side": 20, "initial_biomass": start, "mortality": 0, **params, **maps}
        mussels = lt.run(model, params=settings, until=until, seed=1).agents.query(
            "kind == 'Mussel'"
        )
        return mussels.query("x < 2000"), mussels.query("x >= 2000")

    def east(value):
        return lambda x, y: value * (x >= 2000)

    west, rest = halves(3, 0, recruitment_map=east(0.5))
    assert (len(west), len(rest) > 100) == (0, True)
    west, rest = halves(100, 10, growth_map=east(0.002), immigration=0)
    assert west["size"].max() < 11.1
    assert rest["size"].median() == pytest.approx(200 - 190 * math.exp(-0.2), abs=2)
    west, rest = halves(500, 10, attack_map=east(5))
    founders = halves(0, 10, attack_map=east(5))
    assert set(founders[0]["id"]) <= set(west["id"])
    assert len(set(founders[1]["id"]) & set(rest["id"])) < len(founders[1]) / 10


@pytest.mark.parametrize("name", ["Recruit", "GrowUntilContact", "Immigrate", "Emigrate"])
def test_a_subclass_may_have_its_own_prepare_without_calling_super(name):
    heir = type("Heir", (getattr(mussel_bed, name),), {"prepare": lambda self: None})
    common = {"params": {"side": 10}, "until": 300, "seed": 1}
    assert_same_run(
        lt.run("mussel-abm", rules=[heir], without=[name], **common), lt.run("mussel-abm", **common)
    )
