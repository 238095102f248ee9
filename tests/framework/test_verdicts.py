import re
import runpy
from math import inf, nan
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import littoral as lt

A, B = [9.1, 10.4, 9.8, 11.0, 10.2], [4.0, 6.5, 5.1]
TRIAL = '''
import pandas as pd
import littoral as lt

def run(experiment):
    """A trial.

    The question."""
    near = lt.Tolerance.around(10, 1, "a tenth")
    experiment.paper_claim("Ten", "about 10", lt.Estimate(10.2, 9.5, 10.9, 8), near, ".1f")
    experiment.claim("By hand", 1, 2, False, partly=True)
    experiment.own_check("Also | ten", 10, lt.Estimate.exact(-3), near)
    experiment.figure("aside", lt.Report.panels(size=(1, 1))[0], "An aside.")
    experiment.figure("chief", lt.Report.panels(size=(1, 1))[0], "The picture. More.", main=True)
    experiment.table("sizes", pd.DataFrame({"Side": [3]}), "The sizes.")
    experiment.finding("The answer.")
    assert experiment.claims[1] == ["By hand", "1", "2", "partly"]
'''


def ends(estimate):
    return pytest.approx((estimate.low, estimate.high))


def test_intervals_are_students_welchs_and_clopper_and_pearsons():
    assert tuple(stats.ttest_1samp(A, 0).confidence_interval()) == ends(lt.Estimate.mean(A))
    welch = stats.ttest_ind(A, B, equal_var=False).confidence_interval()
    assert tuple(welch) == ends(lt.Estimate.difference(A, B))
    for hits in 0, 7, 10:
        exact = stats.binomtest(hits, 10).proportion_ci()
        assert tuple(exact) == ends(lt.Estimate.share(np.arange(10) < hits))


def test_a_ratios_interval_covers_the_truth_95_times_in_100():
    rng, trials = np.random.default_rng(1), 2000
    found = [lt.Estimate.ratio(rng.normal(-6, 1, 8), rng.normal(2, 0.6, 6)) for _ in range(trials)]
    covered = np.mean([ratio.low < -3 < ratio.high for ratio in found])
    assert covered == pytest.approx(0.95, abs=4 * (0.95 * 0.05 / trials) ** 0.5)


@pytest.mark.parametrize(
    "estimate",
    [
        lambda: lt.Estimate.mean([5]),
        lambda: lt.Estimate.mean([5, 5, nan]),
        lambda: lt.Estimate.difference([5], B),
        lambda: lt.Estimate.ratio(A, [5]),
        lambda: lt.Estimate.ratio([5], A),
        lambda: lt.Estimate.ratio(A, [-1, 2, 0]),
        lambda: lt.Estimate.ratio(A, [0, 0]),
    ],
)
def test_too_little_evidence_decides_nothing(estimate):
    for tolerance in lt.Tolerance.above(-1e9, ""), lt.Tolerance(1e8, 1e9, ""):
        assert tolerance.verdict(estimate()) == "undecided"


@pytest.mark.parametrize(
    ("tolerance", "low", "high", "verdict"),
    [
        (lt.Tolerance(1, 2, ""), 1, 2, "holds"),
        (lt.Tolerance(1, 2, ""), 0.9, 1.5, "undecided"),
        (lt.Tolerance(1, 2, ""), 0, 3, "undecided"),
        (lt.Tolerance(1, 2, ""), 2.1, 3, "differs"),
        (lt.Tolerance.relative(-10, 0.1, ""), -10.9, -9.1, "holds"),
        (lt.Tolerance.relative(-10, 0.1, ""), -12, -11.1, "differs"),
        (lt.Tolerance.above(0, ""), 0, 0, "differs"),
        (lt.Tolerance.above(0, ""), 0, 1, "undecided"),
        (lt.Tolerance.above(0, ""), 0.1, 1, "holds"),
        (lt.Tolerance.below(0, ""), 0, 0, "differs"),
        (lt.Tolerance.below(0, ""), -1, 1, "undecided"),
        (lt.Tolerance.below(0, ""), -2, -1, "holds"),
    ],
)
def test_the_verdict_follows_from_the_whole_interval(tolerance, low, high, verdict):
    assert tolerance.verdict(lt.Estimate((low + high) / 2, low, high, 5)) == verdict


