"""The messages of quantity.proto, and the rules on which fields go together."""

from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from abbe import limits
from abbe.errors import InputError, within
from abbe.methods.distributions import DISTRIBUTIONS, NORMAL_OR_T, usual_name
from abbe.notation import THREADS_PER_INCH, parse_quantity
from abbe.schema.base import (
    CoverageFactor,
    Dof,
    Name,
    NonNegative,
    Number,
    Schema,
    Text,
    at_most,
    only_one,
)
from abbe.work import stop_if_abandoned


def _usual_name(name: object) -> object:
    return usual_name(name) if isinstance(name, str) else name


if TYPE_CHECKING:
    Distribution = str
else:
    Distribution = Annotated[Literal[*DISTRIBUTIONS], BeforeValidator(_usual_name)]

SIZES = (
    "standard_uncertainty",
    "expanded_uncertainty",
    "half_width",
    "resolution",
    "relative_uncertainty",
)
_WAYS = (*SIZES, "pooled_standard_deviation")
_IMPLIED = {
    "readings": "t",
    "pooled_standard_deviation": "t",
    "half_width": "rectangular",
    "resolution": "rectangular",
}
_SHAPE_FIELDS = {name: each.shaping.field for name, each in DISTRIBUTIONS.items() if each.shaping}
_OF_A_RESOLUTION = [name for name, each in DISTRIBUTIONS.items() if each.resolution_divisor]
_CLASH_WITH_NOTHING = frozenset(
    ("standard_uncertainty", "uncertainty_unit", "name", "value", "unit", "description")
)
"""Most quantities state no other fields, and no rule of an uncertainty concerns these alone."""


def _look_for_caller(items: object) -> object:
    stop_if_abandoned()
    return items


LOOKS_FOR_CALLER = BeforeValidator(_look_for_caller)
"""For a long list of which a request may have many."""
Readings = Annotated[
    list[Number], Field(fail_fast=True), at_most(limits.READINGS, "readings"), LOOKS_FOR_CALLER
]


class Uncertainty(Schema):
    """One statement of uncertainty."""

    standard_uncertainty: NonNegative | None = None
    expanded_uncertainty: NonNegative | None = None
    coverage_factor: CoverageFactor | None = None
    half_width: NonNegative | None = None
    resolution: NonNegative | None = None
    relative_uncertainty: NonNegative | None = None
    readings: Readings = []
    uncertainty_of: Literal["mean", "one_reading"] | None = None
    pooled_standard_deviation: NonNegative | None = None
    uncertainty_unit: Text = ""
    distribution: Distribution | None = None
    top_half_width: NonNegative | None = None
    half_width_tolerance: NonNegative | None = None
    dof: Dof | None = None
    reliability: Annotated[float, Field(strict=True, ge=1e-6, le=0.7)] | None = None

    @property
    def stated_as(self) -> str | None:
        """The field that gives the size of the uncertainty, if any does."""
        fields = self.__dict__
        for name in _WAYS:
            if fields[name] is not None:
                return name
        return "readings" if self.readings else None

    @property
    def shape(self) -> str:
        """The distribution, stated or implied."""
        if self.distribution:
            return self.distribution
        return _IMPLIED.get(self.stated_as or "", "normal")

    @model_validator(mode="after")
    def _fields_go_together(self) -> Self:
        if self.model_fields_set <= _CLASH_WITH_NOTHING:
            return self
        is_pooled = self.pooled_standard_deviation is not None
        way = only_one(self, "pooled_standard_deviation" if is_pooled else "readings", *SIZES)
        shape = self.shape
        dof_field = only_one(self, "dof", "reliability")
        is_bounded = DISTRIBUTIONS[shape].is_bounded
        divided = way == "expanded_uncertainty" or (way == "half_width" and not is_bounded)
        if divided and self.coverage_factor is None:
            raise InputError("coverage_factor", f"this {way} needs its coverage_factor; add it")
        if self.coverage_factor is not None and not divided:
            raise InputError(
                "coverage_factor",
                "it divides an expanded_uncertainty or a normal half_width, and neither is given",
            )
        if way is None and (dof_field or self.distribution):
            stray = dof_field or "distribution"
            raise InputError(stray, "it qualifies no uncertainty; state one beside it or remove it")
        if way == "relative_uncertainty" and self.uncertainty_unit:
            raise InputError(
                "uncertainty_unit", "a relative uncertainty is a fraction; remove this"
            )
        if self.uncertainty_of and not self.readings:
            raise InputError("uncertainty_of", "it goes with readings; add them or remove it")
        if way == "readings":
            if len(self.readings) < 2:
                raise InputError("readings", "give two or more, or a pooled_standard_deviation")
            if dof_field:
                raise InputError(dof_field, "n readings have n − 1 degrees of freedom; remove it")
        elif shape == "t" and not dof_field:
            raise InputError("dof", "a t distribution or a pooled standard deviation needs its dof")
        if way in ("readings", "pooled_standard_deviation") and shape not in NORMAL_OR_T:
            raise InputError("distribution", "a Type A uncertainty is t or normal; remove this")
        if way == "resolution" and shape not in _OF_A_RESOLUTION:
            raise InputError("distribution", f"a resolution is {' or '.join(_OF_A_RESOLUTION)}")
        self._check_shaping()
        return self

    def _check_shaping(self) -> None:
        for shape, field in _SHAPE_FIELDS.items():
            width = getattr(self, field)
            if self.distribution != shape:
                if width is not None:
                    raise InputError(field, f"it goes with the distribution {shape!r} only")
            elif width is None or not self.half_width:
                raise InputError(field, f"a {shape} needs both half_width and {field}")
            elif width > self.half_width:
                raise InputError(field, "it cannot be greater than half_width")


