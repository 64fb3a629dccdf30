"""The scores z, z′ and ζ of a proficiency test (ISO 13528, clause 9)."""

import math

from abbe.schema.statistics import Equivalence, Scores
from abbe_statistics.dataset import Dataset
from abbe_statistics.least_squares import Fit
from abbe_statistics.reported import setting
from abbe_statistics.robust import algorithm_a

_FEW_RESULTS = 12
_NEGLIGIBLE = 0.3


def add_scores(results: list[Equivalence], data: Dataset, fit: Fit) -> tuple[float, list[str]]:
    """Score each result. Gives σ_pt, and warnings."""
    warnings = []
    sigma: float | None = setting(data.rows, "sigma_pt")
    if sigma is None:
        spread = fit.deviations[data.candidates]
        sigma = data.scale * algorithm_a(spread)[1] if len(spread) > 1 else 0.0
        if not sigma:
            warnings.append("the results give no spread for z scores; give sigma_pt.")
        elif data.candidates.sum() < _FEW_RESULTS:
            warnings.append(
                f"sigma_pt is the robust standard deviation of only {data.candidates.sum()} "
                "results, which makes the z scores unreliable; give sigma_pt."
            )
    assigned = [data.scale * math.sqrt(variance) for variance in fit.reference_variances]
    if sigma and max(assigned) > _NEGLIGIBLE * sigma:
        warnings.append("the assigned value's uncertainty is above 0.3 sigma_pt; use z′, not z.")
    for result, u in zip(results, assigned, strict=True):
        deviation = result.deviation or 0.0
        result.scores = Scores(
            z=deviation / sigma if sigma else None,
            z_prime=deviation / math.hypot(sigma, u) if sigma else None,
            zeta=deviation / math.hypot(result.standard_uncertainty, u),
        )
    return sigma, warnings
