"""Generalised least squares: the one core behind means, correlations, loops, drift and links."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from abbe.methods.consistency import COVERAGE_FACTOR

Array = NDArray[np.float64]
Mask = NDArray[np.bool_]

# A variance that is this small a part of the one it came from is a rounded zero.
_ROUNDED_ZERO = 1e-24
# A correlation matrix with an eigenvalue below this is singular but for rounding.
_LEAST_EIGENVALUE = 1e-10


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

    @property
    def parameter_count(self) -> int:
        return int(self.design.shape[1])

    def widened(self, variance: float) -> "Observations":
        """With a further error in each value, which is independent of all others."""
        if not variance:
            return self
        return replace(self, covariance=self.covariance + variance * np.eye(len(self.values)))


@dataclass(frozen=True)
class Fit:
    """Estimates of β, and the deviation of every value from its expectation."""

    parameters: Array
    parameter_variances: Array
    deviations: Array
    deviation_variances: Array
    reference_variances: Array
    """Of the expectation of each value."""
    weights: Array | None = None
    """For a linear estimator, the matrix A with β = Ax."""
    tau: float | None = None
    """The dark uncertainty, for an estimator that has one."""
    variances_without_tau: Array | None = None
    """Of the deviations, for a Bayesian estimator."""
    interval: tuple[float, float] | None = None
    """The central credible interval of a Bayesian estimator."""

    def widened(self, variance: float | Array) -> "Fit":
        """With a further variance in each deviation."""
        return replace(self, deviation_variances=self.deviation_variances + variance)

    @property
    def en(self) -> Array:
        """d / 2u(d); NaN for a result that is its own reference value."""
        return ratio(self.deviations, COVERAGE_FACTOR * np.sqrt(self.deviation_variances))


def least_squares_weights(observations: Observations, used: Mask) -> Array:
    """A = (XᵀV⁻¹X)⁻¹XᵀV⁻¹ for the used values, with zeros for the others."""
    design = observations.design[used]
    weighted = _over_covariance(observations, used, design).T
    weights = np.zeros(observations.design.T.shape)
    normal = weighted @ design
    if len(normal) == 1:
        weights[:, used] = weighted / normal
    else:
        weights[:, used] = np.linalg.solve(normal, weighted)
    return weights


def linear_fit(observations: Observations, weights: Array) -> Fit:
    """Propagate V through any linear estimator, so that no result needs a formula of its own.

    β = Ax has the covariance C = AVAᵀ, and d = x − Xβ has (I − XA)V(I − XA)ᵀ.
    For least squares this gives V − XCXᵀ to the used results, and V + XCXᵀ to independent others.
    """
    design = observations.design
    parameters = weights @ observations.values
    with_values = weights @ observations.covariance
    covariance = with_values @ weights.T
    residual = residual_matrix(observations, weights)
    if observations.independent:
        variances = np.einsum("ij,ij,j->i", residual, residual, observations.variances)
    else:
        # (I − XA)V as V − X(AV), which needs no product of two large matrices.
        variances = np.einsum("ij,ij->i", observations.covariance - design @ with_values, residual)
    return Fit(
        parameters,
        covariance.diagonal(),
        observations.values - design @ parameters,
        np.where(variances > _ROUNDED_ZERO * observations.variances, variances, 0.0),
        (design @ covariance * design).sum(axis=1),
        weights,
    )


def independent_fit(observations: Observations, value: float, variance: float) -> Fit:
    """For a reference value that is independent of every value: u²(d) = u² + u²_ref."""
    variances = np.full(len(observations.values), variance)
    return Fit(
        parameters=np.array([value]),
        parameter_variances=variances[:1],
        deviations=observations.values - value,
        deviation_variances=observations.variances + variances,
        reference_variances=variances,
    )


def least_squares(observations: Observations, used: Mask) -> Fit:
    """The β with the least χ² of the used values, which must fix every parameter."""
    return linear_fit(observations, least_squares_weights(observations, used))


def residual_matrix(observations: Observations, weights: Array) -> Array:
    """I − XA, which turns the values into their deviations."""
    residual: Array = np.dot(-observations.design, weights)
    residual.flat[:: len(residual) + 1] += 1
    return residual


def chi_squared(observations: Observations, used: Mask, deviations: Array) -> float:
    """dᵀV⁻¹d of the used values."""
    return max(0.0, float(deviations[used] @ weighted_deviations(observations, used, deviations)))


def weighted_deviations(observations: Observations, used: Mask, deviations: Array) -> Array:
    """V⁻¹d of the used values, which is half the gradient of χ²."""
    return _over_covariance(observations, used, deviations[used, None])[:, 0]


def falls_in_chi_squared(observations: Observations, used: Mask, groups: list[list[int]]) -> Array:
    """By how much χ² falls when a group of the used values may have an offset of its own.

    With c as 1 at a group's indices and 0 elsewhere, the fall is (cᵀV⁻¹d)²/cᵀPc, where
    P = V⁻¹ − V⁻¹XCXᵀV⁻¹. For a single value that is the fall on its removal.
    It is zero for a group that alone fixes a parameter.
    """
    marks = np.zeros((len(used), len(groups)))
    for column, indices in enumerate(groups):
        marks[indices, column] = 1
    residual = residual_matrix(observations, least_squares_weights(observations, used))[used]
    unexplained = residual @ marks
    weighted = _over_covariance(observations, used, unexplained)
    precisions = (unexplained * weighted).sum(axis=0)
    precisions[precisions < _ROUNDED_ZERO * (1 / observations.variances @ marks)] = 0
    return np.nan_to_num(ratio((residual @ observations.values @ weighted) ** 2, precisions))


def own_weights(observations: Observations, weights: Array) -> Array:
    """The weight of each value in its own expectation: the diagonal of XA."""
    diagonal: Array = (observations.design * weights.T).sum(axis=1)
    return diagonal


def is_determined(observations: Observations, used: Mask) -> bool:
    """Whether the used values fix every parameter, and leave a degree of freedom."""
    design = observations.design[used]
    count = design.shape[1]
    if len(design) <= count:
        return False
    return count == 1 or bool(np.linalg.matrix_rank(design) == count)


def is_covariance(matrix: Array) -> bool:
    """Whether a symmetric matrix is positive definite, with room for rounding."""
    if not np.all(matrix.diagonal() > 0):
        return False
    deviations = np.sqrt(matrix.diagonal())
    return bool(
        np.linalg.eigvalsh(matrix / np.outer(deviations, deviations))[0] > _LEAST_EIGENVALUE
    )


def is_diagonal(covariance: Array) -> bool:
    return bool(np.count_nonzero(covariance) == len(covariance))


def ratio(numerator: Array, denominator: Array) -> Array:
    """NaN where the denominator is not above zero."""
    undefined = np.full(numerator.shape, np.nan)
    quotient: Array = np.divide(numerator, denominator, out=undefined, where=denominator > 0)
    return quotient


def _over_covariance(observations: Observations, used: Mask, columns: Array) -> Array:
    """V⁻¹ of the used values times some columns. Only the correlated values need a solution."""
    weighted = columns / observations.variances[used, None]
    if not observations.independent:
        correlated = used & (np.count_nonzero(observations.covariance, axis=1) > 1)
        block = observations.covariance[np.ix_(correlated, correlated)]
        weighted[correlated[used]] = np.linalg.solve(block, columns[correlated[used]])
    return weighted
