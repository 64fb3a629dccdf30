"""Whether a result supports the capability that its laboratory claims."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum, auto
from functools import cache

from abbe.methods.consistency import COVERAGE_FACTOR, ROUNDING, above_one
from abbe.work import stop_if_abandoned
from abbe_statistics.estimators import estimate, weighted_estimate
from abbe_statistics.fitting.least_squares import Array, Fit, Mask, own_weights
from abbe_statistics.fitting.roots import root
from abbe_statistics.results.votes import Votes

# 2⁶⁰ is beyond the widest deviation that a dataset accepts.
_MOST_DOUBLINGS = 60


@dataclass(frozen=True)
class Judgement:
    """Its uncertainties are expanded ones, in the measurand's unit."""

    claimed_uncertainty: float
    least_supported_uncertainty: float
    supported: bool
    en: float | None


class Unjudged(Enum):
    """Why a claim has no judgement."""

    OWN_REFERENCE_VALUE = auto()
    EN_STAYS_ABOVE_ONE = auto()


def judge_claims(
    votes: Votes, used: Mask, claims: Mapping[int, float]
) -> dict[int, Judgement | Unjudged]:
    """A result supports no less than it reported, and no less than would bring |En| to 1.

    The claims and their judgements go by the index of their result.
    """
    fit = _tested_fit(votes, used)
    tested = fit.en
    is_alone = fit.deviation_variances <= votes.instability_variance
    judgements: dict[int, Judgement | Unjudged] = {}
    for index, claimed in claims.items():
        if is_alone[index] and len(votes.data.loops) > 1:
            judgements[index] = Unjudged.OWN_REFERENCE_VALUE
            continue
        en = float(tested[index])
        factor: float | None
        if not above_one(en):
            factor = 1.0
        elif fit.weights is not None and _is_plain_weighted_mean(votes):
            factor = _factor_in_closed_form(votes, fit, fit.weights, index)
        else:
            factor = _factor_by_search(votes, used, index)
        if factor is None:
            judgements[index] = Unjudged.EN_STAYS_ABOVE_ONE
            continue
        least = COVERAGE_FACTOR * factor * votes.data.rows[index].uncertainty
        judgements[index] = Judgement(
            claimed_uncertainty=claimed,
            least_supported_uncertainty=least,
            supported=claimed >= least * (1 - ROUNDING),
            en=en if math.isfinite(en) else None,
        )
    return judgements


def _tested_fit(votes: Votes, used: Mask) -> Fit:
    """τ is not the laboratory's own, and without it these estimators are the weighted mean."""
    if votes.estimator.has_dark_uncertainty:
        return votes.for_results(weighted_estimate(votes, used))
    return votes.for_results(estimate(votes, used))


def _is_plain_weighted_mean(votes: Votes) -> bool:
    data = votes.data
    if not data.observations.independent or votes.instability or data.options.has_pilot:
        return False
    return votes.estimator.is_least_squares or votes.estimator.has_dark_uncertainty


def _factor_in_closed_form(votes: Votes, fit: Fit, weights: Array, index: int) -> float:
    """The same factor as by search, for the commonest case.

    En = D/2√(u² + u_o²), where D = d/(1 − w) and u_o are those of the other results' reference
    value, and so do not depend on u. The variance that is lacking is then (D/2)² (1 − 1/En²).
    """
    results = votes.data.observations
    from_others = fit.deviations[index] / (1 - own_weights(results, weights)[index])
    lacking = (from_others / COVERAGE_FACTOR) ** 2 * (1 - fit.en[index] ** -2)
    return math.sqrt(1 + lacking / results.variances[index])


def _factor_by_search(votes: Votes, used: Mask, index: int) -> float | None:
    """The factor on a laboratory's uncertainties that gives one of its results |En| = 1.

    The measurand is evaluated anew for each trial factor, with the same votes included.
    None if no factor is enough.
    """

    @cache
    def excess(factor: float) -> float:
        stop_if_abandoned()
        data = votes.data.with_larger_uncertainty(votes.data.rows[index].laboratory, factor)
        en = _tested_fit(Votes(data, votes.estimator, votes.instability), used).en[index]
        return abs(float(en)) - 1

    low = 1.0
    for _ in range(_MOST_DOUBLINGS):
        high = low + low
        if excess(high) <= 0:
            return root(excess, low, high)
        low = high
    return None
