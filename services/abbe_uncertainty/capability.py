"""A laboratory's capability as the floor of a reported uncertainty (ILAC P14, 5.5)."""

import math

from abbe.errors import InputError, within
from abbe.rounding import plain
from abbe.schema.calibration import Capability
from abbe.schema.uncertainty import Result
from abbe.units import Unit, parse_unit, with_unit


def applies_to(capability: Capability, name: str, unit: Unit) -> bool:
    if capability.results:
        return name in capability.results
    with within("unit"):
        return not capability.unit or parse_unit(capability.unit, unit.kind).kind == unit.kind


def apply_floor(capability: Capability, result: Result, unit: Unit) -> tuple[float, list[str]]:
    """Raise the result's uncertainty to the capability. Gives that floor, in the result's unit."""
    name = result.title
    with within("unit"):
        if unit.symbol and not capability.unit:
            raise InputError("", f"say which unit the capability is in, such as {unit.symbol!r}")
        factor = parse_unit(capability.unit, unit.kind).factor_to(unit)
    length = _length(capability, result, unit)
    least = capability.minimum_length or 0.0
    most = math.inf if capability.maximum_length is None else capability.maximum_length
    if not least * (1 - 1e-12) <= length <= most * (1 + 1e-12):
        raise InputError(
            "length",
            f"{with_unit(plain(length, 8), capability.length_unit)} is outside the range of this "
            "capability; give the length that it is for, or the capability for that range",
        )
    terms = (capability.constant, capability.slope * length)
    floor = factor * (sum(terms) if capability.form == "linear" else math.hypot(*terms))
    if result.expanded_uncertainty >= floor:
        return floor, []
    result.evaluated_expanded_uncertainty = result.expanded_uncertainty
    result.expanded_uncertainty = floor
    result.standard_uncertainty = floor / result.coverage_factor
    evaluated = with_unit(plain(result.evaluated_expanded_uncertainty, 3), unit.difference_symbol)
    return floor, [
        f"{name}: the budget gives U = {evaluated}, which is below the laboratory's capability. "
        "The capability is reported instead."
    ]


def _length(capability: Capability, result: Result, unit: Unit) -> float:
    if capability.length is not None:
        return capability.length
    if not (capability.slope or capability.minimum_length or capability.maximum_length):
        return 0.0
    if result.value is None:
        raise InputError("length", "the result has no value to take the length from; give it")
    with within("length_unit"):
        if unit.symbol and not capability.length_unit:
            raise InputError("", f"say which unit the length is in, such as {unit.symbol!r}")
        return unit.convert(result.value, parse_unit(capability.length_unit, unit.kind))
