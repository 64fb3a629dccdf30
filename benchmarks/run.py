"""`make bench`, or `make bench ONLY="fits growth"`. Needs Linux, to pin work to its cores."""

import importlib
import os
import platform
import sys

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
        for line in part.measure():
            print(line, flush=True)
