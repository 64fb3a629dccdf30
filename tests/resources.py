"""What work takes: in this process as Python traces it, and in others as Linux tells it."""

import os
import re
import sys
import threading
import tracemalloc
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest

from abbe.memory import Claim, Memory
from abbe.work import working

needs_proc = pytest.mark.skipif(sys.platform != "linux", reason="it reads Linux's /proc")


def family(pid):
    """The process, and those that it has started."""
    pids = [pid]
    for task in Path(f"/proc/{pid}/task").iterdir():
        with suppress(OSError):
            pids += map(int, (task / "children").read_text().split())
    return pids


def cpu_seconds(pid):
    fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def resident_mib(pid, which="VmRSS"):
    """With "VmHWM", the most that it has been. Nothing for a process that has ended."""
    with suppress(OSError):
        if found := re.search(rf"{which}:\s+(\d+)", Path(f"/proc/{pid}/status").read_text()):
            return int(found[1]) / 1024
    return 0


@contextmanager
def peaks_of(server):
    """After the block, the most MiB that each has taken; a service with its children."""
    services, done = server.children(), threading.Event()
    peaks = dict.fromkeys(services, 0)

    def watch():
        while not done.wait(0.02):
            for name, pid in services.items():
                peaks[name] = max(peaks[name], sum(map(resident_mib, family(pid))))

    watcher = threading.Thread(target=watch)
    watcher.start()
    try:
        yield peaks
    finally:
        done.set()
        watcher.join()
    for name, pid in (services | {"gateway": server.popen.pid}).items():
        peaks[name] = max(peaks.get(name, 0), resident_mib(pid, "VmHWM"))


def claimed_and_taken(work):
    """The largest claim of work in this process, and the most that Python and NumPy took."""
    tracemalloc.start()
    try:
        with working(lambda: True, claim := Claim(Memory(2**31))):
            work()
        return claim.peak, tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
