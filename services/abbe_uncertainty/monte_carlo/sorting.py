"""Sorts trials quickly, even on a processor on which NumPy does not.

NumPy partitions with an instruction of AVX-512 that AMD's Zen 4 only emulates, so that a sort takes
five times as long there, and longer than a million trials do. Rows of up to 256 values need no
partition. So the trials are first dealt into narrow bins, and then sorted in such rows.
"""

import math
import time
from functools import cache
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from abbe.work import helping_threads, stop_if_abandoned
from abbe_uncertainty.model.compilation import Array

_ROW = 256
_BINS = 2**16
"""NumPy orders keys of 16 bits by counting them, with no comparison."""
_SHARE = 2**18
"""So many values are dealt at a time, which the cache holds."""
_MOST_SHARES = 8
"""Each share costs a pass over all values. Even ten million then leave a bin below half a row."""
_PILOT = 2**13
"""About half so many values show where the shares begin and end. Fewer are not worth dealing."""
_SLOW = 5
"""The time of a whole pilot's sort over that of its rows is about 2, or else above 10."""


def sort(values: Array, threads: int = 1) -> None:
    """Sort in place, as `values.sort()` does."""
    edges = _edges(values) if len(values) > _PILOT and _partitions_are_slow() else None
    if edges:
        _presort(values, edges, threads)
        # A merge sort passes once over what is in order, and mends what is not.
        values.sort(kind="stable")
    elif threads > 1 and len(values) > _SHARE:
        middle = len(values) // 2
        values.partition(middle)
        with helping_threads(2) as pool:
            list(pool.map(np.ndarray.sort, (values[:middle], values[middle:])))
    else:
        values.sort()


def memory_to_sort(count: int, threads: int) -> int:
    """A copy of the values; on each thread, three masks of them and 26 bytes for those it deals.

    Equal values can double a share.
    """
    shares = _shares(count)
    return 8 * count + min(threads, shares) * (3 * count + 26 * min(count, 2 * count // shares))


@cache
def _partitions_are_slow() -> bool:
    """The answer decides how long a sort takes, and never what it gives."""
    values = np.random.default_rng(0).random(_PILOT)

    def seconds(array: Array) -> float:
        start = time.perf_counter()
        np.sort(array)
        return time.perf_counter() - start

    whole, rows = (min(map(seconds, [each] * 5)) for each in (values, values.reshape(-1, _ROW)))
    return whole > _SLOW * rows


def _shares(count: int) -> int:
    return min(_MOST_SHARES, math.ceil(count / _SHARE))


def _edges(values: Array) -> list[float] | None:
    """What parts the values into equal shares; None if many are undefined or alike."""
    pilot = np.sort(values[:: len(values) // _PILOT * 2])
    # The extremes of a long tail would leave few bins for the rest.
    ranks = np.linspace(2, len(pilot) - 3, _shares(len(values)) + 1)
    edges: list[float] = pilot[ranks.astype(int)].tolist()
    if all(-math.inf < low < high < math.inf for low, high in pairwise(edges)):
        return edges
    return None


def _presort(values: Array, edges: list[float], threads: int) -> None:
    """Bring nearly all values to their places, a share at a time."""
    if len(edges) == 2:
        values[:] = _dealt(values, *edges)
        return

    def share(low: float, high: float) -> Array:
        stop_if_abandoned()
        # The outer shares take what lies beyond the edges, and the last takes NaN too.
        if low == edges[0]:
            chosen = values < high
        elif high == edges[-1]:
            chosen = ~(values < low)
        else:
            chosen = (low <= values) & (values < high)
        return _dealt(values.compress(chosen), low, high)

    with helping_threads(threads) as pool:
        np.concatenate(list(pool.map(share, edges, edges[1:])), out=values)


def _dealt(values: Array, low: float, high: float) -> Array:
    """A copy that is in order, except within any bin of more than half a row."""
    dealt = values.take(_bins(values, low, high).argsort(kind="stable"))
    for rest in (dealt, dealt[_ROW // 2 :]):
        whole_rows = len(rest) // _ROW * _ROW
        rest[:whole_rows].reshape(-1, _ROW).sort()
        rest[whole_rows:].sort()
    return dealt


def _bins(values: Array, low: float, high: float) -> NDArray[np.uint16]:
    with np.errstate(all="ignore"):
        position = values - low
        position *= _BINS / (high - low)
        return position.clip(0, _BINS - 1, out=position).astype(np.uint16)
