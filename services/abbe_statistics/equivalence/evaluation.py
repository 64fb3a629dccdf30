"""From a measurand's votes to its reference value and its degrees of equivalence."""

from dataclasses import dataclass

from abbe_statistics.equivalence.degrees import Degree, degrees
from abbe_statistics.estimators import estimate
from abbe_statistics.exclusion.screening import Screening
from abbe_statistics.fitting.least_squares import Fit
from abbe_statistics.results.votes import Votes


@dataclass(frozen=True)
class Evaluation:
    """Its lists have an entry for each result, in the order of the dataset."""

    screening: Screening
    fit: Fit
    """Of the votes."""
    degrees: list[Degree]
    included: list[bool]
    excluded: list[bool]
    """By the rule. A result that the pilot keeps out is neither included nor excluded."""


def evaluate(votes: Votes) -> Evaluation:
    """Exclude by the rule, then estimate. The votes must be enough for a reference value."""
    screening = Screening(votes)
    fit = estimate(votes, screening.used)
    return Evaluation(
        screening=screening,
        fit=fit,
        degrees=degrees(votes.data, votes.for_results(fit)),
        included=votes.included(screening.used)[votes.of_row].tolist(),
        excluded=(votes.candidates & ~screening.used)[votes.of_row].tolist(),
    )
