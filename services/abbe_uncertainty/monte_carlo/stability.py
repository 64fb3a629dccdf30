"""How stable the figures of a run on Sobol points are, from its independent scramblings.

The standard errors of random trials do not hold for them: the points may be far better, or not.
"""

import math
from dataclasses import dataclass

import numpy as np

from abbe.work import stop_if_abandoned
from abbe_uncertainty.model.compilation import Array
from abbe_uncertainty.monte_carlo.intervals import (
    HUGE,
    Interval,
    coverage_interval,
    end_noise,
    in_order,
)
from abbe_uncertainty.monte_carlo.sobol import scrambling_size
from abbe_uncertainty.monte_carlo.summary import Summary


@dataclass(frozen=True)
class Stability:
    of_ends: float
    """The standard error of the less stable end of the interval."""
    of_uncertainty: float
    """The standard error of u."""
    random_trials: float
    """So many would place the two quantiles at the ends as well. It may be infinite."""


def stability_of(
    drawn: Array, values: Array, summary: Summary, probability: float, interval: Interval
) -> Stability:
    """`drawn` are the trials in the order of their draws, and `values` the same `in_order`."""
    if not summary.standard_uncertainty:
        return Stability(0.0, 0.0, math.inf)
    size = scrambling_size(len(drawn))
    scramblings = drawn[: len(drawn) // size * size].reshape(-1, size)
    ends = summary.low, summary.high
    ratios = [_variance_ratio(scramblings, end) for end in ends]
    errors = [
        end_noise(values, end) * math.sqrt(ratio) for end, ratio in zip(ends, ratios, strict=True)
    ]
    if interval == "shortest":
        errors.append(_error_of_shortest(scramblings, probability))
    return Stability(
        of_ends=max(errors),
        of_uncertainty=_error_of_uncertainty(scramblings, summary),
        random_trials=len(drawn) * len(ratios) / sum(ratios) if any(ratios) else math.inf,
    )


def _variance_ratio(scramblings: Array, end: float) -> float:
    """The variance of the number of trials up to an end, over the n q (1 − q) of random ones.

    Unlike the scatter of each scrambling's own quantile, it holds however few lie beyond the end.
    """
    size = scramblings.shape[1]
    counts = np.count_nonzero(scramblings <= end, axis=1)
    fraction = counts.mean() / size
    binomial = size * fraction * (1 - fraction)
    return float(counts.var(ddof=1) / binomial) if binomial else 0.0


def _error_of_shortest(scramblings: Array, probability: float) -> float:
    """Its place is that of a flat minimum, and so settles only with the cube root of the trials."""
    ordered = (in_order(each.copy(), probability) for each in scramblings)
    ends = np.array([coverage_interval(each, probability, "shortest") for each in ordered])
    return float(ends.std(axis=0, ddof=1).max() / math.cbrt(len(ends)))


def _error_of_uncertainty(scramblings: Array, summary: Summary) -> float:
    """Relatively, it is half the standard error of the mean of the scramblings' variances."""
    variances = []
    for each in scramblings:
        stop_if_abandoned()
        scores = (each[np.abs(each) < HUGE] - summary.mean) / summary.standard_uncertainty
        variances.append(np.square(scores).mean())
    relative = np.std(variances, ddof=1) / math.sqrt(len(variances))
    return float(relative / 2 * summary.standard_uncertainty)
