"""Says briefly what has gone wrong."""

from __future__ import annotations

import linecache
import os
import re
import textwrap
import traceback
from itertools import groupby

from littoral.errors import LittoralError
from littoral.ownership import is_users_frame

MAX_FRAMES = 4
MAX_LINES = 4  # of the message
WIDTH = 400


def told(error: Exception) -> tuple[int, str]:
    """The exit status for an error, and what to print."""
    from littoral.plugins import explained

    if isinstance(error, LittoralError):
        return 2, f"Error: {explained(error)}"
    if isinstance(error, MemoryError):
        traceback.clear_frames(error.__traceback__)
        advice = "Use a smaller model or input, or check that no population grows without limit."
        return 2, f"Error: memory has run out. {advice} {explained(error)}".rstrip()
    return 1, _short_account(error)


def _short_account(error: BaseException) -> str:
    """The user's own frames, the error and its notes, in no more than 15 lines."""
    steps = [
        (frame.f_code.co_filename, line, frame.f_code.co_qualname)
        for frame, line in traceback.walk_tb(error.__traceback__)
        if is_users_frame(frame)
    ]
    steps = [step for step, _ in groupby(steps)]  # a recursion shows once
    if len(steps) > MAX_FRAMES:
        steps = steps[:1] + steps[1 - MAX_FRAMES :]
    lines = []
    for file, line, name in steps:
        lines.append(f'  File "{_near(file)}", line {line}, in {name}')
        lines += filter(str.strip, ["    " + linecache.getline(file, line).strip()])
    said = f"{type(error).__name__}: {error}".removesuffix(": ").splitlines()
    notes = " ".join(getattr(error, "__notes__", ()))
    if (called := re.match(r"\w+\.(\w+)\(\) (takes|missing)", str(error))) and not steps:
        notes += f" Give {called[1]} the arguments that it has in the class that yours extends."
    where = "the code above" if steps else "your model, or else in Littoral"
    lines += [*said[:MAX_LINES], *filter(None, [notes])]
    lines.append(f"The fault is in {where}. Add --traceback to see every frame.")
    cut = [line if len(line) <= WIDTH else textwrap.shorten(line, WIDTH) for line in lines]
    return "\n".join(["Error in your code:"] * bool(steps) + cut)


def _near(file: str) -> str:
    here = os.getcwd() + os.sep
    return file.removeprefix(here)
