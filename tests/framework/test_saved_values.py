"""A checkpoint keeps a value exactly, or refuses it by name."""

import datetime
import enum
import functools
import random
import types
from collections import Counter, defaultdict, deque
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra import numpy as npst

import littoral as lt
from support import Dot


def through_a_file(value):
    sim = lt.Simulation(None)
    sim.state["it"] = value
    lt.save(sim, "saved.json.gz")
    return lt.restore("saved.json.gz").state["it"]


class Sense(enum.Flag):
    SIGHT = 1
    SMELL = 2


@dataclass(slots=True, frozen=True)
class Tag:
    number: int


class Slotted(lt.Storable):
    __slots__ = ("_hidden", "unset")


leaves = st.one_of(
    st.none(),
    st.integers(),
    st.floats(allow_nan=False),
    st.text(),
    st.binary(),
    st.dates(),
    st.complex_numbers(allow_nan=False),
    st.fractions(),
    st.datetimes(),
    st.timedeltas(),
    st.builds(Tag, st.integers()),
    st.builds(Sense, st.integers(0, 3)),
)
values = st.recursive(
    leaves,
    lambda inner: st.one_of(
        st.lists(inner),
        st.tuples(inner, inner),
        st.dictionaries(leaves, inner),
        st.frozensets(leaves),
        st.builds(types.SimpleNamespace, a=inner),
        st.builds(deque, st.lists(inner)),
    ),
    max_leaves=12,
)


@given(values)
def test_nested_values_come_back_equal_and_of_their_own_types(value):
    back = through_a_file(value)
    assert (type(back), back) == (type(value), value)


@pytest.mark.parametrize(
    "value",
    [
        Decimal("0.10"),
        Fraction(1, 3),
        range(1, 9, 2),
        slice(1, None),
        Path("a/b"),
        bytearray(b"x"),
        np.complex64(1j),
        np.datetime64("2020-02"),
        np.longdouble(1) / 3,
        defaultdict(Counter),
        datetime.datetime(2020, 1, 2, tzinfo=datetime.UTC),
        pd.Timestamp("2020-06-01", tz="Asia/Tokyo"),
    ],
    ids=lambda value: type(value).__name__,
)
def test_other_ordinary_values_come_back_as_they_were(value):
    assert repr(through_a_file(value)) == repr(value)


@settings(max_examples=150)
@given(data=st.data(), dtype=st.sampled_from(["i1", "f4", "c16", "M8[D]", "O", "U2", "i2,f8"]))
def test_a_view_of_an_array_still_shares_its_memory(data, dtype):
    shape = data.draw(npst.array_shapes(max_dims=3, max_side=4))
    whole = np.arange(np.prod(shape)).reshape(shape).astype(dtype)
    whole = whole.transpose(data.draw(st.permutations(range(len(shape))))).copy("K")
    index = tuple(data.draw(st.slices(side)) for side in whole.shape)
    part, back = through_a_file((whole[index], whole))
    assert (back.dtype, back.tolist(), part.tolist()) == (
        whole.dtype,
        whole.tolist(),
        whole[index].tolist(),
    )
    part[...] = whole[index] = np.array(99).astype(dtype)
    assert back.tolist() == whole.tolist()


def test_a_dataframe_keeps_its_types_and_its_labels():
    frame = pd.DataFrame(
        {
            "site": ["007", None, "=1"],
            "size": np.float32([1, np.nan, 3]),
            "class": pd.cut([1, 5, 9], [0, 4, 10]),
            "count": pd.array([1, None, 3], "Int64"),
            "seen": pd.date_range("2020-01-01", periods=3, tz="UTC"),
            7: [[1], {2: 3}, "x"],
        },
        index=pd.date_range("2021-01-01", periods=3, name="day"),
    )
    for table in frame, frame.set_index(["site", "size"]), frame.iloc[:0], pd.DataFrame():
        pd.testing.assert_frame_equal(through_a_file(table), table)
    pd.testing.assert_series_equal(through_a_file(frame["site"]), frame["site"])


def test_a_users_own_generators_go_on_from_where_they_were():
    sources = [np.random.default_rng(1), random.Random(1), lt.RandomStream(1)]
    [source.random() for source in sources]
    assert [each.random() for each in through_a_file(sources)] == [s.random() for s in sources]


def test_slots_and_references_to_the_simulations_parts_survive():
    sim = lt.Simulation(None)
    kept = sim.state["kept"] = Slotted()
    dot = sim.add(Dot())
    kept._hidden = [sim.state, sim.rng.generator, functools.partial(sim.remove, dot)]
    twin = lt.fork(sim)
    state, generator, remove = twin.state["kept"]._hidden
    remove()
    assert (state is twin.state, generator is twin.rng.generator) == (True, True)
    assert (sim.count(), twin.count(), hasattr(state["kept"], "unset")) == (1, 0, False)


@pytest.mark.parametrize(
    ("link", "before"),
    [
        (lambda v: Dot(energy=v), lambda v: v.energy),
        (lambda v: (v,), lambda v: v[0]),
        (lambda v: [v], lambda v: v[0]),
    ],
    ids=["agents", "tuples", "lists"],
)
def test_depth_is_no_limit(link, before):
    chain = [0]
    for _ in range(20_000):
        chain.append(link(chain[-1]))
    back = through_a_file(chain[::-1])
    assert all(before(back[k]) is back[k + 1] for k in range(19_998))


def test_what_would_come_back_incomplete_is_refused_by_name():
    @dataclass
    class Ledger(dict):
        owner: str = ""

    for value, name in (Ledger(), "Ledger"), (np.ma.masked_all(2), "MaskedArray"):
        with pytest.raises(lt.StorageError, match=rf"sim.state\['it'\]\[1\]: it is a .*{name}"):
            through_a_file({1: value})
