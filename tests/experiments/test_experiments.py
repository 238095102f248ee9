import tomllib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

from littoral_experiments.bed_terms import settled
from littoral_experiments.grid_vs_continuous import dividing_start
from support import ROOT

pytestmark = pytest.mark.usefixtures("warm_workers")

# Verdicts that follow from theory, or from effects far larger than the quick forms' noise.
EXPECTED = {
    "grid-vs-continuous": {"two stable states": "holds", "as printed": "differs"},
    "equilibria": {"": "holds"},
    "four-models": {"Birth-death, from S = 80": "holds|undecided", "as printed: its": "differs"},
    "demographic-noise": {"numbers N": "differs", "calls that are wrong": "undecided"},
    "neighbourhoods": {"Islands merge": "differs"},  # not in the quick form's few days
    "overlap-and-jumps": {"needs contact": "holds|undecided"},
    "phase-drift": {
        "blocked: prey density": "differs",
        "free particle covers": "differs",
        "near the diagonals": "holds|undecided",
    },
    "parasitoid-stability": {
        "Nicholson": "holds",
        "May's": "holds",
        "logistic survival.* up to": "differs",
        "half that spread": "differs",
    },
    "ideal-free": {"mean estimate": "holds|undecided", "average over foragers": "holds"},
    "walking-seastars": {"anywhere, on the side": "holds"},
}


def target(name):
    return f"littoral_experiments.{name.replace('-', '_')}:run"


def test_each_experiment_is_registered_under_its_name():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    registered = project["entry-points"]["littoral.experiments"]
    assert {name: target(name) for name in EXPECTED}.items() <= registered.items()


@pytest.mark.parametrize("name", EXPECTED)
def test_the_quick_form_writes_verdicts_data_figures_and_a_report(cli, name):
    status, text = cli(f"experiment {target(name)} --quick --workers 1 --out out")
    assert status == 0, text
    files = list(Path("out").glob("claims.csv")) + list(Path("out").glob("checks.csv"))
    claims = pd.concat([pd.read_csv(file).rename(columns={"check": "claim"}) for file in files])
    assert not claims["measured"].astype(str).str.contains("nan").any()
    for words, verdict in EXPECTED[name].items():
        verdicts = claims["verdict"][claims["claim"].str.contains(words)]
        assert len(verdicts) > 0
        assert verdicts.str.fullmatch(verdict).all()
    figures = list(Path("out").glob("*.png"))
    assert len(figures) == Path("out/report.html").read_text().count("data:image/png") > 0
    assert len(list(Path("out").glob("*.csv"))) > len(files)


def test_the_dividing_start_and_its_error_match_a_known_curve():
    starts, rng = np.arange(50.0, 80, 2), np.random.default_rng(1)
    found = np.array(
        [
            dividing_start(starts, rng.binomial(30, norm.cdf(starts, 63.3, 2.5)) / 30, 30)
            for _ in range(2000)
        ]
    )
    assert found[:, 0].mean() == pytest.approx(63.3, abs=4 * found[:, 0].std() / 2000**0.5)
    assert found[:, 1].mean() == pytest.approx(found[:, 0].std(), rel=4 / 4000**0.5)


def test_a_coarse_grid_caps_the_density_only_if_a_cell_holds_one_plant(cli):
    assert cli("experiment grid-resolution --quick --workers 1 --out out")[0] == 0
    coarse = pd.read_csv("out/spatial-logistic.csv").query("cell == 0.1").set_index("overlap")
    assert 0 < coarse["mean"][False] <= 100 < coarse["continuous"][False]
    assert coarse["mean"][True] < coarse["continuous"][True]
    assert list(coarse["verdict"]) == ["differs", "differs"]
    assert len(pd.read_csv("out/checks.csv")) == 4


def test_a_bed_has_settled_at_its_mean_over_the_last_fifth_of_the_run():
    series = pd.DataFrame({"time": np.arange(11), "biomass": np.arange(11), "replicate": 0})
    assert list(settled(series, [])) == [9]
