"""A gRPC server for one service, with health checks, reflection, keys and a bound on its load."""

import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import grpc
from grpc_health.v1 import health, health_pb2, health_pb2_grpc

from abbe.errors import AbbeError, AccessError, ServiceError
from abbe.memory import MIB, Claim, Memory
from abbe.rpc import SERVICES, Call, Handler, Handlers
from abbe.settings import Settings
from abbe.transport.access import Keys, current_caller
from abbe.transport.admission import Admission
from abbe.transport.logs import REQUEST_ID_HEADER, adopt_request_id, log
from abbe.transport.reflection import add_reflection
from abbe.transport.status import to_status
from abbe.work import working

_OPTIONS = [
    # Otherwise two servers share a port in silence.
    ("grpc.so_reuseport", 0),
    # Clients look for new replicas only when a connection ends.
    ("grpc.max_connection_age_ms", 60_000),
    # Clients may ping this often, to learn whether a replica hangs.
    ("grpc.http2.min_ping_interval_without_data_ms", 4000),
    ("grpc.keepalive_permit_without_calls", 1),
    # A client that hangs must not keep its call's memory for ever.
    ("grpc.keepalive_time_ms", 60_000),
    # A message stays with its sender until there is room for it here.
    ("grpc.http2.bdp_probe", 0),
    # Past these, gRPC itself cancels calls, and a client cannot tell that it may try again.
    ("grpc.server.max_pending_requests", 1_000_000),
    ("grpc.server.max_pending_requests_hard_limit", 1_000_000),
    ("grpc.server_max_unrequested_time_in_server", 86_400),
]
# Threads beyond those that calls may take, for health checks and for refusing calls.
_SPARE_THREADS = 16
_LAST_CALLS_SECONDS = 0.5
"""At shutdown, a call that was accepted has so long to reach its thread."""
_AT_THE_DEADLINE_SECONDS = 0.5


class Server:
    """A running service. With port 0 in its address it takes a free one: see `port`."""

    def __init__(self, service: str, handlers: Handlers, address: str, settings: Settings) -> None:
        self._keys, self._deadline = Keys(settings.api_keys), settings.deadline_seconds
        self._memory = Memory(settings.memory_bytes())
        self._admission = Admission(service, settings.max_requests, self._memory)
        self._under_way: set[Claim] = set()
        name = SERVICES[service].full_name
        methods = {call.name: self._method(call, handler) for call, handler in handlers.items()}
        threads = settings.max_requests + _SPARE_THREADS
        self._server = grpc.server(
            ThreadPoolExecutor(threads),
            handlers=[grpc.method_handlers_generic_handler(name, methods)],
            interceptors=[_Guard(self._keys)] if self._keys else [],
            options=[
                *_OPTIONS,
                ("grpc.max_receive_message_length", self._admission.message_bytes),
                ("grpc.max_concurrent_streams", 4 * threads),
            ],
        )
        self._health = health.HealthServicer()
        self._health.set(name, health_pb2.HealthCheckResponse.SERVING)
        health_pb2_grpc.add_HealthServicer_to_server(self._health, self._server)
        add_reflection(self._server, [name, health.SERVICE_NAME])
        try:
            if credentials := _credentials(settings):
                self.port = self._server.add_secure_port(address, credentials)
            else:
                self.port = self._server.add_insecure_port(address)
        except RuntimeError as error:
            raise ServiceError(
                f"the {service} service cannot listen on {address}; is the port taken, "
                "or a TLS file wrong?"
            ) from error
        self._server.start()

    def stop(self) -> None:
        """Take no more calls, and let those under way finish.

        A health watch or a reflection stream never ends by itself, and so is not waited for.
        """
        self._health.enter_graceful_shutdown()
        stopped = self._server.stop(self._deadline)
        while not stopped.wait(_LAST_CALLS_SECONDS):
            if not self._under_way:
                self._server.stop(None)

    def _method(
        self, call: Call[Any, Any], handler: Handler
    ) -> "grpc.RpcMethodHandler[bytes, bytes]":
        def respond(messages: Iterator[bytes], context: grpc.ServicerContext) -> bytes:
            claim = Claim(self._memory)

            def end() -> None:
                claim.end()
                self._under_way.discard(claim)

            self._under_way.add(claim)
            try:
                return self._reply(call, handler, messages, context, claim)
            finally:
                # A call is under way until its reply has been sent.
                if not context.add_callback(end):
                    end()

        # On the wire, a stream of one message is a unary call. Here it is read when Abbe says so.
        return grpc.stream_unary_rpc_method_handler(respond)

    def _reply(
        self,
        call: Call[Any, Any],
        handler: Handler,
        messages: Iterator[bytes],
        context: grpc.ServicerContext,
        claim: Claim,
    ) -> bytes:
        start, metadata = time.monotonic(), dict(context.invocation_metadata())
        adopt_request_id(str(metadata.get(REQUEST_ID_HEADER, "")))
        caller = self._keys.caller(str(metadata.get("authorization", "")))
        current_caller.set(caller)

        def is_wanted() -> bool:
            return context.is_active() and time.monotonic() < start + self._deadline

        reply, failure = b"", None
        try:
            with working(is_wanted, claim):
                reply = self._admission.answer(call, handler, messages, claim)
        except AbbeError as error:
            failure = to_status(error)
        claim.keep_only(2 * len(reply))
        fields = {
            "status": _outcome(failure, context),
            "seconds": round(time.monotonic() - start, 4),
            "memory_mib": claim.peak // MIB,
            "caller": caller.name,
        }
        log.info(call.name, extra={"fields": fields})
        if failure:
            context.abort_with_status(failure)
        return reply


def _outcome(failure: grpc.Status | None, context: grpc.ServicerContext) -> str:
    """For the log. A caller that leaves at its deadline does so a moment before it passes here."""
    if failure is None:
        return "OK"
    has_left = not context.is_active() and context.time_remaining() > _AT_THE_DEADLINE_SECONDS
    return "CANCELLED" if has_left else failure.code.name


class _Guard(grpc.ServerInterceptor):
    """Asks a key of every call but the health checks, before its request is read."""

    def __init__(self, keys: Keys) -> None:
        self._keys = keys

    def intercept_service(
        self, continuation: Callable[[Any], Any], handler_call_details: Any
    ) -> Any:
        try:
            if not handler_call_details.method.startswith(f"/{health.SERVICE_NAME}/"):
                metadata = dict(handler_call_details.invocation_metadata)
                self._keys.caller(str(metadata.get("authorization", "")))
        except AccessError as error:
            status = to_status(error)
            return grpc.stream_stream_rpc_method_handler(
                lambda _, context: context.abort_with_status(status)
            )
        return continuation(handler_call_details)


def _credentials(settings: Settings) -> grpc.ServerCredentials | None:
    if not (settings.tls_certificate and settings.tls_key):
        return None
    trusted = settings.tls_client_ca.read_bytes() if settings.tls_client_ca else None
    pair = (settings.tls_key.read_bytes(), settings.tls_certificate.read_bytes())
    return grpc.ssl_server_credentials([pair], trusted, require_client_auth=bool(trusted))
