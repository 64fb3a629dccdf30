"""The messages of geometry.proto."""

from typing import Annotated, Any

from pydantic import Field

from abbe import limits
from abbe.schema.base import Data, Name, Schema, at_most
from abbe.schema.calibration import CalibrationRequest


class CalibrationBatch(Schema):
    """Many calibration requests. Each is checked by itself, so that a fault sinks no other."""

    calibrations: Annotated[list[Any], at_most(limits.BATCH, "calibrations")] = []


class ListArtefactsRequest(Schema):
    pass


class ArtefactSummary(Schema):
    name: str
    version: str
    description: str = ""


class ArtefactList(Schema):
    artefacts: list[ArtefactSummary] = []
    warnings: list[str] = []


class GetArtefactRequest(Schema):
    name: Name


class Figure(Schema):
    """One known figure, at a path such as "results/pitch_diameter/value".

    The result must lie within `tolerance` of the `printed` figure. Where that is a misprint, give
    the right one as `expected`, and the reason as `note`.
    """

    path: str
    printed: str = ""
    tolerance: float = 0.0
    expected: float | None = None
    note: str = ""


class Case(Schema):
    """A measurement with results that are known from elsewhere."""

    name: str
    source: str
    measurement: Data
    figures: list[Figure]


class ArtefactDescription(ArtefactSummary):
    # `schema` is also a deprecated method of pydantic's BaseModel.
    schema_: dict[str, Any] = Field(alias="schema")
    example: CalibrationRequest
    cases: list[Case] = []
    warnings: list[str] = []
