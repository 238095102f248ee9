"""What the live view's server answers, with no browser."""

import math
import os
from pathlib import Path

import numpy as np
import pytest

import littoral as lt
from browsing import unpacked
from littoral import plugins
from littoral.pictures.scenes import Tint, packed
from littoral.view.showing import Showing
from littoral.view.visit import SEED, Request, Visit
from support import Die, Dot

SMALL = {
    "mussel-abm": {"side": 5},
    "mussel-ca": {"side": 5},
    "mussel-sbd": {"side": 5},
    "lattice-gas": {"side": 80},
    "spatial-logistic": {"side": 0.8},
    "sir": {"side": 8},
    "rock-paper-scissors": {"side": 6},
    "wolf-sheep": {"side": 12},
    "searchers": {"side": 6, "searchers": 3},
    "foragers": {"foragers": 30, "patches": 5},
}


class Page:
    def __init__(self, model, **options):
        self.visit = Visit(Showing(model, options, 1), repr)
        self.introduction = unpacked(packed(self.visit.introduction()))
        self.controls = {each["name"]: each for each in self.introduction["controls"]}
        self.first = self.ask("reset")

    def ask(self, do, **more):
        return unpacked(packed(self.visit.answer(Request(do=do, **more))))

    def set(self, name, value):
        return self.ask("set", name=name, value=str(value))

    def events(self, agent_id):
        events = self.ask("look", chosen=(0, agent_id))["agent"]["events"]
        return {(event["name"], event["note"]): event for event in events}


class Dots(lt.Model):
    class Parameters(lt.Parameters):
        side: float = lt.parameter(10.0, "the width", "m", gt=0)
        dots: int = lt.parameter(3, "how many", ge=0, le=5)

    agents = (Dot,)

    def space(self):
        return lt.Plane(self.params.side, self.params.side)

    def rules(self):
        return [Die(hazard=0.0)]

    def populate(self, sim):
        for k in range(self.params.dots):
            sim.add(Dot(energy=k + 1.0), k + 1, 1)


@pytest.mark.parametrize("model", sorted(plugins.registered("model")))
def test_looking_at_every_model_in_every_way_leaves_the_trace_of_a_plain_run(model):
    every = min(plugins.find("model", model).every, 2)
    page = Page(model, params=SMALL.get(model, {}), every=every)
    frames = [page.first]
    for turn in range(20):
        pane = turn % len(frames[-1]["scenes"])
        ids, states = frames[-1]["scenes"][pane]["agents"]["id"], frames[-1]["states"]
        chosen = (pane, int(ids[turn * 7 % len(ids)])) if len(ids) else None
        frames.append(page.ask("play", steps=0.2, chosen=chosen, colour=states[turn % len(states)]))
    assert [frame["error"] for frame in frames] == [""] * 21
    assert any(frame["agent"] for frame in frames) == bool(page.visit.panes[0].sim.count())
    for k, setup in enumerate(page.visit.showing.setups({}, 1)):
        plain = lt.run(model, params=setup.settings, until=4 * every, every=every, seed=1)
        rows = [row for frame in frames for row in frame["scenes"][k]["rows"]]
        assert np.array_equal(np.array(rows, float), plain.series, equal_nan=True)
        watched = page.visit.panes[k].sim
        assert watched.table().equals(plain.simulation.table())
        assert watched.rng.random() == plain.simulation.rng.random()


def test_a_rate_acts_at_once_on_the_same_agents():
    page = Page(Dots)
    page.ask("step")
    changed = page.set("Die.hazard", 1000)
    assert (changed["time"], changed["waiting"]) == (1, [])
    assert list(changed["scenes"][0]["agents"]["id"]) == [1, 2, 3]
    assert page.events(1)["Die", ""]["rate"] == 1000
    assert len(page.ask("step")["scenes"][0]["agents"]["id"]) == 0
    assert page.ask("look", chosen=(0, 1))["agent"] is None


def test_what_shapes_the_start_waits_for_a_reset_though_the_model_does_not_declare_it():
    page = Page(Dots)
    assert [n for n, control in page.controls.items() if control["live"]] == ["Die.hazard"]
    assert len(page.set("dots", 4)["scenes"][0]["agents"]["id"]) == 4  # nothing has run yet
    page.ask("step")
    waiting = page.set("dots", 5)
    assert (waiting["waiting"], len(waiting["scenes"][0]["agents"]["id"])) == (["dots"], 4)
    fresh = page.ask("reset")
    assert (fresh["waiting"], len(fresh["scenes"][0]["agents"]["id"])) == ([], 5)


