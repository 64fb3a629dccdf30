"""Other degrees of equivalence than the evaluation's own, each in the order of the dataset."""

from dataclasses import replace

import numpy as np

from abbe.work import stop_if_abandoned
from abbe_statistics.equivalence.degrees import Degree, degrees
from abbe_statistics.equivalence.evaluation import Evaluation
from abbe_statistics.estimators import estimate
from abbe_statistics.fitting.least_squares import Fit, Mask
from abbe_statistics.results.votes import Votes


def without_tau(votes: Votes, fit: Fit) -> list[Degree] | None:
    """u²(d) = var μ + E[σ²] + u_s², from a Bayesian fit of the votes; None from any other."""
    if fit.variances_without_tau is None:
        return None
    variances = fit.variances_without_tau + votes.instability_variance
    return _degrees(votes, replace(fit, deviation_variances=variances))


def before_exclusion(votes: Votes) -> list[Degree]:
    """With every result included that may be (En beside En* in EUROMET.L-K4, clause 8)."""
    return _degrees(votes, estimate(votes, votes.candidates))


def leave_one_out(evaluation: Evaluation) -> list[Degree | None]:
    """Each result against the reference value of the other laboratories that are included.

    The estimator starts anew, with its τ, but the rule of exclusion does not. All of a
    laboratory's results go together, in every loop. None where the others fix no reference value.
    """
    votes, used = evaluation.screening.votes, evaluation.screening.used
    included = votes.included(used)
    found: list[Degree | None] = list(evaluation.degrees)
    for laboratory in {votes.rows[vote].laboratory for vote in np.flatnonzero(included).tolist()}:
        stop_if_abandoned()
        own = np.array([row.laboratory == laboratory for row in votes.rows])
        from_others: list[Degree] | list[None] = [None] * len(found)
        if _are_enough(votes, included & ~own):
            from_others = _degrees(votes, estimate(votes, used & ~own))
        for index in np.flatnonzero(own[votes.of_row]).tolist():
            found[index] = from_others[index]
    return found


def _are_enough(votes: Votes, others: Mask) -> bool:
    """An estimator that takes a spread from the values needs two of them."""
    design = votes.observations.design[others]
    if len(design) < 2 and votes.estimator.allows_for_excess:
        return False
    return len(design) > 0 and bool(np.linalg.matrix_rank(design) == design.shape[1])


def _degrees(votes: Votes, fit: Fit) -> list[Degree]:
    return degrees(votes.data, votes.for_results(fit))
