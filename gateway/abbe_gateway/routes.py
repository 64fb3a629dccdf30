"""The routes under /v1. Each reads its request, chains the services and gives their reply."""

from collections.abc import Awaitable, Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from pydantic import BaseModel
from starlette.responses import JSONResponse, Response

from abbe import rpc
from abbe.rpc import Call
from abbe.schema import conformity, fit, geometry, reporting, statistics, uncertainty
from abbe.schema.calibration import CalibrationRequest
from abbe_gateway.artefacts import describe_artefact, list_artefacts
from abbe_gateway.batch.new_worksheet import new_worksheet
from abbe_gateway.batch.route import calibrate_batch
from abbe_gateway.comparisons import compare
from abbe_gateway.exchange import Exchange, aside, json_response
from abbe_gateway.files.dcc_files import DccFiles
from abbe_gateway.query import Parameters
from abbe_gateway.tables.budget.table import read_budget
from abbe_gateway.tables.points.table import read_points
from abbe_gateway.verification import verify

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
    handle: Callable[[Exchange], Awaitable[Response]]
    reply: type[BaseModel] | None
    """None for a route that gives a workbook."""
    request: type[BaseModel] | None = None
    parameters: Parameters = field(default_factory=Parameters)
    method: str = "POST"


async def _calibrate(exchange: Exchange) -> Response:
    upload = await exchange.upload()
    size = len(exchange.content) + sum(map(len, exchange.certificates.values()))
    upload.data = await aside(size, partial(DccFiles(exchange.certificates).put_into, upload.data))
    model = await exchange.call(rpc.BUILD_MODEL, await exchange.message(rpc.BUILD_MODEL, upload))
    model.warnings.extend(upload.warnings)
    evaluation = await exchange.call(rpc.EVALUATE, model)
    reply = partial(exchange.json, rpc.EVALUATE, evaluation)
    match exchange.query.format:
        case "json":
            evaluation.calibration.ClearField("request")
            return await reply()
        case "pdf" | "dcc":
            return await exchange.document(rpc.RENDER_CERTIFICATE, evaluation, reply)
        case "csv":
            item = {"reference": evaluation.calibration.reference, "evaluation": evaluation}
            batch = rpc.RENDER_RESULTS_TABLE.request_message(
                items=[item], warnings=evaluation.warnings
            )
            return await exchange.document(rpc.RENDER_RESULTS_TABLE, batch, reply)
    return await exchange.document(rpc.RENDER_BUDGET_REPORT, evaluation, reply)


async def _budget(exchange: Exchange) -> Response:
    upload = await exchange.upload(
        lambda grids, file, into: read_budget(grids, file, into, exchange.query.options)
    )
    model = await exchange.message(rpc.EVALUATE, upload, uncertainty.BudgetRequest)
    with upload.located():
        evaluation = await exchange.call(rpc.EVALUATE, model)
    reply = partial(exchange.json, rpc.EVALUATE, evaluation, upload.reading)
    if exchange.query.format == "json":
        return await reply()
    return await exchange.document(rpc.RENDER_BUDGET_REPORT, evaluation, reply)


async def _fit(exchange: Exchange) -> Response:
    # The parts of a multipart upload are options too, so the query is looked up only after it.
    upload = await exchange.upload(
        lambda grids, options, upload: read_points(grids, options, upload, exchange.query.options)
    )
    request = await exchange.message(rpc.FIT_SHAPE, upload, fit.FitInput)
    with upload.located():
        fitted = await exchange.call(rpc.FIT_SHAPE, request)
    return await exchange.json(rpc.FIT_SHAPE, fitted, upload.reading)


def _one_call(call: Call[Any, Any]) -> Callable[[Exchange], Awaitable[Response]]:
    async def handle(exchange: Exchange) -> Response:
        upload = await exchange.upload()
        reply = await exchange.call(call, await exchange.message(call, upload))
        reply.warnings.extend(upload.warnings)
        return await exchange.json(call, reply)

    return handle


async def _artefacts(exchange: Exchange) -> Response:
    return json_response(await list_artefacts(exchange))


async def _artefact(exchange: Exchange) -> Response:
    return JSONResponse(await describe_artefact(exchange, exchange.path["name"]))


ROUTES = (
    Route(
        "/v1/calibrations",
        "calibrate",
        "Calibrate an artefact: its results, its certificate (pdf, dcc) or its budgets "
        "(html, xlsx)",
        _calibrate,
        uncertainty.Evaluation,
        CalibrationRequest,
        Parameters((*_REPORTS, "dcc"), CalibrationRequest, _NO_OPTIONS, offers_reply=True),
    ),
    Route(
        "/v1/calibrations/batch",
        "calibrate_batch",
        "Calibrate many artefacts; one that fails does not sink the others. format=zip gives "
        "every certificate and a summary, and format=request the complete requests",
        calibrate_batch,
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
        _budget,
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
        compare,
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
        _fit,
        fit.Fit,
        fit.FitInput,
        Parameters(schema=fit.FitOptions, tables=True),
    ),
    Route(
        "/v1/decisions",
        "decide",
        "Judge a measured value against limits",
        _one_call(rpc.DECIDE),
        conformity.Decision,
        conformity.DecisionRequest,
    ),
    Route(
        "/v1/risks",
        "risks",
        "The consumer's and the producer's risk of inspecting a process",
        _one_call(rpc.ASSESS_RISKS),
        conformity.Risks,
        conformity.RiskRequest,
    ),
    Route(
        "/v1/capabilities",
        "capability",
        "Fit a capability formula over a range",
        _one_call(rpc.FIT_CAPABILITY),
        uncertainty.CapabilityFit,
        uncertainty.CapabilityRequest,
    ),
    Route(
        "/v1/verifications",
        "verify",
        "Verify a PDF certificate: its results, its pages, its DCC and its signatures",
        verify,
        reporting.Verification,
        parameters=Parameters(schema=reporting.VerificationOptions),
    ),
    Route(
        "/v1/artefacts",
        "artefacts",
        "The installed artefact types",
        _artefacts,
        geometry.ArtefactList,
        method="GET",
    ),
    Route(
        "/v1/artefacts/{name}",
        "artefact",
        "An artefact type's schema, and a complete request as an example",
        _artefact,
        geometry.ArtefactDescription,
        method="GET",
    ),
    Route(
        "/v1/artefacts/{name}/worksheet",
        "worksheet",
        "A workbook to fill in for an artefact type, with two example gauges",
        new_worksheet,
        None,
        method="GET",
    ),
)
