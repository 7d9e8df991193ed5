"""Checks made before any work starts: the seed, and the memory that a request needs."""

from pathlib import Path
from typing import Any

import numpy as np
import psutil
import sympy as sp

from analytic.errors import InvalidInput, brief

SMALL = 2**26  # Bytes below which asking the system would cost more than the work.
_CGROUP_FILES = {
    "": ("memory.max", "memory.current", "inactive_file"),
    "memory": ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_inactive_file"),
}


def generator(rng: Any) -> np.random.Generator:
    """Return `numpy.random.default_rng(rng)`, or say what is wrong with `rng`."""
    try:
        if not isinstance(rng, bool):
            return np.random.default_rng(rng)
    except (TypeError, ValueError):
        pass
    raise InvalidInput(f"rng = {brief(rng)}: give a whole number of at least 0, a numpy Generator, or None")


def require_memory(needed: int, request: str, remedy: str = "ask for a smaller size") -> None:
    """Refuse a `request` that needs more bytes than are free."""
    if needed > SMALL and needed > (free := free_memory()):
        wanted, left = amount(needed // 2**20), amount(free // 2**20)
        raise InvalidInput(f"{request} needs {wanted} MiB of memory, and {left} MiB is free; {remedy}")


def amount(count: int) -> str:
    """Return a count as short text, however large it is."""
    return f"{count:,}" if count < 10**15 else f"about {sp.Float(count, 3)!s}"


def free_memory() -> int:
    """Return the bytes that this process can still take, within the limits of its container and its address space."""
    limits = [psutil.virtual_memory().available, *cgroup_room(Path("/proc/self/cgroup"), Path("/sys/fs/cgroup"))]
    if hasattr(psutil, "RLIMIT_AS") and (space := psutil.Process().rlimit(psutil.RLIMIT_AS)[0]) > 0:
        limits.append(space - psutil.Process().memory_info().vms)
    return max(0, min(limits))


def cgroup_room(membership: Path, root: Path) -> list[int]:
    """Return the room left in each Linux control group (version 1 or 2) that limits this process's memory."""
    rooms = []
    for line in membership.read_text().splitlines() if membership.exists() else []:
        _, controller, group = line.split(":", 2)
        if controller not in _CGROUP_FILES:
            continue
        limit, usage, cache = _CGROUP_FILES[controller]
        for level in (innermost := Path(group.lstrip("/")), *innermost.parents):
            folder = root / controller / level
            try:
                statistics = dict(map(str.split, (folder / "memory.stat").read_text().splitlines()))
                used = int((folder / usage).read_text()) - int(statistics.get(cache, 0))
                rooms.append(int((folder / limit).read_text()) - used)
            except (OSError, ValueError):  # The group is not visible from here, or its limit is "max".
                continue
    return rooms
