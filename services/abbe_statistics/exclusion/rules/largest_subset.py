"""The largest consistent subset (Cox, Metrologia 44 (2007) 187), exactly and in polynomial time.

At a trial value y, the best r results are those with the least ((x − y)/u)². That order changes
only where two such parabolas cross, so one y between each two crossings covers every case.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.special import chdtri

from abbe.methods.consistency import SIGNIFICANCE
from abbe.work import borrowed_memory, stop_if_abandoned
from abbe_statistics.exclusion.rules.chi2 import margin, passes
from abbe_statistics.fitting.dark_uncertainty import cochran_q
from abbe_statistics.fitting.least_squares import Array, Mask

__all__ = ["MOST_TIES", "margin", "passes", "subsets"]

MOST_TIES = 20
# The trial values are searched in blocks of this many numbers, which bounds the memory.
_BLOCK_VALUES = 200_000
# Subsets whose χ² agree to this many decimals tie, whatever their unit.
_TIE_DECIMALS = 9


def subsets(x: Array, v: Array) -> list[Mask]:
    """The consistent subsets of the greatest size, the one with the least χ² first.

    If no two results agree, it is the pair that comes nearest.
    """
    count = len(x)
    critical = chdtri(np.maximum(1, np.arange(count)), SIGNIFICANCE)
    if count == 2 or cochran_q(x, v) <= critical[-1]:
        return [np.ones(count, dtype=bool)]
    trial_values = _trial_values(x, np.sqrt(v))
    with borrowed_memory(_working_bytes(count * len(trial_values))):
        blocks = np.array_split(trial_values, 1 + len(trial_values) * count // _BLOCK_VALUES)
        chi2 = np.concatenate([_prefix_chi2(x, v, block) for block in blocks])
        size = max(2, int(np.flatnonzero((chi2 <= critical).any(axis=0))[-1]) + 1)
        limit = max(critical[size - 1], chi2[:, size - 1].min())
        order = _order(x, v, trial_values[chi2[:, size - 1] <= limit])
        seeds = np.zeros(order.shape, dtype=bool)
        np.put_along_axis(seeds, order[:, :size], True, axis=1)
        found = _with_swaps(x, v, seeds, critical[size - 1])

    def rank(mask: Mask) -> tuple[float, list[bool]]:
        return round(float(cochran_q(x[mask], v[mask])), _TIE_DECIMALS), (~mask).tolist()

    found.sort(key=rank)
    if limit > critical[size - 1]:
        return found[:1]
    return found[: MOST_TIES + 1]


def _working_bytes(values: int) -> int:
    """Four arrays with a number for each result at each trial value, and six of a block."""
    return 8 * (4 * values + 6 * min(values, _BLOCK_VALUES))


def _trial_values(x: Array, u: Array) -> Array:
    """A y between each two neighbouring crossings, at which |x_i − y|/u_i = |x_j − y|/u_j."""
    i, j = np.triu_indices(len(x), 1)
    unequal = u[i] != u[j]
    between = (x[i] * u[j] + x[j] * u[i]) / (u[i] + u[j])
    beyond = (x[i] * u[j] - x[j] * u[i])[unequal] / (u[j] - u[i])[unequal]
    crossings = np.unique(np.concatenate([between, beyond, [x.min(), x.max()]]))
    crossings = crossings[(crossings >= x.min()) & (crossings <= x.max())]
    middles: Array = (crossings[1:] + crossings[:-1]) / 2
    return middles


def _order(x: Array, v: Array, trial_values: Array) -> NDArray[np.intp]:
    return np.argsort((x - trial_values[:, None]) ** 2 / v, axis=1, kind="stable")


def _prefix_chi2(x: Array, v: Array, trial_values: Array) -> Array:
    """For each trial value, the χ² of its best 1, 2, 3, … results about their own mean."""
    stop_if_abandoned()
    order = _order(x, v, trial_values)
    weights = 1 / v[order]
    offsets = x[order] - x[order[:, :1]]
    first = np.cumsum(weights * offsets, axis=1)
    chi2: Array = np.cumsum(weights * offsets**2, axis=1) - first**2 / np.cumsum(weights, axis=1)
    return chi2


def _with_swaps(x: Array, v: Array, seeds: Mask, critical: float) -> list[Mask]:
    """The seeds, and the consistent subsets that single swaps reach from them."""
    found = {mask.tobytes(): mask for mask in seeds}
    pending = list(found.values())
    while pending and len(found) <= MOST_TIES:
        stop_if_abandoned()
        mask = pending.pop()
        inside, outside = np.flatnonzero(mask), np.flatnonzero(~mask)
        for index, leaving in enumerate(inside):
            members = np.tile(inside, (len(outside), 1))
            members[:, index] = outside
            for entering in outside[cochran_q(x[members], v[members]) <= critical]:
                swapped = mask.copy()
                swapped[[leaving, entering]] = False, True
                if swapped.tobytes() not in found:
                    found[swapped.tobytes()] = swapped
                    pending.append(swapped)
    return list(found.values())
