"""Runs the examples in the README and the docs, page by page, in a scratch folder.

A block with a title is a file to write. A `python` block is run, and so is each line of an `sh`
block. A `console` block needs the network, a cluster or a person, so its `littoral` lines are only
parsed; the view, Dask and the plugin package have tests of their own.
"""

import re
import runpy
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import typer

from littoral.cli import app
from support import LITTORAL, ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r'^```(\w*)(?: title="(.+?)")?\n(.*?)^```', re.MULTILINE | re.DOTALL)
PROGRAMS = {
    "littoral": LITTORAL,
    "python": [sys.executable],
    "pytest": [sys.executable, "-m", "pytest"],
}


def examples(page):
    return BLOCK.findall(page.read_text("utf-8"))


def run(command):
    process = subprocess.run(command, capture_output=True, text=True)
    assert process.returncode == 0, process.stdout + process.stderr


@pytest.mark.parametrize("page", list(filter(examples, PAGES)), ids=lambda page: page.name)
def test_the_examples_run(page, cli, monkeypatch):
    shutil.copytree(ROOT / "examples", "examples")
    monkeypatch.setattr("littoral.pictures.video.FRAMES", 5)
    script = ""
    for language, title, text in examples(page):
        assert title or language in ("python", "sh", "console")
        if title:
            Path(title).write_text(text, encoding="utf-8")
        elif language == "python":
            script += text
        for line in text.splitlines() if language in ("sh", "console") else ():
            program, *words = shlex.split(line, comments=True) or [""]
            if language == "console" and program == "littoral":
                typer.main.get_command(app).commands[words[0]].make_context(words[0], words[1:])
            elif language == "sh" and program == "littoral" and "harvest:" not in line:
                status, printed = cli(shlex.join(words))
                assert status == 0, printed
            elif language == "sh":
                run([*PROGRAMS.get(program, [program]), *words])
    if script:  # in a process of its own, and with no __main__ guard, as a user would run it
        Path("script.py").write_text(script, encoding="utf-8")
        run([sys.executable, "script.py"])


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_somewhere(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", BLOCK.sub("", page.read_text("utf-8")))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_reference_is_current():
    written = runpy.run_path(str(ROOT / "docs/reference.py"))["page"]()
    assert (ROOT / "docs/api.md").read_text("utf-8") == written, "Run python docs/reference.py"


def test_the_gallery_shows_the_classics_as_they_are():
    written = runpy.run_path(str(ROOT / "docs/gallery.py"))["page"]()
    assert (ROOT / "docs/classics.md").read_text("utf-8") == written, "Run python docs/gallery.py"
