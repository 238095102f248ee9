"""Times commands as whole processes."""

from __future__ import annotations

import json
import os
import re
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

PYTHON = sys.executable
ROOT = Path(__file__).resolve().parents[2]


@dataclass(frozen=True)
class Timing:
    """Wall time, or the time that the command printed itself; peak memory; events, if a run."""

    seconds: float
    megabytes: float
    events: int = 0


def littoral(command: str, **params: object) -> list[str]:
    """A `littoral` command that writes into a scratch folder."""
    settings = [word for name, value in params.items() for word in ("--set", f"{name}={value}")]
    return [
        PYTHON,
        "-m",
        "littoral",
        *command.split(),
        *settings,
        "--seed",
        "1",
        "--no-plots",
        "--out",
        "out",
    ]


def module(name: str, *args: object) -> list[str]:
    """One of the benchmark's own programs."""
    return [PYTHON, "-m", f"benchmarks.{name}", *map(str, args)]


def timed(command: list[str], first_on_path: Path | None = None) -> Timing:
    """Run a command once, in a scratch folder."""
    path = os.pathsep.join(str(p) for p in (first_on_path, ROOT / "experiments") if p)
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile("w+") as output:
        began = time.perf_counter()
        process = subprocess.Popen(
            command, cwd=folder, stdout=output, stderr=output, env=os.environ | {"PYTHONPATH": path}
        )
        _, status, usage = os.wait4(process.pid, 0)
        seconds, process.returncode = time.perf_counter() - began, status
        output.seek(0)
        text = output.read()
        if status:
            raise SystemExit(f"{' '.join(command)} failed:\n{text}")
        own = re.search(r"^seconds (\S+)$", text, re.MULTILINE)
        run = Path(folder, "out", "run.json")
        events = json.loads(run.read_text())["events"] if run.exists() else 0
    megabytes = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
    return Timing(float(own[1]) if own else seconds, megabytes, events)
