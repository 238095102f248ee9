import math
from collections import Counter

import numpy as np
import pandas as pd
import pytest
from scipy.integrate import solve_ivp

import littoral as lt
from littoral_models.lattice_gas import (
    Particle,
    Predator,
    Prey,
    cycles,
    fit_lotka_volterra,
    peaks,
    phase_drift,
)
from support import assert_binomial, assert_mean, assert_variance

both_clocks = pytest.mark.parametrize("clock", ["steps", "continuous"])
BANDS = {  # from 700 runs of an independent C++ implementation, of which 699 met them
    "adjacent": [(43.5, 50.2), (42, 49.5), (1420, 2020), (0.68e-4, 1.05e-4), (0.87, 1.02)],
    "blocked": [(101, 120), (100, 118), (1680, 2140), (0.322e-4, 0.37e-4), (0.90, 1.02)],
}


def empty(without=(), seed=1, **params):
    settings = {"side": 50, "initial_density": 0, "birth": 0, "death": 0, **params}
    return lt.build("lattice-gas", params=settings, without=without, seed=seed)


@both_clocks
@pytest.mark.parametrize("contact", BANDS)
def test_a_small_run_falls_within_the_reference_bands(contact, clock):
    result = lt.run(
        "lattice-gas", params={"side": 400, "contact": contact, "clock": clock}, until=5000, seed=1
    )
    found = [
        *cycles(result.series)[["prey_mean", "predator_mean", "period", "prey_loss"]].mean(),
        (result.agents["vx"] ** 2 + result.agents["vy"] ** 2).mean(),
    ]
    for value, (low, high) in zip(found, BANDS[contact], strict=True):
        assert low <= value <= high
    assert not result.agents.duplicated(["x", "y"]).any()


@both_clocks
@pytest.mark.parametrize("speed", [2, 9])
@pytest.mark.parametrize("degrees", [0, 30, 135, 250])
def test_free_motion_is_isotropic(clock, speed, degrees):
    sim, steps = empty(side=8000, clock=clock), 3000
    direction = np.array([math.cos(math.radians(degrees)), math.sin(math.radians(degrees))])
    prey = sim.add(Prey(*(speed * direction)), 4000.5, 4000.5)
    sim.run(steps)
    expected = steps * min(speed / 5, 1) * direction
    assert (
        np.abs([prey.x - 4000.5, prey.y - 4000.5] - expected)
        <= 4 * np.sqrt(np.abs(expected)) + 1e-9
    ).all()


def test_the_two_axes_are_drawn_independently():
    sim, hops = empty(), Counter()
    prey = sim.add(Prey(3, -2), 5.5, 5.5)
    for step in range(1, 5001):
        x, y = prey.x, prey.y
        sim.run(step)
        hops[(prey.x - x) % 50, (y - prey.y) % 50] += 1
    for hop, chance in {(0, 0): 0.24, (1, 0): 0.36, (0, 1): 0.16, (1, 1): 0.24}.items():
        assert_binomial(hops[hop], 5000, chance)


def test_a_collision_conserves_momentum_and_energy_and_has_a_uniform_angle():
    sim = empty()
    a, b = sim.add(Prey(), 1, 1), sim.add(Prey(), 2, 1)
    kept = []
    for _ in range(3000):
        a.vx, a.vy, b.vx, b.vy = 2, 1, -1, 1
        sim.encounter(a, b)
        assert (a.vx + b.vx, a.vy + b.vy) == pytest.approx((1, 2), abs=1e-14)
        assert a.vx**2 + a.vy**2 + b.vx**2 + b.vy**2 == pytest.approx(7, rel=1e-14)
        kept.append(a.vx)
    assert_mean(kept, 0.5)  # 2 − 3 cos²α
    assert_variance(kept, 9 / 8)


@pytest.mark.parametrize(("mover", "target"), [(Prey, Predator), (Predator, Prey)])
def test_a_blocked_pair_stays_put_and_the_prey_becomes_a_predator(mover, target):
    sim = empty()
    sim.add(mover(5, 0), 1.5, 1.5), sim.add(target(), 2.5, 1.5)
    sim.run(1)
    table = sim.table().sort_values("x")
    assert (list(table["kind"]), list(table["x"])) == (["Predator"] * 2, [1.5, 2.5])
    assert (table["vx"].sum(), table["vy"].sum()) == pytest.approx((5, 0))
    assert table["vx"].max() < 5


@pytest.mark.parametrize(("contact", "predators"), [("blocked", 1), ("adjacent", 3)])
def test_only_adjacent_contact_reaches_the_squares_beside_a_jump(contact, predators):
    sim = empty(["Rebound"], contact=contact)
    (
        sim.add(Prey(5, 0), 1.5, 5.5),
        sim.add(Predator(), 2.5, 6.5),
        sim.add(Prey(), 2.5, 4.5),
        sim.add(Prey(), 3.5, 6.5),
    )
    sim.run(1)
    assert sim.count(Predator) == predators  # the mover is converted at +y, and converts at −y


def test_movers_go_in_random_order_and_a_converted_one_keeps_its_turn():
    blocked = 0
    for seed in range(400):
        sim = empty(["Rebound"], seed=seed, side=9)
        sim.add(Predator(5, 0), 1.5, 1.5), sim.add(Prey(5, 0), 2.5, 1.5)
        sim.run(1)
        outcome = sorted((type(p).__name__, p.x) for p in sim.agents())
        assert outcome in (
            [("Predator", 1.5), ("Predator", 3.5)],
            [("Predator", 2.5), ("Prey", 3.5)],
        )
        blocked += outcome[0][1] == 1.5
    assert_binomial(blocked, 400, 0.5)


