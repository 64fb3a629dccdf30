"""What the gateway counts, for Prometheus."""

from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram, ProcessCollector

_BUCKETS = (0.005, 0.02, 0.1, 0.5, 2, 10, 60)


class Metrics:
    def __init__(self) -> None:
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
