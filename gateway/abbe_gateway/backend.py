"""How the gateway reaches the services: over gRPC, or inside its own process."""

import asyncio
import json
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextvars import ContextVar, copy_context
from functools import cache, partial
from typing import Any, Protocol

import grpc
from google.protobuf.message import Message
from grpc_health.v1 import health_pb2, health_pb2_grpc

from abbe import limits
from abbe.cores import cores
from abbe.rpc import RENDER_CERTIFICATE, SERVICES, Call, Handlers
from abbe.settings import Settings
from abbe.transport.logs import REQUEST_ID_HEADER, request_id
from abbe.transport.status import from_status

authorization: ContextVar[str] = ContextVar("authorization", default="")
"""The caller's key, which goes on to the services: the gateway has none of its own."""
deadline: ContextVar[float] = ContextVar("deadline")
"""When the request's time is up, on the monotonic clock. All its calls share it."""

# Nothing is stored, so any call may be sent again, to whichever replica answers.
_SERVICE_CONFIG = {
    "loadBalancingConfig": [{"round_robin": {}}],
    "methodConfig": [
        {
            "name": [{"service": each.full_name} for each in SERVICES.values()],
            "retryPolicy": {
                "maxAttempts": 4,
                "initialBackoff": "0.02s",
                "maxBackoff": "0.2s",
                "backoffMultiplier": 3,
                "retryableStatusCodes": ["UNAVAILABLE"],
            },
        }
    ],
}
_OPTIONS = [
    ("grpc.service_config", json.dumps(_SERVICE_CONFIG)),
    ("grpc.service_config_disable_resolution", 1),
    ("grpc.max_receive_message_length", limits.MESSAGE_BYTES),
    ("grpc.per_rpc_retry_buffer_size", limits.MESSAGE_BYTES),
    # Otherwise a restarted service stays unused for many seconds.
    ("grpc.initial_reconnect_backoff_ms", 100),
    ("grpc.max_reconnect_backoff_ms", 500),
    ("grpc.dns_min_time_between_resolutions_ms", 1000),
    # Otherwise http_proxy captures even loopback.
    ("grpc.enable_http_proxy", 0),
]
_HEALTH_SECONDS = 2


class Backend(Protocol):
    async def send(self, call: Call[Any, Any], message: Message) -> Message: ...

    async def is_ready(self, service: str) -> bool: ...

    async def close(self) -> None: ...


class RemoteBackend:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._channels: dict[str, grpc.aio.Channel] = {}
        self._method = cache(self._new_method)

    async def send(self, call: Call[Any, Any], message: Message) -> Message:
        metadata = [(REQUEST_ID_HEADER, request_id.get())]
        if key := authorization.get():
            metadata.append(("authorization", key))
        try:
            reply: Message = await self._method(call)(
                message, timeout=deadline.get() - time.monotonic(), metadata=metadata
            )
        except grpc.aio.AioRpcError as error:
            raise from_status(call.service, error) from None
        return reply

    async def is_ready(self, service: str) -> bool:
        request = health_pb2.HealthCheckRequest(service=SERVICES[service].full_name)
        stub: Any = health_pb2_grpc.HealthStub(self._channel(service))
        try:
            reply = await stub.Check(request, timeout=_HEALTH_SECONDS)
        except grpc.aio.AioRpcError:
            return False
        return bool(reply.status == health_pb2.HealthCheckResponse.SERVING)

    async def close(self) -> None:
        await asyncio.gather(*(channel.close() for channel in self._channels.values()))

    def _new_method(self, call: Call[Any, Any]) -> Any:
        return self._channel(call.service).unary_unary(
            call.path, call.request_message.SerializeToString, call.reply_message.FromString
        )

    def _channel(self, service: str) -> grpc.aio.Channel:
        """Opened on first use, since a channel belongs to the event loop that runs then."""
        if service not in self._channels:
            self._channels[service] = _open(self._settings.address_of(service), self._settings)
        return self._channels[service]


def _open(address: str, settings: Settings) -> grpc.aio.Channel:
    if not (settings.tls_certificate or settings.tls_ca):
        return grpc.aio.insecure_channel(address, _OPTIONS)
    files = (
        settings.tls_ca,
        settings.tls_client_key or settings.tls_key,
        settings.tls_client_certificate or settings.tls_certificate,
    )
    credentials = grpc.ssl_channel_credentials(
        *(path.read_bytes() if path else None for path in files)
    )
    name = [("grpc.ssl_target_name_override", settings.tls_server_name)]
    return grpc.aio.secure_channel(
        address, credentials, _OPTIONS + name * bool(settings.tls_server_name)
    )


class LocalBackend:
    """The same servicers with no sockets between, each loaded when it is first needed."""

    def __init__(self, load: Callable[[str], Handlers]) -> None:
        self._handlers = cache(load)
        self._printers = ThreadPoolExecutor(cores() + 1)

    async def send(self, call: Call[Any, Any], message: Message) -> Message:
        answer = partial(call.answer, self._handlers(call.service)[call], message)
        if call is not RENDER_CERTIFICATE:
            return answer()
        # The typesetter works outside Python, so a batch's certificates can use every core.
        return await asyncio.wrap_future(self._printers.submit(copy_context().run, answer))

    async def is_ready(self, service: str) -> bool:
        return bool(self._handlers(service))

    async def close(self) -> None:
        self._handlers.cache_clear()
