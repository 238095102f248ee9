"""A mark changes with whatever a user's code rests on, and with nothing else."""

import json
import os
import subprocess
import sys
from pathlib import Path
from types import ModuleType

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from littoral.ownership import _installation, is_installed
from littoral.provenance.marks import Marker
from littoral.provenance.places import Move

SOURCE = '''
import argparse, dataclasses, enum, functools, itertools, logging, threading
from collections import namedtuple
import numpy as np, pandas as pd, scipy.spatial, scipy.stats
import littoral as lt

RATE = 1.5
CONFIG = {"scale": 2.0, "replicates": 5}
args = argparse.Namespace(shape=3.0, workers=1)
TABLE = pd.DataFrame({"site": ["a", "b"], "risk": [0.25, 0.5]})
WEIGHTS = np.zeros(5000)
TREE = scipy.spatial.KDTree([[0, 0], [7, 1]])
LAW = scipy.stats.gamma(2.5)
CACHE = {}
KINDS = {"crab", "whelk", "limpet", "barnacle"}
Pair = namedtuple("Pair", "first second", defaults=[11])
log, lock = logging.getLogger("m"), threading.Lock()
ids, rng = itertools.count(), np.random.default_rng()
unused = 1

class Sex(enum.Enum):
    FEMALE = 31

@dataclasses.dataclass
class Diet:
    kelp: float = 41.0
    meals: list = dataclasses.field(default_factory=lambda: [51])

@functools.lru_cache
def hazard(age, power=61):
    CACHE[age] = RATE * CONFIG["scale"] * args.shape + age ** power
    return CACHE[age]

def scaled(k):
    return lambda x: k * x

double, triple = scaled(71), lambda x: 81 * x

class Animal(lt.Agent):
    frailty: float = 91.0
    made = 0

class Crab(Animal):
    @property
    def risk(self):
        Animal.made += 1
        return TABLE.risk[0] + WEIGHTS.sum() + TREE.n + LAW.mean() + double(1) + triple(1)

class Die(lt.Rule):
    """Death."""
    agents = Crab

    def rate(self, crab):
        # a remark
        return hazard(crab.frailty) + crab.risk

    def fire(self, crab):
        return Sex, Diet, Pair, KINDS, log, lock, ids, rng

class Pool(lt.Model):
    class Parameters(lt.Parameters):
        n: int = 200
    columns = {"Crab": "Crabs"}

    def rules(self):
        return [Die()]

def plot():
    return "never called"
'''


def marked(source, folder="a"):
    path = Path(folder, "shore.py").resolve()
    path.parent.mkdir(exist_ok=True)
    path.write_text(source)
    module, marker = ModuleType("shore"), Marker()
    module.__file__ = str(path)
    with pytest.MonkeyPatch.context() as patch:
        patch.setitem(sys.modules, "shore", module)
        exec(compile(source, str(path), "exec"), vars(module))
        return marker.mark(module.Pool), marker


@pytest.mark.parametrize(
    ("old", "new", "piece"),
    [
        ("RATE = 1.5", "RATE = 1.6", "RATE"),
        ('"scale": 2.0', '"scale": 2.5', "CONFIG['scale']"),
        ("shape=3.0", "shape=4.0", "args.shape"),
        ("0.25, 0.5", "0.25, 0.6", "TABLE"),
        ("np.zeros(5000)", "np.eye(1, 5000, 2500)[0]", "WEIGHTS"),
        ("[7, 1]", "[7, 2]", "TREE"),
        ("gamma(2.5)", "gamma(3.5)", "LAW"),
        ("= 31", "= 32", "Sex.FEMALE"),
        ("= 41.0", "= 42.0", "Diet.kelp"),
        ("[51]", "[52]", "Diet.meals"),
        ("power=61", "power=62", "hazard"),
        ("scaled(71)", "scaled(72)", "double"),
        ("81 * x", "81 + x", "triple"),
        ("= 91.0", "= 92.0", "Animal.frailty"),
        ("+ crab.risk", "- crab.risk", "Die.rate"),
        ("+ TREE.n", "* TREE.n", "Crab.risk"),
        ("= 200", "= 300", "Pool.Parameters.n"),
    ],
)
def test_an_edit_that_matters_changes_the_mark_and_is_named(old, new, piece):
    (first, before), (second, after) = marked(SOURCE), marked(SOURCE.replace(old, new), "b")
    assert first != second
    assert [k for k in before.code if before.code[k] != after.code[k]] == [f"shore.{piece}"]


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("# a remark", "\n\n"),
        ('"""Death."""', '"""Mortality."""'),
        ("hazard(crab.frailty) + crab.risk", "(\n hazard(crab.frailty)\n + crab.risk)"),
        ("def rate(self, crab)", "def rate(self, crab: Crab) -> float"),
        ('"replicates": 5', '"replicates": 50'),
        ("workers=1", "workers=2"),
        ("unused = 1", "unused = 2"),
        ("never called", "plotted"),
        ('"Crabs"', '"Shore crabs"'),
        ("CACHE = {}", "CACHE = {1: 2}"),
        ("made = 0", "made = 7"),
    ],
)
def test_an_edit_that_cannot_matter_changes_nothing(old, new):
    assert old in SOURCE
    assert marked(SOURCE)[0] == marked(SOURCE.replace(old, new), "b")[0]


