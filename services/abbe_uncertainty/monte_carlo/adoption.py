"""A result that takes its uncertainty from the Monte Carlo trials (JCGM 101, 7.6 and 7.7)."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from abbe.work import stop_if_abandoned
from abbe_uncertainty.gum.inputs import Correlated
from abbe_uncertainty.model.compilation import Array
from abbe_uncertainty.monte_carlo.summary import Summary

_OFF_CENTRE = 0.1
"""The difference of the interval's two sides, as a fraction of U, that is worth a warning."""
_TRIALS_FOR_CORRELATIONS = 250_000
"""So many give a correlation coefficient to 0.002."""
_RESULTS_AT_A_TIME = 8
"""So many take about a quarter of a second to correlate with the most results there can be."""


@dataclass(frozen=True)
class Adopted:
    expanded_uncertainty: float
    coverage_factor: float
    is_off_centre: bool


def adopt(value: float, summary: Summary) -> Adopted:
    """U = max(y_high − y, y − y_low), so that y ± U just holds the interval, and k = U/u.

    The trials must have an uncertainty above zero.
    """
    above, below = summary.high - value, value - summary.low
    expanded = max(above, below)
    return Adopted(
        expanded_uncertainty=expanded,
        coverage_factor=expanded / summary.standard_uncertainty,
        is_off_centre=abs(above - below) > _OFF_CENTRE * expanded,
    )


def memory_to_correlate(results: int, trials: int) -> int:
    """A copy of the trials that are used, a mask of them and their indices."""
    return (9 * results + 8) * min(trials, _TRIALS_FOR_CORRELATIONS)


def correlations_of(trials: Array) -> list[Correlated]:
    """The correlations of the results, from trials that are still in the order of their draws."""
    if len(trials) < 2:
        return []
    sample = trials[:, :_TRIALS_FOR_CORRELATIONS]
    defined = np.isfinite(sample).all(axis=0)
    stop_if_abandoned()
    sample = sample[:, defined]
    if not sample.size:
        return []
    stop_if_abandoned()
    matrix = np.empty((len(trials), len(trials)))
    with np.errstate(all="ignore"):
        sample -= sample[:, :1].copy()
        sample -= sample.mean(axis=1, keepdims=True)
        sample /= np.sqrt(np.einsum("it,it->i", sample, sample))[:, None]
        for first in range(0, len(trials), _RESULTS_AT_A_TIME):
            stop_if_abandoned()
            rows = slice(first, first + _RESULTS_AT_A_TIME)
            # einsum, unlike a matrix product, never hands the sum to a threaded library.
            matrix[rows] = np.clip(np.einsum("it,jt->ij", sample[rows], sample), -1, 1)
    return [
        Correlated(i, j, float(matrix[i, j]))
        for i, j in combinations(range(len(trials)), 2)
        if np.isfinite(matrix[i, j])
    ]
