"""The routes under /v1. Each reads its request, chains the services and gives their reply."""

from collections.abc import Awaitable, Callable
from dataclasses import dataclass, field
from pkgutil import resolve_name

from pydantic import BaseModel
from starlette.responses import Response

from abbe.schema import conformity, fit, geometry, reporting, statistics, uncertainty
from abbe.schema.calibration import CalibrationRequest
from abbe_gateway.exchange import Exchange
from abbe_gateway.query import Parameters

Handler = Callable[[Exchange], Awaitable[Response]]

_REPORTS = ("json", "pdf", "html", "xlsx", "csv")
_NO_OPTIONS = (
    "artefact",
    "measurement",
    "certificate",
    "parts",
    "previous",
    "checks",
    "equipment",
    "decision.limits",
)
"""The fields of a calibration that cannot be query parameters."""


@dataclass(frozen=True)
class Route:
    path: str
    name: str
    summary: str
    handler: str
    """By name, so that a command loads only the route that it takes."""
    reply: type[BaseModel] | None
    """None for a route that gives a workbook."""
    request: type[BaseModel] | None = None
    parameters: Parameters = field(default_factory=Parameters)
    method: str = "POST"

    def load(self) -> Handler:
        """Import the route's code."""
        handler: Handler = resolve_name(self.handler)
        return handler


ROUTES = (
    Route(
        "/v1/calibrations",
        "calibrate",
        "Calibrate an artefact: its results, its certificate (pdf, dcc) or its budgets "
        "(html, xlsx)",
        "abbe_gateway.handlers.calibrations:calibrate",
        uncertainty.Evaluation,
        CalibrationRequest,
        Parameters((*_REPORTS, "dcc"), CalibrationRequest, _NO_OPTIONS, offers_reply=True),
    ),
    Route(
        "/v1/calibrations/batch",
        "calibrate_batch",
        "Calibrate many artefacts; one that fails does not sink the others. format=zip gives "
        "every certificate and a summary, and format=request the complete requests",
        "abbe_gateway.batch.route:calibrate_batch",
        uncertainty.EvaluationBatch,
        geometry.CalibrationBatch,
        Parameters(
            ("json", "csv", "xlsx", "zip", "request"),
            CalibrationRequest,
            (*_NO_OPTIONS, "reference"),
            tables=True,
            offers_reply=True,
        ),
    ),
    Route(
        "/v1/budgets",
        "budget",
        "Evaluate a measurement model, or a budget table",
        "abbe_gateway.handlers.budgets:budget",
        uncertainty.Evaluation,
        uncertainty.BudgetRequest,
        Parameters(
            _REPORTS,
            uncertainty.BudgetRequest,
            ("model", "inputs", "simultaneous", "outputs", "rows", "decision.limits"),
            tables=True,
            offers_reply=True,
        ),
    ),
    Route(
        "/v1/comparisons",
        "compare",
        "Evaluate a comparison; format=request gives the table in its JSON form instead, and "
        "format=reading how it was read",
        "abbe_gateway.handlers.comparisons:compare",
        statistics.Comparison,
        statistics.ComparisonInput,
        Parameters(
            (*_REPORTS, "request", "reading"),
            statistics.ComparisonOptions,
            tables=True,
            offers_reply=True,
        ),
    ),
    Route(
        "/v1/fits",
        "fit",
        "Fit a shape to points, or evaluate the form of a trace",
        "abbe_gateway.handlers.fits:fit",
        fit.Fit,
        fit.FitInput,
        Parameters(schema=fit.FitOptions, tables=True),
    ),
    Route(
        "/v1/decisions",
        "decide",
        "Judge a measured value against limits",
        "abbe_gateway.handlers.conformity:decide",
        conformity.Decision,
        conformity.DecisionRequest,
    ),
    Route(
        "/v1/risks",
        "risks",
        "The consumer's and the producer's risk of inspecting a process",
        "abbe_gateway.handlers.conformity:risks",
        conformity.Risks,
        conformity.RiskRequest,
    ),
    Route(
        "/v1/capabilities",
        "capability",
        "Fit a capability formula over a range",
        "abbe_gateway.handlers.conformity:capability",
        uncertainty.CapabilityFit,
        uncertainty.CapabilityRequest,
    ),
    Route(
        "/v1/verifications",
        "verify",
        "Verify a PDF certificate: its results, its pages, its DCC and its signatures",
        "abbe_gateway.handlers.verification:verify",
        reporting.Verification,
        parameters=Parameters(schema=reporting.VerificationOptions),
    ),
    Route(
        "/v1/artefacts",
        "artefacts",
        "The installed artefact types",
        "abbe_gateway.handlers.artefacts:artefacts",
        geometry.ArtefactList,
        method="GET",
    ),
    Route(
        "/v1/artefacts/{name}",
        "artefact",
        "An artefact type's schema, and a complete request as an example",
        "abbe_gateway.handlers.artefacts:artefact",
        geometry.ArtefactDescription,
        method="GET",
    ),
    Route(
        "/v1/artefacts/{name}/worksheet",
        "worksheet",
        "A workbook to fill in for an artefact type, with two example gauges",
        "abbe_gateway.batch.new_worksheet:new_worksheet",
        None,
        method="GET",
    ),
)
