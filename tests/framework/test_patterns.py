"""Pattern statistics against brute force and closed forms. Bands are 4 standard errors."""

from functools import partial

import numpy as np
import pandas as pd
import pytest
import shapely
import shapely.affinity
from scipy.integrate import quad

import littoral as lt
from littoral.patterns import envelope, mark_correlation, pair_correlation, ripley_k
from littoral.patterns.envelopes import ranked

ELL = shapely.Polygon([(10, 5), (12, 5), (12, 6), (11, 6), (11, 7), (10, 7)])
SPACES = {
    "rectangle": lt.Plane(2, 1.5),
    "torus": lt.Plane(2, 1.5, torus=True),
    "ell": lt.Plane.over(ELL),
}
everywhere = pytest.mark.parametrize("space", SPACES.values(), ids=SPACES)
SQUARE = lt.Plane(1, 1)
THREE = [[0.1, 0.1], [0.2, 0.2], [0.5, 0.9]]


def outline(space):
    return space.habitat.shape if space.habitat else shapely.box(0, 0, space.width, space.height)


def cut(points, space):
    return points[shapely.contains_xy(outline(space), *points.T)]


def poisson(space, density, rng, margin=0.0):
    sides = np.array([space.width, space.height]) + 2 * margin
    points = rng.random((rng.poisson(density * sides.prod()), 2)) * sides
    return points + np.array([space.left, space.bottom]) - margin


def thomas(space, parents, brood, spread, rng):
    centres = poisson(space, parents, rng, 0 if space.torus else 5 * spread)
    points = np.repeat(centres, rng.poisson(brood, len(centres)), axis=0)
    points = points + rng.normal(0, spread, points.shape)
    return points % [space.width, space.height] if space.torus else cut(points, space)


def agrees(samples, expected):
    error = np.std(samples, axis=0, ddof=1) / len(samples) ** 0.5
    return (abs(np.mean(samples, axis=0) - expected) < 4 * error).all()


def epanechnikov(u, sd):
    return 0.75 / (sd * 5**0.5) * np.maximum(1 - u**2 / (5 * sd**2), 0)


POND = shapely.Point(4e5, 6e6).buffer(1, 4) - shapely.Point(4e5 + 0.3, 6e6).buffer(0.3, 2)


@pytest.mark.parametrize("space", [*SPACES.values(), lt.Plane.over(POND)], ids=[*SPACES, "pond"])
def test_each_statistic_is_its_sum_over_ordered_pairs(space):
    rng, shape = np.random.default_rng(1), outline(space)
    points = cut(poisson(space, 10, rng), space)
    n, r, sd = len(points), np.array([0.5, 0.2, 0.35]), 0.05
    sizes = rng.random(n)
    i, j = np.nonzero(~np.eye(n, dtype=bool))
    offsets = points[i] - points[j]
    if space.torus:
        offsets = (offsets + np.array([1, 0.75])) % [2, 1.5] - [1, 0.75]
    near = np.hypot(*offsets.T) < 0.7
    i, j, offsets = i[near], j[near], offsets[near]
    apart = np.hypot(*offsets.T)
    common = [(shape & shapely.affinity.translate(shape, *h)).area for h in offsets]
    weights = np.ones(len(i)) if space.torus else shape.area / np.array(common)
    scale, kernel = shape.area / (n * (n - 1)), epanechnikov(r[:, None] - apart, sd)
    close = partial(pytest.approx, rel=2e-3 if space.habitat else 1e-9)  # a pixel is 1/450 across
    table = pd.DataFrame({"size": sizes, "y": points[:, 1], "x": points[:, 0]})
    assert ripley_k(points, r, space) == close(scale * ((apart <= r[:, None]) @ weights))
    assert pair_correlation(table, r, space, sd) == close(scale * kernel @ weights / 2 / np.pi / r)
    assert mark_correlation(table, r, space, sd) == close(
        kernel @ (weights * sizes[i] * sizes[j]) / (kernel @ weights) / sizes.mean() ** 2
    )


