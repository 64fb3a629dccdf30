"""Abbe's errors as gRPC statuses, and back."""

import re

import grpc
from google.protobuf.any_pb2 import Any as AnyMessage
from google.rpc.error_details_pb2 import BadRequest
from google.rpc.status_pb2 import Status
from grpc_status import rpc_status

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
    Violation,
)

_TOO_LARGE = re.compile(r"larger than max \(\d+ vs\. (\d+)\)")
_REFUSALS: dict[grpc.StatusCode, type[InputError]] = {
    grpc.StatusCode.RESOURCE_EXHAUSTED: LimitError,
    grpc.StatusCode.NOT_FOUND: NotFoundError,
    grpc.StatusCode.INVALID_ARGUMENT: InputError,
}


def to_status(error: AbbeError) -> grpc.Status:
    code = next((c for c, kind in _REFUSALS.items() if isinstance(error, kind)), None)
    if code is None or not isinstance(error, InputError):
        status = Status(code=_failure_code(error).value[0], message=str(error)[:300])
    else:
        violations = error.listed()
        faults = [
            BadRequest.FieldViolation(field=v.field, description=v.message) for v in violations
        ]
        details = AnyMessage()
        details.Pack(BadRequest(field_violations=faults))
        summary = str(violations[0]).encode()[:400].decode(errors="ignore")
        status = Status(code=code.value[0], message=summary, details=[details])
    return rpc_status.to_status(status)


def _failure_code(error: AbbeError) -> grpc.StatusCode:
    if isinstance(error, ForbiddenError):
        return grpc.StatusCode.PERMISSION_DENIED
    if isinstance(error, AccessError):
        return grpc.StatusCode.UNAUTHENTICATED
    if isinstance(error, CancelledError):
        return grpc.StatusCode.DEADLINE_EXCEEDED
    if isinstance(error, BusyError):
        return grpc.StatusCode.UNAVAILABLE
    return grpc.StatusCode.INTERNAL


def from_status(service: str, error: grpc.aio.AioRpcError) -> AbbeError:
    code = error.code()
    if code in _REFUSALS and (violations := _violations(error)):
        return _REFUSALS[code].of(violations)
    if code is grpc.StatusCode.RESOURCE_EXHAUSTED and (
        found := _TOO_LARGE.search(error.details() or "")
    ):
        size = int(found[1]) // 2**20
        return LimitError("", f"a message is past the limit of {size} MiB; split the request")
    if code is grpc.StatusCode.UNAUTHENTICATED:
        return AccessError(f"the {service} service does not know this API key")
    if code is grpc.StatusCode.PERMISSION_DENIED:
        return ForbiddenError(error.details() or f"the {service} service refuses this API key")
    if code is grpc.StatusCode.DEADLINE_EXCEEDED:
        return ServiceError(f"the {service} service did not answer in time", 504)
    if code is grpc.StatusCode.INTERNAL:
        return ServiceError(error.details() or f"the {service} service failed")
    return ServiceError(f"the {service} service is busy or not available; try again", 503)


def _violations(error: grpc.aio.AioRpcError) -> list[Violation]:
    packed = error.trailing_metadata().get("grpc-status-details-bin")
    found = BadRequest()
    if isinstance(packed, bytes):
        for details in Status.FromString(packed).details:
            details.Unpack(found)
    return [Violation(each.field, each.description) for each in found.field_violations]
