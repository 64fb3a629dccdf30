"""What this process may use of its machine. On Linux, its control groups may allow it less."""

import math
import os
import sys
from collections.abc import Iterator
from functools import cache
from pathlib import Path, PurePosixPath

_ROOT = Path("/")


def cores() -> int:
    """How many cores can work for this process at once."""
    seen = len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1
    return math.ceil(min(seen, cpu_limit()))


@cache
def cpu_limit(root: Path = _ROOT) -> float:
    """In cores, as `docker run --cpus` and Kubernetes set it; infinite if there is none."""
    limits = [math.inf]
    for group in _groups(root, "cpu"):
        match _words(group, "cpu.max") or _words(group, "cpu.cfs_quota_us", "cpu.cfs_period_us"):
            case [quota, period] if quota.isdecimal():
                limits.append(int(quota) / int(period))
    return min(limits)


def memory_limit(root: Path = _ROOT) -> float:
    """In bytes; infinite if there is none."""
    limits = [math.inf]
    for group in _groups(root, "memory"):
        stated = _words(group, "memory.max") or _words(group, "memory.limit_in_bytes")
        limits += [int(each) for each in stated if each.isdecimal()]
    return min(limits)


def _groups(root: Path, controller: str) -> Iterator[Path]:
    """The folders of this process's group and of those above it, in cgroup v2 and v1.

    Inside a container the group's own folder is often mounted as the top one.
    """
    for line in _words(root, "proc/self/cgroup"):
        _, _, rest = line.partition(":")
        controllers, _, path = rest.partition(":")
        if controllers and controller not in controllers.split(","):
            continue
        own = PurePosixPath(path.lstrip("/"))
        for group in (own, *own.parents):
            yield root / "sys/fs/cgroup" / controllers / group


def _words(folder: Path, *names: str) -> list[str]:
    try:
        return [word for name in names for word in (folder / name).read_text().split()]
    except OSError:
        return []