@pytest.mark.parametrize("crowded", [False, True])
def test_offspring_land_as_in_figure_2(crowded):
    sim = empty(["JumpInStep", "StopWhenOverrun"], side=9, birth=1, speed=3)
    sim.add(Prey(), 4.5, 4.5)
    axis = np.array([1, 722, 10_543, 23_548, 10_543, 722, 1]) / 46_080
    chances = np.outer(axis, axis)
    for i, j in [(i, j) for i in (2, 3, 4) for j in (2, 3, 4)] if crowded else [(3, 3)]:
        chances[i, j] = 0
        if (i, j) != (3, 3):
            sim.add(Predator(), i + 1.5, j + 1.5)
    counts = np.zeros((7, 7))
    for step in range(1, 30_001):
        sim.run(step)
        newborn = sim.agents(Prey)[1]
        counts[int(newborn.x) - 1, int(newborn.y) - 1] += 1
        sim.remove(newborn)
    assert math.hypot(newborn.vx, newborn.vy) == pytest.approx(3)
    expected = 30_000 * chances / chances.sum()
    assert (np.abs(counts - expected) <= 4 * np.sqrt(expected) + (expected > 0)).all()


def test_a_new_predator_may_die_at_once_but_a_newborn_does_not_breed_at_once():
    sim = empty(birth=1, death=1, speed=0)
    sim.add(Predator(5, 0), 1.5, 1.5), sim.add(Prey(), 2.5, 1.5), sim.add(Prey(), 30.5, 30.5)
    sim.run(1)
    assert (sim.count(Prey), sim.count(Predator)) == (2, 0)


@both_clocks
def test_a_users_cull_runs_unchanged_under_both_clocks(clock):
    class Cull(lt.Rule):
        agents = Predator

        def rate(self, agent):
            return 0.02

        def fire(self, agent):
            self.sim.remove(agent)

    params = {"side": 500, "initial_density": 100, "death": 0, "clock": clock}
    sim = lt.run(
        "lattice-gas", params=params, rules=[Cull], without=["Convert"], until=50, seed=1
    ).simulation
    assert_binomial(sim.count(Predator), 2500, math.exp(-1))


def test_assigning_a_velocity_takes_effect():
    sim = empty()
    prey = sim.add(Prey(), 1.5, 1.5)
    sim.run(3)
    prey.vy = 5
    sim.run(7)
    assert (prey.x, prey.y) == (1.5, 5.5)


@both_clocks
@pytest.mark.parametrize(
    ("params", "message", "left"),
    [
        (
            {"birth": 0, "initial_density": 1000},
            "prey have died out. The predators have died out",
            0,
        ),
        ({"birth": 0.5, "death": 1, "initial_density": 100}, "filled the lattice", 400),
        ({"birth": 0, "death": 0, "initial_density": 5000}, "prey have died out", 400),
    ],
)
def test_extinction_and_a_full_lattice_end_with_a_clear_result(clock, params, message, left):
    result = lt.run(
        "lattice-gas", params={"side": 20, "clock": clock, **params}, until=4000, seed=1
    )
    assert message in result.message
    assert result.simulation.count(Particle) == left
    assert cycles(result.series).empty


def test_the_fit_recovers_the_parameters_of_an_integrated_orbit():
    true = {"prey_growth": 0.004, "predator_death": 0.003, "prey_loss": 7e-5, "predator_gain": 9e-5}
    a, c, b, d = true.values()
    time = np.arange(0, 9000, 10.0)
    orbit = solve_ivp(
        lambda _, s: [s[0] * (a - b * s[1]), s[1] * (d * s[0] - c)],
        (0, 9000),
        [20, 30],
        t_eval=time,
        rtol=1e-11,
    )
    series = pd.DataFrame({"time": time, "prey": orbit.y[0], "predators": orbit.y[1]})
    found = cycles(series).mean()
    # The trapezoid rule errs by about (ωΔt)²/12 = 1e-4, and a cycle's ends by half a sample in 190.
    assert fit_lotka_volterra(series) == pytest.approx(true, rel=1e-3)
    assert found[list(true)].to_dict() == pytest.approx(true, rel=1e-3)
    assert (found["prey_mean"], found["predator_mean"]) == pytest.approx((c / d, a / b), rel=5e-3)


def waves(shift=0):
    time = np.arange(0, 12_000, 10.0)
    return pd.DataFrame(
        {
            "time": time,
            "prey": 50 + 20 * np.sin(np.pi * (time - shift) / 1000),
            "predators": 40 + 10 * np.sin(np.pi * (time - 400) / 1000),
        }
    )


def test_cycles_measure_a_known_wave():
    found = cycles(waves())
    assert peaks(waves()["prey"]) == list(range(50, 1200, 200))
    expected = {
        "period": 2000,
        "prey_amplitude": 0.4,
        "predator_amplitude": 0.25,
        "amplitude_ratio": 2,
        "phase_lag": 0.2,
    }
    assert found[list(expected)].mean().to_dict() == pytest.approx(expected)
    assert list(phase_drift(waves(300), waves())["drift"]) == pytest.approx([0.15] * 5)


def test_a_series_with_no_complete_cycle_gives_no_rows_and_a_bad_one_an_error():
    for series in waves()[:0], waves()[:5], waves()[:200], waves().assign(prey=0.1):
        assert cycles(series).empty
        assert phase_drift(waves(), series).empty
    with pytest.raises(lt.InputError, match="no column named predators"):
        cycles(waves().drop(columns="predators"))
    with pytest.raises(lt.InputError, match="cannot be fitted"):
        fit_lotka_volterra(waves().assign(predators=0))
