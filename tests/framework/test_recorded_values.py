"""What a run records never changes afterwards, and loads as it was."""

import datetime
import pickle
import signal
from collections import Counter
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import littoral as lt
from littoral.storage.tables import read_csv, write_values

pytestmark = pytest.mark.usefixtures("warm_workers")

VALUES = [
    *("007", "1e3", "", " ", "nan", "True", "false", "=1+1", "'", "[1]", "2020-01-01", "NA"),
    *("a\r=1+1", 'two\n"lines"', '{"$": "list"}', "\0", 7, 2**70, 0.1, True, 1 + 2j),
    *([1, "2"], (1.5, float("inf")), {1: "a", "b": [None]}, {1, 2}, [[1], [2, 3]], b"\xff"),
    *(datetime.date(2020, 1, 1), Fraction(1, 3), np.datetime64("2020-01-01")),
    np.array([[1, 2], [3, 4]], np.float32),
    pd.DataFrame({"site": ["007", "a"], "n": [1, 2]}, index=[3, 5]),
    pd.Series([1.5], ["a"], name="n"),
]


def assert_alike(found, expected):
    assert type(found) is type(expected)
    if isinstance(expected, (pd.DataFrame, pd.Series)):
        assert found.equals(expected)
    elif isinstance(expected, np.ndarray):
        np.testing.assert_array_equal(found, expected, strict=True)
    else:
        assert found == expected


def assert_all_alike(found):
    for pair in zip(found, VALUES, strict=True):
        assert_alike(*pair)


class Holder(lt.Agent):
    value: Any = None


class Show(lt.Model):
    """An agent for each of the values, and one row for each."""

    class Parameters(lt.Parameters):
        values: Any = None

    until = len(VALUES) - 1

    def populate(self, sim):
        for value in self.params.values:
            sim.add(Holder(value=value))

    def observe(self, sim):
        return {"value": self.params.values[int(sim.now)]}


def test_ordinary_values_load_as_they_were_from_a_run():
    made = lt.run(Show, params={"values": VALUES}, out="out")
    in_memory = lt.run(Show, params={"values": VALUES})
    for result in made, in_memory, lt.load("out"), pickle.loads(pickle.dumps(in_memory)):
        assert_all_alike(result.series["value"])
        assert_all_alike(result.agents["value"])
        assert result.message == ""


@pytest.mark.parametrize("value", VALUES, ids=range(len(VALUES)))
def test_a_column_of_one_kind_of_value_loads_as_it_was(value):
    write_values(Path("table.csv"), ["id", "007"], [[1, value], [2, value]])
    column = read_csv(Path("table.csv"), typed=True)["007"]
    assert_alike(column.to_numpy(object)[1], pd.Series({0: value}).to_numpy(object)[0])


@given(
    st.lists(
        st.text(st.characters()) | st.from_regex(r"\s?[-+\d.eEinfaNTrue_]{0,5}\s?", fullmatch=True),
        min_size=1,
    )
)
def test_any_text_loads_as_it_was(texts):
    write_values(Path("table.csv"), ["id", "text"], enumerate(texts))
    assert list(read_csv(Path("table.csv"), typed=True)["text"]) == texts


def test_ordinary_values_load_as_they_were_from_a_study():
    def measure(sim):
        return {f"v{k}": agent.value for k, agent in enumerate(sim.agents())}

    lt.sweep(Show, params={"values": VALUES}, measure=measure, workers=1, out="out")
    study = lt.load("out")
    assert_all_alike(study.series["value"])
    found = study.extras[0] | study.results.astype(object).iloc[0].to_dict()
    for k, value in enumerate(VALUES):
        if value is VALUES[22]:  # a list of numbers is taken for an array
            assert found[f"v{k}"].tolist() == list(value)
        elif not isinstance(value, np.datetime64):  # which pandas makes a Timestamp
            assert_alike(found[f"v{k}"], value)


@dataclass
class Diet:
    kelp: float = 1.0


