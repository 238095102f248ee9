"""run.json says what a run was, wherever its project goes, and repeats it."""

import json
import os
import platform
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import littoral as lt
from support import HARVEST, ROOT, assert_same_run, launch

PROJECT = {
    "rules/harvest.py": HARVEST.replace("return self.effort", "return self.effort * tide()")
    + "from tides import tide\n",
    "rules/tides.py": "def tide(): return float(open('tide.txt').read())\n",
    "tide.txt": "2",
    "plot7.csv": "x,y,size\n100,100,40\n",
    "attack.csv": "y/x,1000,3000\n2250,0.2,0.4\n750,1.5,2.5\n",
    "cove.geojson": '{"type":"Polygon","coordinates":[[[0,0],[2e3,0],[2e3,2e3],[0,2e3],[0,0]]]}',
}
RUN = (
    "run mussel-abm --agents plot7.csv --habitat cove.geojson --set attack_map=attack.csv --set "
    "mortality=0.002 --rule rules/harvest.py:Harvest --set Harvest.effort=0.01 --without Emigrate "
    "--seed 4 --checkpoint-every 50"
)


def littoral(command, cwd="sent"):
    environment = os.environ | {"PYTHONDONTWRITEBYTECODE": "1"}
    process = launch(f"{command} --no-plots", cwd=cwd, env=environment)
    return process.communicate()[0], process.returncode


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    """A project with a run, a longer run and a branch, which is then moved."""
    folder = tmp_path_factory.mktemp("home") / "project"
    (folder / "rules").mkdir(parents=True)
    for name, text in PROJECT.items():
        (folder / name).write_text(text)
    littoral(f"{RUN} --until 100 --out results/bed", folder)
    littoral(f"{RUN} --until 200 --out results/whole", folder)
    littoral(
        "run mussel-abm --start results/bed --until 150 --set mortality=0.01 --out fork", folder
    )
    return folder.rename(folder.with_name("elsewhere"))


@pytest.fixture
def _sent(made):
    shutil.copytree(made, "sent")


@pytest.mark.usefixtures("_sent")
def test_run_json_names_every_input_and_the_build():
    info = lt.load("sent/results/bed").info
    inputs = info["inputs"]
    files = [inputs["agents"], inputs["habitat"], inputs["maps"]["attack_map"]]
    assert [file["file"] for file in files] == ["plot7.csv", "cove.geojson", "attack.csv"]
    assert [Path(path).name for path in info["read"]] == ["tide.txt"]
    assert {"harvest.py", "tides.py", "Harvest.rate"} <= info["account"]["code"].keys()
    (build,) = info["builds"]
    assert (build["python"], build["numpy"]) == (platform.python_version(), np.__version__)
    assert lt.load("sent/fork").info["inputs"]["start"]["file"] == "results/bed"


@pytest.mark.usefixtures("_sent")
def test_a_project_that_has_been_moved_resumes_and_branches():
    assert littoral("run mussel-abm --start results/bed --until 200 --out branch")[1] == 0
    assert littoral("resume results/bed --until 200")[1] == 0
    assert_same_run(lt.load("sent/results/bed"), lt.load("sent/results/whole"))
    assert lt.load("sent/branch").agents.equals(lt.load("sent/results/whole").agents)


@pytest.mark.usefixtures("_sent")
@pytest.mark.parametrize(
    ("name", "text"), [("rules/tides.py", "def tide(): return 3\n"), ("tide.txt", "3")]
)
def test_a_run_neither_goes_on_nor_repeats_once_what_it_used_has_changed(name, text):
    Path("sent", name).write_text(text)
    for command in "resume results/bed --until 200", "run --config results/bed/run.json":
        said, status = littoral(command)
        assert (status, Path(name).name in said) == (2, True), said


@pytest.mark.usefixtures("_sent")
@pytest.mark.parametrize("folder", ["results/bed", "fork"])
@pytest.mark.parametrize("alone", [False, True])
def test_run_json_repeats_its_run(folder, alone):
    config = f"{folder}/run.json"
    if alone:
        Path("sent", folder, "setup.json").unlink()
    else:
        for name in "plot7.csv", "attack.csv", "cove.geojson":
            Path("sent", name).unlink()
    said, status = littoral(f"run --config {config} --out again")
    assert status == 0, said
    assert_same_run(lt.load("sent/again"), lt.load(f"sent/{folder}"))


def test_a_repeat_takes_the_command_lines_changes_and_edits_to_the_file(cli):
    cli("run mussel-sbd --set side=5 --until 50 --no-plots --out out")
    info = json.loads(Path("out/run.json").read_text())
    info["parameters"]["attack_rate"] = 3
    Path("edited.json").write_text(json.dumps(info))
    Path("out/edited.json").write_text(json.dumps(info))
    expected = lt.run(
        "mussel-sbd", params={"side": 6, "attack_rate": 3}, until=50, seed=info["seed"]
    )
    for config in "edited.json", "out/edited.json":
        assert cli(f"run --config {config} --set side=6 --no-plots --out again --force")[0] == 0
        assert lt.load("again").series.equals(expected.series)


SCRIPT = """
import littoral as lt

class Arrive(lt.SystemRule):
    def rate(self): return 1.0
    def fire(self): self.sim.add(lt.Agent())

class Pool(lt.Model):
    def rules(self): return [Arrive()]

if __name__ == "__main__":
    lt.run(Pool, out="out", plots=False, force=True)
"""


@pytest.mark.parametrize("guarded", [True, False])
def test_a_scripts_run_is_repeated_only_if_loading_the_script_would_not_run_it(guarded):
    Path("script.py").write_text(
        SCRIPT if guarded else SCRIPT.replace('__name__ == "__main__"', "1")
    )
    subprocess.run([sys.executable, "script.py"], check=True)
    said, status = littoral("run --config out/run.json --out again", ".")
    if guarded:
        assert lt.load("again").series.equals(lt.load("out").series)
    else:
        assert (status, "defined in a script" in said) == (2, True)


def test_a_run_that_goes_on_under_another_build_says_so_and_keeps_both(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(lt, "__version__", "0.0.1")
        lt.run(
            "mussel-sbd", params={"side": 3}, until=20, checkpoint_every=10, out="out", plots=False
        )
    with pytest.warns(lt.LittoralWarning, match=r"made by Littoral 0\.0\.1"):
        info = lt.resume("out", until=40, plots=False).info
    assert [(b["from"], b["littoral"]) for b in info["builds"]] == [
        (0, "0.0.1"),
        (20, lt.__version__),
    ]
    assert info["littoral_version"] == "0.0.1"


def test_a_run_of_version_1_is_repeated(cli):
    shutil.copytree(ROOT / "tests/fixtures/version-1/run-birth-death", "out")
    assert cli("run --config out/run.json --no-plots --out again")[0] == 0
    old, new = lt.load("out"), lt.load("again")
    assert (new.seed, new.info["parameters"]) == (old.seed, old.info["parameters"])
    assert new.series["time"].equals(old.series["time"])
