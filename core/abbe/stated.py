"""From an uncertainty as it is stated to a standard uncertainty (JCGM 100, 4.2 and 4.3)."""

import math

from abbe.errors import InputError, within
from abbe.methods.distributions import DISTRIBUTIONS
from abbe.schema.quantity import Quantity, Uncertainty
from abbe.source import Source
from abbe.units import Unit, conversion
from abbe.work import stop_if_abandoned

__all__ = ["DIVISORS", "Source", "sources_of"]

DIVISORS = {name: each.divisor for name, each in DISTRIBUTIONS.items() if each.divisor}
"""A distribution's half-width over its standard deviation, where no second width shapes it."""


def sources_of(quantity: Quantity, unit: Unit) -> list[Source]:
    """The quantity's own statement of uncertainty, if it has one, and then its components."""
    sources = []
    estimate, factor = quantity.estimate, _factor(quantity, unit, 1.0)
    if quantity.stated_as:
        sources.append(_source("readings", quantity, estimate, unit, factor))
    for index, part in enumerate(quantity.components):
        with within(f"components[{index}]"):
            name = part.name or f"component {index + 1}"
            sources.append(_source(name, part, estimate, unit, _factor(part, unit, factor)))
    return sources


def _factor(stated: Uncertainty, unit: Unit, otherwise: float) -> float:
    """From the unit of an uncertainty, if it has its own, to that of the quantity."""
    if not stated.uncertainty_unit:
        return otherwise
    with within("uncertainty_unit"):
        return conversion(stated.uncertainty_unit, unit)


def _source(name: str, stated: Uncertainty, estimate: float, unit: Unit, factor: float) -> Source:
    """`factor` takes the stated size to the quantity's unit."""
    way, distribution = stated.stated_as or "", DISTRIBUTIONS[stated.shape]
    if way == "readings":
        size = _standard_deviation(stated.readings)
    elif way == "relative_uncertainty":
        if unit.offset or not estimate:
            raise InputError(way, "it means nothing for a zero, °C or °F; state an absolute one")
        size = getattr(stated, way) * abs(estimate)
    else:
        size = getattr(stated, way) * factor

    divisor, ratio = stated.coverage_factor or 1.0, 0.0
    if stated.readings and stated.uncertainty_of != "one_reading":
        divisor = math.sqrt(len(stated.readings))
    elif way == "resolution":
        assert distribution.resolution_divisor, "the schema allows no other for a resolution"
        divisor = distribution.resolution_divisor
    elif way == "half_width" and distribution.is_bounded:
        if distribution.shaping:
            ratio = getattr(stated, distribution.shaping.field) / stated.half_width
        divisor = distribution.half_width_divisor(ratio)
    return Source(name, size / divisor, distribution.name, divisor, _dof(stated, way), ratio)


def _dof(stated: Uncertainty, way: str) -> float:
    """n − 1 for n readings (4.2.6), and ½ (Δu/u)⁻² for a stated reliability Δu/u (eq. G.3)."""
    if way == "readings":
        return len(stated.readings) - 1.0
    if stated.reliability:
        return 0.5 / stated.reliability**2
    return stated.dof or math.inf


def _standard_deviation(readings: list[float]) -> float:
    """s² = Σ (q − q̄)²/(n − 1) (eq. 4), about the first reading so that equal ones give zero."""
    stop_if_abandoned()
    offsets = [each - readings[0] for each in readings]
    mean = math.fsum(offsets) / len(offsets)
    return math.sqrt(math.fsum((each - mean) ** 2 for each in offsets) / (len(offsets) - 1))
