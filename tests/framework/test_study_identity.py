"""A study never pools different things, and says what has changed."""

import contextlib
import os
import pickle
import shutil
import sqlite3
import subprocess
import sys
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pytest

import littoral as lt
from support import HARVEST, ROOT, launch

RULES = """
import littoral as lt
from constants import HAZARD

class Crab(lt.Agent):
    frailty: float = 1.0

class Die(lt.Rule):
    agents = Crab
    def rate(self, crab): return HAZARD * crab.frailty
    def fire(self, crab): self.sim.remove(crab)
"""
MODEL = """
import littoral as lt
from crabs import Crab, Die

class Pool(lt.Model):
    agents, until = [Crab], 1
    def rules(self): return [Die()]
    def populate(self, sim):
        from stocking import stock
        for _ in range(stock()): sim.add(Crab())
"""
FILES = {
    "constants.py": "HAZARD = 0.0\n",
    "crabs.py": RULES,
    "stocking.py": "def stock(): return int(open('stock.txt').read())\n",
    "stock.txt": "20",
    "pool.py": MODEL,
    "script.py": MODEL
    + "import sys\n"
    + "lt.sweep(Pool, replicates=int(sys.argv[1]), workers=1, plots=False, out='out')\n",
}
EDITS = [
    ("constants.py", "0.0", "10.00", "HAZARD"),
    ("crabs.py", "= 1.0", "= 2.00", "Crab.frailty"),
    ("stocking.py", "return", "return 1 +", "stock"),
    ("stock.txt", "20", "300", "stock.txt, which its runs read"),
]


def write(files, folder="."):
    Path(folder).mkdir(exist_ok=True)
    for name, text in files.items():
        Path(folder, name).write_text(text)


def by_script(replicates, cwd=None):
    command = [sys.executable, "-B", "script.py", str(replicates)]
    return subprocess.run(command, capture_output=True, text=True, cwd=cwd).stderr


def by_command(replicates, cwd=None):
    command = f"sweep pool.py:Pool --workers 1 --no-plots --out out --replicates {replicates}"
    environment = os.environ | {"PYTHONDONTWRITEBYTECODE": "1"}
    return launch(command, cwd=cwd, env=environment).communicate()[0]


@pytest.mark.parametrize("sweep", [by_script, by_command])
def test_an_edit_anywhere_is_refused_by_name_and_a_moved_project_goes_on(sweep):
    write(FILES, "old")
    sweep(1, "old")
    os.rename("old", "new")
    for name, old, new, named in EDITS:
        write({name: FILES[name].replace(old, new)}, "new")
        said = sweep(2, "new").splitlines()[-1]
        assert ("different study" in said, named in said) == (True, True), said
        write(FILES, "new")
    sweep(3, "new")
    assert list(lt.load("new/out").results["Crab"]) == [20] * 3


class Shore(lt.Model):
    class Parameters(lt.Parameters):
        risk: lt.Map = None
        data: Any = None

    until = 1

    def observe(self, sim):
        return {"here": self.params.risk(0, 0) if self.params.risk else 0.0}


def write_map(name, value):
    rows = "".join(f"{x},{y},{value}\n" for x in (0, 1) for y in (0, 1))
    Path(name).write_text(f"x,y,value\n{rows}")


def level(height):
    return lambda x, y: height


@pytest.mark.parametrize(
    ("maps", "labels"),
    [
        (["calm.csv", "exposed.csv"], ["calm.csv", "exposed.csv"]),
        ([lambda x, y: 1.0, lambda x, y: 9.0], ["lambda x, y: 1.0", "lambda x, y: 9.0"]),
        ([level(1), level(9)], [f"lambda x, y: height (height={h})" for h in (1, 9)]),
        ([lt.GriddedField([0], [0], [[h]]) for h in (1, 9)], ["GriddedField(1 by 1)"] * 2),
    ],
)
def test_two_maps_are_two_treatments(maps, labels):
    write_map("calm.csv", 1)
    write_map("exposed.csv", 9)
    study = lt.compare(Shore, {"risk": maps}, 2, workers=1)
    assert [label.partition(" #")[0] for label in study.summary["risk"]] == labels
    assert (list(study.summary["mean"]), list(study.differences["difference"])) == ([1, 9], [8])


def test_values_that_look_alike_are_told_apart():
    tables = [pd.DataFrame({"a": [k]}) for k in (1, 2)]
    values = [None, "None ", (1, 2), [1, 2], "1,2", {"a": 1}, {"a": 2}, *np.eye(2, 50), *tables]
    study = lt.compare(Shore, {"data": values}, np.int64(1), workers=np.int64(1), out="out")
    assert (study.results["data"].nunique(), list(study.summary["runs"])) == (11, [1] * 11)


