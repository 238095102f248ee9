"""What reports, commands and notebooks say first, and how agents are coloured."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from matplotlib.colors import to_hex
from scipy import stats

import littoral as lt
from littoral.pictures.report import COLOURS
from littoral.pictures.video import Video
from littoral.pictures.wording import course
from littoral.studies import figures
from littoral.studies.findings import finding
from littoral.studies.reports import main_table

pytestmark = pytest.mark.usefixtures("warm_workers")

TIME = np.arange(401.0)
NOISE = np.random.default_rng(1).normal(size=401)


class Crab(lt.Agent):
    energy: float = 0.0
    mood: str = "calm"


class Pool(lt.Model):
    """Its level is slope × time + offset, with noise."""

    class Parameters(lt.Parameters):
        slope: float = 1.0
        offset: float = 0.0
        noise: float = 0.0

    until = 4

    def populate(self, sim):
        sim.state["error"] = self.params.noise * sim.rng.random() ** 8  # skewed, like a rare count

    def observe(self, sim):
        return {"level": self.params.slope * sim.now + self.params.offset + sim.state["error"]}


def crabs():
    sim = lt.Simulation(lt.Plane(4, 4))
    for k, mood in enumerate(["calm", "cross", "calm"]):
        sim.add(Crab(energy=10.0 * k, mood=mood), k + 0.5, 1)
    return sim


@pytest.fixture
def drawn(monkeypatch):
    """The figures that reports are given, which are then not rendered."""
    found = []
    monkeypatch.setattr(lt.Report, "figure", lambda _, figure, caption: found.append(figure))
    return found


@pytest.mark.parametrize(
    ("values", "words"),
    [
        (np.full(401, 3.0), "stayed at 3"),
        (2 * TIME, "rose from 0 to 800"),
        (np.maximum(100 - TIME, 0), "fell from 100 to 0 by 100 days"),
        (TIME * (400 - TIME), "rose from 0 to a peak of 40,000 at 200 days, then fell to 0"),
        (5 + np.sin(TIME * np.pi / 20), "swung between 4 and 6, with a peak about every 40 days"),
        (5 + np.sin(TIME * np.pi / 120), "rose and fell between 4 and 6, with peaks at 60 and"),
        (100 + NOISE, "varied between"),
        (1 + TIME / 1e6, "rose from 1 to 1.0004"),
    ],
)
def test_a_series_is_put_into_words(values, words):
    assert course(TIME, values, "days").startswith(words)


def test_a_users_model_has_a_finding_in_its_report_its_notebook_and_the_terminal(cli):
    Path("pool.py").write_text(
        "import littoral as lt\n"
        "class Pool(lt.Model):\n"
        "    def observe(self, sim):\n"
        "        return {'note': 'a,\\nb', '=level': 2 * sim.now, 'wet': sim.now > 0}\n"
    )
    status, printed = cli("run pool.py:Pool --until 4 --out out")
    page, said = Path("out/report.html").read_text("utf-8"), "=level rose from 0 to 8. Wet rose"
    assert status == 0
    assert said in printed
    assert ["=level", "0", "8", "0", "8", "6"] in [line.split() for line in printed.splitlines()]
    assert page.index(said) < page.index("data:image/png") < page.index("Parameters")
    assert "0 agents" not in page
    shown = lt.load("out")._repr_html_()
    assert (said in shown, "data:image/png" in shown, "<style" in shown) == (True, True, False)


def test_a_run_with_no_figures_prints_its_finding_without_a_heavy_library():
    code = (
        "import atexit, sys; from littoral.cli import main;"
        "atexit.register(lambda: print({'pandas', 'matplotlib', 'scipy'} & set(sys.modules)));"
        "main()"
    )
    words = ["run", "mussel-abm", "--set", "side=3", "--until", "10", "--no-plots"]
    printed = subprocess.run([sys.executable, "-c", code, *words], capture_output=True, text=True)
    assert "The mussels ended" in printed.stdout
    assert printed.stdout.endswith("set()\n")


def test_a_model_gives_its_own_finding_and_picture_and_nothing_is_drawn_twice(drawn):
    class Own(Pool):
        def finding(self, sim, series):
            return f"<b>It reached {series['level'].max():g}."

        def picture(self, sim, series):
            figure, axes = lt.Report.panels()
            axes[0, 0].plot(series["time"], series["level"], label="mine")
            return figure, "Mine."

    shown = lt.run(Own, out="out")._repr_html_()
    for page in shown, Path("out/report.html").read_text("utf-8"):
        assert "&lt;b&gt;It reached 4." in page
    assert [figure.axes[0].lines[0].get_label() for figure in drawn] == ["mine", "mine"]


def test_a_slip_in_those_hooks_is_named_and_costs_nothing(drawn):
    class Slipping(Pool):
        colour_by = "wieght"

        def space(self):
            return lt.Plane(1, 1)

        def finding(self, sim, series):
            return series["depth"]

        def picture(self, sim, series):
            return "a picture"

    with pytest.warns(lt.LittoralWarning, match="Slipping.(finding|picture|colour_by) failed"):
        lt.run(Slipping, out="out")
    page = Path("out/report.html").read_text("utf-8")
    assert all(
        text in page for text in ("rose from 0 to 4", "depth", "wieght", "(figure, caption)")
    )
    assert (lt.load("out").status, len(drawn)) == ("complete", 1)


def test_a_nearly_constant_series_is_drawn_from_zero_with_no_offset(drawn):
    lt.run(Pool, params={"offset": 1, "slope": -1e-5}, out="out")
    panel = drawn[0].axes[0]
    assert panel.get_ylim()[0] == 0
    assert not panel.yaxis.get_major_formatter().get_useOffset()


def test_the_host_and_parasitoid_share_axes_that_stop_at_their_crash(drawn):
    result = lt.run("host-parasitoid", out="out")
    (figure,) = drawn
    hosts, parasitoids = (line.get_ydata() for line in figure.axes[0].lines)
    assert len(hosts) == len(parasitoids) < len(result.series)
    assert "growing oscillations" in Path("out/report.html").read_text("utf-8")


def test_the_foragers_are_drawn_against_the_ideal_free_curve(drawn):
    lt.run("foragers", params={"patches": 2, "foragers": 90, "interference": 1}, until=1, out="out")
    assert drawn[0].axes[0].lines[0].get_ydata() == pytest.approx([90 / 11, 900 / 11])


def test_agents_are_coloured_by_a_number_or_a_label_with_a_key():
    numbers, labels = lt.Report.panels(1, 2)[1][0]
    lt.draw_space(numbers, crabs(), colour_by="energy")
    lightness = numbers.collections[0].get_facecolors()[:, :3].sum(axis=1)
    assert lightness[0] > lightness[1] > lightness[2]
    (bar,) = numbers.child_axes
    assert (bar.get_ylabel(), bar.get_ylim()) == ("energy", (0, 20))
    lt.draw_space(labels, crabs(), colour_by="mood")
    colours = [to_hex(colour).upper() for colour in labels.collections[0].get_facecolors()]
    assert colours == [COLOURS[0], COLOURS[1], COLOURS[0]]
    assert "mood: cross" in [text.get_text() for text in labels.get_legend().get_texts()]
    with pytest.raises(lt.InputError, match="energy"):
        lt.draw_space(labels, crabs(), colour_by="enrgy")


def test_a_videos_colours_keep_their_meaning_and_its_key_covers_no_agent(monkeypatch):
    panels, sim, video = [], crabs(), Video(Path("film.gif"), "mood")
    monkeypatch.setattr("littoral.pictures.video.add_key", panels.append)
    video.shoot(Pool, sim, 0)
    sim.remove(sim.agents()[0])
    video.shoot(Pool, sim, 1)
    assert to_hex(panels[1].collections[0].get_facecolors()[0]).upper() == COLOURS[1]
    assert panels[1].get_legend().get_window_extent().y0 > 0
    assert panels[1].get_legend().get_window_extent().y1 < panels[1].bbox.y0


def test_a_comparison_claims_only_a_difference_that_welchs_test_finds():
    for offset in 0.01, 5:
        study = lt.compare(Pool, {"offset": [0, offset]}, 4, params={"noise": 1}, workers=1)
        first, second = (runs["level"] for _, runs in study.results.groupby("offset"))
        differs = stats.ttest_ind(first, second, equal_var=False).pvalue < 0.05
        assert differs == (offset == 5)
        assert ("ended higher with offset=5" in finding(study)) == differs
        assert ("no clear difference" in finding(study)) != differs


def test_intervals_stop_at_zero_only_for_what_is_never_negative():
    for offset, is_cut in (0, True), (-2, False):
        params = {"noise": 1, "slope": 0, "offset": offset}
        study = lt.sweep(Pool, None, 2, params=params, workers=1)
        assert study.summary["low"][0] < 0
        assert (study.results["level"].min() >= 0) == is_cut
        band = figures.bands(study).axes[0].collections[0].get_paths()[0].vertices[:, 1]
        assert (band.min() == 0) == ("(0 to " in main_table(study).rows[0][-1]) == is_cut


def test_a_two_way_sweep_has_a_heat_map_series_and_a_finding(drawn):
    study = lt.sweep(Pool, {"offset": [30, 10], "slope": [3, 1, 2]}, out="out", workers=1)
    heat, _, series = drawn
    assert heat.axes[0].images[0].get_array().tolist() == [[14, 18, 22], [34, 38, 42]]
    assert sorted(line.get_ydata()[-1] for line in series.axes[0].lines[:6]) == [
        14,
        18,
        22,
        34,
        38,
        42,
    ]
    assert "rose from 18 to 38 as offset went from 10 to 30" in study._repr_html_()


def test_a_sweep_prints_its_means(cli):
    status, printed = cli(
        "sweep mussel-ode --until 0 --vary initial_biomass=10,20,50 --no-plots --workers 1"
    )
    assert status == 0
    assert "rose from 10 to 50 as initial_biomass went from 10 to 50" in printed
    assert ["20", "1", "20"] in [line.split()[:3] for line in printed.splitlines()]


def test_with_no_figures_a_long_series_is_told_by_its_ends(monkeypatch):
    monkeypatch.setattr("littoral.runs.result.LONG_SERIES", 10)
    lt.run(Pool, params={"slope": 3}, out="out", plots=False)
    page = Path("out/report.html").read_text("utf-8")
    assert ("began at 0 and ended at 12" in page, "Least" in page) == (True, False)


def test_only_a_sweep_offers_a_sensitivity_analysis(cli):
    assert ["--sensitivity" in cli(f"{name} --help")[1] for name in ("sweep", "compare")] == [
        True,
        False,
    ]
    status, printed = cli("compare mussel-ode --vary attack_rate=1:2 --sensitivity morris")
    assert (status, "goes with sweep" in printed) == (2, True)
