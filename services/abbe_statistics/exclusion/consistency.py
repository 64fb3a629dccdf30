"""Whether results agree as well as their uncertainties say: χ², the Birge ratio and En."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import chdtrc, chdtri

from abbe.methods.consistency import SIGNIFICANCE, Statistic
from abbe.work import stop_if_abandoned
from abbe_statistics.estimators import MODULES, estimate
from abbe_statistics.fitting.least_squares import (
    Array,
    Fit,
    Mask,
    Observations,
    chi_squared,
    is_determined,
    least_squares,
)
from abbe_statistics.results.votes import Votes


@dataclass(frozen=True)
class Statistics:
    count: int
    mean: float | None
    """What the Birge ratio is taken about, in the measurand's unit; None for several loops."""
    birge_ratio: float
    birge_critical: float
    chi2: float
    p_value: float


@dataclass(frozen=True)
class Margin:
    """The figure of a test beside its limit."""

    figure: float
    limit: float
    quotient: float
    """The weighted sum of squared deviations, over the sum that would reach the limit."""


class Check:
    """The test of the used votes of some loops, with no regard to the other loops."""

    def __init__(self, votes: Votes, used: Mask, loops: list[str]) -> None:
        stop_if_abandoned()
        self.votes = votes
        self.loops = loops
        self.used: Mask = used & votes.in_loops(loops)
        self.observations = self._of_loops(votes.tested)
        self.dof = int(self.used.sum()) - self.observations.parameter_count
        self.is_possible = is_determined(self.observations, self.used)

    @cached_property
    def weighted(self) -> Fit:
        """The weighted mean, which χ² is taken about."""
        return least_squares(self.observations, self.used)

    @cached_property
    def mean(self) -> Fit:
        """The mean that the Birge ratio is taken about."""
        estimator = self.votes.estimator
        if estimator.has_own_birge_ratio:
            return MODULES[estimator.name].fit(self.observations, self.used, self.votes.simulation)
        return self.weighted

    @cached_property
    def statistics(self) -> Statistics:
        """χ² = dᵀV⁻¹d about the weighted mean, R_B = √(χ²/ν), and its limit √(1 + √(8/ν)).

        The arithmetic mean has the R_B of APMP.L-S5, (6) and (7): the weighted spread about that
        mean, over that mean's uncertainty. There are none unless the test `is_possible`.
        """
        chi2 = chi_squared(self.observations, self.used, self.weighted.deviations)
        if self.votes.estimator.has_own_birge_ratio:
            birge_ratio = math.sqrt(self.external_variance / self.mean.parameter_variances[0])
        else:
            birge_ratio = math.sqrt(chi2 / self.dof)
        mean = None
        if len(self.loops) == 1:
            mean = self.votes.data.restored(self.mean.parameters[0])
        return Statistics(
            count=int(self.used.sum()),
            mean=mean,
            birge_ratio=birge_ratio,
            birge_critical=math.sqrt(1 + math.sqrt(8 / self.dof)),
            chi2=chi2,
            p_value=float(chdtrc(self.dof, chi2)),
        )

    @cached_property
    def external_variance(self) -> float:
        """u²_ext = Σ(d²/u²)/(ν Σ(1/u²)) of APMP.L-S5 (7), for a single loop."""
        spread = chi_squared(self.observations, self.used, self.mean.deviations)
        return float(self.weighted.parameter_variances[0] * spread / self.dof)

    @cached_property
    def en(self) -> Array:
        """The estimator's own if En is the test or R_B is about it; else the weighted mean's."""
        votes = self.votes
        is_own = votes.estimator.has_own_birge_ratio or votes.rule.test.statistic is Statistic.EN
        if is_own and not votes.estimator.is_least_squares:
            return estimate(votes, self.used).en
        if not votes.instability:
            return self.weighted.en
        fit = least_squares(self._of_loops(votes.observations), self.used)
        return fit.widened(votes.instability_variance).en

    def birge_margin(self) -> Margin:
        ratio, critical = self.statistics.birge_ratio, self.statistics.birge_critical
        return Margin(ratio, critical, (ratio / critical) ** 2)

    def chi2_margin(self, significance: float = SIGNIFICANCE) -> Margin:
        critical = float(chdtri(self.dof, significance))
        return Margin(self.statistics.chi2, critical, self.statistics.chi2 / critical)

    def _of_loops(self, observations: Observations) -> Observations:
        """With only the parameters of these loops: their values, and then any slopes."""
        every = self.votes.data.loops
        if self.loops == every:
            return observations
        columns = np.resize([loop in self.loops for loop in every], observations.parameter_count)
        return replace(observations, design=observations.design[:, columns])