class Sow(Die):
    seeds: int = 1
    spacing: float = 1.0

    def start(self):
        for k in range(self.seeds):
            self.sim.add(Dot(), k + 1, 2 + self.spacing)

    def fire(self, dot):  # which no trial reaches
        self.sim.move(dot, dot.x, dot.y + self.spacing)


def test_a_rules_own_parameter_waits_for_a_reset_if_only_its_start_reads_it():
    page = Page(Dots, rules=[Sow(hazard=0.0)], without=["Die"])
    live = [name for name, control in page.controls.items() if control["live"]]
    assert sorted(live) == ["Sow.hazard", "Sow.spacing"]
    page.ask("step")
    waiting = page.set("Sow.seeds", 4)
    assert (waiting["waiting"], len(waiting["scenes"][0]["agents"]["id"])) == (["Sow.seeds"], 3 + 1)
    assert len(page.ask("reset")["scenes"][0]["agents"]["id"]) == 3 + 4


def test_that_holds_beside_the_compiled_rules_of_our_models():
    class Stocks(lt.StepRule):
        batch: int = 1

        def start(self):
            self.sim.state["stock"] = self.batch

        def step(self):
            pass

    page = Page("mussel-abm", params={"side": 3}, rules=[Stocks()])
    assert page.controls["Stocks.batch"]["live"] is False


def test_a_run_that_cannot_be_forked_says_why_and_goes_on():
    class Hoard(Die):
        def start(self):
            self.source = (k for k in range(3))

    page = Page(Dots, rules=[Hoard(hazard=0.0)])
    page.ask("step")
    answer = page.set("Hoard.hazard", 1000)
    assert answer["waiting"] == ["Hoard.hazard"]
    assert "source" in answer["said"][2]
    assert len(page.ask("step")["scenes"][0]["agents"]["id"]) == 3


@pytest.mark.parametrize(("name", "value"), [("dots", 6), ("Die.hazard", "x"), (SEED, -1)])
def test_a_bad_value_is_refused_and_nothing_is_lost(name, value):
    page = Page(Dots)
    page.ask("step")
    answer = page.set(name, value)
    _, kept, reason, refused = answer["said"]
    assert (refused, kept) == (True, dict(page.introduction["values"])[name])
    assert str(value) in reason
    assert (answer["time"], answer["error"], answer["waiting"]) == (1, "", [])


def test_a_slider_has_the_unit_and_meaning_and_keeps_within_the_limits():
    side, dots = map(Page(Dots).controls.get, ["side", "dots"])
    assert (side["unit"], side["meaning"], dots["slider"]) == ("m", "the width", [0, 5, 1])
    assert 0 < side["slider"][0] < 10 < side["slider"][1]


def test_the_workings_of_our_rules_have_no_controls():
    assert not any("." in name for name in Page("lattice-gas", params={"side": 80}).controls)


def test_a_space_that_cannot_take_the_settings_is_left_out_with_the_reason():
    first = Page("mussel-abm", params={"side": 5, "capacity": 1.2}).first
    assert [pane["name"] for pane in first["start"]["panes"]] == ["continuous"]
    assert "one mussel to a cell" in first["notes"][0]


def test_a_models_warnings_follow_its_parameters_and_no_control_can_name_a_file_to_run():
    page = Page("mussel-abm", params={"side": 3, "space": "continuous", "overlap": True})
    page.ask("step")
    assert "crowding=none" in page.set("crowding", "none")["scenes"][0]["remark"]
    assert page.set("crowding", "logistic")["scenes"][0]["remark"] == ""
    assert "no control" in page.set("attack_map", "harm.py:rate")["said"][2]


def test_the_chosen_layer_is_sent_as_it_is_now():
    class Meadow(Dots):
        def populate(self, sim):
            sim.add_layer("stones", 10, 7.0)
            sim.add_layer("grass", 5, [[0, 1], [2, 3]], slope=0.5)

    page = Page(Meadow)
    assert list(page.first["scenes"][0]["layer"]["values"]) == [7]
    grass = page.ask("step", layer="grass")["scenes"][0]["layer"]
    assert (grass["cell"], list(grass["values"])) == (5, [0.5, 1.5, 2.5, 3.5])
    assert page.ask("look", layer="")["scenes"][0]["layer"] is None


class Fat(Dot):
    @property
    def girth(self):
        return 10 * self.energy


