"""Verdicts that are so close that the rounding of the reported numbers could turn them.

The effects of the roundings are added in quadrature, so each verdict that is found can turn.
"""

import math

import numpy as np

from abbe.methods.consistency import COVERAGE_FACTOR
from abbe.work import stop_if_abandoned
from abbe_statistics.equivalence.degrees import Degree
from abbe_statistics.exclusion.consistency import Check, Margin
from abbe_statistics.exclusion.rules import MODULES
from abbe_statistics.fitting.least_squares import Array, weighted_deviations


def close_margin(check: Check, roundings: Array) -> Margin | None:
    """The margin of a test, if rounding could use it up.

    `roundings` has a row for each result: how far its x and its u may be off, in their unit.
    With g = V⁻¹d, the sum dᵀV⁻¹d changes by 2g for each x, and by −2g(Vg)/u for each u.
    """
    stop_if_abandoned()
    votes, used = check.votes, check.used
    margin = MODULES[votes.rule.name].margin(check)
    if margin is None:
        return None
    in_value, in_uncertainty = (votes.averaging @ (roundings / votes.data.scale)).T
    stated = votes.observations
    weighted = np.zeros(len(used))
    weighted[used] = weighted_deviations(check.observations, used, check.mean.deviations)
    by_uncertainty = weighted * (stated.covariance @ weighted) / np.sqrt(stated.variances)
    shift = 2 * np.linalg.norm([weighted * in_value, by_uncertainty * in_uncertainty])
    spread = float(check.mean.deviations @ weighted)
    if abs(margin.quotient - 1) * spread < margin.quotient * shift:
        return margin
    return None


def is_close_to_one(
    degree: Degree, uncertainty: float, in_value: float, in_uncertainty: float
) -> bool:
    """Whether rounding could move an |En| across 1. A result with no En has no verdict to turn.

    En changes by s = (1 − w)/U(d) for x, and by −k² En s² u for u.
    """
    if not degree.en or not degree.expanded_uncertainty:
        return False
    sensitivity = (1 - (degree.weight or 0)) / degree.expanded_uncertainty
    by_uncertainty = COVERAGE_FACTOR**2 * degree.en * sensitivity**2 * uncertainty * in_uncertainty
    return abs(abs(degree.en) - 1) < math.hypot(sensitivity * in_value, by_uncertainty)