def test_a_map_is_read_once_and_an_edited_one_is_named():
    write_map("calm.csv", 1)
    options = {"workers": 1, "plots": False, "out": "out"}
    study = lt.sweep(
        Shore, {"risk": ["calm.csv"]}, 3, progress=lambda *_: write_map("calm.csv", 2), **options
    )
    assert list(study.results["here"]) == [1, 1, 1]
    with pytest.raises(lt.StorageError, match=r"risk=calm\.csv is not what it was"):
        lt.sweep(Shore, {"risk": ["calm.csv"]}, 4, **options)


class Limpet(lt.Agent):
    sex: str = "f"


class Rock(lt.Model):
    agents, until = (Limpet,), 1

    def space(self):
        return lt.Plane(10, 10)


def test_every_column_of_a_survey_counts():
    survey = pd.DataFrame({"x": [1.0, 5], "y": [1.0, 5], "size": [1.0, 1], "sex": ["f", "m"]})
    options = {"workers": 1, "plots": False, "out": "out"}
    lt.sweep(Rock, agents=survey, **options)
    with pytest.raises(lt.StorageError, match="its survey"):
        lt.sweep(Rock, replicates=2, agents=survey.assign(sex="m"), **options)
    survey.to_csv("survey.csv", index=False)
    assert len(lt.sweep(Rock, replicates=2, agents=survey, **options).results) == 2


def test_a_data_file_that_changes_under_a_study_stops_it():
    class Tide(lt.Model):
        until = 0

        def observe(self, sim):
            height = float(Path("tide.txt").read_text())
            Path("drawn").exists() or subprocess.run("echo 2 > tide.txt; touch drawn", shell=True)
            return {"height": height}

    Path("tide.txt").write_text("1")
    with pytest.raises(lt.StorageError, match=r"tide\.txt has changed"):
        lt.sweep(Tide, replicates=5, workers=1, plots=False, out="out")
    assert list(lt.load("out").results["height"]) == [1]


def test_a_cache_that_has_filled_draws_a_note_and_no_refusal():
    cache = {}

    class Cached(lt.Model):
        until = 0

        def observe(self, sim):
            return {"root": cache.setdefault(4, 4**0.5)}

    options = {"workers": 1, "plots": False, "out": "out"}
    lt.sweep(Cached, **options)
    lt.run(Cached)
    with pytest.warns(lt.LittoralWarning, match="cache is not as it was"):
        assert len(lt.sweep(Cached, replicates=2, **options).results) == 2


def test_a_study_branches_from_a_bed_that_was_run_with_a_plugin(cli):
    Path("harvest.py").write_text(HARVEST + "# for the branching\n")
    common = "mussel-abm --no-plots --seed 1"
    cli(
        f"run {common} --set side=6 --until 100 --checkpoint-every 50 "
        "--rule harvest.py:Harvest --out bed"
    )
    study = (
        f"compare {common} --start bed --until 200 --vary Harvest.effort=0,1 --workers 1 --out out"
    )
    assert [cli(f"{study} --replicates {n}")[0] for n in (1, 2)] == [0, 0]
    taken = lt.load("out").results.groupby("Harvest.effort")["taken"]
    assert taken.max()[0.0] == lt.load("bed").series["taken"].iloc[-1] < taken.min()[1.0]


def test_runs_of_another_build_are_noted_and_told_apart(cli):
    command = (
        "sweep mussel-sbd --set side=3 --until 1 --no-plots --workers 1 --out out --replicates"
    )
    cli(f"{command} 1")
    with contextlib.closing(sqlite3.connect("out/sweep.sqlite")) as db, db:
        db.execute("UPDATE builds SET build = json_set(build, '$.littoral', '0.0.1')")
        db.execute("UPDATE study SET info = json_set(info, '$.littoral_version', '0.0.1')")
    status, text = cli(f"{command} 2")
    study = lt.load("out")
    assert (status, "made by Littoral 0.0.1" in text) == (0, True)
    assert [build.split()[1] for build in study.results["build"]] == ["0.0.1", lt.__version__]
    assert f"NumPy {np.__version__}" in study.results["build"][1]
    assert study.info["littoral_version"] == "0.0.1"
    assert "several builds" in Path("out/report.html").read_text()