def test_an_object_that_cannot_load_without_its_class_is_named():
    with pytest.warns(lt.LittoralWarning) as warned:
        lt.run(Show, params={"values": [Diet()]}, until=0, out="out", plots=False)
    assert [str(w.message).partition(" holds a Diet")[0] for w in warned[-2:]] == [
        "The column value of Show.observe",
        "Holder.value",
    ]
    with pytest.warns(lt.LittoralWarning, match="measure diet cannot be stored: it holds a Diet"):
        lt.sweep(
            Show, params={"values": [1]}, until=0, measure=lambda _: {"diet": Diet()}, workers=1
        )


class Crab(lt.Agent):
    sex: str = "f"
    meals: list = []  # noqa: RUF012 - each instance gets its own


class Eldest(lt.StepRule):
    def start(self):
        self.sim.state["deaths"] = np.zeros(1)

    def step(self):
        self.sim.remove(self.sim.agents()[0])
        self.sim.state["deaths"] += 1
        for crab in self.sim.agents():
            crab.meals.append(self.sim.now)


class Pool(lt.Model):
    agents, until = (Crab,), 1

    def rules(self):
        return [Eldest()]

    def populate(self, sim):
        for sex in "fmfm":
            sim.add(Crab(sex=sex))


def test_each_row_holds_an_array_as_it_was_then():
    class Tally(Pool):
        def observe(self, sim):
            return {"deaths": sim.state["deaths"]}

    for made in lt.run(Tally, until=2), lt.sweep(Tally, until=2, workers=1):
        assert [deaths[0] for deaths in made.series["deaths"]] == [0, 1, 2]


def test_columns_may_come_in_any_order_also_after_resuming():
    class BySex(Pool):
        def observe(self, sim):
            return Counter(crab.sex for crab in sim.agents())

    lt.run(BySex, until=0.5, every=0.5, checkpoint_every=1, out="out", plots=False)
    series = lt.resume("out", until=1, plots=False).series
    assert series[["f", "m"]].to_numpy().tolist() == [[2, 2], [2, 2], [1, 2]]
    with pytest.raises(lt.RuleError, match="at time 3, where f comes or goes"):
        lt.run(BySex, until=3)


@pytest.mark.parametrize("out", [None, "out"])
def test_the_agents_are_those_at_the_end_and_keep_their_columns_when_none_is_left(out):
    result = lt.run(Pool, out=out, plots=False)
    result.simulation.run(3)
    assert list(result.agents["meals"]) == [[1.0]] * 3
    extinct = lt.run(Pool, until=4, out=out, force=True, plots=False)
    assert list((lt.load(out) if out else extinct).agents)[5:] == ["sex", "meals"]


def test_true_and_false_are_summarised_as_a_proportion():
    class Fate(Pool):
        def observe(self, sim):
            return {"odd": sim.seed % 2 == 1}

    study = lt.sweep(Fate, replicates=8, workers=1, out="out")
    assert study.summary["mean"].tolist() == [np.mean(study.results["seed"] % 2)]


def test_an_observer_that_draws_random_numbers_is_named():
    class Noisy(Pool):
        def observe(self, sim):
            return {"seen": sim.rng.binomial(sim.count(), 0.8)}

    with pytest.warns(lt.LittoralWarning, match="Noisy.observe draws from sim.rng"):
        assert "Noisy.observe" in lt.run(Noisy).message
    with pytest.raises(lt.RuleError, match=r"Noisy\.observe draws"):
        lt.run(Noisy, check=True)


@pytest.mark.parametrize("stop_first", [True, False])
def test_ctrl_c_in_the_event_that_stops_a_run_leaves_it_stopped(stop_first):
    class End(lt.StepRule):
        def step(self):
            acts = [lambda: self.sim.stop("over"), lambda: signal.raise_signal(signal.SIGINT)]
            for act in acts if stop_first else acts[::-1]:
                act()

    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        result = lt.run(Pool, rules=[End(every=2)], until=3, out="out", plots=False)
    finally:
        signal.signal(signal.SIGINT, before)
    assert (result.status, list(result.series["time"])) == ("stopped", [0, 1, 2])
