"""Only our own files are replaced, only by whole results, and a folder can be moved or repeated."""

import errno
import os
import shutil
import socket
import subprocess
import sys
from pathlib import Path

import pytest

import littoral as lt
from littoral.storage.folders import locked, unused
from support import HARVEST, ROOT, assert_same_run, launch, wait_for

pytestmark = pytest.mark.usefixtures("warm_workers")

BED = "mussel-abm --set side=5 --seed 1 --no-plots"
SMALL = {"params": {"side": 3}, "until": 30, "plots": False}
SURVEY = "x,y,size,observer\n100,100,40,AB\n500,500,50,CD\n"


def files_in(folder):
    return {
        str(p.relative_to(folder)): p.read_bytes() for p in Path(folder).rglob("*") if p.is_file()
    }


@pytest.mark.parametrize(
    ("command", "message"),
    [
        (f"run {BED} --agents agents.csv --out .", "agents.csv is an input"),
        (f"run {BED} --out .", "agents.csv is in the way"),
        (f"run {BED} --agents bed/agents.csv --out bed", "is an input"),
        (f"sweep {BED} --agents bed/agents.csv --out bed", "is an input"),
        (f"sweep {BED} --out .", "results.csv is in the way"),
        ("run mussel-abm --start bed --out bed", "is an input"),
        ("run --config bed/run.json --out bed", "is an input"),
        ("run reader.py:Reader --out bed", "is an input"),
    ],
)
def test_force_replaces_no_input_and_no_file_of_the_users(cli, command, message):
    cli(f"run {BED} --until 20 --checkpoint-every 10 --out bed")
    Path("agents.csv").write_text(SURVEY)
    Path("results.csv").write_text("my,own\n")
    Path("reader.py").write_text(
        "import littoral as lt\nclass Reader(lt.Model):\n"
        "    def populate(self, sim): open('bed/series.csv').close()\n"
    )
    before = files_in(".")
    status, text = cli(f"{command} --until 30 --force")
    assert (status, message in text, files_in(".") == before) == (2, True, True), text


def test_files_that_a_run_does_not_write_are_left_alone(cli):
    names = ["results.csv", "claims.csv", ".notes.tmp.txt", ".lock", ".replaced/old.csv"]
    Path("out/.replaced").mkdir(parents=True)
    for name in names:
        Path("out", name).write_text("mine")
    assert [cli(f"run {BED} --until 20 --out out {more}")[0] for more in ("", "--force")] == [0, 0]
    assert [Path("out", name).read_text() for name in names] == ["mine"] * 5


def test_a_video_replaces_only_a_video_of_ours(cli, monkeypatch):
    monkeypatch.setattr("littoral.pictures.video.FRAMES", 1)
    Path("holiday.gif").write_text("mine")
    assert cli(f"run {BED} --until 1 --video holiday.gif")[0] == 2
    for name in "film.gif", "film.mp4":
        assert [cli(f"run {BED} --until 1 --video {name}")[0] for _ in range(2)] == [0, 0]


@pytest.mark.parametrize(
    ("command", "name"), [("run", "series.csv"), ("sweep --workers 1", "results.csv")]
)
def test_a_file_of_ours_that_the_user_has_edited_is_noticed_and_kept(cli, command, name):
    cli(f"{command} {BED} --until 20 --out out")
    Path("out", name).write_text(notes := Path("out", name).read_text().replace("\n", ",note\n"))
    with pytest.warns(lt.LittoralWarning, match=name):
        lt.load("out")
    assert "littoral-kept" in cli(f"{command} {BED} --until 30 --out out --force")[1]
    assert Path("out/littoral-kept", name).read_text() == notes


@pytest.mark.parametrize("killed", [False, True])
@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("series.csv", "\n", "\r\n"),
        ("series.csv", "\n10.0,", "\n11.0,"),
        ("run.json", '"every": 10.0', '"every": 5.0'),
        ("setup.json", '"seed": 1', '"seed": 2'),
    ],
)
def test_a_run_does_not_go_on_from_an_edited_file(cli, name, old, new, killed):
    def kill(done, total):
        if killed and done > 45:
            raise SystemExit

    try:
        lt.run(
            "mussel-abm",
            **SMALL | {"until": 50},
            seed=1,
            checkpoint_every=20,
            out="out",
            progress=kill,
        )
    except SystemExit:
        assert lt.load("out").status == "partial"
    path = Path("out", name)
    path.write_bytes(path.read_bytes().replace(old.encode(), new.encode()))
    before = files_in("out")
    status, text = cli("resume out --until 100")
    assert (status, name in text, files_in("out") == before) == (2, True, True), text


def test_a_resaved_series_of_version_1_is_refused(cli):
    shutil.copytree(ROOT / "tests/fixtures/version-1/run-grid", "out")
    path = Path("out/series.csv")
    path.write_bytes(path.read_bytes().replace(b"\n", b"\r\n"))
    assert "edited or saved again" in cli("resume out --until 1000")[1]