def test_an_edited_database_is_noticed(cli):
    command = "sweep mussel-sbd --set side=3 --until 1 --no-plots --workers 1 --out out"
    cli(command)
    with contextlib.closing(sqlite3.connect("out/sweep.sqlite")) as db, db:
        db.execute("UPDATE runs SET final = json_set(final, '$.biomass', 7)")
    with pytest.warns(lt.LittoralWarning, match="has been edited"):
        lt.load("out")
    assert cli(f"{command} --replicates 2")[0] == 2


def test_a_study_stays_as_it_was_and_holds_no_file_open():
    options = {"params": {"side": 3}, "until": 1, "workers": 1, "plots": False, "out": "out"}
    first = lt.sweep("mussel-sbd", **options)
    lt.sweep("mussel-sbd", replicates=3, **options)
    held = [os.path.realpath(link) for link in Path("/proc/self/fd").glob("*")]
    assert os.path.realpath("out/sweep.sqlite") not in held
    shutil.rmtree("out")
    assert set(pickle.loads(pickle.dumps(first)).series["replicate"]) == {0}


@pytest.mark.parametrize("version", [1, 2])
def test_a_stored_study_of_maps_and_a_plugin_is_extended_by_its_own_command(cli, version):
    shutil.copytree(ROOT / f"tests/fixtures/version-{version}/study-maps", ".", dirs_exist_ok=True)
    command = f"{Path('command.txt').read_text().strip()} --replicates"
    before = lt.load("out")
    assert cli(f"{command} 3 --seed 5")[0] == 2
    assert cli(f"{command} 3")[0] == 0
    after = lt.load("out")
    assert list(after.summary.query("measure == 'taken'")["attack_map"]) == [
        "calm.csv",
        "exposed.csv",
    ]
    columns = ["replicate", "seed", "biomass", "taken"]
    old = after.results.query("replicate < 2")[columns].reset_index(drop=True)
    assert (len(after.results), old.equals(before.results[columns])) == (6, True)
    assert (
        after.series.query("replicate < 2")["biomass"].tolist() == before.series["biomass"].tolist()
    )
    assert list(
        lt.sweep(
            "mussel-abm",
            {"attack_map": ["calm.csv", "exposed.csv"]},
            2,
            params={"side": 3},
            until=20,
            rules=["harvest.py:Harvest"],
            workers=1,
        ).results["seed"]
    ) == list(old["seed"])


READERS = {
    "a new file among many": ("len(glob.glob('*.dat'))", "b.dat"),
    "the same by pathlib": ("len(list(Path().glob('*.dat')))", "b.dat"),
    "a module imported by name": ("importlib.import_module('named').k", "named.py"),
    "a file that is run": ("runpy.run_path('named.py')['k']", "named.py"),
    "a cached function": ("loaded()", "a.dat"),
}


@pytest.mark.parametrize(("expression", "file"), READERS.values(), ids=READERS)
def test_what_a_script_reads_in_other_ways_counts_too(expression, file):
    script = f"""
import functools, glob, importlib, runpy, sys
from pathlib import Path
import littoral as lt

@functools.cache
def loaded(): return len(Path("a.dat").read_text())

class Pool(lt.Model):
    until = 0
    def observe(self, sim): return {{"v": {expression}}}

lt.sweep(Pool, replicates=int(sys.argv[1]), workers=1, plots=False, out="out")
"""
    write({"script.py": script, "a.dat": "1", "named.py": "k = 1"})
    assert [by_script(n) for n in (1, 2)] == ["", ""]
    write({file: "k = 22"})
    assert "which its runs read, has changed" in by_script(3)
    assert list(lt.load("out").results["v"]) == [1, 1]


def test_a_setting_beside_a_counter_still_counts_and_a_generator_of_ones_own_is_noted():
    settings, own = {"k": 1, "calls": 0}, np.random.default_rng(1)
    scope = {"__name__": "notebook", "lt": lt, "CFG": settings, "OWN": own}
    Path("cell.py").write_text(
        "class Pool(lt.Model):\n    until = 0\n    def observe(self, sim):\n"
        "        CFG['calls'] += 1\n        return {'v': CFG['k'] + OWN.random()}\n"
    )
    exec(compile(Path("cell.py").read_text(), os.path.abspath("cell.py"), "exec"), scope)
    options = {"workers": 1, "plots": False, "out": "out"}
    with pytest.warns(lt.LittoralWarning, match="OWN is a random generator"):
        lt.sweep(scope["Pool"], **options)
    settings["k"] = 2
    with pytest.raises(lt.StorageError, match=r"CFG\['k'\] has changed"):
        lt.sweep(scope["Pool"], replicates=2, **options)
