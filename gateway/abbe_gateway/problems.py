"""Refusals and failures as RFC 9457 problems."""

from dataclasses import asdict
from http import HTTPStatus

from starlette.responses import Response

from abbe.errors import (
    AbbeError,
    AccessError,
    BusyError,
    CancelledError,
    ForbiddenError,
    InputError,
    LimitError,
    NotFoundError,
    ServiceError,
)
from abbe.schema.http import Problem, ProblemDetail
from abbe.transport.logs import request_id

MEDIA_TYPE = "application/problem+json"
_STATUSES = {
    LimitError: 413,
    NotFoundError: 404,
    InputError: 422,
    ForbiddenError: 403,
    AccessError: 401,
    BusyError: 503,
    CancelledError: 504,
}
_HEADERS = {401: {"WWW-Authenticate": "Bearer"}, 503: {"Retry-After": "1"}}


def problem_response(error: AbbeError) -> Response:
    status = next((code for kind, code in _STATUSES.items() if isinstance(error, kind)), 500)
    if isinstance(error, ServiceError):
        status = error.status
    if isinstance(error, InputError):
        violations = error.listed()
        errors, detail = [ProblemDetail(**asdict(v)) for v in violations], str(violations[0])
    else:
        errors, detail = [ProblemDetail(message=str(error))], str(error)
    problem = Problem(
        title=HTTPStatus(status).phrase,
        status=status,
        detail=detail,
        errors=errors,
        request_id=request_id.get(),
        reading=error.reading if isinstance(error, InputError) else None,
    )
    return Response(problem.model_dump_json(), status, _HEADERS.get(status), MEDIA_TYPE)
