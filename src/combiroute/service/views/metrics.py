"""Prometheus metrics. They are read from Redis, so any API process gives the whole deployment's."""

from collections.abc import Iterator, Mapping
from typing import Any

from flask import Response
from prometheus_client import generate_latest
from prometheus_client.core import (
    CounterMetricFamily,
    GaugeMetricFamily,
    HistogramMetricFamily,
    Metric,
)
from prometheus_client.registry import Collector

from combiroute.jobs.metrics import Metrics
from combiroute.service.context import service
from combiroute.service.http.blueprint import Blueprint
from combiroute.service.http.errors import problems

_TEXT_FORMAT = "text/plain; version=0.0.4; charset=utf-8"

blueprint = Blueprint("metrics", __name__, description="For Prometheus.")


@blueprint.route("/metrics")
@blueprint.doc(operationId="getMetrics", responses=problems(503))
@blueprint.response(200, {"type": "string"}, content_type="text/plain")
def metrics() -> Response:
    """Get the whole deployment's metrics"""
    snapshot = _Snapshot(service().store.metrics())
    return Response(generate_latest(snapshot), content_type=_TEXT_FORMAT)


class _Snapshot(Collector):
    def __init__(self, counts: Metrics) -> None:
        self.counts = counts

    def collect(self) -> Iterator[Metric]:
        counts = self.counts
        for name, meaning, level in (
            ("jobs_queued", "Jobs waiting for a worker.", counts.queued),
            ("jobs_running", "Jobs being solved.", counts.running),
            ("queue_age_seconds", "The oldest queued job's wait.", counts.oldest_queued_seconds),
            ("workers_alive", "Workers with a recent heartbeat.", counts.workers_alive),
            ("callbacks_pending", "Webhooks still to be delivered.", counts.callbacks_pending),
        ):
            yield GaugeMetricFamily(f"combiroute_{name}", meaning, level)
        for name, meaning, total in (
            ("jobs_submitted", "Jobs accepted.", counts.submitted),
            ("job_retries", "Jobs queued again after an interrupted attempt.", counts.retries),
        ):
            yield CounterMetricFamily(f"combiroute_{name}", meaning, total)
        yield _by_outcome("jobs_finished", "Jobs that have ended.", counts.outcomes)
        yield _by_outcome("callbacks", "Attempts to deliver a webhook.", counts.callbacks)
        for name, meaning, (buckets, amount) in (
            ("solve_seconds", "Solving time of jobs that succeeded.", counts.solve_seconds),
            ("gap_ratio", "Proven relative gap of jobs that succeeded.", counts.gap),
        ):
            yield HistogramMetricFamily(f"combiroute_{name}", meaning, buckets, amount)


def _by_outcome(name: str, meaning: str, totals: Mapping[Any, int]) -> Metric:
    family = CounterMetricFamily(f"combiroute_{name}", meaning, labels=["outcome"])
    for outcome, total in totals.items():
        family.add_metric([str(outcome)], total)
    return family
