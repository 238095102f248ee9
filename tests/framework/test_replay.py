import base64
import re
import zlib
from pathlib import Path

import numpy as np
import pytest

import littoral as lt
from browsing import colour_at, opened, unpacked
from littoral.pictures import replay
from littoral.pictures.report import COLOURS

EASTING = 500_000.0
MARKUP = '</script><img id="planted" src=x>\n"quoted"'


class Crab(lt.Agent):
    stride: float = 0.0
    mood: str = "calm"


class Snail(lt.Agent):
    pass


class Sidle(lt.StepRule):
    """The crab goes east by 2 at each step. At 4 everyone leaves."""

    def step(self):
        for agent in self.sim.agents():
            if self.sim.now == 4:
                self.sim.remove(agent)
            elif isinstance(agent, Crab):
                self.sim.move(agent, agent.x + 2, agent.y)
                agent.stride, agent.mood = self.sim.now, MARKUP


class Pool(lt.Model):
    agents, until = (Snail, Crab), 5.5

    def space(self):
        import shapely

        return lt.Plane.over(shapely.box(EASTING, 0, EASTING + 10, 10))

    def rules(self):
        return [Sidle()]

    def populate(self, sim):
        sim.add(Crab(1.0), EASTING + 1.001, 5)
        sim.add(Snail(1.0), EASTING + 5, 8)


def embedded(**options):
    result = lt.run(Pool, seed=1, out="out", **options)
    data = re.search(r'data-replay="(.*?)"', (result.folder / "report.html").read_text("utf-8"))
    return data and unpacked(zlib.decompress(base64.b64decode(data[1])))


def test_a_run_with_no_snapshots_has_no_replay():
    assert embedded(until=0) is None


def test_a_replay_has_every_snapshot_even_the_empty_ones_to_the_millimetre():
    run = embedded(snapshots=1)
    assert run["times"] == [0, 1, 2, 3, 4, 5, 5.5]
    assert run["ends"] == [2, 4, 6, 8, 8, 8, 8]
    assert np.allclose(run["agents"]["x"][::2], [1.001, 3.001, 5.001, 7.001], atol=1e-5, rtol=0)


def test_a_long_replay_keeps_evenly_spaced_snapshots_and_says_so(monkeypatch):
    monkeypatch.setattr(replay, "MAX_FRAMES", 4)
    run = embedded(snapshots=0.5, until=3)
    assert (run["times"], run["ends"]) == ([0, 1, 2, 3], [2, 4, 6, 8])
    assert "4 of the 7 snapshots" in Path("out/report.html").read_text("utf-8")


@pytest.mark.parametrize(("asked", "shown"), [("stride", "stride"), ("size", "size"), ("x", "")])
def test_a_replay_begins_with_the_models_colours_if_its_snapshots_hold_them(
    asked, shown, monkeypatch
):
    monkeypatch.setattr(Pool, "colour_by", asked)
    assert embedded(snapshots=1, until=1)["colour"] == shown


def test_a_replay_is_scrubbed_in_a_browser_with_no_other_file():
    from playwright.sync_api import expect

    lt.run(Pool, seed=1, out="out", snapshots=1)
    alone = Path("out/report.html").rename("alone.html").resolve()
    with opened(alone.as_uri()) as page:
        space, slider = page.locator(".stage canvas"), page.get_by_role("slider", name="Time")
        expect(page.locator("#time")).to_have_text("0")
        assert colour_at(space, 0.5, 0.2) == COLOURS[0]
        assert colour_at(space, 0.1, 0.5) == COLOURS[1] != colour_at(space, 0.7, 0.5)
        slider.fill("3")
        expect(page.locator("#time")).to_have_text("3")
        assert colour_at(space, 0.7, 0.5) == COLOURS[1] != colour_at(space, 0.1, 0.5)
        side = space.bounding_box()["width"]
        space.click(position={"x": 0.7 * side, "y": 0.5 * side})
        expect(page.locator("#inspector")).to_contain_text("500007.001, 5")
        page.get_by_label("Colour by").select_option("mood")
        expect(page.locator(".legend").first).to_contain_text(MARKUP)
        assert page.locator("#planted").count() == 0
        page.get_by_role("button", name="Play").click()
        expect(page.locator("#time")).to_have_text("5.5")
        expect(page.locator("#inspector")).to_contain_text("not alive")