@everywhere
def test_poisson_points_have_k_of_pi_r_squared_and_g_of_one(space):
    rng, r = np.random.default_rng(2), np.array([0.05, 0.2, 0.5])
    stands = [cut(poisson(space, 60, rng), space) for _ in range(80)]
    assert agrees([ripley_k(points, r, space) for points in stands], np.pi * r**2)
    assert agrees([pair_correlation(points, r, space) for points in stands], 1)


@everywhere
def test_thomas_points_match_their_closed_forms(space):
    """Dividing by n(n − 1) biases a small clustered stand, so the true density is put back."""
    rng, r = np.random.default_rng(3), np.array([0.03, 0.06, 0.12, 0.25])
    parents, brood, spread, sd = 25, 4, 0.03, 0.008
    stands = [thomas(space, parents, brood, spread, rng) for _ in range(120)]
    true = np.array([[len(p) * (len(p) - 1) / (parents * brood * space.area) ** 2] for p in stands])

    def smoothed_g(d, at):
        g = 1 + np.exp(-(d**2) / (4 * spread**2)) / (4 * np.pi * spread**2 * parents)
        return g * d / at * epanechnikov(at - d, sd)

    k = np.pi * r**2 + (1 - np.exp(-(r**2) / (4 * spread**2))) / parents
    g = [quad(smoothed_g, at - 5**0.5 * sd, at + 5**0.5 * sd, (at,))[0] for at in r]
    assert agrees(true * [ripley_k(points, r, space) for points in stands], k)
    assert agrees(true * [pair_correlation(points, r, space, sd) for points in stands], g)


def test_a_full_lattice_has_4_8_and_12_neighbours_however_the_pairs_are_batched(monkeypatch):
    space = lt.Lattice(20, 20, 0.1, torus=True)
    points = [space.centre(i, j) for i in range(20) for j in range(20)]
    for at_once in 1_000_000, 500:
        monkeypatch.setattr("littoral.patterns.points.PAIRS_AT_ONCE", at_once)
        k = ripley_k(points, [0, 0.1, 0.1 * 2**0.5, 0.2], space)
        assert k * 399 / 4 == pytest.approx([0, 4, 8, 12])


def test_the_default_bandwidth_is_stoyans_and_g_is_missing_at_zero():
    points, r = np.random.default_rng(4).random((100, 2)), [0, 0.05, 0.1]
    g = lt.patterns.pair_correlation(points, r, SQUARE)
    assert np.isnan(g[0])
    assert g[1:] == pytest.approx(pair_correlation(points, r, SQUARE, [0.015 / 5**0.5] * 3)[1:])


def test_of_exchangeable_curves_exactly_the_nominal_share_is_rejected():
    curves = np.random.default_rng(5).normal(size=(60, 12)).cumsum(axis=1)
    tests = [ranked(np.arange(12.0), curves[k], np.delete(curves, k, 0), 0.1) for k in range(60)]
    assert sum(test.rejected for test in tests) == 6
    for test in tests:
        assert test.rejected == ((test.observed < test.low) | (test.observed > test.high)).any()


def test_the_envelope_test_has_its_nominal_size():
    rng, r, space = np.random.default_rng(6), np.linspace(0.1, 0.5, 8), SPACES["ell"]
    stands = [cut(poisson(space, 10, rng), space) for _ in range(250)]
    tests = [envelope(p, r, space, ripley_k, 9, alpha=0.2, seed=k) for k, p in enumerate(stands)]
    assert abs(np.mean([test.rejected for test in tests]) - 0.2) < 4 * (0.2 * 0.8 / 250) ** 0.5


