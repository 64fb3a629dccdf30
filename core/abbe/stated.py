"""From an uncertainty as it is stated to a standard uncertainty (JCGM 100, 4.2 and 4.3)."""

import math
from typing import NamedTuple

from abbe.errors import InputError, within
from abbe.schema.quantity import Quantity, Uncertainty
from abbe.units import Unit, conversion

DIVISORS = {"rectangular": math.sqrt(3), "triangular": math.sqrt(6), "arcsine": math.sqrt(2)}
"""A distribution's half-width over its standard deviation."""


class Source(NamedTuple):
    """One source of uncertainty, in the unit of its quantity."""

    name: str
    standard_uncertainty: float
    distribution: str
    divisor: float
    dof: float
    ratio: float
    """For the trapezoids: the top's half-width, or the limits' tolerance, over the half-width."""


def sources_of(quantity: Quantity, unit: Unit) -> list[Source]:
    """The quantity's own statement of uncertainty, if it has one, and then its components."""
    sources = []
    with within("uncertainty_unit"):
        factor = conversion(quantity.uncertainty_unit, unit)
    if quantity.stated_as:
        sources.append(_source("readings", quantity, quantity.estimate, unit, factor))
    for index, part in enumerate(quantity.components):
        with within(f"components[{index}]"):
            with within("uncertainty_unit"):
                own = conversion(part.uncertainty_unit, unit) if part.uncertainty_unit else factor
            name = part.name or f"component {index + 1}"
            sources.append(_source(name, part, quantity.estimate, unit, own))
    return sources


def half_width_divisor(distribution: str, ratio: float = 0.0) -> float:
    """The half-width over the standard deviation (JCGM 101, 6.4)."""
    if distribution == "trapezoid":
        return math.sqrt(6 / (1 + ratio**2))
    if distribution == "curvilinear_trapezoid":
        return 1 / math.sqrt(1 / 3 + ratio**2 / 9)
    return DIVISORS[distribution]


def _source(name: str, stated: Uncertainty, estimate: float, unit: Unit, factor: float) -> Source:
    way, shape = stated.stated_as or "", stated.shape
    dof = stated.dof or (0.5 / stated.reliability**2 if stated.reliability else math.inf)
    divisor, ratio = stated.coverage_factor or 1.0, 0.0
    if way == "readings":
        size, dof = _standard_deviation(stated.readings), len(stated.readings) - 1
    elif way == "relative_uncertainty":
        if unit.offset or not estimate:
            raise InputError(way, "it means nothing for a zero, °C or °F; state an absolute one")
        size = getattr(stated, way) * abs(estimate)
    else:
        size = getattr(stated, way) * factor
    if stated.readings and stated.uncertainty_of != "one_reading":
        divisor = math.sqrt(len(stated.readings))
    elif way == "resolution":
        # Triangular is the difference of two readings, which spans one step to either side.
        divisor = math.sqrt(12 if shape == "rectangular" else 6)
    elif way == "half_width" and not stated.coverage_factor:
        inner = stated.top_half_width or stated.half_width_tolerance
        ratio = inner / stated.half_width if inner and stated.half_width else 0.0
        divisor = half_width_divisor(shape, ratio)
    return Source(name, size / divisor, shape, divisor, dof, ratio)


def _standard_deviation(readings: list[float]) -> float:
    offsets = [each - readings[0] for each in readings]
    mean = math.fsum(offsets) / len(offsets)
    return math.sqrt(math.fsum((each - mean) ** 2 for each in offsets) / (len(offsets) - 1))