@pytest.mark.parametrize(
    ("mistake", "words"),
    [
        (lambda: lt.Tolerance(2, 1, ""), "decide nothing"),
        (lambda: lt.Tolerance.above(-inf, ""), "decide nothing"),
        (lambda: lt.Estimate(3, 1, 2, 5), "not in its interval"),
        (lambda: lt.Estimate.mean([]), "at least one run"),
        (lambda: lt.Estimate.share([7, 10]), "True or False"),
        (lambda: lt.Experiment("").paper_claim("x", 1, 1.0, True), "needs an lt.Estimate"),
    ],
)
def test_a_mistake_is_named(mistake, words):
    with pytest.raises(lt.InputError, match=words):
        mistake()


@pytest.mark.parametrize("quick", [False, True])
def test_claims_and_checks_stay_apart_below_the_finding_and_a_quick_run_says_so(cli, quick):
    Path("trial.py").write_text(TRIAL)
    status, text = cli("experiment trial.py:run --out trial" + " --quick" * quick)
    assert status == 0, text
    claims, checks = (pd.read_csv(f"trial/{name}.csv") for name in ("claims", "checks"))
    assert list(claims)[:5] == ["claim", "published", "measured", "verdict", "tolerance"]
    assert list(claims.iloc[0, 2:7]) == ["10.2 (9.5 to 10.9)", "holds", "9.0 to 11.0", "a tenth", 8]
    assert [*claims["verdict"], *checks["verdict"]] == ["holds", "partly", "differs"]
    page = Path("trial/report.html").read_text()
    order = ["The answer.", "The picture.", "The question.", "about 10", "Also | ten", "An aside."]
    assert sorted(order, key=page.index) == order
    assert "The answer." in text
    for output in text, page, claims.to_csv(), checks.to_csv():
        assert ("quick form" in output) == quick


def test_each_verdict_has_a_colour_of_its_own_in_a_report():
    verdicts, report = ["holds", "partly", "undecided", "differs"], lt.Report("Verdicts")
    report.table(["verdict"], [[verdict] for verdict in verdicts])
    report.write("report.html")
    page = Path("report.html").read_text()
    styles = dict(re.findall(r"^\.(\w+) \{ color: (#\w+)", page, re.MULTILINE))
    classes = {text: name for name, text in re.findall(r'<td class="(\w+)">(\w+)<', page)}
    assert len({styles[classes[verdict]] for verdict in verdicts}) == 4


def test_the_manual_takes_its_blocks_from_a_full_run_only(cli):
    update = runpy.run_path(str(Path(__file__).parents[2] / "docs/verdicts.py"))["update"]
    Path("trial.py").write_text(TRIAL)
    Path("docs/images").mkdir(parents=True)
    parts = ["finding", "claims Ten", "checks", "table sizes", "figure chief as copy"]
    other = "<!-- other: finding -->\nkept\n<!-- end -->\n"
    page = Path("docs/page.md")
    page.write_text("".join(f"<!-- trial: {p} -->\nstale\n<!-- end -->\n" for p in parts) + other)
    cli("experiment trial.py:run --out trial --quick")
    with pytest.raises(SystemExit, match="quick"):
        update(Path("docs"), [Path("trial")])
    cli("experiment trial.py:run --out trial --force")
    update(Path("docs"), [Path("trial")])
    text = page.read_text()
    assert "stale" not in text
    assert text.endswith(other)
    assert "| Ten | about 10 | 10.2 (9.5 to 10.9) | 8 | 9.0 to 11.0: a tenth | holds |" in text
    assert r"| Also \| ten | 10 | -3 | exact | 9 to 11: a tenth | **differs** |" in text
    assert "![The picture](images/copy.png)" in text
    assert Path("docs/images/copy.png").read_bytes() == Path("trial/chief.png").read_bytes()
