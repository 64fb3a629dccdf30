"""The estimators of a reference value, each with the degrees of equivalence that go with it."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from abbe.schema.statistics import Estimator
from abbe_statistics import dark_uncertainty, simulation
from abbe_statistics.dataset import Dataset
from abbe_statistics.least_squares import (
    Array,
    Fit,
    Mask,
    Observations,
    least_squares,
    linear_fit,
)
from abbe_statistics.robust import algorithm_a

_TAU_SQUARED: dict[Estimator, Callable[[Array, Array], float | Array]] = {
    "dersimonian_laird": dark_uncertainty.dersimonian_laird,
    "mandel_paule": dark_uncertainty.mandel_paule,
    "reml": dark_uncertainty.reml,
}
ALLOW_FOR_EXCESS = (*_TAU_SQUARED, "power_moderated", "algorithm_a")
"""The estimators whose uncertainty grows when the results are inconsistent."""


def estimate(data: Dataset, estimator: Estimator, used: Mask) -> Fit:
    observations, request = data.observations, data.request
    match estimator:
        case "weighted_mean":
            return least_squares(observations, used)
        case "mean":
            return arithmetic_mean(observations, used)
        case "reference_lab":
            return arithmetic_mean(observations, reference_lab(data))
        case "median":
            return simulation.median(observations, used, request.trials, request.seed)
        case "power_moderated":
            return _power_moderated(observations, used)
        case "algorithm_a":
            return _robust_mean(observations, used)
    fit = _random_effects(observations, used, estimator)
    if estimator == "dersimonian_laird" and request.bootstrap:
        dof = np.array([row.given.dof or math.inf for row in data.rows])
        return simulation.bootstrap(fit, observations, used, dof, request.trials, request.seed)
    return fit


def is_simulated(data: Dataset, estimator: Estimator) -> bool:
    return estimator == "median" or (estimator == "dersimonian_laird" and data.request.bootstrap)


def reference_lab(data: Dataset) -> Mask:
    """The reference laboratory's results. Its repeats count unless the pilot keeps them out."""
    own = np.array([row.lab == data.request.reference_lab for row in data.rows])
    chosen: Mask = own & data.candidates
    return chosen if chosen.any() else own


def arithmetic_mean(observations: Observations, used: Mask) -> Fit:
    return linear_fit(observations, used[None, :] / used.sum())


def _random_effects(observations: Observations, used: Mask, estimator: Estimator) -> Fit:
    """The weighted mean, with τ² added to the variance of every result."""
    x, v = observations.values[used], observations.variances[used]
    tau2 = float(_TAU_SQUARED[estimator](x, v))
    widened = observations.covariance + tau2 * np.eye(len(used))
    fit = least_squares(replace(observations, covariance=widened), used)
    return replace(fit, tau=math.sqrt(tau2))


def _power_moderated(observations: Observations, used: Mask) -> Fit:
    """Pommé and Keightley, Metrologia 52 (2015) S200; u²(d) = (1 − 2w)u² + u²_ref."""
    x, v = observations.values[used], observations.variances[used]
    count, tau2 = len(x), dark_uncertainty.mandel_paule(x, v)
    alpha = 2 - 3 / count
    typical = max(float(x.var(ddof=1)), count / float((1 / (v + tau2)).sum()))
    inverse = (v + tau2) ** (-alpha / 2) * typical ** (alpha / 2 - 1)
    gain = np.zeros((1, len(used)))
    gain[0, used] = inverse / inverse.sum()
    fit = linear_fit(observations, gain)
    excess = 1 / inverse.sum() - fit.parameter_variances
    return replace(
        fit,
        parameter_variances=fit.parameter_variances + excess,
        reference_variances=fit.reference_variances + excess,
        deviation_variances=np.maximum(0.0, fit.deviation_variances + excess),
        tau=math.sqrt(tau2),
    )


def _robust_mean(observations: Observations, used: Mask) -> Fit:
    """ISO 13528: u = 1.25 s*/√n, and each result is taken as independent of the mean."""
    mean, deviation = algorithm_a(observations.values[used])
    variance = np.full(len(used), (1.25 * deviation) ** 2 / used.sum())
    deviations = observations.values - mean
    return Fit(
        np.array([mean]), variance[:1], deviations, observations.variances + variance, variance
    )
