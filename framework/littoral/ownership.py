"""Tells a user's code from Littoral's and from that of installed libraries."""

from __future__ import annotations

import os
import sys
import sysconfig
from functools import cache, lru_cache
from types import FrameType

OURS = ("littoral", "littoral_models", "littoral_experiments")


def is_ours(module: str) -> bool:
    """Whether a module ships with Littoral, and so may change from one release to the next."""
    return module.partition(".")[0] in OURS


@lru_cache(maxsize=8192)
def is_installed(file: str) -> bool:
    """Whether a file belongs to Python or to a library. Either may lie behind a symbolic link."""
    paths = os.path.abspath(file), os.path.realpath(file)
    return any(
        path.startswith(_installation()) or f"-packages{os.sep}" in path for path in paths
    ) or file.startswith("<frozen ")


@cache
def _installation() -> tuple[str, ...]:
    folders = [sysconfig.get_path(name) for name in ("stdlib", "platstdlib", "purelib", "platlib")]
    folders += [os.path.dirname(os.__file__), os.path.dirname(os.path.realpath(os.__file__))]
    return tuple({form(folder) + os.sep for folder in folders for form in (str, os.path.realpath)})


def is_users(module: str) -> bool:
    """Whether a module is a script, a notebook, or a file outside the installation."""
    if is_ours(module) or module in sys.builtin_module_names:
        return False
    held = getattr(sys.modules.get(module), "__dict__", {})
    if module == "__main__" or module.partition(".")[0] not in sys.modules:
        return True
    places = [held["__file__"]] if held.get("__file__") else list(held.get("__path__", ()))
    if not places:  # made on the fly: by a library, under its own name, or else by the user
        top = module.partition(".")[0]
        return is_users(top) if top != module else top not in sys.stdlib_module_names
    return not any(map(is_installed, places))


def is_users_frame(frame: FrameType) -> bool:
    """Whether it is a user's code that runs in a frame."""
    module, file = str(frame.f_globals.get("__name__")), frame.f_code.co_filename
    launcher = module == "__main__" and os.path.basename(file).startswith(("littoral", "__main__"))
    return not (is_ours(module) or launcher or is_installed(file)) and is_users(module)