def test_old_results_stay_whole_until_a_killed_replacement_has_been_resumed(cli):
    cli(f"run {BED} --until 20 --out out")
    old = lt.load("out").series
    process = launch(f"run {BED} --until 1e6 --checkpoint-every 1000 --out out --force")
    wait_for(Path("out/littoral-unfinished/checkpoint.json.gz").exists)
    process.kill()
    process.communicate()
    with pytest.warns(lt.LittoralWarning, match="earlier results"):
        assert lt.load("out").series.equals(old)
    assert cli(f"run {BED} --until 30 --out out")[0] == 2
    until = lt.load("out/littoral-unfinished").series["time"].iloc[-1] + 100
    assert cli(f"resume out --until {until} --no-plots")[0] == 0
    assert_same_run(lt.load("out"), lt.run("mussel-abm", params={"side": 5}, until=until, seed=1))
    assert not Path("out/littoral-unfinished").exists()


@pytest.mark.filterwarnings("ignore::littoral.LittoralWarning")
def test_a_kill_at_any_step_of_a_replacement_leaves_one_whole_run(monkeypatch):
    runs = {seed: lt.run("mussel-abm", **SMALL, seed=seed) for seed in (1, 2)}
    lt.run("mussel-abm", **SMALL, seed=1, out="old", checkpoint_every=10)
    seen, left = [], 0

    def dying(operation):
        def die_or_do(*args, **options):
            nonlocal left
            left -= 1
            if left < 0:
                raise SystemExit
            return operation(*args, **options)

        return die_or_do

    while left <= 0:
        out, left = shutil.copytree("old", f"out{len(seen)}"), len(seen)
        with monkeypatch.context() as patch:
            for name in "replace", "rename", "unlink", "link", "rmdir":
                patch.setattr(os, name, dying(getattr(os, name)))
            try:
                lt.run("mussel-abm", **SMALL, seed=2, out=out, force=True)
            except SystemExit:
                assert left < 0
        found = lt.load(out)
        assert_same_run(found, runs[found.seed])
        seen.append(found.seed)
        finished = lt.resume(out, plots=False)
        assert finished.seed >= found.seed
        assert_same_run(finished, runs[finished.seed])
        assert not list(Path(out).glob("littoral-kept*"))
    assert (seen == sorted(seen), set(seen)) == (True, {1, 2})


def test_a_forced_run_or_study_that_fails_leaves_the_old_results(cli):
    Path("typo.py").write_text(HARVEST.replace("self.taken +=", "self.tkaen +="))
    broken = "--until 2000 --every 1 --rule typo.py:Harvest --out out --force"
    for command in "run", "sweep --workers 1":
        cli(f"{command} {BED} --until 20 --out out --force")
        before = files_in("out")
        status, text = cli(f"{command} {BED} {broken}")
        assert (status, "are as they were" in text) == (1, True), text
        assert before.items() <= files_in("out").items()
    assert cli(f"sweep {BED} --until 30 --out out")[0] == 2
    assert cli(f"sweep {BED} --until 20 --out out --replicates 2 --workers 1")[0] == 0


def test_a_study_in_which_every_run_failed_gives_way_to_the_mended_one(cli):
    command = f"sweep {BED} --until 2000 --rule harvest.py:Harvest --workers 1 --out out"
    for text, status in (HARVEST.replace("self.taken +=", "self.tkaen +="), 1), (HARVEST, 0):
        Path("harvest.py").write_text(text)
        assert cli(command)[0] == status


def test_a_result_keeps_its_rows_when_its_folder_is_replaced_or_resumed():
    first = lt.run("mussel-abm", **SMALL, seed=1, out="out")
    loaded = lt.load("out")
    lt.resume("out", until=60, plots=False)
    stale = lt.load("out")
    assert launch(f"run {BED} --until 10 --out out --force").communicate()[0].startswith("Ran")
    for result in first, loaded:
        assert_same_run(result, lt.run("mussel-abm", **SMALL, seed=1))
    with pytest.raises(lt.StorageError, match="Load it again"):
        _ = stale.series


def test_an_experiment_replaces_its_own_figures_and_no_others(cli):
    Path("trial.py").write_text(
        "import pandas\ndef run(experiment): experiment.data('sites', pandas.DataFrame({'a': [1]}))"
    )
    assert [cli(f"experiment trial.py:run --out a {more}")[0] for more in ("", "", "--force")] == [
        0,
        2,
        0,
    ]
    Path("b").mkdir()
    Path("b/sites.csv").write_text("mine")
    assert (
        "results are in b/littoral-unfinished" in cli("experiment trial.py:run --out b --force")[1]
    )
    assert Path("b/sites.csv").read_text() == "mine"


def test_runs_that_start_together_get_folders_of_their_own():
    with unused("bed") as first, unused("bed") as second:
        assert (first, second) == (Path("results/bed"), Path("results/bed-2"))
    assert not Path("results").exists()


def test_on_a_disk_with_no_locks_a_dead_jobs_marker_is_passed_or_named(monkeypatch):
    def unsupported(*_):
        raise OSError(errno.ENOSYS, "no flock")

    monkeypatch.setattr("fcntl.flock", unsupported)
    with locked(Path("out")), pytest.raises(lt.StorageError, match="Another process"):
        lt.run("mussel-abm", **SMALL, out="out")
    dead = subprocess.Popen([sys.executable, "-c", ""])
    dead.wait()
    Path("out").mkdir()
    Path("out/.littoral-busy").write_text(f"{dead.pid} another-node")
    with pytest.raises(lt.StorageError, match=r"delete out/\.littoral-busy"):
        lt.run("mussel-abm", **SMALL, out="out")
    Path("out/.littoral-busy").write_text(f"{dead.pid} {socket.gethostname()}")
    assert lt.run("mussel-abm", **SMALL, out="out").status == "complete"
