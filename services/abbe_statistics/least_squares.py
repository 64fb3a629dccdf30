"""Generalised least squares: the one core behind means, correlations, loops, drift and links."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Mask = NDArray[np.bool_]


@dataclass(frozen=True)
class Observations:
    """Values x with covariance V, whose expectation is Xβ."""

    values: Array
    covariance: Array
    design: Array
    independent: bool
    """Whether V is diagonal."""

    @property
    def variances(self) -> Array:
        return self.covariance.diagonal()


@dataclass(frozen=True)
class Fit:
    """Estimates of β, and the deviation of every value from its expectation."""

    parameters: Array
    parameter_variances: Array
    deviations: Array
    deviation_variances: Array
    reference_variances: Array
    """Of the expectation of each value."""
    gain: Array | None = None
    """For a linear estimator, the matrix A with β = Ax."""
    tau: float | None = None

    @property
    def en(self) -> Array:
        """d / 2u(d); NaN for a result that is its own reference value."""
        return ratio(self.deviations, 2 * np.sqrt(self.deviation_variances))


def gain_of(observations: Observations, used: Mask) -> Array:
    """A = (XᵀV⁻¹X)⁻¹XᵀV⁻¹ for the used values, with zeros for the others."""
    design = observations.design[used]
    weighted = _over_covariance(observations, used, design).T
    gain = np.zeros(observations.design.T.shape)
    normal = weighted @ design
    gain[:, used] = weighted / normal if len(normal) == 1 else np.linalg.solve(normal, weighted)
    return gain


def linear_fit(observations: Observations, gain: Array) -> Fit:
    """Propagate V through any linear estimator, so that no result needs a formula of its own.

    For least squares this gives V − XCXᵀ to the used results, and V + XCXᵀ to independent others.
    """
    design = observations.design
    parameters = gain @ observations.values
    covariance = gain @ observations.covariance @ gain.T
    residual = residual_matrix(observations, gain)
    if observations.independent:
        variances = residual**2 @ observations.variances
    else:
        variances = (residual @ observations.covariance * residual).sum(axis=1)
    return Fit(
        parameters,
        covariance.diagonal(),
        observations.values - design @ parameters,
        np.where(variances > 1e-24 * observations.variances, variances, 0.0),
        (design @ covariance * design).sum(axis=1),
        gain,
    )


def least_squares(observations: Observations, used: Mask) -> Fit:
    return linear_fit(observations, gain_of(observations, used))


def residual_matrix(observations: Observations, gain: Array) -> Array:
    """I − XA, which turns the values into their deviations."""
    return np.eye(len(observations.values)) - observations.design @ gain


def chi_squared(observations: Observations, used: Mask, deviations: Array) -> float:
    column = deviations[used, None]
    return max(0.0, float((column * _over_covariance(observations, used, column)).sum()))


def is_determined(observations: Observations, used: Mask) -> bool:
    """Whether the used values fix every parameter, with at least one to spare."""
    design = observations.design[used]
    count = design.shape[1]
    return len(design) > count and (count == 1 or bool(np.linalg.matrix_rank(design) == count))


def is_covariance(matrix: Array) -> bool:
    """Whether a symmetric matrix is positive definite, with room for rounding."""
    if not np.all(matrix.diagonal() > 0):
        return False
    deviations = np.sqrt(matrix.diagonal())
    return bool(np.linalg.eigvalsh(matrix / np.outer(deviations, deviations))[0] > 1e-10)


def ratio(above: Array, below: Array) -> Array:
    quotient: Array = np.divide(above, below, out=np.full(above.shape, np.nan), where=below > 0)
    return quotient


def _over_covariance(observations: Observations, used: Mask, columns: Array) -> Array:
    if observations.independent:
        return columns / observations.variances[used, None]
    return np.linalg.solve(observations.covariance[np.ix_(used, used)], columns).astype(float)
