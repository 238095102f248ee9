"""The automatic findings say nothing that the runs do not bear out."""

import math

import numpy as np
import pytest
from scipy import stats

import littoral as lt
from littoral.pictures.scenes import Tint
from littoral.pictures.wording import course
from littoral.studies.findings import finding
from littoral.studies.reports import main_table

pytestmark = pytest.mark.usefixtures("warm_workers")

TIME = np.arange(41.0)


def scripted(table):
    """A model whose runs end with the values that `table(setting, rng)` gives."""

    class Scripted(lt.Model):
        class Parameters(lt.Parameters):
            setting: int = 0

        until = 1

        def populate(self, sim):
            sim.state["row"] = table(self.params.setting, sim.rng)

        def observe(self, sim):
            return sim.state["row"]

    return Scripted


def swept(table, settings, replicates, seed=0):
    return lt.sweep(scripted(table), {"setting": range(settings)}, replicates, workers=1, seed=seed)


@pytest.mark.parametrize(
    ("means", "words"),
    [([10, 90, 20, 80, 100], "highest with setting=4"), ([10, 20, 80, 79, 100], "rose from")],
)
def test_only_a_steady_curve_is_called_a_rise(means, words):
    assert words in finding(swept(lambda k, rng: {"N": means[k] + rng.random()}, 5, 2))


def test_runs_with_no_final_value_are_counted():
    study = swept(lambda k, rng: {"mass": x if (x := rng.random()) > 0.4 * k else math.nan}, 2, 8)
    lacking = study.results["mass"].isna().sum()
    assert 0 < lacking < 8
    assert f"no final value in {lacking} of 16 runs" in finding(study)
    assert f"from {8 - lacking} of them" in str(main_table(study).rows)


@pytest.mark.parametrize(("replicates", "doubted"), [(2, True), (4, False)])
def test_a_few_runs_that_agree_are_not_taken_for_certainty(replicates, doubted):
    assert ("by chance" in finding(swept(lambda k, _: {"gone": k}, 2, replicates))) == doubted


def test_a_finding_allows_for_the_number_of_measures():
    """One measure alone is judged at 5%, and each of six at a sixth of that."""

    def shifted(gap, names):
        return lambda k, rng: {name: rng.normal() + gap * k * (name == "A") for name in names}

    runs = swept(shifted(0, "ABCDEF"), 2, 5).results
    first, second = (runs["A"][runs["setting"] == k] for k in range(2))
    test = stats.ttest_ind(second, first, equal_var=False)
    gap = first.mean() - second.mean()  # takes out what chance gave
    gap += stats.t.isf(0.01, test.df) * math.sqrt((first.var() + second.var()) / 5)  # p = 0.02
    assert "A ended higher" in finding(swept(shifted(gap, "A"), 2, 5))
    assert "A ended higher" not in finding(swept(shifted(gap, "ABCDEF"), 2, 5))


def test_a_series_that_ends_early_or_crashes_first_says_so():
    ended = np.where(TIME < 10, 10 + TIME, np.nan)
    assert course(TIME, ended, "days").endswith("to 19, and had no finite value after 9 days")
    culled = np.where(TIME < 1, 200, 20 * np.exp(0.11 * (TIME - 1)))
    assert course(TIME, culled, "").startswith("fell from 200 to a low of 20 at time 1, then rose")


def test_a_states_colours_do_not_depend_on_who_comes_first():
    assert Tint()([True, False]).tolist() == [1, 0]
    assert Tint()([True]).tolist() == [1]
    assert Tint()(["pupa", "egg"]).tolist() == [1, 0]


def test_a_model_may_use_the_names_of_the_hooks_for_its_own_ends():
    model = scripted(lambda k, _: {"N": k})
    model.confounds, model.finding, model.picture = ["age"], 0.3, lambda self: "a.png"
    model.colour_by = 3
    assert lt.sweep(model, {"setting": [0, 1]}, workers=1).confounds == []
    assert "N stayed at 0" in lt.run(model)._repr_html_()


def test_three_outcomes_alike_are_a_share_and_decide_nothing():
    """Clopper and Pearson's upper end for none in three is 1 − 0.025^(1/3)."""
    assert lt.Estimate.mean([False] * 3).high == pytest.approx(1 - 0.025 ** (1 / 3))


def test_a_verdict_shows_the_digits_that_it_rests_on():
    experiment = lt.Experiment("")
    experiment.own_check("", 1, lt.Estimate.exact(1.0004), lt.Tolerance.around(1, 1e-4, ""))
    assert "1.0004; needs 0.9999 to 1.0001" in experiment.summary()
