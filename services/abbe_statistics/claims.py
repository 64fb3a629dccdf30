"""Whether a result supports the capability that its laboratory claims."""

import math

from abbe.schema.statistics import Claim, Equivalence
from abbe_statistics.dark_uncertainty import root
from abbe_statistics.exclusion import above_one


def judge_claim(result: Equivalence, claimed: float, instability: float) -> Claim:
    """A result supports no less than it reported, and no less than would bring |En| to 1.

    `instability` is given for a weighted mean, where the result's weight then matters to that.
    """
    variance = result.standard_uncertainty**2
    if result.en and result.deviation and above_one(result.en):
        # A result with the weight w moves its own deviation by only 1 − w of its error.
        own = 1 - (result.weight or 0)
        own = own if own > 1e-9 else 1.0
        reach = (result.deviation / own / 2) ** 2
        if instability and own < 1:
            others, reported = variance * (1 - own) / own, variance

            def excess(ratio: float) -> float:
                total = ratio * reported + others
                return (1 - others / total) ** 2 * (reach - total) - instability**2

            variance *= root(excess, 1, reach / reported)
        else:
            variance += reach * (1 - 1 / result.en**2)
    least = 2 * math.sqrt(variance)
    return Claim(
        claimed_uncertainty=claimed,
        least_supported_uncertainty=least,
        supported=claimed >= least * (1 - 1e-9),
    )
