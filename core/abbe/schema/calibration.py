"""The messages of calibration.proto."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator
from pydantic.json_schema import SkipJsonSchema

from abbe import limits
from abbe.errors import InputError, LimitError, no_such
from abbe.schema.base import (
    CoverageFactor,
    Data,
    Flag,
    Name,
    Names,
    NonNegative,
    Probability,
    Schema,
    Text,
    Whole,
    at_most,
    only_one,
)
from abbe.schema.certificate import Certificate
from abbe.schema.conformity import DecisionRule
from abbe.schema.equipment import EquipmentList
from abbe.schema.history import PreviousCalibration

CapabilityForm = Literal["linear", "quadrature"]


Sampling = Annotated[Literal["random", "sobol"], Field(exclude_if=lambda name: name == "random")]
"""It is written only where it is not the default, so that records without it stay as they are."""


class MonteCarloOptions(Schema):
    trials: Annotated[Whole, Field(ge=1000)] | None = None
    adaptive: Flag = False
    seed: Annotated[Whole, Field(ge=0, lt=2**63)] = 0
    interval: Literal["symmetric", "shortest"] = "symmetric"
    significant_digits: Annotated[Whole, Field(ge=1, le=4)] = 2
    adopt: Flag = False
    sampling: Sampling = "random"

    @model_validator(mode="after")
    def _within_limit(self) -> Self:
        if self.trials and self.trials > limits.TRIALS:
            raise LimitError("trials", f"these are past the limit of {limits.TRIALS:,} trials")
        return self


class Capability(Schema):
    """A laboratory's least expanded uncertainty as a function of length."""

    form: CapabilityForm = "linear"
    constant: NonNegative
    slope: NonNegative = 0.0
    unit: Text = ""
    length_unit: Text = ""
    minimum_length: NonNegative | None = None
    maximum_length: NonNegative | None = None
    length: NonNegative | None = None
    results: Names = []


class EvaluationOptions(Schema):
    """What a calibration and a budget both may ask of their evaluation."""

    coverage_probability: Probability | None = None
    coverage_factor: CoverageFactor | None = None
    rounding: Literal["nearest", "up"] = "nearest"
    monte_carlo: MonteCarloOptions | None = None
    decision: DecisionRule | None = None
    capability: Capability | None = None

    @model_validator(mode="after")
    def _one_coverage(self) -> Self:
        only_one(self, "coverage_probability", "coverage_factor")
        if self.coverage_factor and self.monte_carlo and self.monte_carlo.adopt:
            raise InputError("coverage_factor", "Monte Carlo is to give it; remove it or `adopt`")
        return self


class Part(Schema):
    """One end of a gauge, one member of a set, or one state of an instrument."""

    name: Name
    measurement: Data = {}
    superseded: Flag = False


class FunctionalCheck(Schema):
    """A feature that was judged by function, and not measured."""

    name: Name
    passed: Flag
    part: Text = ""


Checks = Annotated[list[FunctionalCheck], at_most(limits.COMPONENTS, "checks")]


class CalibrationRequest(EvaluationOptions):
    """The readings of one calibration, with how to evaluate and report them."""

    artefact: Name
    measurement: Data
    unit: Text = ""
    reference: Text = ""
    certificate: Certificate | None = None
    parts: Annotated[list[Part], at_most(limits.PARTS, "parts")] = []
    checks: Checks = []
    equipment: EquipmentList = []
    previous: Annotated[list[PreviousCalibration], at_most(limits.PREVIOUS, "calibrations")] = []

    @model_validator(mode="before")
    @classmethod
    def _parts_may_share_nothing(cls, data: object) -> object:
        if isinstance(data, dict) and data.get("parts"):
            return {"measurement": {}} | data
        return data

    @model_validator(mode="after")
    def _one_part_counts(self) -> Self:
        if self.parts and all(part.superseded for part in self.parts):
            raise InputError("parts", "all are superseded; add the part that supersedes them")
        return self

    @model_validator(mode="after")
    def _parts_are_named_once(self) -> Self:
        names: list[str] = []
        for index, part in enumerate(self.parts):
            if not part.name.strip():
                raise InputError(f"parts[{index}].name", "it is blank; name the part")
            if part.name in names:
                raise InputError(
                    f"parts[{index}].name", f"an earlier part is called {part.name!r}; rename one"
                )
            names.append(part.name)
        for index, check in enumerate(self.checks):
            if check.part and check.part not in names:
                raise InputError(f"checks[{index}].part", no_such("part", check.part, names))
        return self


class Detail(Schema):
    """One labelled line of a certificate."""

    label: str
    text: str


class Profile(Schema):
    """Deviations in µm from a circle (at angles in degrees) or a line (at positions in mm)."""

    caption: Text
    polar: Flag
    positions: Annotated[list[float], Field(min_length=2), at_most(limits.PROFILE_POINTS, "points")]
    deviations: Annotated[list[float], at_most(limits.PROFILE_POINTS, "points")]

    @model_validator(mode="after")
    def _one_for_each(self) -> Self:
        if len(self.positions) != len(self.deviations):
            raise InputError("deviations", "give one for each position")
        return self


Profiles = Annotated[list[Profile], at_most(limits.OUTPUTS, "profiles")]


class CalibratedPart(Schema):
    """What a plugin says of one part."""

    name: Name
    subject: str = ""
    method: Text = ""
    details: list[Detail] = []
    profiles: Profiles = []
    superseded: Flag = False


class Calibration(Schema):
    artefact: Text = ""
    plugin_version: Text = ""
    abbe_version: Text = ""
    subject: str = ""
    method: Text = ""
    details: list[Detail] = []
    request: SkipJsonSchema[CalibrationRequest | None] = None
    reference: Text = ""
    profiles: Profiles = []
    is_plan: Flag = False
    parts: Annotated[list[CalibratedPart], at_most(limits.PARTS, "parts")] = []
    checks: Checks = []
    equipment: EquipmentList = []
