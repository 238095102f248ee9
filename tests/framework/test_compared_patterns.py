"""The pair correlation that a comparison keeps of each run."""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import littoral as lt
from littoral.runs.spacing import final_pattern
from littoral_models.classics.spatial_logistic import SpatialLogistic
from support import ROOT

pytestmark = pytest.mark.usefixtures("warm_workers")


def test_a_stored_comparison_of_spaces_is_extended_and_shows_each_pair_correlation(cli):
    shutil.copytree(ROOT / "tests/fixtures/version-3/study-spaces", ".", dirs_exist_ok=True)
    before = lt.load("out").patterns
    assert cli(f"{Path('command.txt').read_text().strip()} --replicates 3")[0] == 0
    assert "Pair correlation" in Path("out/report.html").read_text("utf-8")
    study = lt.load("out")
    assert study.patterns.query("replicate < 2").reset_index(drop=True).equals(before)
    last = study.patterns.query("replicate == 2")
    # No two plants on the grid are closer than its cell of 0.1, and the kernel is under 0.03 wide.
    assert set(last.query("space == 'grid' and distance < 0.07")["pair_correlation"]) == {0}
    kept, run = last.query("space == 'continuous'"), study.results.iloc[-1]
    params = {"side": 1, "cell": 0.1, "initial_density": 60}
    sim = lt.run("spatial-logistic", params=params, until=2, seed=int(run["seed"])).simulation
    again = lt.patterns.pair_correlation(sim.table(), kept["distance"], sim.space)
    assert kept["pair_correlation"].to_numpy() == pytest.approx(again, abs=1e-5)


def test_thinning_a_large_stand_leaves_poisson_points_a_pair_correlation_of_one(monkeypatch):
    monkeypatch.setattr("littoral.runs.spacing.MAX_PAIRS", 5000)
    sim = lt.build("spatial-logistic", seed=1)
    model = SpatialLogistic(sim.params)
    # Counts of pairs on a torus are nearly Poisson, so 5,000 give a mean to 1/√5000.
    pattern = final_pattern(model, sim)
    mean = np.average(pattern["pair_correlation"], weights=pattern["distance"])
    assert abs(mean - 1) < 4 / 5000**0.5
    assert final_pattern(model, lt.build("spatial-logistic", params={"side": 0.1})) is None


def test_a_run_from_a_survey_shows_it_beside_the_end_even_when_resumed():
    x, y = np.random.default_rng(1).uniform(0, 1, (2, 80))
    survey = pd.DataFrame({"x": x, "y": y, "size": 0.0})
    options = {"params": {"side": 1}, "agents": survey, "seed": 1, "checkpoint_every": 1}
    lt.run("spatial-logistic", until=2, out="whole", **options)
    lt.run("spatial-logistic", until=1, out="parts", plots=False, **options)
    lt.resume("parts", until=2)
    page = Path("whole/report.html").read_text("utf-8")
    assert "g is for Plant" in page
    assert page == Path("parts/report.html").read_text("utf-8")
