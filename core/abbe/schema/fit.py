"""The messages of fit.proto."""

from typing import TYPE_CHECKING, Annotated, Literal, Self

from pydantic import BeforeValidator, FailFast, Field, model_validator

from abbe import __version__, limits
from abbe.errors import InputError
from abbe.methods.shapes import FILTER_TITLES, SHAPES, Criterion, Filter, Indexing, Separation
from abbe.schema.base import Positive, Schema, Text, at_most, only_one
from abbe.schema.common import TableReading
from abbe.work import checking

if TYPE_CHECKING:
    Shape = str
else:
    Shape = Literal[tuple(SHAPES)]

LARGEST_COORDINATE = 1e15
Coordinate = Annotated[float, Field(strict=True, ge=-LARGEST_COORDINATE, le=LARGEST_COORDINATE)]
Coordinates = Annotated[list[Coordinate], FailFast(), at_most(limits.POINTS, "points")]
"""Only the first faulty one is named, since a million faults would fill the memory."""


class Points(Schema):
    x: Coordinates
    y: Coordinates
    z: Coordinates = []

    @model_validator(mode="after")
    def _equally_many(self) -> Self:
        if len(self.y) != len(self.x) or len(self.z) not in (0, len(self.x)):
            raise InputError("", "every point needs each of its coordinates")
        return self


def _by_axis(points: object) -> object:
    if not isinstance(points, list):
        return points
    size = 2
    if points and isinstance(points[0], list):
        size = len(points[0])
    for index, point in checking(enumerate(points)):
        if not isinstance(point, list) or len(point) != size or size not in (2, 3):
            raise InputError(f"[{index}]", "give every point as [x, y], or every one as [x, y, z]")
    return {axis: [point[column] for point in points] for column, axis in enumerate("xyz"[:size])}


PointList = Annotated[
    Points, BeforeValidator(_by_axis, json_schema_input_type=list[list[float]] | Points)
]


class Trace(Schema):
    """The readings of a probe, once around a circle or along a line."""

    values: Coordinates
    positions: Coordinates = []
    radii: bool = False

    @model_validator(mode="after")
    def _one_for_each(self) -> Self:
        if len(self.positions) not in (0, len(self.values)):
            raise InputError("positions", "give one for each value")
        return self


def _values(trace: object) -> object:
    return {"values": trace} if isinstance(trace, list) else trace


TraceOrList = Annotated[Trace, BeforeValidator(_values, json_schema_input_type=list[float] | Trace)]


class FormOptions(Schema):
    """How the form is evaluated."""

    criterion: Criterion = "least_squares"
    separation: Separation | None = None
    filter: Filter | None = None
    cutoff: Positive | None = None
    indexing: Indexing | None = None

    @model_validator(mode="after")
    def _indexing_has_its_separation(self) -> Self:
        if self.indexing and self.separation != "multistep":
            raise InputError("indexing", "it goes with the separation multistep; remove it")
        return self

    @model_validator(mode="after")
    def _filter_has_its_cutoff(self) -> Self:
        if self.filter in FILTER_TITLES and not self.cutoff:
            raise InputError("cutoff", "a filter needs it, such as 50 undulations per revolution")
        if self.filter == "none" and self.cutoff:
            raise InputError("cutoff", "there is no filter; remove it or name one")
        return self


class FitOptions(FormOptions):
    """What to fit. With a table, these are the query parameters."""

    shape: Shape
    point_uncertainty: Positive | None = None
    unit: Text = ""


class FitInput(FitOptions):
    """Points or traces, and what to fit to them."""

    points: PointList | None = None
    traces: Annotated[list[TraceOrList], at_most(limits.TRACES, "traces")] = []

    @model_validator(mode="after")
    def _points_or_traces(self) -> Self:
        way = only_one(self, "points", "traces")
        if way is None:
            raise InputError("points", "give points, or traces")
        unused = {"points": ("separation", "cutoff"), "traces": ("point_uncertainty",)}
        for name in unused[way]:
            if getattr(self, name):
                raise InputError(name, f"it does not go with {way}; remove it")
        return self


class FitRequest(FitInput):
    warnings: list[str] = []


class Fit(Schema):
    """A fitted shape, or the form of a trace."""

    shape: Shape
    criterion: Criterion
    unit: str = ""
    centre: list[float] = []
    direction: list[float] = []
    diameter: float | None = None
    form_error: float
    rms_deviation: float
    parameters: list[str] = []
    covariance: list[float] = []
    diameter_uncertainty: float | None = None
    description: str = ""
    deviations: list[float] = []
    harmonics: list[float] = []
    spindle_deviations: list[float] = []
    positions: list[float] = []
    warnings: list[str] = []
    reading: TableReading | None = None
    abbe_version: str = __version__