def test_what_the_code_changes_as_it_runs_is_set_apart():
    assert sorted(marked(SOURCE)[1].working) == ["shore.Animal.made", "shore.CACHE"]


def test_the_mark_is_of_the_code_in_memory_and_not_of_its_file():
    def mark(loaded, on_disk):
        path = Path(f"file{len(os.listdir())}.py").resolve()
        path.write_text(on_disk)
        scope = {"__name__": "elsewhere"}
        exec(compile(loaded, str(path), "exec"), scope)
        return Marker().mark(scope["f"])

    one, two = "def f(x): return x + 1", "def f(x): return x - 1"
    assert mark(one, two) != mark(two, two)
    assert mark(one, "") != mark(two, "")
    assert mark(one, f"\n\n{one}") == mark(one, one)


def test_other_processes_agree():
    Path("shore.py").write_text(SOURCE)
    program = "import shore, littoral.provenance.marks as m; print(m.Marker().mark(shore.Pool))"
    environment = os.environ | {"PYTHONHASHSEED": "1"}
    printed = subprocess.check_output([sys.executable, "-c", program], env=environment)
    assert printed.decode().strip() == marked(SOURCE)[0]


LEAVES = st.none() | st.booleans() | st.integers(0, 2) | st.sampled_from([0.5, "", "0", "list"])
TREES = st.recursive(
    LEAVES,
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(st.sampled_from("ab"), inner),
    max_leaves=4,
)


@given(TREES, TREES)
def test_values_share_a_mark_only_if_they_are_equal(first, second):
    equal = json.dumps(first, sort_keys=True) == json.dumps(second, sort_keys=True)
    assert (Marker().mark(first) == Marker().mark(second)) == equal


def test_every_cell_of_a_large_table_counts():
    table = pd.DataFrame({"risk": np.zeros(1000), "site": "a"})
    others = [table.copy() for _ in range(3)]
    others[0].loc[500, "risk"], others[1].loc[500, "site"] = 1, "b"
    others[2].columns = ["harm", "site"]
    assert len({Marker().mark(each) for each in (table, table.copy(), *others)}) == 4


def test_a_path_that_has_moved_with_its_project_is_the_same_path(tmp_path):
    move = Move.between(str(tmp_path / "old/results/a"), tmp_path / "new/results/a")
    before = Marker().mark([tmp_path / "old/sites.csv", "/data/tides.csv"])
    assert Marker(move).mark([tmp_path / "new/sites.csv", "/data/tides.csv"]) == before
    assert Marker(move).mark([tmp_path / "new/other.csv", "/data/tides.csv"]) != before


def test_a_standard_library_behind_a_link_is_not_the_users(tmp_path, monkeypatch):
    Path("cellar/lib").mkdir(parents=True)
    Path("opt").symlink_to("cellar")
    monkeypatch.setattr("sysconfig.get_path", lambda name: str(tmp_path / "opt/lib"))
    monkeypatch.setattr("littoral.ownership._installation", _installation.__wrapped__)
    files = [str(tmp_path / name) for name in ("cellar/lib/json.py", "cellar/library/rules.py")]
    assert list(map(is_installed, files)) == [True, False]
