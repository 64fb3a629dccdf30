"""The link to an earlier comparison's reference value, through laboratories that were in both.

A linking laboratory with the value x here and the deviation D there says that the earlier
reference value would be x − D on this artefact. Least squares combines these. The earlier
reference value is taken as a weighted mean that included the linking laboratories.

Each x has the artefact's instability in it, so a linked deviation has it twice: from its own
result, and from the link.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import chdtrc

from abbe.errors import InputError
from abbe.methods.consistency import ROUNDING
from abbe.work import stop_if_abandoned
from abbe_statistics.equivalence.degrees import Degree, degrees
from abbe_statistics.fitting.least_squares import (
    Array,
    Observations,
    chi_squared,
    is_covariance,
    least_squares,
)
from abbe_statistics.results.dataset import Dataset


@dataclass(frozen=True)
class EarlierResult:
    """A linking laboratory in the earlier comparison, in the measurand's unit."""

    index: int
    """Of its result here."""
    deviation: float
    uncertainty: float
    """The standard uncertainty that it reported then."""


@dataclass(frozen=True)
class Link:
    """The earlier reference value on this artefact, and each result's equivalence with it."""

    reference_value: float
    standard_uncertainty: float
    p_value: float | None
    """Of the agreement of the linking laboratories; None if there is only one."""
    degrees: list[Degree]


def link(
    data: Dataset,
    linking: Sequence[EarlierResult],
    reference_uncertainty: float,
    instability_variance: float,
) -> Link:
    """The least-squares mean of x − D, for a dataset with one constant reference value.

    `reference_uncertainty` is that of the earlier reference value, in the measurand's unit.
    """
    indices = [each.index for each in linking]
    earlier = np.array([each.uncertainty for each in linking]) / data.scale
    reference = reference_uncertainty / data.scale
    weights = (reference / earlier) ** 2
    if weights.sum() > 1 + ROUNDING:
        data.rows[indices[0]].refuse(
            "link_reference_uncertainty",
            "it is too large for a weighted mean that included the linking laboratories; check "
            "that link_uncertainty is what each reported then, as a standard uncertainty",
        )
    count = len(data.rows)
    deviations = np.array([each.deviation for each in linking]) / data.scale
    # From (x, D) to (x, x − D).
    transform = np.eye(count + len(linking))
    transform[count:, count:] *= -1
    transform[np.arange(count, len(transform)), indices] = 1
    joint = _joint_covariance(data, indices, earlier, weights, reference**2)
    stop_if_abandoned()
    joint[:count, :count] += instability_variance * np.eye(count)
    observations = Observations(
        transform @ np.concatenate([data.observations.values, deviations]),
        transform @ joint @ transform.T,
        np.ones((len(transform), 1)),
        independent=False,
    )
    used = np.arange(len(transform)) >= count
    fit = least_squares(observations, used)
    p_value = None
    if len(linking) > 1:
        p_value = float(chdtrc(len(linking) - 1, chi_squared(observations, used, fit.deviations)))
    return Link(
        reference_value=data.restored(fit.parameters[0]),
        standard_uncertainty=data.restored_uncertainty(fit.parameter_variances[0]),
        p_value=p_value,
        # The fit's weights are those of x − D, and not of the results.
        degrees=degrees(data, replace(fit, weights=None)),
    )


def _joint_covariance(
    data: Dataset, indices: list[int], earlier: Array, weights: Array, reference_variance: float
) -> Array:
    """Of this comparison's values x and the linking laboratories' earlier deviations D.

    With their earlier results e, D = e − Σwe − r, where r is the other laboratories' part of the
    earlier reference value. It has the variance u²_ref − Σw²u²(e) = u²_ref (1 − Σw).
    """
    count = len(data.rows)
    uncertainties = np.concatenate([data.uncertainties, earlier])
    covariance = np.outer(uncertainties, uncertainties) * _joint_correlation(data, indices)
    if not is_covariance(covariance):
        raise InputError(
            "repeat_correlation", "it is too high for the other correlations; lower it"
        )
    stop_if_abandoned()
    transform = np.eye(len(covariance))
    transform[count:, count:] -= weights
    joint: Array = transform @ covariance @ transform.T
    joint[count:, count:] += reference_variance * (1 - weights.sum())
    return joint


def _joint_correlation(data: Dataset, indices: list[int]) -> Array:
    """Of this comparison's results and the linking laboratories' earlier ones.

    An earlier result is one more repeat of its laboratory. Through that laboratory's result here,
    it is correlated with whatever that result is correlated with.
    """
    here = data.observations.covariance / np.outer(data.uncertainties, data.uncertainties)
    shares = np.array([data.repeat_share(data.rows[index]) for index in indices])
    cross = here[:, indices] * shares
    for column, index in enumerate(indices):
        for other, row in enumerate(data.rows):
            if row.laboratory == data.rows[index].laboratory:
                cross[other, column] = math.sqrt(data.repeat_share(row) * shares[column])
    among = here[np.ix_(indices, indices)] * np.outer(shares, shares)
    np.fill_diagonal(among, 1)
    return np.block([[here, cross], [cross.T, among]])
