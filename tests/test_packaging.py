"""What the distribution declares, and what its build says when it cannot compile."""

import ast
import os
import re
import shutil
import subprocess
import sys
import tomllib
from importlib.metadata import packages_distributions
from pathlib import Path

import pytest

import littoral as lt
from support import ROOT, require

BUILD = """
import runpy, sys
from setuptools import Extension, setup

command = runpy.run_path(sys.argv[1])["AllOrNothing"]
setup(
    ext_modules=[Extension(name, [f"{name}.c"], optional=True) for name in ("first", "second")],
    cmdclass={"build_ext": command},
    script_args=["--quiet", "build_ext", "--inplace", "--force"],
)
"""


def imported(node):
    """The top-level modules that this code can import when it runs."""
    if isinstance(node, ast.Import):
        yield from (alias.name.split(".")[0] for alias in node.names)
    elif isinstance(node, ast.ImportFrom) and node.level == 0:
        yield node.module.split(".")[0]
    elif not (isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING"):
        for child in ast.iter_child_nodes(node):
            yield from imported(child)


def test_all_that_is_imported_is_declared_with_a_lower_bound():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    extras = [lines for name, lines in project["optional-dependencies"].items() if name != "dev"]
    lines = [line for lines in (project["dependencies"], *extras) for line in lines]
    assert [line for line in lines if ">=" not in line] == []
    declared = {re.match(r"[\w-]+", line)[0].lower() for line in lines}
    modules = {
        module
        for folder in ("framework", "models", "experiments/littoral_experiments")
        for path in (ROOT / folder).rglob("*.py")
        for module in imported(ast.parse(path.read_text("utf-8")))
        if module not in sys.stdlib_module_names and not module.startswith("littoral")
    }
    homes = packages_distributions()
    for module in modules:
        names = {name.lower().replace("_", "-") for name in (module, *homes.get(module, ()))}
        assert names & declared, module


def build(second="int second;", **environment):
    Path("first.c").write_text("int first;\n")
    Path("second.c").write_text(f"{second}\n")
    process = subprocess.run(
        [sys.executable, "-c", BUILD, ROOT / "setup.py"],
        env=os.environ | environment,
        capture_output=True,
        text=True,
    )
    assert process.returncode == 0, process.stderr
    return process.stderr, len(list(Path().rglob("*.so")))


@pytest.mark.skipif(sys.platform == "win32", reason="CC does not choose the compiler there")
class TestABuildThatCannotCompile:
    def test_names_the_module_that_failed_and_leaves_no_earlier_extension(self):
        require(lt.is_compiled(), "a C compiler")
        printed, extensions = build()
        assert "interpreted" not in printed
        assert extensions == 4  # each in the build folder, and in place
        printed, extensions = build("this is not C")
        assert re.search("compiler works, but 1 of 2 modules failed .* such as second", printed)
        assert extensions == 0

    def test_blames_the_compiler_when_there_is_none(self):
        printed, extensions = build(CC="./absent")
        assert "No working C compiler" in printed
        assert extensions == 0

    def test_blames_pythons_headers_when_they_cannot_be_used(self):
        require(shutil.which("cc"), "a C compiler")
        Path("Python.h").write_text("#error unusable\n")
        printed, _ = build("#include <Python.h>", CC="cc -I.")
        assert "is Python.h installed?" in printed
