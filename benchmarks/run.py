"""`make bench`, or `make bench ONLY="fits growth"`. Needs Linux, to pin work to its cores."""

import importlib
import os
import platform
import sys
from pathlib import Path

PARTS = (
    "monte_carlo",
    "propagation",
    "fits",
    "comparisons",
    "documents",
    "certificates",
    "start",
    "throughput",
    "growth",
    "coverages",
)


def ticks():
    """The time of all cores in each state. The last is steal, which lowers a ratio on two cores."""
    return [int(each) for each in Path("/proc/stat").read_text().split()[1:9]]


if __name__ == "__main__":
    # As the abbe command sets it, and here for the peers too.
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    if unknown := set(sys.argv[1:]) - set(PARTS):
        sys.exit(f"There is no {', '.join(unknown)}; choose from {', '.join(PARTS)}.")
    cores = len(os.sched_getaffinity(0))
    print(f"Python {platform.python_version()} on {platform.machine()}, {cores} cores")
    for name in sys.argv[1:] or PARTS:
        part = importlib.import_module(name)
        print(f"\n{part.__doc__}")
        before = ticks()
        for line in part.measure():
            print(line, flush=True)
        spent = [now - then for now, then in zip(ticks(), before, strict=True)]
        print(f"Other guests of the host took {100 * spent[-1] / sum(spent):.0f} % of the cores.")
