"""The plugin API: all that a new artefact type needs to import from Abbe.

A plugin is a module, named by an entry point of the group `abbe`, with a function
`abbe_artefacts` that is marked with `hookimpl`.
"""

import math
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Annotated, Any, Generic, TypeVar

import pluggy
from pydantic import AfterValidator, BeforeValidator

from abbe import limits
from abbe.errors import InputError, within
from abbe.rounding import plain
from abbe.schema.base import Name, Schema, Text, at_most
from abbe.schema.calibration import Profile
from abbe.schema.conformity import Specification
from abbe.schema.geometry import Case, Figure
from abbe.schema.quantity import Component, Quantity
from abbe.schema.uncertainty import Correlation, Output, TestPoint
from abbe.stated import DIVISORS, sources_of
from abbe.tally import take
from abbe.units import parse_unit, with_unit
from abbe.work import stop_if_abandoned

__all__ = [
    "API_VERSION",
    "Angle",
    "AngleCorrections",
    "Artefact",
    "ArtefactModel",
    "Case",
    "Component",
    "Correlation",
    "Figure",
    "Force",
    "InputError",
    "Length",
    "LengthCorrections",
    "Output",
    "Profile",
    "Quantity",
    "QuantityOrText",
    "Schema",
    "Specification",
    "TestPoint",
    "Text",
    "components_of",
    "hookimpl",
    "in_words",
    "product_is_like",
    "uncertainty_in",
    "uncertainty_of_sum",
    "unit_like",
    "unit_symbol",
    "value_in",
    "within",
]

API_VERSION = 3
"""It rises with each release that adds to this API. Plugins of earlier versions keep working."""

_COMPONENT_BYTES = 1300
"""A plugin may give each of hundreds of inputs its own copy of a hundred components."""

hookimpl = pluggy.HookimplMarker("abbe")

Measurement = TypeVar("Measurement", bound=Schema)


@dataclass(kw_only=True)
class ArtefactModel:
    """What a plugin makes of one set of readings. Start it, then add to it."""

    subject: str
    """What was calibrated, such as "Thread plug gauge M64x6"."""
    method: str
    """The method, worded for the certificate."""
    equations: list[str] = field(default_factory=list)
    inputs: dict[str, Quantity] = field(default_factory=dict)
    """The input quantities, by their names in the equations."""
    outputs: list[Output] = field(default_factory=list)
    details: dict[str, str] = field(default_factory=dict)
    """Labelled lines for the certificate: what was measured, and what was assumed."""
    correlations: list[Correlation] = field(default_factory=list)
    order: int = 1
    """2 if the model needs its second-order terms."""
    profiles: list[Profile] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    is_plan: bool = False
    """True if the results only prepare a measurement, and so must get no certificate."""
    for_a_decision: list[Output] = field(default_factory=list)
    """Outputs that are reported only if the request has a decision, after the others."""

    def add_constant(self, name: str, quantity: Quantity, description: str) -> None:
        """Add an input that may well be exact, such as a nominal value.

        A name may be added again only for the same quantity.
        """
        if quantity.components:
            take(_COMPONENT_BYTES * len(quantity.components))
        earlier = self.inputs.get(name)
        undescribed = {"description"}
        if earlier and earlier.model_dump(exclude=undescribed) != quantity.model_dump(
            exclude=undescribed
        ):
            raise ValueError(f"the input {name!r} was added twice, as different quantities")
        described = quantity.description or description
        self.inputs[name] = quantity.model_copy(update={"description": described})

    def add_input(self, name: str, quantity: Quantity, description: str) -> None:
        """Add an input that was measured, with a warning if it has no uncertainty."""
        self.add_constant(name, quantity, description)
        if quantity.is_exact:
            self.warnings.append(f"{description}: no uncertainty is stated, so it counts as exact.")

    def add_corrections(self, corrections: Sequence["Correction"]) -> str:
        """Add the user's own terms. Gives the end of an equation, such as " + δ_form"."""
        terms = ""
        for correction in corrections:
            name = "δ_" + re.sub(r"\W+", "_", correction.name)[:24]
            while name in self.inputs:
                name += "_"
            self.add_constant(name, correction, correction.name)
            terms += f" + {name}"
        return terms


@dataclass(frozen=True, kw_only=True)
class Artefact(Generic[Measurement]):
    """An artefact type."""

    name: str
    version: str
    description: str
    measurement: type[Measurement]
    """The schema of a request's `measurement`."""
    build: Callable[[Measurement], ArtefactModel]
    """Makes the model, or raises InputError with a field of the measurement."""
    example: Mapping[str, Any]
    """A realistic `measurement`, as JSON data."""
    cases: Sequence[Case] = ()
    """Published cases, which `abbe validate` runs."""
    api_version: int = 1
    """The version of this API that the plugin needs. An Abbe with an older one leaves it out."""


