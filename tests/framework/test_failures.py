"""A mistake gets a few lines that name it, and work that cannot be done is refused at once."""

import gzip
import json
import resource
import sqlite3
import zlib
from contextlib import closing
from pathlib import Path

import pytest

import littoral as lt
from support import launch

HEAD = """import littoral as lt
import numpy as np
class Crab(lt.Agent): pass
def spin(n): return spin(n + 1)
class Die(lt.Rule):
    agents = Crab
    def rate(self, crab): return 1.0
    def fire(self, crab): self.sim.remove(crab)
{}
class Mine(lt.Model):
    def rules(self): return [Die()]
    def populate(self, sim): sim.add(Crab())
{}
"""


@pytest.mark.parametrize(
    ("in_rule", "in_model", "expected"),
    [
        ("", "def observe(self, sim): {'n': 1}", "Mine.observe returns None"),
        ("", "def observe(self, sim): return [1]", "must return a dict"),
        ("", "def observe(self): return {}", "Mine.observe() takes"),
        ("", "def rules(self): []", "Mine.rules returns None"),
        ("", "def rules(self): return Die()", "such as [Die()]"),
        ("", "def rules(self): return [Die]", "Write Die(), with brackets"),
        ("", "rules = [Die()]", "Mine.rules is [Die]"),
        ("", "agents = Crab", "Mine.agents is the class Crab"),
        ("", "agents = ['Crab']", "subclasses of lt.Agent"),
        ("", "until = '10'", "Mine.until is '10'"),
        ("", "class Parameters: n = 1", "subclass of lt.Parameters"),
        ("", "def space(self): return lt.Plane", "Mine.space returns the class Plane"),
        ("", "def populate(self, sim): self.params.n", "line 13, in Mine.populate"),
        ("", "def __init__(self): pass", "Mine.__init__() takes"),
        ("", "def warnings(self): pass", "Mine.warnings returns None"),
        ("", "def remarks(self, sim): return 'gone'", "Mine.remarks returns 'gone'"),
        ("def fire(self, crab): crab.sise", "", "line 9, in Die.fire"),
        ("def fire(self, crab): raise SystemExit", "", "use sim.stop"),
        ("def fire(self): pass", "", "Give fire the arguments"),
        ("def fire(self, crab): spin(0)", "", "RecursionError"),
        ("def fire(self, crab): np.linalg.inv(np.zeros((2, 2)))", "", "Singular matrix"),
        ("def fire(self, crab): raise KeyError('x\\n' * 999)", "", "Die.fire"),
        ("def rate(self, crab): return 'fast'", "", "Die"),
        ("def observe(self): return 3", "", "Die.observe returns 3"),
    ],
)
def test_a_mistake_gets_a_few_lines_that_name_it(cli, in_rule, in_model, expected):
    Path("mine.py").write_text(HEAD.format(f"    {in_rule}", f"    {in_model}"))
    status, text = cli("run mine.py:Mine --seed 1 --no-plots --out out")
    assert (status in (1, 2), expected in text, text.count("\n") <= 15) == (True,) * 3, text
    assert "framework" not in text
    assert "site-packages" not in text


@pytest.mark.parametrize(
    "command", ["--traceback run mine.py:Mine", "run mine.py:Mine --traceback"]
)
def test_a_flag_shows_every_frame(cli, command):
    Path("mine.py").write_text(HEAD.format("    def fire(self, crab): crab.sise", ""))
    status, text = cli(command)
    assert (status, "running.py" in text) == (1, True)


BOOM = """import littoral as lt
class Split(lt.Rule):
    agents = lt.Agent
    def rate(self, agent): return 1.0
    def fire(self, agent): self.sim.add(lt.Agent())
class Hoard(lt.StepRule):
    def step(self): self.sim.state[self.sim.now] = [[] for _ in range(400_000)]
class Boom(lt.Model):
    def populate(self, sim): sim.add(lt.Agent())
"""


@pytest.mark.parametrize("rule", ["Split", "Hoard"])
def test_a_model_that_outgrows_the_memory_ends_with_one_message_and_keeps_its_rows(rule):
    Path("boom.py").write_text(BOOM)
    process = launch(
        f"run boom.py:Boom --rule boom.py:{rule} --seed 1 --no-plots --out out",
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (500 << 20,) * 2),
    )
    text = process.communicate()[0]
    assert (process.returncode, text.count("\n"), "emory has run out" in text) == (2, 1, True), text
    assert (lt.load("out").status, len(lt.load("out").series) > 2) == ("failed", True)


def test_a_growing_population_is_stopped_before_the_system_must_kill_it(monkeypatch):
    Path("boom.py").write_text(BOOM)
    monkeypatch.setattr("littoral.memory.RESERVE", 1e18)
    with pytest.raises(MemoryError, match="with 65,535 agents"):
        lt.run("boom.py:Boom", rules=["boom.py:Split"], seed=1)


def bomb(start):
    Path("bomb.json.gz").write_bytes(gzip.compress(start + b" " * 3_000_000))


def without(key):
    info = json.loads(Path("out/run.json").read_text())
    Path("out/run.json").write_text(json.dumps({k: v for k, v in info.items() if k != key}))


def polygon(depth):
    return '{"type":"Polygon","coordinates":' + "[" * depth + "1" + "]" * depth + "}"


@pytest.mark.parametrize(
    ("prepare", "command", "message"),
    [
        (lambda: without("status"), "resume out", "'status' is missing"),
        (lambda: without("given"), "run --config out/run.json", "is damaged"),
        (lambda: Path("a.json").write_text("[]"), "run --config a.json", "not a Littoral run"),
        (lambda: Path("h").write_text(polygon(800)), "run mussel-abm --habitat h", "h is"),
        (lambda: Path("c").write_text("a." * 30_000 + "a=1"), "run --config c", "32 parts"),
        (lambda: Path("c").write_text("[" + "'a'." * 30_000 + "a]"), "run --config c", "32 parts"),
        (lambda: Path("c").write_text("a=" + "[" * 9000), "run --config c", "too deeply"),
        (lambda: bomb(b""), "run mussel-abm --start bomb.json.gz", "not a Littoral checkpoint"),
        (lambda: bomb(b"{"), "run mussel-abm --start bomb.json.gz", "past the limit"),
        (lambda: None, "run mussel-sbd --checkpoint-every 1e-9", "1,000,000 checkpoints"),
        (lambda: None, "resume out --until 1e7", "1,000,000 checkpoints"),
    ],
)
def test_a_damaged_or_boundless_input_gets_one_message(cli, monkeypatch, prepare, command, message):
    cli("run mussel-sbd --set side=3 --until 2 --checkpoint-every 1 --no-plots --out out")
    monkeypatch.setattr("littoral.storage.checkpoints.MAX_BYTES", 2e6)
    prepare()
    status, text = cli(command)
    assert (status, text.count("\n"), message in text) == (2, 1, True), text


def test_a_studys_series_is_not_unpacked_past_the_limit(monkeypatch):
    lt.sweep("mussel-sbd", params={"side": 3}, until=1, workers=1, plots=False, out="out")
    with closing(sqlite3.connect("out/sweep.sqlite")) as db, db:
        db.execute("UPDATE details SET series = ?", [zlib.compress(b" " * 10**6)])
    monkeypatch.setattr("littoral.studies.store.MAX_UNPACKED", 10**5)
    with pytest.raises(lt.StorageError, match="past the limit"):
        _ = lt.load("out").series
