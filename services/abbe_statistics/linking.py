"""The link to an earlier comparison's reference value, through laboratories that were in both.

A linking laboratory with the value x here and the deviation D there says that the earlier
reference value would be x − D on this artefact. Least squares combines these. The earlier
reference value is taken as a weighted mean that included the linking laboratories.
"""

import math

import numpy as np
from scipy.special import chdtrc

from abbe.errors import InputError
from abbe.schema.statistics import Link
from abbe_statistics.dataset import Dataset
from abbe_statistics.least_squares import (
    Array,
    Fit,
    Observations,
    chi_squared,
    is_covariance,
    least_squares,
)
from abbe_statistics.reported import setting


def link(data: Dataset) -> tuple[Link, Fit] | None:
    """The link, and a fit whose first deviations are those of the results from it."""
    places = [p for p, row in enumerate(data.rows) if row.given.link_deviation is not None]
    if not places:
        return None
    rows = [data.rows[place] for place in places]
    if data.observations.design.shape[1] > 1:
        rows[0].refuse("link_deviation", "a link cannot be combined with drift or with loops")
    for place, row in enumerate(rows):
        if any(row.lab == other.lab or (row.is_pilot and other.is_pilot) for other in rows[:place]):
            row.refuse("link_deviation", f"{row.lab} would link twice; give it in one of its rows")
    reference = setting(data.rows, "link_reference_uncertainty")
    if reference is None:
        rows[0].refuse("link_reference_uncertainty", "a link needs it; add it")
    earlier = np.array([row.converted("link_uncertainty") for row in rows]) / data.scale
    weights = (reference / data.scale / earlier) ** 2
    if weights.sum() > 1 + 1e-9:
        rows[0].refuse(
            "link_reference_uncertainty",
            "it is too large for a weighted mean that included the linking laboratories; check "
            "that link_uncertainty is what each reported then, as a standard uncertainty",
        )
    count = len(data.rows)
    deviations = np.array([row.converted("link_deviation") for row in rows]) / data.scale
    # From (x, D) to (x, x − D).
    transform = np.eye(count + len(rows))
    transform[count:, count:] *= -1
    transform[np.arange(count, len(transform)), places] = 1
    observations = Observations(
        transform @ np.concatenate([data.observations.values, deviations]),
        transform @ _joint_covariance(data, places, earlier, weights) @ transform.T,
        np.ones((len(transform), 1)),
        independent=False,
    )
    used = np.arange(len(transform)) >= count
    if not is_covariance(observations.covariance[count:, count:]):
        raise InputError(
            "repeat_correlation", "it is too high for the other correlations; lower it"
        )
    fit = least_squares(observations, used)
    chi2 = chi_squared(observations, used, fit.deviations)
    summary = Link(
        reference_value=data.restored(fit.parameters[0]),
        standard_uncertainty=data.scale * math.sqrt(fit.parameter_variances[0]),
        labs=[row.lab for row in sorted(rows, key=lambda row: row.index)],
        p_value=float(chdtrc(len(rows) - 1, chi2)) if len(rows) > 1 else None,
    )
    return summary, fit


def _joint_covariance(data: Dataset, places: list[int], earlier: Array, weights: Array) -> Array:
    """Of this comparison's values x and the linking laboratories' earlier deviations D."""
    here = data.observations.covariance
    # Each earlier result is correlated with its laboratory's result here, and through that
    # with whatever that result is correlated with.
    coefficients = np.array([data.repeat_share(data.rows[place]) for place in places])
    with_results = here[:, places] / data.uncertainties[places] * coefficients * earlier
    cross = with_results - (with_results @ weights)[:, None]
    among = np.diag(earlier**2) - weights[0] * earlier[0] ** 2
    return np.block([[here, cross], [cross.T, among]])
