"""How an item changes from one calibration to the next, and when it would reach a limit.

The calibrations are taken as independent. Every uncertainty here is expanded for 95.45 %.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from abbe_uncertainty.conformity.decision import Limits
from abbe_uncertainty.gum.coverage import DEFAULT_PROBABILITY, coverage_factor

_COVERAGE_FACTOR = 2.0
_LEAST_PROBABILITY = 0.01
"""Scatter that is less likely than this shows that the wear is not steady."""
_HORIZON = 100.0
"""In years. A line says nothing of a later time."""


class Observation(NamedTuple):
    """The value that one calibration found. The present one is at time 0."""

    years: float
    value: float
    expanded_uncertainty: float


@dataclass(frozen=True)
class Change:
    """The later value minus the earlier one."""

    difference: float
    expanded_uncertainty: float
    en: float


@dataclass(frozen=True)
class Line:
    """y(t) = value + rate (t − years), about the weighted means, where the two are uncorrelated."""

    years: float
    value: float
    value_uncertainty: float
    rate: float
    rate_uncertainty: float
    is_steady: bool
    """Whether the values lie on it as closely as their uncertainties demand."""

    def at(self, years: float) -> float:
        """The line's value."""
        return self.value + self.rate * (years - self.years)

    def uncertainty_at(self, years: float) -> float:
        """U(y(t)) = √(U²(value) + (t − years)² U²(rate)) (JCGM 100, H.3.5)."""
        return math.hypot(self.value_uncertainty, (years - self.years) * self.rate_uncertainty)


@dataclass(frozen=True)
class Forecast:
    """In how many years a line reaches a limit, and in how many its uncertainty does."""

    limit: float
    years: float
    earliest: float


def observation(years: float, value: float, standard_uncertainty: float, dof: float) -> Observation:
    """U = t(ν) u, so that results which were stated with different coverages can be compared."""
    factor = coverage_factor(DEFAULT_PROBABILITY, dof)
    return Observation(years, value, factor * standard_uncertainty)


def change(earlier: Observation, later: Observation) -> Change:
    """En = (y₂ − y₁) / √(U₁² + U₂²)."""
    difference = later.value - earlier.value
    expanded = math.hypot(earlier.expanded_uncertainty, later.expanded_uncertainty)
    return Change(difference, expanded, difference / expanded)


def fit_line(observations: Sequence[Observation]) -> Line:
    """Least squares with weights w = 1/U², through three or more values of different times.

    rate = Σw(t − t̄)(y − ȳ) / Σw(t − t̄)², with U²(rate) = 1 / Σw(t − t̄)² and U²(ȳ) = 1 / Σw.
    Where the values scatter more than their uncertainties explain, both uncertainties are
    multiplied by the Birge ratio √(χ² / (n − 2)).
    """
    from scipy.special import chdtrc  # Slow to import, and few calibrations have a history.

    weighted = [(each.expanded_uncertainty**-2, each.years, each.value) for each in observations]
    total = sum(w for w, _, _ in weighted)
    mean_time = sum(w * t for w, t, _ in weighted) / total
    mean_value = sum(w * y for w, _, y in weighted) / total
    centred = [(w, t - mean_time, y - mean_value) for w, t, y in weighted]
    spread = sum(w * t**2 for w, t, _ in centred)
    rate = sum(w * t * y for w, t, y in centred) / spread
    chi_squared = _COVERAGE_FACTOR**2 * sum(w * (y - rate * t) ** 2 for w, t, y in centred)
    dof = len(observations) - 2
    widening = max(1.0, math.sqrt(chi_squared / dof))
    return Line(
        years=mean_time,
        value=mean_value,
        value_uncertainty=widening / math.sqrt(total),
        rate=rate,
        rate_uncertainty=widening / math.sqrt(spread),
        is_steady=bool(chdtrc(dof, chi_squared) >= _LEAST_PROBABILITY),
    )


def forecast(line: Line, present_value: float, tolerance: Limits) -> Forecast | None:
    """When y(t) reaches the limit that it runs towards; at time 0, if it already has.

    There is none if the rate lies within its uncertainty, or the value outside the tolerance.
    """
    from scipy.optimize import brentq

    if abs(line.rate) <= line.rate_uncertainty or not tolerance.hold(present_value):
        return None
    limit = tolerance.upper if line.rate > 0 else tolerance.lower
    years = max(0.0, (limit - line.at(0)) / line.rate)
    if years > _HORIZON:
        return None

    def margin(time: float) -> float:
        return (years - time) * abs(line.rate) - line.uncertainty_at(time)

    earliest = float(brentq(margin, 0, years)) if margin(0) > 0 else 0.0
    return Forecast(limit, years, earliest)
