"""The services over gRPC, on whichever of their replicas answer."""

import asyncio
import json
import time
from typing import Any

import grpc
from google.protobuf.message import Message
from grpc_health.v1 import health_pb2, health_pb2_grpc

from abbe import limits
from abbe.rpc import SERVICES, Call
from abbe.settings import Settings
from abbe.transport.logs import REQUEST_ID_HEADER, request_id
from abbe.transport.status import from_status
from abbe_gateway.backend import authorization, deadline
from abbe_gateway.threads import claim_memory, current_claim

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
    # A replica that hangs is left after 10 s, and its calls go to another. Without the time-out
    # for pings, that for keep-alive has no effect.
    ("grpc.keepalive_time_ms", 5000),
    ("grpc.keepalive_timeout_ms", 5000),
    ("grpc.http2.ping_timeout_ms", 5000),
    ("grpc.http2.max_pings_without_data", 0),
    # How long a new connection may take, since the system accepts one for a process that hangs.
    ("grpc.min_reconnect_backoff_ms", 5000),
    # Otherwise http_proxy captures even loopback.
    ("grpc.enable_http_proxy", 0),
]
_HEALTH_SECONDS = 2
_REOPEN_SECONDS = 1
_PARSED = 4
"""What a reply's message takes, or a document's copies, over its size on the wire."""


class RemoteBackend:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._connections: dict[str, _Connection] = {}
        self._closing: set[asyncio.Task[None]] = set()

    async def send(self, call: Call[Any, Any], message: Message) -> Message:
        metadata = [(REQUEST_ID_HEADER, request_id.get())]
        if key := authorization.get():
            metadata.append(("authorization", key))
        method = self._connection(call.service).method(call)
        try:
            reply = await method(
                message, timeout=deadline.get() - time.monotonic(), metadata=metadata
            )
        except grpc.aio.AioRpcError as error:
            raise from_status(call.service, error) from None
        if claim := current_claim.get():
            claim.account_for(len(reply))
        await claim_memory(_PARSED * len(reply))
        return call.reply_message.FromString(reply)

    async def is_ready(self, service: str) -> bool:
        request = health_pb2.HealthCheckRequest(service=SERVICES[service].full_name)
        stub: Any = health_pb2_grpc.HealthStub(self._connection(service).channel)
        try:
            reply = await stub.Check(request, timeout=_HEALTH_SECONDS)
        except grpc.aio.AioRpcError:
            return False
        return bool(reply.status == health_pb2.HealthCheckResponse.SERVING)

    async def close(self) -> None:
        await asyncio.gather(*(each.channel.close() for each in self._connections.values()))

    def _connection(self, service: str) -> "_Connection":
        """Opened on first use, since a channel belongs to the event loop that runs then.

        One that reaches no replica is replaced. After a failure, gRPC itself asks DNS again ever
        more rarely, down to every two minutes, and has no setting for that.
        """
        old = self._connections.get(service)
        if old and not old.is_lost():
            return old
        address = self._settings.address_of(service)
        new = self._connections[service] = _Connection(_open(address, self._settings))
        if old:
            # A replica that is shutting down may still be answering calls on it.
            closing = asyncio.create_task(old.channel.close(self._settings.deadline_seconds))
            self._closing.add(closing)
            closing.add_done_callback(self._closing.discard)
        return new


class _Connection:
    """A channel to the replicas of one service."""

    def __init__(self, channel: grpc.aio.Channel) -> None:
        self.channel = channel
        self._opened = time.monotonic()
        self._methods: dict[str, Any] = {}

    def method(self, call: Call[Any, Any]) -> Any:
        """It gives the reply's bytes."""
        if call.name not in self._methods:
            serialize = call.request_message.SerializeToString
            self._methods[call.name] = self.channel.unary_unary(call.path, serialize)
        return self._methods[call.name]

    def is_lost(self) -> bool:
        has_failed = self.channel.get_state() is grpc.ChannelConnectivity.TRANSIENT_FAILURE
        return has_failed and time.monotonic() > self._opened + _REOPEN_SECONDS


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
