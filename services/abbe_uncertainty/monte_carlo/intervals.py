"""Coverage intervals from Monte Carlo trials (JCGM 101, 7.7)."""

import math
from typing import Literal, assert_never

import numpy as np
from numpy.typing import NDArray

from abbe.rounding import significant
from abbe.work import stop_if_abandoned
from abbe_uncertainty.model.compilation import Array
from abbe_uncertainty.monte_carlo.sorting import sort

Interval = Literal["symmetric", "shortest"]

HUGE = 1e140
"""A larger trial counts as overflowed, since the sum of such squares could."""
_LEAST_TAIL = 1e-3
"""The fraction of the trials that is sorted at each end in any case, for the histogram."""
_WORTH_A_PILOT = 5
"""With fewer trials than so many tails or pilots, sorting them all is as quick."""
# The pilot's tail is taken longer by this factor and these ranks, so that it seldom falls short.
_PILOT_MARGIN = 1.1
_PILOT_EXTRA_RANKS = 30
_PILOT = 10_000
"""So many trials tell where the tails begin."""


def in_order(values: Array, probability: float, threads: int = 1) -> Array:
    """Reorder in place, and leave out the trials that are NaN or have overflowed.

    Only the two tails are sorted, as far as a coverage interval of this probability can reach,
    and at least a thousandth of the trials each. A copy would double the memory of a run.
    """
    stop_if_abandoned()
    count = len(values)
    reach = math.ceil(max(1 - probability, _LEAST_TAIL) * count + 2 * math.sqrt(count))
    is_large = count > _WORTH_A_PILOT * max(reach, _PILOT)
    if is_large and -HUGE < values.min() <= values.max() < HUGE:
        pilot = np.sort(values[:_PILOT])
        rank = math.ceil(_PILOT_MARGIN * reach / count * _PILOT) + _PILOT_EXTRA_RANKS
        low = _gathered(values, values <= pilot[rank], at_start=True)
        rest = values[len(low) :]
        high = _gathered(rest, rest >= pilot[-rank], at_start=False)
        if min(len(low), len(high)) >= reach:
            sort(low)
            sort(high)
            return values
    sort(values, threads)
    return values[np.searchsorted(values, -HUGE) : np.searchsorted(values, HUGE)]


def _gathered(values: Array, chosen: NDArray[np.bool_], at_start: bool) -> Array:
    """Swap the chosen values to one end, and give that end."""
    indices = np.flatnonzero(chosen)
    first = 0 if at_start else len(values) - len(indices)
    end = slice(first, first + len(indices))
    taken = values[indices]
    vacated = indices[(indices < end.start) | (indices >= end.stop)]
    values[vacated] = values[end][~chosen[end]]
    values[end] = taken
    return values[end]


def coverage_interval(values: Array, probability: float, interval: Interval) -> tuple[float, float]:
    """[y_r, y_(r + q)] of M values that are `in_order`, where q is pM rounded (7.7.1, 7.7.2).

    The probabilistically symmetric interval has r = (M − q)/2, rounded up.
    """
    inside = min(len(values) - 1, math.floor(probability * len(values) + 0.5))
    if interval == "shortest":
        first = int(np.argmin(values[inside:] - values[: len(values) - inside]))
    elif interval == "symmetric":
        first = (len(values) - inside + 1) // 2 - 1
    else:
        assert_never(interval)
    return float(values[first]), float(values[first + inside])


def end_noise(values: Array, end: float) -> float:
    """The standard error of one end of an interval, from the spacing of the trials around it.

    The rank r of a quantile among M trials is binomial, with a deviation of √(r (M − r)/M).
    """
    rank = int(np.searchsorted(values, end))
    step = math.ceil(math.sqrt(rank * (len(values) - rank) / len(values)))
    return float(values[min(len(values) - 1, rank + step)] - values[max(0, rank - step)]) / 2


def numerical_tolerance(uncertainty: float, digits: int) -> float:
    """Half a unit in the last meaningful digit of an uncertainty (7.9.2)."""
    if not uncertainty:
        return 0.0
    return float(f"5e{significant(uncertainty, digits).adjusted() - digits}")
