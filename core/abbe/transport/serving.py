"""A gRPC server for one service, with health checks, reflection, keys and a bound on its load."""

import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any

import grpc
from google.protobuf.message import DecodeError
from grpc_health.v1 import health, health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha import reflection

from abbe import limits
from abbe.cores import cores
from abbe.errors import AbbeError, AccessError, BusyError, InputError, ServiceError
from abbe.rpc import SERVICES, Call, Handler, Handlers
from abbe.settings import Settings
from abbe.transport.access import Keys, current_caller
from abbe.transport.logs import REQUEST_ID_HEADER, adopt_request_id, log
from abbe.transport.status import to_status
from abbe.work import stop_if_abandoned, working

_OPTIONS = [
    # Otherwise two servers share a port in silence.
    ("grpc.so_reuseport", 0),
    ("grpc.max_receive_message_length", limits.MESSAGE_BYTES),
    # Clients look for new replicas only when a connection ends.
    ("grpc.max_connection_age_ms", 60_000),
]
# Threads beyond those that calls may take, for health checks and for refusing calls.
_SPARE_THREADS = 16


class Server:
    """A running service. With port 0 in its address it takes a free one: see `port`."""

    def __init__(self, service: str, handlers: Handlers, address: str, settings: Settings) -> None:
        self._keys, self._deadline = Keys(settings.api_keys), settings.deadline_seconds
        self._load = _Load(service, settings.max_requests)
        name = SERVICES[service].full_name
        methods = {call.name: self._method(call, handler) for call, handler in handlers.items()}
        threads = settings.max_requests + _SPARE_THREADS
        self._server = grpc.server(
            ThreadPoolExecutor(threads),
            handlers=[grpc.method_handlers_generic_handler(name, methods)],
            interceptors=[_Guard(self._keys)] if self._keys else [],
            options=_OPTIONS,
            maximum_concurrent_rpcs=4 * threads,
        )
        self._health = health.HealthServicer()
        self._health.set(name, health_pb2.HealthCheckResponse.SERVING)
        health_pb2_grpc.add_HealthServicer_to_server(self._health, self._server)
        reflection.enable_server_reflection(
            [name, health.SERVICE_NAME, reflection.SERVICE_NAME], self._server
        )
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

    def stop(self, *, wait: bool = True) -> None:
        """Take no more calls; with `wait`, let those under way finish."""
        self._health.enter_graceful_shutdown()
        self._server.stop(self._deadline if wait else None).wait()

    def _method(
        self, call: Call[Any, Any], handler: Handler
    ) -> "grpc.RpcMethodHandler[bytes, bytes]":
        def respond(content: bytes, context: grpc.ServicerContext) -> bytes:
            start, metadata, outcome = time.monotonic(), dict(context.invocation_metadata()), "OK"
            adopt_request_id(str(metadata.get(REQUEST_ID_HEADER, "")))
            caller = self._keys.caller(str(metadata.get("authorization", "")))
            current_caller.set(caller)

            def is_active() -> bool:
                return context.is_active() and time.monotonic() < start + self._deadline

            try:
                try:
                    message = call.request_message.FromString(content)
                except DecodeError:
                    raise InputError("", "the message is damaged or nested too deeply") from None
                with working(is_active), self._load.turn(call.is_heavy(message)):
                    return call.answer(handler, message).SerializeToString()
            except AbbeError as error:
                status = to_status(error)
                outcome = status.code.name
                context.abort_with_status(status)
            finally:
                fields = {
                    "status": outcome,
                    "seconds": round(time.monotonic() - start, 4),
                    "caller": caller.name,
                }
                log.info(call.name, extra={"fields": fields})

        return grpc.unary_unary_rpc_method_handler(respond)


class _Load:
    """Admits a bounded number of calls. Heavy ones take turns, one to a core, and few may wait."""

    def __init__(self, service: str, most: int) -> None:
        self._service = service
        self._calls = threading.Semaphore(most)
        self._heavy = threading.Semaphore(max(1, most // 2))
        # A document waits for Python after it is typeset, and another can use its core meanwhile.
        waiting = 1 if service == "reporting" else 0
        self._cores = threading.Semaphore(max(2, cores()) + waiting)

    @contextmanager
    def turn(self, heavy: bool) -> Iterator[None]:
        with self._place(self._calls):
            if not heavy:
                yield
                return
            with self._place(self._heavy):
                while not self._cores.acquire(timeout=0.1):
                    stop_if_abandoned()
                try:
                    yield
                finally:
                    self._cores.release()

    @contextmanager
    def _place(self, places: threading.Semaphore) -> Iterator[None]:
        if not places.acquire(blocking=False):
            raise BusyError(f"the {self._service} service is busy; try again")
        try:
            yield
        finally:
            places.release()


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
