"""Bands are for one run, from an independent implementation that met them all on 99.5% of seeds."""

from pathlib import Path

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.stats import spearmanr

import littoral as lt
from littoral_models.foragers import Feed, LeavingRule, ideal_free
from support import Ghost


def late(result):
    return result.series.query("time > 30").mean()


@pytest.mark.parametrize(
    ("params", "bands"),
    [
        ({}, [(0.95, 0.99), (0.70, 0.82)]),
        ({"depletion": 0.2}, [(0.93, 0.98), (0.62, 0.71), (0.121, 0.123), (0.69, 0.77)]),
        ({"depletion": 1}, [(0.75, 0.84), (0.35, 0.41), (0.498, 0.501), (0.44, 0.55)]),
        ({"depletion": 2.75}, [(-0.02, 0.26), (-0.01, 0.06), (0.883, 0.887), (-0.75, -0.55)]),
        ({"strategy": "omniscient"}, [(0.47, 0.62), (0.51, 0.69)]),
        ({"strategy": "omniscient", "migrating_fraction": 0.4}, [(0.82, 0.97), (0.64, 0.84)]),
    ],
)
def test_the_foragers_fall_within_the_reference_bands(params, bands):
    result = lt.run("foragers", params=params, seed=1)
    found = [*late(result)[["fit_correlation", "fit_slope"]]]
    if "depletion" in params:
        feed = result.simulation.rule(Feed)
        found += [
            result.series["mortality"].iloc[-1],
            spearmanr(1 - feed.prey() / feed.initial, feed.initial)[0],
        ]
    for value, (low, high) in zip(found, bands, strict=True):
        assert low <= value <= high
    if not params:
        assert 0.455 <= result.series["mean_estimate"].iloc[-1] <= 0.460


@pytest.mark.parametrize(
    ("params", "mean", "deviation"),
    [
        ({}, 0.991, 0.002),
        ({"strategy": "omniscient"}, 0.821, 0.022),
        ({"strategy": "omniscient", "weighted_mean": True}, 0.9998, 0.00005),
    ],
)
def test_the_fit_in_continuous_time(params, mean, deviation):
    result = lt.run("foragers", params={"clock": "continuous", **params}, seed=1)
    assert late(result)["fit_correlation"] == pytest.approx(mean, abs=4 * deviation)


def test_continuous_depletion_solves_its_equation():
    params = {
        "patches": 1,
        "foragers": 16,
        "depletion": 3,
        "clock": "continuous",
        "handling_time": 2,
    }
    x = 0.0027 * 2 / 2
    solved = solve_ivp(
        lambda _, n: -3 * 16 * (x * n / (1 + x * n)) / 2, (0, 40), [100], rtol=1e-12, atol=1e-12
    )
    assert lt.run("foragers", params=params).simulation.rule(Feed).prey() == pytest.approx(
        solved.y[:, -1], rel=1e-8
    )


def test_the_ideal_free_distribution_equalises_capture_rates():
    prey = np.array([100.0, 300, 700])
    foragers = ideal_free(prey, 900, 0.4)
    assert foragers.sum() == pytest.approx(900)
    assert np.ptp(prey * foragers**-0.4) < 1e-9
    assert list(ideal_free(prey, 900, 0)) == [0, 0, 900]


@pytest.mark.parametrize("clock", ["steps", "continuous"])
def test_a_users_leaving_rule_is_one_small_class(clock):
    class GiveUp(LeavingRule):
        def leaves(self, forager, capture_rate):
            return capture_rate < 0.4

    result = lt.run(
        "foragers",
        params={"clock": clock, "interference": 0},
        rules=[GiveUp],
        without=["Learner"],
        seed=1,
    )
    assert result.agents["x"].min() == 8  # the first patch with N ≥ (2/3)/0.0027


@pytest.mark.parametrize("clock", ["steps", "continuous"])
@pytest.mark.parametrize("strategy", ["learner", "omniscient"])
@pytest.mark.parametrize(
    ("params", "message"),
    [
        ({"foragers": 3}, ""),
        ({"foragers": 0}, "no foragers"),
        ({"depletion": 1e9}, "prey are exhausted"),
        ({"patches": 1}, "do not differ"),
    ],
)
def test_a_statistic_is_missing_only_with_a_reason(clock, strategy, params, message):
    settings = {"foragers": 200, "patches": 5, "clock": clock, "strategy": strategy, **params}
    result = lt.run("foragers", params=settings, until=5, seed=1)
    assert message in result.message
    for name, value in result.series.iloc[-1].items():
        assert np.isfinite(value) != (name in result.message)
    assert result.series["mortality"].between(0, 1).all()


def test_the_documented_million_patches_run_and_are_drawn_and_one_more_is_refused(cli):
    status, printed = cli("run foragers --set patches=1000000 --until 2 --seed 1 --out wide")
    assert status == 0, printed
    assert "data:image/png" in Path("wide/report.html").read_text("utf-8")
    status, printed = cli("run foragers --set patches=1000001 --out wider")
    assert status == 2
    assert "patches" in printed


def test_a_crowd_in_one_of_very_many_patches_shows_at_its_height():
    sim = lt.Simulation(lt.Patches(1_000_000), [])
    for patch in [999_999] * 7 + [999_998] * 2:
        sim.add(Ghost(), patch)
    panel = lt.Report.panels()[1][0, 0]
    lt.draw_space(panel, sim)
    assert (panel.dataLim.x1, panel.dataLim.y1) == (999_999.5, 7)
