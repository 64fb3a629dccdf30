"""The estimators of a reference value: one module for each record in `abbe.methods.estimators`."""

from typing import Protocol

from abbe.methods.estimators import ESTIMATORS, Estimator
from abbe.work import stop_if_abandoned
from abbe_statistics.fitting.least_squares import Array, Fit, Mask, Observations, least_squares
from abbe_statistics.fitting.simulation import Simulation
from abbe_statistics.records import load_modules
from abbe_statistics.results.votes import Votes


class Mathematics(Protocol):
    """What the module of an estimator holds."""

    def fit(self, observations: Observations, used: Mask, simulation: Simulation) -> Fit:
        """The reference value from the used values, and the deviation of every value from it.

        The values are centred on their median and divided by their median uncertainty.
        """

    def mean_and_deviation(self, x: Array) -> tuple[float, float]:
        """Only for a robust mean: its value, and the robust standard deviation s*."""


def _functions(estimator: Estimator) -> list[str]:
    if estimator.is_robust_mean:
        return ["fit", "mean_and_deviation"]
    return ["fit"]


MODULES: dict[str, Mathematics] = load_modules(
    __name__, {name: _functions(estimator) for name, estimator in ESTIMATORS.items()}
)


def estimate(votes: Votes, used: Mask) -> Fit:
    """The reference value from the used votes, and each vote's deviation from it.

    The instability adds u_s² to each u²(d) and leaves the reference value alone. Where u²(d) has
    a τ² in it, that has taken up the instability too, so only what u_s² has beyond τ² is added.
    """
    stop_if_abandoned()
    estimator = votes.estimator
    fit = MODULES[estimator.name].fit(votes.observations, votes.included(used), votes.simulation)
    if estimator.has_tau_in_deviations and fit.tau:
        return fit.widened(max(0.0, votes.instability_variance - fit.tau**2))
    return fit.widened(votes.instability_variance)


def weighted_estimate(votes: Votes, used: Mask) -> Fit:
    """What `estimate` would give for the weighted mean, whatever the estimator is."""
    return least_squares(votes.observations, used).widened(votes.instability_variance)