def test_clusters_are_rejected_as_uniform_and_can_be_tested_against_their_own_kind():
    rng, r = np.random.default_rng(7), np.linspace(0.02, 0.2, 10)
    points, *others = (thomas(SQUARE, 15, 8, 0.02, rng) for _ in range(40))
    test = envelope(points, r, SQUARE, simulations=39, seed=1)
    assert test.rejected
    assert test.observed[0] > test.high[0]
    own = envelope(points, r, SQUARE, null=others)
    assert own.mean == pytest.approx(np.mean([ripley_k(p, r, SQUARE) for p in others], axis=0))


def test_marks_are_shuffled_among_the_same_places():
    table = pd.DataFrame(np.random.default_rng(8).random((150, 2)), columns=["x", "y"])
    table["size"] = table["x"] ** 2
    r = np.linspace(0, 0.2, 9)
    assert envelope(table, r, SQUARE, mark_correlation, 39, seed=1).rejected
    unmoved = envelope(table, r, SQUARE, ripley_k, 19, null="shuffled", seed=1)
    assert unmoved.low == pytest.approx(unmoved.high)


def test_the_null_of_points_on_a_lattice_keeps_to_its_cells():
    space = lt.Lattice(10, 10, 0.1, torus=True)
    points = [space.centre(k % 10, k // 10) for k in range(0, 100, 3)]
    test = envelope(points, [0.09, 0.1], space, simulations=19, seed=1)
    assert test.high[0] == 0 < test.low[1]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ripley_k([[0.5, 0.5]], [0.1], SQUARE), "2 points or more, not 1"),
        (lambda: ripley_k([], [0.1], SQUARE), "2 points or more, not 0"),
        (lambda: ripley_k(np.zeros((2, 5)), [0.1], SQUARE), r"shape \(n, 2\)"),
        (lambda: ripley_k([*THREE, [np.nan, 0]], [0.1], SQUARE), "missing .* row 3"),
        (lambda: ripley_k([*THREE, [1.5, 0]], [0.1], SQUARE), "leaves out 1 of the 4"),
        (lambda: ripley_k([[10, 5], [11.5, 6.5]], [0.1], SPACES["ell"]), "habitat.* row 1"),
        (lambda: ripley_k(pd.DataFrame(THREE), [0.1], SQUARE), "no column x"),
        (lambda: ripley_k(THREE, [0.8], SPACES["torus"]), "allows only 0.75"),
        (lambda: ripley_k(THREE, [1], SQUARE), "allows only 0.99"),
        # Shifted by 1 − e each way, the L keeps 2e + e² of its area of 3: 1% at a length of 1.393.
        (lambda: ripley_k([[10, 5], [11, 6]], [1.5], SPACES["ell"]), "allows only 1.39"),
        (lambda: ripley_k(THREE, [-1], SQUARE), "none negative"),
        (lambda: ripley_k(THREE, [np.nan], SQUARE), "finite"),
        (lambda: ripley_k(THREE, [0.1], None), "a plane or a lattice"),
        (lambda: pair_correlation(THREE, [0.9], SQUARE, 0.1), "with its kernel"),
        (lambda: pair_correlation(THREE, [0.1], SQUARE, 0), "bandwidth must be"),
        (lambda: mark_correlation(THREE, [0.1], SQUARE), "no column size"),
        (lambda: mark_correlation(THREE, [0.1], SQUARE, marks=[1, 2]), "but 2 marks"),
        (lambda: mark_correlation(THREE, [0.1], SQUARE, marks=[0, 0, 0]), "not all 0"),
        (lambda: envelope(THREE, [0.1], SQUARE, simulations=18), "19 simulations or more"),
        (lambda: envelope(THREE, [0.1], SQUARE, null="unifrom"), "Did you mean 'uniform'"),
        (lambda: envelope(THREE, [0.1], SQUARE, null=[THREE, []]), "In pattern 1 of the null"),
    ],
)
def test_bad_input_gets_one_clear_message(call, message):
    with pytest.raises(lt.InputError, match=message):
        call()
