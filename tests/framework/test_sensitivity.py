"""Morris's and Sobol's indices, against functions whose indices are known."""

import shutil
from collections import Counter
from math import log10

import numpy as np
import pytest

import littoral as lt
from support import ROOT

pytestmark = pytest.mark.usefixtures("warm_workers")


class Clutch(lt.SystemRule):
    eggs: int = 1


class Plane(lt.Model):
    """y = 3a + b + log₁₀ c + n + eggs."""

    class Parameters(lt.Parameters):
        a: float = 0
        b: float = 0
        c: float = 1
        n: int | None = 0
        idle: float = 0

    until = 0

    def rules(self):
        return [Clutch()]

    def observe(self, sim):
        p = self.params
        return {"y": 3 * p.a + p.b + log10(p.c) + p.n + sim.rule(Clutch).eggs}


@pytest.mark.parametrize(
    ("method", "samples", "index", "expected", "tolerance"),
    [("morris", 4, "mu_star", [3, 1, 0], 1e-9), ("sobol", 256, "ST", [0.9, 0.1, 0], 0.03)],
)
def test_sensitivity_indices_match_theory(method, samples, index, expected, tolerance):
    # The error of a Sobol sequence falls nearly as 1/n; 0.03 is some eight times 1/256.
    lt.sensitivity(
        Plane, dict.fromkeys(["a", "b", "idle"], (0, 1)), method, samples, out="out", workers=1
    )
    assert np.allclose(lt.load("out").indices[index], expected, atol=tolerance)


def test_morris_gives_the_effect_of_the_whole_range_for_whole_numbers_and_on_a_log_scale():
    ranges = {"b": (0, 1), "n": (0, 1), "Clutch.eggs": (1, 5), "c": (0.1, 100, "log")}
    study = lt.sensitivity(Plane, ranges, samples=6, workers=1)
    assert np.allclose(study.indices[["mu_star", "sigma"]].T, [[1, 1, 4, 3], [0] * 4])


def test_sobols_sample_gives_each_whole_number_an_equal_share():
    study = lt.sensitivity(Plane, {"n": (1, 4)}, "sobol", 32, workers=1)
    assert Counter(study.results["n"]) == dict.fromkeys([1, 2, 3, 4], 32 * 3 // 4)


def test_a_study_keeps_its_points_when_the_library_draws_others(monkeypatch):
    from SALib.sample import morris

    options = {"samples": 3, "workers": 1, "plots": False, "out": "out"}
    first = lt.sensitivity(Plane, {"a": (0, 1), "b": (0, 1)}, **options)
    draw = morris.sample
    monkeypatch.setattr(morris, "sample", lambda problem, n, seed: draw(problem, n, seed=seed + 1))
    second = lt.sensitivity(Plane, {"a": (0, 1), "b": (0, 1)}, replicates=2, **options)
    assert (
        second.results[["a", "b"]][::2].to_numpy().tolist()
        == first.results[["a", "b"]].to_numpy().tolist()
    )
    assert np.allclose(second.indices["mu_star"], [3, 1])
    with pytest.raises(lt.StorageError, match="its ranges"):
        lt.sensitivity(Plane, {"a": (0, 2), "b": (0, 1)}, **options)


@pytest.mark.parametrize("method", ["morris", "sobol"])
def test_an_analysis_of_version_1_is_extended_by_its_own_command(cli, method):
    shutil.copytree(ROOT / f"tests/fixtures/version-1/study-{method}", "out")
    before = lt.load("out").results
    command = (
        f"sweep mussel-sbd --until 5 --sensitivity {method} --samples 2 --vary side=3:5 "
        "--workers 1 --no-plots --out out --replicates 2 --vary attack_rate=0.5:"
    )
    assert [cli(command + high)[0] for high in ("2.5", "2")] == [2, 0]
    kept = lt.load("out").results.query("replicate == 0").reset_index()
    assert kept[list(before)].equals(before)
