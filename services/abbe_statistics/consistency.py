"""Whether results agree as well as their uncertainties say: χ² and the Birge ratio."""

import math
from dataclasses import dataclass

from scipy.special import chdtrc

from abbe.schema.statistics import Consistency
from abbe_statistics.dataset import Dataset
from abbe_statistics.estimators import arithmetic_mean
from abbe_statistics.least_squares import Fit, Mask, chi_squared, least_squares

SIGNIFICANCE = 0.05


@dataclass(frozen=True)
class Check:
    used: Mask
    fit: Fit
    """The weighted mean; for the estimator `mean`, that mean."""
    dof: int
    statistics: Consistency


def check(data: Dataset, used: Mask) -> Check:
    observations = data.observations
    count = int(used.sum())
    dof = count - observations.design.shape[1]
    fit = least_squares(observations, used)
    chi2 = chi_squared(observations, used, fit.deviations)
    ratio = math.sqrt(chi2 / dof)
    if data.estimator == "mean":
        # As in APMP.L-S5: the weighted spread about the arithmetic mean, over that mean's u.
        internal, fit = fit.parameter_variances[0], arithmetic_mean(observations, used)
        external = internal * chi_squared(observations, used, fit.deviations) / dof
        ratio = math.sqrt(external / fit.parameter_variances[0])
    statistics = Consistency(
        count=count,
        mean=data.restored(fit.parameters[0]) if len(data.loops) == 1 else None,
        birge_ratio=ratio,
        birge_critical=math.sqrt(1 + math.sqrt(8 / dof)),
        chi2=chi2,
        p_value=float(chdtrc(dof, chi2)),
    )
    return Check(used, fit, dof, statistics)