class Component(Uncertainty):
    """One independent part of an input's uncertainty."""

    name: Text = ""

    @model_validator(mode="after")
    def _states_something(self) -> Self:
        if self.stated_as is None:
            raise InputError("", f"a component needs readings or one of {', '.join(SIZES)}")
        return self


class Quantity(Uncertainty):
    """A value with its unit and uncertainty; an exact one may be text, such as "6 mm"."""

    value: Number | None = None
    unit: Text = ""
    description: Text = ""
    components: Annotated[list[Component], at_most(limits.LIST_LENGTH, "components")] = []

    @property
    def is_exact(self) -> bool:
        return not (self.components or self.stated_as)

    @property
    def estimate(self) -> float:
        """The value, or the mean of the readings, in the quantity's own unit."""
        if self.value is not None:
            return self.value
        first = self.readings[0]
        return first + sum(each - first for each in self.readings) / len(self.readings)

    @model_validator(mode="before")
    @classmethod
    def _read_text(cls, data: Any) -> Any:
        if isinstance(data, str):
            value, unit = parse_quantity(data)
            return {"value": value, "unit": unit}
        if not isinstance(data, dict):
            return data
        if "equipment" in data:
            raise InputError(
                "equipment", "give an id, as text, from the list `equipment` of a calibration"
            )
        if _counts_threads(data):
            data = data | {"value": f"{data['value']} tpi", "unit": ""}
        if not isinstance(data.get("value"), str):
            return data
        with within("value"):
            value, unit = parse_quantity(data["value"])
            if not unit:
                raise InputError("", "write the number without quotes")
        if data.get("unit"):
            raise InputError("unit", "the value's text has a unit already; remove one of them")
        uncertain = data.keys() & ({*SIZES, "components"} - {"relative_uncertainty"})
        if uncertain and not data.get("uncertainty_unit"):
            raise InputError("uncertainty_unit", "add it, since the value is given as text")
        return data | {"value": value, "unit": unit}

    @model_validator(mode="after")
    def _has_one_estimate(self) -> Self:
        if only_one(self, "readings", "value") is None:
            raise InputError("value", "give a value, or readings")
        if self.components and self.stated_as in SIZES:
            raise InputError("components", f"move {self.stated_as} into a component of its own")
        if self.uncertainty_unit and self.is_exact:
            raise InputError("uncertainty_unit", "no uncertainty is stated; add one or remove this")
        if self.uncertainty_unit and not self.components and self.stated_as == "readings":
            raise InputError("uncertainty_unit", "readings are in `unit`; remove this")
        return self


def _counts_threads(data: dict[str, Any]) -> bool:
    """Whether it is a pitch such as {"value": 20, "unit": "tpi"}."""
    if "unit" not in data or not isinstance(data.get("value"), (int, float)):
        return False
    return bool(THREADS_PER_INCH.fullmatch(str(data["unit"]).strip()))


class Input(Quantity):
    """An input quantity of a model."""

    name: Name
