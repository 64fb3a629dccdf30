"""What every HTTP request passes: its id, its key, the bounds on load, its log line."""

import asyncio
import time
from typing import TYPE_CHECKING

from starlette.datastructures import Headers
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from abbe import limits
from abbe.errors import AbbeError, AccessError, BusyError, LimitError, ServiceError
from abbe.memory import MIB, Claim, Memory
from abbe.settings import Settings
from abbe.transport.access import Keys
from abbe.transport.logs import REQUEST_ID_HEADER, adopt_request_id, log
from abbe_gateway.backend import authorization, deadline
from abbe_gateway.problems import problem_response
from abbe_gateway.threads import claim_memory, current_claim
from abbe_gateway.visitor import Visitor

if TYPE_CHECKING:
    from abbe_gateway.metrics import Metrics

_PROBES = ("/healthz", "/readyz")
_ALWAYS_ADMITTED = (*_PROBES, "/metrics")
_OPEN = (*_PROBES, "/", "/docs", "/docs/openapi.json", "/openapi.json")
_OPEN_FOLDERS = ("/static/", "/static-offline-docs/")
# More bodies than this could take so much memory that none of them could be read.
_BYTES_UNDER_WAY = 2 * limits.BODY_BYTES
_CALLER_LEFT = 499
"""Nobody gets this status. Logs and metrics have it, as those of nginx do."""


class Door:
    """Inside the command's own process, it has no `memory` to share out and no `metrics`."""

    def __init__(
        self,
        app: ASGIApp,
        settings: Settings,
        memory: Memory | None = None,
        metrics: "Metrics | None" = None,
    ) -> None:
        self._app, self._settings, self._memory, self._metrics = app, settings, memory, metrics
        self._keys = Keys(settings.api_keys)
        self._requests = self._bytes = 0
        if metrics:
            metrics.in_progress.set_function(lambda: self._requests)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        claim = Claim(self._memory) if self._memory else None
        current_claim.set(claim)
        try:
            await self._serve(scope, receive, send, claim)
            # Until it takes its next step, the loop holds a refusal, and with it all that was read.
            await asyncio.sleep(0)
        finally:
            if claim:
                claim.keep_only(0)
                claim.end()

    async def _serve(self, scope: Scope, receive: Receive, send: Send, claim: Claim | None) -> None:
        start, headers, status, caller = time.monotonic(), Headers(scope=scope), 0, ""
        identifier = adopt_request_id(headers.get(REQUEST_ID_HEADER, ""))
        deadline.set(start + self._settings.deadline_seconds)

        async def send_marked(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status = message["status"]
                marks = [
                    (b"x-request-id", identifier.encode()),
                    (b"x-content-type-options", b"nosniff"),
                ]
                message["headers"] = [*message["headers"], *marks]
            await send(message)

        try:
            caller = self._identify(scope["path"], headers)
            if not await self._admit(scope, headers, receive, send_marked):
                status = _CALLER_LEFT
        except Exception as error:
            if not status:
                await problem_response(_as_failure(error))(scope, receive, send_marked)
            else:
                log.exception("the reply broke off")
        if scope["path"] in _PROBES:
            return
        route, seconds = getattr(scope.get("route"), "path", "other"), time.monotonic() - start
        if self._metrics:
            self._metrics.requests.labels(route, status).inc()
            self._metrics.seconds.labels(route).observe(seconds)
        # Not the path itself, nor the query: they may hold a secret.
        fields = {
            "status": status,
            "seconds": round(seconds, 4),
            "memory_mib": claim.peak // MIB if claim else "",
            "caller": caller,
        }
        log.info("%s %s", scope["method"], route, extra={"fields": fields})

    def _identify(self, path: str, headers: Headers) -> str:
        authorization.set("")
        key = headers.get("authorization", "")
        try:
            caller = self._keys.caller(key).name
        except AccessError:
            if path in _OPEN or path.startswith(_OPEN_FOLDERS):
                return ""
            raise
        if caller:
            authorization.set(f"Bearer {key.partition(' ')[2].strip()}")
        return caller

    async def _admit(self, scope: Scope, headers: Headers, receive: Receive, send: Send) -> bool:
        """False if the caller left before it had its reply."""
        if scope["path"] in _ALWAYS_ADMITTED:
            await self._app(scope, receive, send)
            return True
        if self._requests >= self._settings.max_requests:
            raise BusyError("the gateway is busy; try again")
        declared, size = headers.get("content-length", ""), 0
        _check_size(int(declared[:20]) if declared.isdecimal() else 0)

        async def receive_counted() -> Message:
            nonlocal size
            message = await receive()
            if more := len(message.get("body", b"")):
                size += more
                self._bytes += more
                _check_size(size)
                if self._bytes > _BYTES_UNDER_WAY and size > MIB:
                    raise BusyError("the gateway is busy with large files; try again")
                await claim_memory(2 * more)  # The pieces, and the whole.
            return message

        self._requests += 1
        try:
            visitor = Visitor(receive_counted, send, self._settings.deadline_seconds)
            return await visitor.served_by(self._app, scope)
        finally:
            self._requests -= 1
            self._bytes -= size


def _as_failure(error: Exception) -> AbbeError:
    if isinstance(error, AbbeError):
        return error
    log.exception("the gateway failed")
    return ServiceError("the gateway failed; its log says why")


def _check_size(size: int) -> None:
    if size > limits.BODY_BYTES:
        raise LimitError(
            "", f"the body is past the limit of {limits.BODY_BYTES // 2**20} MiB; split it"
        )
