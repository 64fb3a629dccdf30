"""The messages of uncertainty.proto."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator
from pydantic.json_schema import SkipJsonSchema

from abbe import __version__, limits
from abbe.errors import InputError
from abbe.schema.base import (
    Dof,
    Flag,
    Name,
    Names,
    NonNegative,
    Number,
    Positive,
    Schema,
    Text,
    Whole,
    at_most,
    only_one,
    printable,
)
from abbe.schema.calibration import (
    Calibration,
    Capability,
    CapabilityForm,
    EvaluationOptions,
    Sampling,
)
from abbe.schema.common import DocumentOptions, Fault, TableReading
from abbe.schema.conformity import Decision, Specification, Verdict
from abbe.schema.history import History
from abbe.schema.quantity import LOOKS_FOR_CALLER, Distribution, Input


class Correlation(Schema):
    """The correlation coefficient of two quantities."""

    a: Name
    b: Name
    r: Annotated[float, Field(strict=True, ge=-1, le=1)]


class InputGroup(Schema):
    names: Names


class TestPoint(Schema):
    """The nominal value at which a deviation or an error of indication was found."""

    __test__ = False  # Or pytest would collect it from a plugin's tests.

    value: Number
    unit: Text = ""
    series: Text = ""


class Output(Schema):
    """A quantity to report: the name that an equation defines, its unit and what it is.

    A certificate prints the `description`. The `specification` has the result's own limits. Limits
    that a request states pass over an `auxiliary` output, unless they name it. So does a
    capability, unless the `role` is "size" or "mean". A size states its `nominal` value, and a
    deviation its `test_point` and the `capability_length`.
    """

    name: Name
    unit: Text = ""
    description: Text = ""
    specification: Specification | None = None
    auxiliary: Flag = False
    role: Literal["size", "mean", "form"] | None = None
    capability_length: Text = ""
    nominal: Number | None = None
    test_point: TestPoint | None = None

    @model_validator(mode="after")
    def _is_a_size_or_a_deviation(self) -> Self:
        only_one(self, "nominal", "test_point")
        return self


class BudgetRow(Schema):
    source: Name
    estimate: NonNegative
    unit: Text = ""
    distribution: Distribution | None = None
    divisor: Positive | None = None
    sensitivity: Number | None = None
    dof: Dof | None = None


def _group(names: object) -> object:
    """A group may be written as the plain list of its names."""
    return {"names": names} if isinstance(names, list) else names


Equations = Annotated[str, AfterValidator(printable), at_most(limits.MODEL_LENGTH, "characters")]
Group = Annotated[
    InputGroup, BeforeValidator(_group, json_schema_input_type=list[str] | InputGroup)
]


Inputs = Annotated[list[Input], at_most(limits.INPUTS, "inputs"), LOOKS_FOR_CALLER]
Correlations = Annotated[
    list[Correlation], Field(fail_fast=True), at_most(limits.CORRELATIONS, "correlations")
]
Outputs = Annotated[list[Output], at_most(limits.OUTPUTS, "outputs")]
Order = Annotated[Whole, Field(ge=1, le=2)]


class BudgetRequest(EvaluationOptions):
    """Equations and their inputs, or the rows of a budget table."""

    model: Equations = ""
    inputs: Inputs = []
    correlations: Correlations = []
    simultaneous: Annotated[list[Group], at_most(limits.INPUTS, "groups")] = []
    outputs: Outputs = []
    order: Order = 1
    rows: Annotated[list[BudgetRow], at_most(limits.INPUTS, "rows")] = []
    unit: Text = ""
    value: Number | None = None

    @property
    def _has_parts(self) -> bool:
        return False

    @model_validator(mode="after")
    def _model_or_table(self) -> Self:
        if self._has_parts:
            for name in ("model", "inputs", "correlations", "simultaneous", "outputs", "rows"):
                only_one(self, "parts", name)
            return self
        if not only_one(self, "model", "rows"):
            raise InputError("model", "give equations such as 'y = a + b', or a budget's rows")
        if self.rows:
            for name in ("inputs", "simultaneous", "outputs"):
                if getattr(self, name):
                    raise InputError(name, "it goes with a model, not with rows; remove it")
        elif self.unit or self.value is not None:
            raise InputError(
                "unit" if self.unit else "value",
                "it goes with rows only; a model names its results' units in `outputs`",
            )
        return self


class PartModel(Schema):
    """The model of one part of a calibration."""

    name: Name
    model: Equations
    inputs: Inputs = []
    correlations: Correlations = []
    outputs: Outputs = []
    order: Order = 1


class MeasurementModel(BudgetRequest):
    """A budget request, with what earlier steps of a calibration have added."""

    calibration: Calibration | None = None
    warnings: list[str] = []
    parts: Annotated[list[PartModel], at_most(limits.PARTS, "parts")] = []

    @property
    def _has_parts(self) -> bool:
        return bool(self.parts)


Rounded = Annotated[str, Field(pattern=r"^(-?[0-9]+(\.[0-9]+)?)?$", max_length=700)]


WITHOUT_DISTRIBUTION = ("exact", "combined")
"""What a line has for its distribution if it has no source of uncertainty, or has components."""


class Contribution(Schema):
    name: str
    description: str = ""
    value: float | None = None
    unit: str = ""
    standard_uncertainty: float = 0.0
    distribution: str = "exact"
    divisor: float | None = None
    dof: float | None = None
    sensitivity: float | None = None
    sensitivity_unit: str = ""
    contribution: float = 0.0
    share: float = 0.0
    components: list["Contribution"] = []


class Histogram(Schema):
    edges: list[float]
    counts: list[int]


class MonteCarloResult(Schema):
    trials: int
    seed: int
    undefined_trials: int
    mean: float
    standard_uncertainty: float
    interval: str
    low: float
    high: float
    coverage_factor: float | None = None
    validates_gum: bool
    tolerance: float
    adopted: bool = False
    histogram: Histogram
    gum_standard_uncertainty: float | None = None
    sampling: Sampling = "random"


class Result(Schema):
    """A measurement result; its numbers are unrounded and in its unit."""

    name: str
    description: str = ""
    value: float | None = None
    unit: str = ""
    standard_uncertainty: float
    dof: float | None = None
    coverage_factor: float
    coverage_probability: float
    expanded_uncertainty: float
    statement: str = ""
    contributions: list[Contribution] = []
    second_order_share: float | None = None
    monte_carlo: MonteCarloResult | None = None
    decision: Decision | None = None
    evaluated_expanded_uncertainty: float | None = None
    rounded_value: Rounded = ""
    rounded_uncertainty: Rounded = ""
    part: str = ""
    nominal: float | None = None
    deviation: float | None = None
    rounded_deviation: Rounded = ""
    test_point: TestPoint | None = None
    change: float | None = None
    history: History | None = None

    @property
    def title(self) -> str:
        """What a message or a document calls it."""
        return self.description or self.name


class PartEvaluation(Schema):
    """What belongs to one part besides its results."""

    name: str
    verdict: Verdict | None = None
    model: str = ""
    correlations: list[Correlation] = []
    input_correlations: list[Correlation] = []


class Evaluation(Schema):
    """The results of a model."""

    results: list[Result]
    verdict: Verdict | None = None
    parts: list[PartEvaluation] = []
    correlations: list[Correlation] = []
    model: str = ""
    input_correlations: list[Correlation] = []
    calibration: Calibration | None = None
    warnings: list[str] = []
    reading: TableReading | None = None
    abbe_version: str = __version__
    document: SkipJsonSchema[DocumentOptions | None] = None


class ModelItem(Schema):
    reference: str = ""
    model: dict[str, Any] | None = None
    """A MeasurementModel. It is checked later, so that a fault in it sinks no other item."""
    errors: list[Fault] = []


class ModelBatch(Schema):
    items: Annotated[list[ModelItem], at_most(limits.BATCH, "calibrations")] = []


class EvaluationItem(Schema):
    """An evaluation, or why there is none."""

    reference: str = ""
    evaluation: Evaluation | None = None
    errors: list[Fault] = []
    serial_number: str = ""
    certificate_number: str = ""
    file: str = ""


class EvaluationBatch(Schema):
    items: list[EvaluationItem] = []
    warnings: list[str] = []
    reading: TableReading | None = None
    document: SkipJsonSchema[DocumentOptions | None] = None


class CapabilityPoint(Schema):
    length: NonNegative
    expanded_uncertainty: Positive


class CapabilityRequest(Schema):
    """Expanded uncertainties over a range: evaluated from a budget, or given as points."""

    form: CapabilityForm = "linear"
    budget: BudgetRequest | None = None
    sweep: Text = ""
    lengths: Annotated[list[NonNegative], at_most(limits.CAPABILITY_POINTS, "lengths")] = []
    leave_out: Names = []
    points: Annotated[list[CapabilityPoint], at_most(limits.CAPABILITY_POINTS, "points")] = []
    unit: Text = ""
    length_unit: Text = ""

    @model_validator(mode="after")
    def _budget_or_points(self) -> Self:
        way = only_one(self, "budget", "points")
        if not way:
            raise InputError("budget", "give a budget with sweep and lengths, or points")
        others = ("unit", "length_unit") if way == "budget" else ("sweep", "lengths", "leave_out")
        for name in others:
            if getattr(self, name):
                raise InputError(name, f"it does not go with {way}; remove it")
        if len(set(self.lengths or [point.length for point in self.points])) < 2:
            raise InputError("lengths" if self.budget else "points", "give two or more lengths")
        return self


class CapabilityFit(Schema):
    capability: Capability
    statement: str
    points: list[CapabilityPoint]
    warnings: list[str] = []
    abbe_version: str = __version__
