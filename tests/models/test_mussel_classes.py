"""The ODE, the birth-death model and the automaton, and how all four classes check each other.

Reference figures are from independent SciPy and C++ implementations of the same rules.
"""

import math
from pathlib import Path

import numpy as np
import pytest

import littoral as lt
from littoral_models.mussel_bed import Mussel, bistable_range, equilibria
from support import HARVEST, assert_binomial, assert_mean

CLASSES = {
    "ode": ("mussel-ode", {}),
    "sbd": ("mussel-sbd", {}),
    "ca": ("mussel-ca", {}),
    "grid": ("mussel-abm", {"space": "grid"}),
}
every_class = pytest.mark.parametrize(("model", "own"), CLASSES.values(), ids=CLASSES)


def final(model, until=5000, seed=1, rules=(), **params):
    return lt.run(
        model, params=params, until=until, every=until, seed=seed, rules=rules
    ).series.iloc[-1]


@pytest.mark.parametrize(
    ("theta", "expected"),
    [
        (0.1, [160.1812]),
        (0.8, [13.4138, 51.3963, 160.0041]),
        (1, [9.4143, 64.0874, 159.9010]),
        (2, [4.1652, 97.1481, 158.9796]),
        (10, [1.1424]),
    ],
)
def test_the_equilibria_and_their_stability(theta, expected):
    found = equilibria(attack_rate=theta)
    assert [round(point.biomass, 4) for point in found] == expected
    assert [point.stable for point in found] == [True, False, True][: len(expected)]


def test_the_densities_at_equilibrium_and_the_range_with_two_states():
    densities = [(round(point.prey, 6), round(point.predators, 6)) for point in equilibria()]
    assert densities == [(0.991114, 0.012920), (0.999140, 0.009874), (0.999899, 0.000533)]
    assert np.round(bistable_range(), 5).tolist() == [0.63980, 4.45233]
    assert [len(equilibria(attack_rate=t)) for t in (0.63979, 0.63981, 4.45232, 4.45234)] == [
        1,
        3,
        3,
        1,
    ]
    assert bistable_range(resistance=0) is None


@pytest.mark.parametrize(
    ("start", "expected"),
    [(50, [15.3673, 9.4368, 9.4143, 9.4143]), (80, [90.7629, 102.5101, 122.8404, 151.0995])],
)
def test_the_trajectories(start, expected):
    series = lt.run("mussel-ode", params={"initial_biomass": start}).series.set_index("time")
    assert series["biomass"][[500, 1000, 2000, 5000]].round(4).tolist() == expected


@pytest.mark.parametrize(
    ("side", "start", "share"),
    [
        (10, 60, 0.102),
        (10, 64.0874, 0.499),
        (10, 68, 0.888),
        (20, 62, 0.096),
        (20, 65, 0.712),
        (30, 65, 0.805),
    ],
)
def test_the_share_of_birth_death_runs_that_reach_the_upper_state(side, start, share):
    runs = 3000 // side
    upper = sum(
        final("mussel-sbd", seed=seed, side=side, initial_biomass=start)["biomass"] > 64.0874
        for seed in range(runs)
    )
    assert abs(upper / runs - share) < 4 * math.sqrt(share * (1 - share) * (1 / runs + 1 / 1000))


def test_the_birth_death_models_variation_in_the_lower_state():
    series = lt.run(
        "mussel-sbd", params={"side": 20, "initial_biomass": 9.4143}, every=0.25, seed=1
    ).series
    variation = series.std() / series.mean()
    assert variation["biomass"] == pytest.approx(0.0454, abs=4 * 0.0042)
    assert variation["predators"] == pytest.approx(0.440, abs=4 * 0.005)


@pytest.mark.filterwarnings("ignore::littoral.LittoralWarning")
@pytest.mark.parametrize(
    ("params", "expected", "tolerance"),
    [
        ({"initial_biomass": 50}, 9.3, 0.35),
        ({}, 151.5, 1.3),
        ({"predator_exit": "realised", "dt": 0.25, "initial_biomass": 50}, 9.55, 0.35),
        ({"predator_exit": "realised", "dt": 0.25}, 149.9, 1.3),
        ({"predator_exit": "realised"}, 131.9, 2.6),
    ],
)
def test_the_automaton_matches_the_reference(params, expected, tolerance):
    """Four SDs of the difference of two runs, scaled to this side from the grid's at side 50.

    The last case's transient is more sensitive to chance, and gets twice that.
    """
    assert final("mussel-ca", **params)["biomass"] == pytest.approx(expected, abs=tolerance)


def test_one_step_of_the_automaton_has_the_stated_probabilities():
    sim = lt.build(
        "mussel-ca",
        params={
            "side": 300,
            "initial_biomass": 0,
            "dt": 0.5,
            "mortality": 0.2,
            "growth_rate": 0.02,
            "neighbourhood": 1,
        },
        seed=1,
    )
    mussels = [
        sim.add(Mussel(50), (i + 0.5) * 200, (j + 0.5) * 200)
        for i in range(300)
        for j in range(0, 300, 3)
    ]
    sim.state["seastars"] = 90_000
    sim.run(0.5)
    for chosen, share in (
        ([m for m in mussels if m.y > 200], 1 / 3),
        ([m for m in mussels if m.y < 200], 1 / 2),
    ):
        assert_binomial(
            sum(not m.alive for m in chosen), len(chosen), 0.1 + 0.5 * math.exp(-0.04 * 50 * share)
        )
    gains = [m.size - 50 for m in mussels if m.alive]
    assert_mean(gains, 1.5, 1.5)
    assert_binomial(gains.count(0), len(gains), math.exp(-1.5))
    assert_binomial(sim.count() - len(gains), 60_000, 0.5)


