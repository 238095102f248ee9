import compileall
import os
import sys
from importlib.machinery import EXTENSION_SUFFIXES

import pytest
from hypothesis import HealthCheck, settings

from support import ROOT, compiled_sources

pytest.register_assert_rewrite("composed", "model_parts")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_sessionstart(session):
    """A stale extension hides an edited source file, so the tests would be of old code."""
    for source in compiled_sources():
        built = source.with_suffix(EXTENSION_SUFFIXES[0])
        edited = max(source.stat().st_mtime, source.with_suffix(".pxd").stat().st_mtime)
        if built.exists() and built.stat().st_mtime < int(edited):
            pytest.exit(f"{source.relative_to(ROOT)} is newer than its build. Run `make test`.", 3)
    # Where Python writes no bytecode, each process that a test starts would compile it all anew.
    for package in "framework", "models", "experiments/littoral_experiments":
        compileall.compile_dir(ROOT / package, quiet=2)


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))  # loading a plugin adds its folder


@pytest.fixture(scope="session")
def kept_workers():
    """Hires real worker processes that outlive a study, as those of a cluster do."""
    from littoral.studies.workers import LocalWorkers

    class Kept(LocalWorkers):
        def close(self):
            if self._busy:  # its study was cut short
                super().close()
                self.__init__(self._count)

    pools = {}

    def hire(count):
        pool = pools.setdefault(count, Kept(count))
        for executor in pool._idle:
            executor.submit(os.chdir, os.getcwd()).result()
        return pool

    yield hire
    for pool in pools.values():
        LocalWorkers.close(pool)


@pytest.fixture
def warm_workers(kept_workers, monkeypatch):
    """Saves half a second a study, in tests that are not about workers or what reaches them."""
    monkeypatch.setattr("littoral.studies.workers.LocalWorkers", kept_workers)


@pytest.fixture
def cli(monkeypatch, capsys):
    """Runs the command line in this process, and gives its status and all that it printed."""
    import shlex
    import warnings

    from littoral.cli import main

    def run(command):
        monkeypatch.setattr(sys, "argv", ["littoral", *shlex.split(command)])
        monkeypatch.setattr(warnings, "formatwarning", warnings.formatwarning)
        with (
            warnings.catch_warnings(record=True, action="always") as notes,
            pytest.raises(SystemExit) as ended,
        ):
            main()
        printed = capsys.readouterr()
        return ended.value.code, printed.out + printed.err + "".join(
            f"{n.message}\n" for n in notes if n.category.__name__ == "LittoralWarning"
        )

    return run
