"""The build of Littoral that makes a run."""

from __future__ import annotations

import hashlib
import platform
from collections.abc import Mapping
from functools import cache
from importlib.util import find_spec
from pathlib import Path

import numpy as np

import littoral

Build = Mapping[str, str]


def this_build() -> dict[str, str]:
    """Littoral's version and a hash of its source, with the versions of Python and NumPy."""
    return {
        "littoral": littoral.__version__,
        "source": _source_hash(),
        "python": platform.python_version(),
        "numpy": np.__version__,
    }


def named(build: Build) -> str:
    """A build in words. Of one from before builds were recorded, only the version is known."""
    if "source" not in build:
        return f"Littoral {build['littoral']}"
    return "Littoral {littoral} ({source}), Python {python}, NumPy {numpy}".format(**build)


def can_share_work(ours: Build, theirs: Build) -> bool:
    """Whether the two have one Littoral, and Pythons that can run each other's code."""
    first, second = (
        (build["littoral"], build["source"], build["python"].split(".")[:2])
        for build in (ours, theirs)
    )
    return first == second


@cache
def _source_hash() -> str:
    """Of the framework and the models. The compiled and the interpreted forms share it."""
    total = hashlib.sha256()
    for package in "littoral", "littoral_models":
        spec = find_spec(package)
        for root in map(Path, (spec and spec.submodule_search_locations) or ()):
            for name in sorted(path.relative_to(root).as_posix() for path in root.rglob("*.py")):
                total.update(name.encode() + (root / name).read_bytes().replace(b"\r\n", b"\n"))
    return total.hexdigest()[:12]
