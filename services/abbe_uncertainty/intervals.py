"""Coverage intervals from Monte Carlo trials (JCGM 101, 7.7)."""

import math

import numpy as np

from abbe.rounding import significant
from abbe_uncertainty.model import Array

_HUGE = 1e140


def sorted_defined(values: Array) -> Array:
    """Sort in place, and leave out the trials that are NaN or have overflowed."""
    values.sort()
    return values[np.searchsorted(values, -_HUGE) : np.searchsorted(values, _HUGE)]


def coverage_interval(values: Array, probability: float, interval: str) -> tuple[float, float]:
    """The probabilistically symmetric or the shortest interval of sorted values."""
    inside = min(len(values) - 1, math.floor(probability * len(values) + 0.5))
    if interval == "shortest":
        first = int(np.argmin(values[inside:] - values[: len(values) - inside]))
    else:
        first = (len(values) - inside + 1) // 2 - 1
    return float(values[first]), float(values[first + inside])


def end_noise(values: Array, end: float) -> float:
    """The standard error of one end of an interval, from the spacing of the trials around it."""
    rank = int(np.searchsorted(values, end))
    step = math.ceil(math.sqrt(rank * (len(values) - rank) / len(values)))
    return float(values[min(len(values) - 1, rank + step)] - values[max(0, rank - step)]) / 2


def numerical_tolerance(uncertainty: float, digits: int) -> float:
    """Half a unit in the last meaningful digit of an uncertainty (7.9.2)."""
    if not uncertainty:
        return 0.0
    return float(f"5e{significant(uncertainty, digits).adjusted() - digits}")
