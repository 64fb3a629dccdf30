"""What the gateway counts, for Prometheus."""

from typing import Any

from google.protobuf.message import Message
from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram, ProcessCollector

from abbe.errors import AbbeError, BusyError, ServiceError
from abbe.memory import Memory
from abbe.rpc import Call
from abbe_gateway.backend import Backend

_BUCKETS = (0.005, 0.02, 0.1, 0.5, 2, 10, 60)


class Metrics:
    def __init__(self, memory: Memory) -> None:
        self.registry = registry = CollectorRegistry()
        ProcessCollector(registry=registry)
        self.requests = Counter(
            "abbe_requests", "HTTP requests.", ["route", "status"], registry=registry
        )
        self.seconds = Histogram(
            "abbe_request_seconds",
            "The time of HTTP requests.",
            ["route"],
            buckets=_BUCKETS,
            registry=registry,
        )
        self.in_progress = Gauge(
            "abbe_requests_in_progress", "HTTP requests under way.", registry=registry
        )
        self.calls = Counter(
            "abbe_service_calls",
            "Calls to the services.",
            ["service", "call", "outcome"],
            registry=registry,
        )
        claimed = Gauge(
            "abbe_memory_claimed_bytes", "What the requests under way may take.", registry=registry
        )
        claimed.set_function(lambda: memory.held)


class CountedBackend:
    """Counts each call of another backend by its outcome."""

    def __init__(self, backend: Backend, metrics: Metrics) -> None:
        self._backend, self._calls = backend, metrics.calls

    async def send(self, call: Call[Any, Any], message: Message) -> Message:
        outcome = "cancelled"
        try:
            reply = await self._backend.send(call, message)
        except AbbeError as error:
            outcome = "failed" if isinstance(error, ServiceError | BusyError) else "refused"
            raise
        else:
            outcome = "ok"
            return reply
        finally:
            self._calls.labels(call.service, call.name, outcome).inc()

    async def is_ready(self, service: str) -> bool:
        return await self._backend.is_ready(service)

    async def close(self) -> None:
        await self._backend.close()