class Correction(Quantity):
    """A term of the user's own that is added to the result; often zero, with an uncertainty."""

    name: Name


def value_in(quantity: Quantity, unit: str) -> float:
    """The estimate of a quantity in the given unit."""
    if quantity.readings:  # Going through them is the one long step of a plugin.
        stop_if_abandoned()
    return parse_unit(quantity.unit).convert(quantity.estimate, parse_unit(unit))


def uncertainty_in(quantity: Quantity, unit: str) -> float:
    """The standard uncertainty of a quantity in the given unit."""
    stop_if_abandoned()
    own = parse_unit(quantity.unit)
    variance = sum(source.standard_uncertainty**2 for source in sources_of(quantity, own))
    return float(variance**0.5) * own.factor_to(parse_unit(unit))


def uncertainty_of_sum(quantities: Iterable[Quantity], unit: str) -> float:
    """√Σu², the standard uncertainty of a sum of independent quantities (JCGM 100, eq. 10)."""
    return math.hypot(*(uncertainty_in(quantity, unit) for quantity in quantities))


def components_of(quantity: Quantity) -> list[Component]:
    """The quantity's own statement of uncertainty, if it has one, and then its components.

    Each is a standard uncertainty in the quantity's unit, and so holds for another estimate too. A
    trapezoid cannot be stated by its standard uncertainty, and passes as normal.
    """
    stop_if_abandoned()
    components = []
    for source in sources_of(quantity, parse_unit(quantity.unit)):
        stated = {"name": source.name, "standard_uncertainty": source.standard_uncertainty}
        if source.distribution in ("normal", "t", *DIVISORS):
            stated["distribution"] = source.distribution
        if math.isfinite(source.dof):
            stated["dof"] = source.dof
        components.append(Component.model_validate(stated))
    return components


def in_words(quantity: Quantity) -> str:
    """The estimate with its unit, for a certificate or a message: `6.004 mm`."""
    return with_unit(plain(quantity.estimate, 8), quantity.unit)


def unit_symbol(unit: str, like: str = "") -> str:
    """A unit as Abbe spells it, or an InputError. With `like="deg"`, "min" is a minute of arc."""
    return parse_unit(unit, parse_unit(like).kind if like else "").symbol


def product_is_like(units: Sequence[str], example: str) -> bool:
    """Whether the product of the units is of the example's kind, as um × arcsec/um is of deg.

    A unit with a shifted zero, such as °C, is no factor of anything.
    """
    factors, wanted = [parse_unit(unit) for unit in units], parse_unit(example)
    if any(factor.offset for factor in factors):
        return False
    exponents = zip(*(factor.dimension for factor in factors), strict=True)
    dimension = tuple(sum(each) for each in exponents)
    radians = sum(factor.radians for factor in factors)
    return dimension == tuple(wanted.dimension) and radians == wanted.radians


def unit_like(example: str) -> AfterValidator:
    """Marks a field as a quantity of one kind: `Annotated[QuantityOrText, unit_like("kg")]`."""

    def check(quantity: Quantity) -> Quantity:
        wanted = parse_unit(example)
        with within("unit"):
            unit = parse_unit(quantity.unit, wanted.kind)
            unit.factor_to(wanted)
        sources_of(quantity, unit)
        if unit.symbol == quantity.unit:
            return quantity
        return quantity.model_copy(update={"unit": unit.symbol})

    return AfterValidator(check)


def _no_bare_number(data: object) -> object:
    if isinstance(data, (int, float)):
        raise InputError("", 'a number needs its unit; give value and unit, or text like "6 mm"')
    return data


QuantityOrText = Annotated[
    Quantity, BeforeValidator(_no_bare_number, json_schema_input_type=Quantity | str)
]
Length = Annotated[QuantityOrText, unit_like("mm")]
Angle = Annotated[QuantityOrText, unit_like("deg")]
Force = Annotated[QuantityOrText, unit_like("N")]
LengthCorrections = Annotated[
    list[Annotated[Correction, unit_like("mm")]], at_most(limits.LIST_LENGTH, "corrections")
]
AngleCorrections = Annotated[
    list[Annotated[Correction, unit_like("deg")]], at_most(limits.LIST_LENGTH, "corrections")
]
