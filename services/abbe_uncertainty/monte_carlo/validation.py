"""Whether the trials validate the coverage interval of the GUM (JCGM 101, clause 8)."""

from dataclasses import dataclass

from abbe_uncertainty.monte_carlo.summary import Summary

_ROUNDING = 1e-15
"""The ends of an interval cannot agree more closely than this fraction of the value."""
_MOST_UNDEFINED = 0.01
"""Beyond this fraction of the trials outside the interval, undefined ones could move its ends."""


@dataclass(frozen=True)
class Validation:
    agrees: bool
    is_conclusive: bool
    """False if other trials could well give the other answer."""


def validate(
    value: float, expanded: float, summary: Summary, tolerance: float, standard_error: float
) -> Validation:
    """d_low = |y − U − y_low| and d_high = |y + U − y_high| must both be within δ (8.2).

    It is conclusive if the larger lies two standard errors of an end away from δ.
    """
    difference = max(abs(value - expanded - summary.low), abs(value + expanded - summary.high))
    return Validation(
        agrees=difference <= tolerance + _ROUNDING * abs(value),
        is_conclusive=abs(difference - tolerance) >= 2 * standard_error,
    )


def is_complete(trials: int, undefined: int, probability: float) -> bool:
    """Whether so few trials are undefined that the coverage interval holds without them."""
    return undefined <= _MOST_UNDEFINED * (1 - probability) * trials
