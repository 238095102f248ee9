"""`sim.rng` has NumPy's laws and arguments."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import littoral as lt
from support import Die, Dot, assert_mean, assert_variance


@pytest.mark.parametrize(
    ("draw", "law"),
    [
        (lambda rng: rng.uniform(2, 5), stats.uniform(2, 3)),
        (lambda rng: rng.exponential(3), stats.expon(scale=3)),
        (lambda rng: rng.normal(1, 2), stats.norm(1, 2)),
        (lambda rng: rng.integers(-3, 4), stats.randint(-3, 4)),
        (lambda rng: rng.choice([0, 1, 2]), stats.randint(0, 3)),
        (lambda rng: rng.choice([0, 1], p=[0.8, 0.2]), stats.bernoulli(0.2)),
        (lambda rng: rng.poisson(0.1), stats.poisson(0.1)),
        (lambda rng: rng.poisson(4), stats.poisson(4)),
        (lambda rng: rng.poisson(40), stats.poisson(40)),
    ],
)
def test_random_draws_have_their_laws(draw, law):
    rng = lt.RandomStream(1)
    values = [draw(rng) for _ in range(20_000)]
    assert_mean(values, law.mean(), law.var())
    assert_variance(values, law.var())


@pytest.mark.parametrize(
    ("name", "args", "options"),
    [
        ("random", [3], {}),
        ("random", [], {"size": (2, 2), "dtype": np.float32}),
        ("uniform", [0, 1], {"size": 3}),
        ("uniform", [[0, 5], [1, 6]], {}),
        ("exponential", [], {"scale": 2, "size": 3}),
        ("exponential", [np.array([1.0])], {}),
        ("standard_exponential", [4], {}),
        ("poisson", [2, 3], {}),
        ("poisson", [[1, 50]], {}),
        ("integers", [5], {"size": 3}),
        ("integers", [1, 6], {"endpoint": True}),
        ("integers", [2**63], {}),
        ("choice", [[1, 2, 3], 2], {"replace": False}),
        ("choice", [pd.Series([10, 20, 30], index=[2, 1, 0])], {"p": [1, 0, 0]}),
        ("choice", [9], {}),
    ],
)
def test_the_stream_takes_numpys_arguments(name, args, options):
    ours, numpys = (getattr(rng, name) for rng in (lt.RandomStream(1), np.random.default_rng(1)))
    assert np.array_equal(ours(*args, **options), numpys(*args, **options))


@pytest.mark.parametrize(
    "p", [None, [0.1, 0.0, 0.6, 0.3], (0, 1, 0, 0), [0.5, 0.5, 0, 0], np.full(4, 0.25)]
)
def test_a_choice_of_one_is_numpys_own_draw(p):
    ours, numpys = lt.RandomStream(1), np.random.default_rng(1)
    assert [ours.choice(4, p=p) for _ in range(300)] == [numpys.choice(4, p=p) for _ in range(300)]
    if p is not None:
        assert all(ours.choice("abcd", p=p) == "abcd"[numpys.choice(4, p=p)] for _ in range(50))


@pytest.mark.parametrize("p", [[0.5, 0.4], [1.5, -0.5], [1], [0.5, 0.5, 0], [np.nan, 1], [[1, 0]]])
def test_chances_that_numpy_refuses_are_refused(p):
    with pytest.raises(ValueError, match=r"(?i)probabilities|\bp\b"):
        lt.RandomStream(1).choice(["up", "down"], p=p)


def test_the_stream_has_every_draw_of_numpys():
    ours, numpys = lt.RandomStream(1), np.random.default_rng(1)
    assert {name for name in dir(numpys) if name[0] != "_"} <= set(dir(ours))
    assert (ours.normal(2, 3), ours.gamma(2)) == (numpys.normal(2, 3), numpys.gamma(2))
    with pytest.raises(AttributeError, match="randint"):
        ours.randint(3)


def test_single_draws_are_python_numbers_whatever_they_are_given():
    rng, half = lt.RandomStream(1), np.float32(0.5)
    draws = [rng.exponential(scale=half), rng.exponential(mean=2), rng.uniform(half, high=1)]
    assert {type(draw) for draw in draws} == {float}
    assert {rng.integers(half, 3.0) for _ in range(99)} == {0, 1, 2}


@pytest.mark.parametrize(
    "draw",
    [
        lambda r: r.uniform(5, 1),
        lambda r: r.integers(3, 3),
        lambda r: r.choice({1: 2}),
        lambda r: r.choice([]),
    ],
)
def test_an_impossible_draw_is_refused(draw):
    with pytest.raises(lt.InputError):
        draw(lt.RandomStream(1))


def test_single_precision_numbers_do_not_spread_into_the_engine():
    third = np.float32(1 / 3)
    sim = lt.Simulation(lt.Plane(9, 9), [Die(hazard=third)], seed=1)
    dot = sim.add(Dot(size=third), third, y=third)
    sim.run(third / 1000)
    wait = lt.RandomStream(1).standard_exponential() / float(third)
    assert [dot.x, dot.y, dot.size, sim.peek()] == [*[float(third)] * 3, wait]
    assert {type(value) for value in (dot.x, dot.y, dot.size, sim.peek(), sim.now)} == {float}
