"""How many cores there really are to run on."""

import math
import os
from contextlib import suppress
from functools import cache
from pathlib import Path


def usable_cores() -> set[int]:
    return os.sched_getaffinity(0) if hasattr(os, "sched_getaffinity") else set(range(os.cpu_count() or 1))


@cache
def cores() -> int:
    """The cores that this process may use: its affinity mask, capped by a container's CPU quota."""
    count = len(usable_cores())
    with suppress(OSError, ValueError):
        quota, period = Path("/sys/fs/cgroup/cpu.max").read_text().split()
        count = min(count, math.ceil(int(quota) / int(period)))
    return count
