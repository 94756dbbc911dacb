"""Prometheus metrics of the service, summed over its workers."""

import os
from collections.abc import Iterator
from dataclasses import dataclass
from time import perf_counter

from prometheus_client import CollectorRegistry, Counter, Histogram, generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, InfoMetricFamily, Metric
from prometheus_client.multiprocess import MultiProcessCollector
from prometheus_client.registry import Collector
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from albp_rllib.policies.bundle import Policy
from albp_rllib.serving.rollout.stage import WatchStatus

SHARED_FOLDER = "PROMETHEUS_MULTIPROC_DIR"
BUCKETS = (0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 10)


class Metrics:
    def __init__(self) -> None:
        self._registry = registry = CollectorRegistry()
        self.requests = Counter(
            "albp_requests", "Requests.", ["route", "status"], registry=registry
        )
        self.seconds = Histogram(
            "albp_request_seconds", "Time to reply.", ["route"], buckets=BUCKETS, registry=registry
        )
        self.kept_lines = Counter(
            "albp_kept_lines", "Lines offered to --keep-lines.", ["result"], registry=registry
        )
        if os.environ.get(SHARED_FOLDER):
            self._registry = CollectorRegistry()
            MultiProcessCollector(self._registry)

    def text(self, policy: Policy, watch: WatchStatus | None) -> bytes:
        return generate_latest(self._registry) + generate_latest(_Rollout(policy, watch))


@dataclass
class _Rollout(Collector):
    """Metrics of the served policy. They are server-wide, so they are read afresh, not summed."""

    policy: Policy
    watch: WatchStatus | None

    def collect(self) -> Iterator[Metric]:
        names = {"name": self.policy.name, "checksum": self.policy.checksum}
        yield InfoMetricFamily("albp_policy", "The policy that answers.", names)
        if (watch := self.watch) is None:
            return
        yield CounterMetricFamily("albp_policy_swaps", "Changes of policy.", watch.swaps)
        failures = CounterMetricFamily(
            "albp_policy_watch_failures", "Looks that kept the old policy.", labels=["reason"]
        )
        for reason, count in watch.failures.items():
            failures.add_metric([reason], count)
        yield failures
        yield GaugeMetricFamily(
            "albp_policy_stale", "1 if the last look failed.", bool(watch.failing)
        )
        yield GaugeMetricFamily(
            "albp_policy_confirmed_timestamp_seconds", "The last look that worked.", watch.looked_at
        )


class Measured:
    """Middleware that counts and times each reply."""

    def __init__(self, app: ASGIApp, metrics: Metrics) -> None:
        self.app, self.metrics = app, metrics

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        began = perf_counter()

        def record(status: int) -> None:
            # Labelled by route, never by path, so that stray requests add no series.
            route = getattr(scope.get("route"), "path", "other")
            self.metrics.requests.labels(route, status).inc()
            self.metrics.seconds.labels(route).observe(perf_counter() - began)

        async def measured_send(message: Message) -> None:
            if message["type"] == "http.response.start":
                record(message["status"])
            await send(message)

        try:
            await self.app(scope, receive, measured_send)
        except Exception:
            record(500)
            raise