@pytest.mark.parametrize(("name", "tints"), [("energy", [2]), ("girth", [20]), ("size", None)])
def test_the_page_begins_with_the_colours_that_the_model_asks_for(name, tints):
    class Coloured(Dots):
        colour_by = name

        def populate(self, sim):
            sim.add(Fat(energy=2.0), 1, 1)

    page = Page(Coloured)
    assert page.introduction["colour"] == name
    sent = page.ask("look", colour=name)["scenes"][0]["tint"]
    assert (sent if sent is None else list(sent)) == tints  # the page has the sizes already


def test_a_colour_that_no_agent_has_is_named_and_the_classes_are_shown():
    class Misspelt(Dots):
        colour_by = "enrgy"

    page = Page(Misspelt)
    assert (page.introduction["colour"], page.first["error"]) == ("", "")
    assert "Did you mean 'energy'?" in page.first["notes"][0]


def test_the_inspector_gives_the_rates_of_theory():
    class Bite(lt.PairRule):
        agents = (Dot, Dot)

        def rate(self):
            return 1e-9

        def kernel(self):
            return lt.TopHat(1.5)

        def chance(self, biter, bitten):
            return bitten.energy / 10

        def fire(self, biter, bitten):
            pass

    class Tide(Die):
        def rate(self, dot):
            return 1e-9 * self.sim.now

        def rate_bound(self, dot):
            return 1e-6

        def added(self, dot):
            self.sim.schedule(self.ebb, at=10 + dot.id, owner=dot)

        def ebb(self):
            pass

    page = Page(Dots, rules=[Bite(), Tide()], every=2)
    page.ask("step")
    events, kernel = page.events(1), 1e-9 / (math.pi * 1.5**2)  # only the second dot is in reach
    rates = {name: event["rate"] for name, event in events.items()}
    assert rates["Bite", "as the biter"] / kernel == pytest.approx(0.2)
    assert rates["Bite", "as the bitten"] / kernel == pytest.approx(0.1)
    assert (rates["Tide", "may yet be thinned"], rates["Die", "asleep"]) == (2e-9, 0)
    assert [e["due"] for e in events.values() if e["name"].endswith("ebb")] == [11]


def test_a_state_that_draws_random_numbers_is_not_allowed_to():
    sims = []

    class Fickle(Dot):
        mood: float

        @property
        def mood(self):
            return sims[-1].rng.random()

    page = Page(Dots)
    sims.append(page.visit.panes[0].sim)
    fickle = sims[-1].add(Fickle(), 5, 5)
    before = sims[-1].rng._progress()
    frame = page.ask("look", colour="mood", chosen=(0, fickle.id))
    assert (frame["error"], dict(frame["agent"]["state"])["mood"]) == ("", "none")
    assert sims[-1].rng._progress() == before


def test_texts_keep_their_colours_from_frame_to_frame():
    tint = Tint(limit=2)
    assert list(tint(["egg", "adult"])) == [1, 0]
    assert np.array_equal(tint(["adult", None, "pupa", 3]), [0, np.nan, 2, 2], equal_nan=True)
    assert tint.labels == ["adult", "egg", "other"]


WOOD = """
import littoral as lt

class Tree(lt.Agent):
    pass

class Drought(lt.Rule):
    agents = Tree
    hazard: float = 0.0

    def start(self):
        self.quota = self.sim.params.felling

    def rate(self, tree):
        return self.hazard

    def fire(self, tree):
        self.sim.remove(tree)

class Wood(lt.Model):
    class Parameters(lt.Parameters):
        space: str = "continuous"
        drought: float = 0.001
        felling: float = 1.0

    def space(self):
        return self.arena(self.params.space, 4, 4, 1)

    def rules(self):
        return [Drought(hazard=self.params.drought)]

    def populate(self, sim):
        sim.add(Tree(), 1.5, 1.5)
"""


def test_the_controls_of_a_model_written_in_the_obvious_way_tell_the_truth():
    Path("wood.py").write_text(WOOD)
    page = Page("wood.py:Wood")
    assert [pane["name"] for pane in page.first["start"]["panes"]] == ["grid", "continuous"]
    assert (page.controls["drought"]["live"], page.controls["felling"]["live"]) == (True, False)
    page.ask("step")
    answer = page.set("drought", 0.1)
    assert (answer["also"], answer["waiting"]) == ([["Drought.hazard", "0.1"]], [])
    assert answer["notes"] == []
    os.utime("wood.py", (0, 0))
    assert "wood.py has been edited" in page.ask("reset")["notes"][0]
