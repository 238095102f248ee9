"""How much memory is left, so that work which would outgrow it is refused before the system acts.

Only Linux says. Elsewhere the refusal comes when an allocation fails.
"""

from __future__ import annotations

import re
from contextlib import suppress
from math import inf
from pathlib import Path

from littoral.errors import OutOfMemoryError

RESERVE = 64e6  # bytes, with which to end in good order
HEADROOM = 0.1  # of what is in use, since tables grow by leaps
# The limit, the use, and the lines for what can be reclaimed: in version 2, and in version 1.
GROUPS = (
    ("", "memory.max", "memory.current", "(?:in)?active_file"),
    ("memory", "memory.limit_in_bytes", "memory.usage_in_bytes", "total_(?:in)?active_file"),
)


def spare() -> float:
    """The bytes that this process may still take: of the machine, its job, and its own limit."""
    try:
        status, machine, limits = (
            Path("/proc", name).read_text() for name in ("self/status", "meminfo", "self/limits")
        )
    except OSError:
        return inf
    left = [1024 * _total("MemAvailable:|SwapFree:", machine) or inf, *_left_in_groups()]
    for limit, use in ("Max address space", "VmSize:"), ("Max data size", "VmData:"):
        left.append((_total(limit, limits) or inf) - 1024 * _total(use, status))
    return min(left) - RESERVE - HEADROOM * 1024 * _total("VmRSS:", status)


def require_room(agents: int, now: float) -> None:
    """Raise if a growing population has all but used the memory up."""
    if spare() < 0:
        raise OutOfMemoryError(
            f"Memory has run out at time {now:g}, with {agents:,} agents. Does the population grow "
            "without limit? Add a check on its growth, or use a smaller area or a shorter run."
        )


def _total(label: str, text: str) -> int:
    return sum(map(int, re.findall(rf"^(?:{label})\s+(\d+)", text, re.MULTILINE)))


def _left_in_groups() -> list[float]:
    """A container or a batch job is limited by its control group, or by one above that."""
    left: list[float] = []
    with suppress(OSError):
        lines = [line.split(":", 2) for line in Path("/proc/self/cgroup").read_text().splitlines()]
        for kind, limit, use, cached in GROUPS:
            for own in (Path(path) for _, named, path in lines if named == kind):
                for group in own, *own.parents:
                    folder = Path("/sys/fs/cgroup", kind, group.relative_to("/"))
                    with suppress(OSError, ValueError):  # the limit may be "max"
                        most, taken = (int((folder / name).read_text()) for name in (limit, use))
                        free = _total(cached, (folder / "memory.stat").read_text())
                        left.append(most - taken + free)
    return left