def test_a_neighbourhood_as_wide_as_the_bed_is_the_mean_field():
    runs = [
        lt.run(
            "mussel-ca",
            params={"side": 12, "initial_biomass": 30, "neighbourhood": h},
            until=300,
            seed=1,
        )
        for h in (12, math.inf)
    ]
    assert runs[0].agents.equals(runs[1].agents)


@pytest.mark.parametrize(
    ("params", "warned"),
    [
        ({"side": 50, "dt": 0.25, "initial_biomass": 50}, True),
        ({"dt": 1}, True),
        ({"dt": 0.25}, False),
        ({"dt": 0.25, "initial_biomass": 50}, False),
    ],
)
def test_the_printed_exit_rule_warns_where_it_is_biased(params, warned, recwarn):
    lt.build("mussel-ca", params={"predator_exit": "realised", **params})
    assert any("biased" in str(warning.message) for warning in recwarn) == warned


@every_class
def test_each_class_colonises_bare_rock(model, own):
    series = lt.run(
        model, params={"side": 50, "initial_biomass": 0, **own}, until=1000, seed=1
    ).series
    assert list(series.iloc[0]) == [0, 0, 0, 0]
    assert series["biomass"].iloc[-1] == pytest.approx(9.4143, abs=4 * 0.24)


@every_class
def test_each_class_survives_the_loss_of_every_mussel_or_seastar(model, own):
    barren = final(model, until=400, side=10, recruitment=0, mortality=0.1, **own)
    assert list(barren[["biomass", "prey", "predators"]]) == pytest.approx([0, 0, 0], abs=1e-8)
    for calm in {"immigration": 0}, {"attack_rate": 0}:
        end = final(model, until=400, side=10, **calm, **own)
        assert end["predators"] == pytest.approx(0, abs=1e-8)
        assert end["biomass"] == pytest.approx(
            160.2 - 80.2 * math.exp(-0.2), rel=0.08
        )  # 4 SD of the deaths


@pytest.mark.parametrize("model", ["sbd", "ca", "grid"])
@pytest.mark.parametrize(
    "params",
    [
        {
            "attack_rate": 2,
            "growth_rate": 0.001,
            "recruitment": 0.3,
            "max_size": 150,
            "initial_biomass": 30,
            "emigration": 8,
        },
        {
            "resistance": 0.08,
            "mortality": 0.002,
            "growth_rate": 0.003,
            "recruit_size": 4,
            "immigration": 0.03,
        },
    ],
)
def test_the_classes_agree_away_from_the_defaults(model, params):
    """Within 5%: sampling gives 2%, and the grid's seastars match the ODE's only on average."""
    model, own = CLASSES[model]
    options = {"params": {"side": 60, **params, **own}, "until": 1200, "seed": 1}
    ours, theory = (
        lt.run(model, **options).series,
        lt.run("mussel-ode", until=1200, params=params).series,
    )
    for name in "biomass", "prey":
        assert ours[name][80:].mean() == pytest.approx(theory[name][80:].mean(), rel=0.05)


@pytest.mark.parametrize("model", ["ca", "grid"])
def test_a_plugins_mortality_acts_as_the_odes_does(model):
    Path("harvest.py").write_text(HARVEST)
    model, own = CLASSES[model]
    calm = {"attack_rate": 0.1, "side": 80}
    ours = final(model, until=2000, rules=["harvest.py:Harvest"], **calm, **own)["biomass"]
    # Sizes have a CV under 1, so the mean of 6400 has one under 1/80.
    assert ours == pytest.approx(
        final("mussel-ode", until=2000, mortality=0.0021, **calm)["biomass"], rel=4 / 80
    )


@pytest.mark.parametrize(
    ("model", "params", "message"),
    [
        ("mussel-ode", {"attack_gradient": "0,2"}, "cannot honour attack_gradient"),
        ("mussel-sbd", {"neighbourhood": 1}, "cannot honour neighbourhood"),
        ("mussel-ode", {"crowding": "none"}, "Unknown parameter"),
        ("mussel-ca", {"capacity": 2}, "one mussel to a cell"),
        ("mussel-abm", {"capacity": 2, "space": "grid"}, "one mussel to a cell"),
        ("mussel-ca", {"dt": 2}, "too long a step"),
        ("mussel-ca", {"side": 9, "attack_rate": 300, "initial_biomass": 20}, "too long a step"),
        ("mussel-ca", {"neighbourhood": 1.5}, "whole number"),
        ("mussel-ca", {"attack_rate": 2, "attack_gradient": "0,2"}, "give only one"),
    ],
)
def test_what_a_class_cannot_honour_is_an_error(model, params, message):
    with pytest.raises(lt.InputError, match=message):
        lt.run(model, params=params, until=10)
