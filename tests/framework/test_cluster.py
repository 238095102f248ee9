"""Studies on a real Dask cluster, on loopback."""

import os
import socket
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import pytest

import littoral as lt
from support import launch, wait_for

MODEL = """
import os, time
import littoral as lt
from settings import HEIGHT

class Trial(lt.Model):
    class Parameters(lt.Parameters):
        k: int = 0
        log: str = ""
        nap: float = 0.0

    until = 0

    def observe(self, sim):
        with open(self.params.log, "a") as file:
            print(self.params.k, file=file)
        time.sleep(self.params.nap)
        if self.params.k == 13:
            os._exit(9)
        return {"height": HEIGHT}
"""
LOCAL = ["--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0", "--no-dashboard"]


class Cluster:
    """Its processes run in a folder of their own, so they share none of the study's files."""

    def __init__(self, stack, folder):
        self._stack, self._folder = stack, folder
        with socket.create_server(("127.0.0.1", 0)) as server:
            port = server.getsockname()[1]
        self.address = f"tcp://127.0.0.1:{port}"
        self.scheduler = self._start("scheduler", "--port", str(port), "--scheduler-file", "up")
        wait_for((folder / "up").exists)

    def _start(self, *words):
        process = subprocess.Popen(
            [sys.executable, "-m", "dask", *words, *LOCAL],
            cwd=self._folder,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        self._stack.callback(process.wait)
        self._stack.callback(process.terminate)
        return process

    def add_worker(self, name, *words):
        return self._start("worker", self.address, "--nthreads", "1", "--name", name, *words)

    def sweep(self, more=""):
        log = Path("log").resolve()
        return f"sweep trial.py:Trial --set log={log} --scheduler {self.address} --no-plots {more}"


@pytest.fixture
def cluster(tmp_path_factory):
    Path("trial.py").write_text(MODEL)
    Path("settings.py").write_text("HEIGHT = 1\n")
    with ExitStack() as stack:
        yield Cluster(stack, tmp_path_factory.mktemp("node"))


def finish(command):
    process = launch(command, env=os.environ | {"PYTHONDONTWRITEBYTECODE": "1"})
    return process.communicate(timeout=120)[0], process.returncode


def test_a_run_that_kills_its_worker_fails_alone_and_no_code_outlives_its_study(cluster):
    cluster.add_worker("only")
    text, status = finish(cluster.sweep("--vary k=0:39:40 --out out"))
    results = lt.load("out").results
    assert (status, list(results.query("status == 'failed'")["k"])) == (1, [13]), text
    assert (len(results), Path("log").read_text().split().count("13")) == (40, 2)
    Path("settings.py").write_text("HEIGHT = 2\n")
    assert finish(cluster.sweep("--out next"))[1] == 0
    assert list(lt.load("next").results["height"]) == [2]


@pytest.mark.parametrize(
    ("disguise", "message"),
    [
        ("import littoral; littoral.__version__ = '0.0.1'", "has Littoral 0.0.1"),
        ("import platform; platform.python_version = lambda: '3.99.0'", "Python 3.99.0"),
    ],
)
def test_a_worker_with_another_littoral_or_python_is_refused_by_name(cluster, disguise, message):
    cluster.add_worker("stranger", "--no-nanny", "--preload", disguise)
    text, status = finish(cluster.sweep("--out out"))
    assert (status, "worker stranger at" in text, message in text) == (2, True, True), text
    assert not Path("log").exists()


def test_a_lost_scheduler_gets_one_message_and_blames_no_run(cluster):
    cluster.add_worker("only", "--no-nanny", "--death-timeout", "5")
    process = launch(cluster.sweep("--set nap=0.1 --replicates 500 --out out"))
    wait_for(lambda: Path("log").exists() and len(Path("log").read_text().split()) > 8)
    cluster.scheduler.kill()
    text = process.communicate(timeout=60)[0]
    assert (process.returncode, "Lost the Dask" in text, "Traceback" in text) == (2, True, False), (
        text
    )
    assert (lt.load("out").failed, len(lt.load("out").results) > 0) == (0, True)
