"""How the benchmarks measure: contenders take turns in one run, and only ratios are judged."""

import gc
import statistics
import time
import tracemalloc
from collections.abc import Callable
from typing import NamedTuple

Work = Callable[[], object]


class Ratio(NamedTuple):
    what: str
    value: float
    detail: str
    at_least: float | None = None
    at_most: float | None = None

    def __str__(self) -> str:
        target = ""
        if self.at_least:
            target = f"≥ {self.at_least:.3g} {'met' if self.value >= self.at_least else 'MISSED'}"
        elif self.at_most:
            target = f"≤ {self.at_most:.3g} {'met' if self.value <= self.at_most else 'MISSED'}"
        value = f"{self.value:.0f}" if self.value >= 100 else f"{self.value:.3g}"
        return f"{self.what:<62}{value:>7}  {target:<16}{self.detail}"


def interleaved(*contenders: Work, rounds: int = 9, seconds: float = 0.05) -> list[float]:
    """The median time of one warm call of each. A quick one is repeated to fill `seconds`."""
    for work in contenders:
        work()
    repeats = [max(1, int(seconds / _timed(work, 1))) for work in contenders]
    times = [list(map(_timed, contenders, repeats)) for _ in range(rounds)]
    return [statistics.median(column) for column in zip(*times, strict=True)]


def peak_memory(work: Work) -> int:
    """The most bytes that Python and NumPy hold at one time during the call."""
    gc.collect()
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def in_ms(*seconds: float) -> str:
    return " / ".join(f"{1000 * s:.0f}" if s >= 0.1 else f"{1000 * s:.3g}" for s in seconds) + " ms"


def agree(ours: float, theirs: float, tolerance: float) -> None:
    if not abs(ours - theirs) <= tolerance:
        raise SystemExit(f"The answers differ by more than {tolerance:g}: {ours} and {theirs}")


def _timed(work: Work, repeats: int) -> float:
    start = time.perf_counter()
    for _ in range(repeats):
        work()
    return (time.perf_counter() - start) / repeats
