"""Counts for the whole deployment. They live in Redis, so every API process reports the same."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import accumulate
from typing import NamedTuple

from combiroute.jobs.connection import MICROSECONDS, Connection
from combiroute.jobs.job import JobStatus, Progress

_BUCKETS = {
    "seconds": (0.1, 0.5, 1.0, 2.5, 5.0, 15.0, 30.0, 75.0, 300.0, 900.0, 3600.0),
    "gap": (0.0, 0.001, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5),
}


class Histogram(NamedTuple):
    """`buckets` are cumulative and end with "+Inf", as Prometheus has them."""

    buckets: list[tuple[str, float]]
    sum: float


@dataclass(frozen=True)
class Metrics:
    queued: int
    running: int
    oldest_queued_seconds: float
    workers_alive: int
    submitted: int
    retries: int
    outcomes: dict[JobStatus, int]
    callbacks_pending: int
    callbacks: dict[str, int]
    solve_seconds: Histogram
    gap: Histogram


def read_metrics(connection: Connection) -> Metrics:
    queued, running, age, workers, pending, flat = connection.run("metrics")
    counts = {key.decode(): float(count) for key, count in zip(flat[::2], flat[1::2], strict=True)}
    return Metrics(
        queued=queued,
        running=running,
        oldest_queued_seconds=age / MICROSECONDS,
        workers_alive=workers,
        submitted=int(counts.get("submitted", 0)),
        retries=int(counts.get("retries", 0)),
        outcomes={status: int(counts.get(status, 0)) for status in JobStatus if status.is_final},
        callbacks_pending=pending,
        callbacks={
            outcome: int(counts.get(f"callbacks:{outcome}", 0))
            for outcome in ("delivered", "retried", "abandoned")
        },
        solve_seconds=_histogram("seconds", counts),
        gap=_histogram("gap", counts),
    )


def observations(progress: Progress) -> dict[str, float]:
    """What a job that succeeded adds to the stored counts."""
    amounts: dict[str, float] = {}
    for name, value in (("seconds", progress["seconds"]), ("gap", progress["gap"])):
        if value is not None:
            bucket = next((str(edge) for edge in _BUCKETS[name] if value <= edge), "+Inf")
            amounts |= {f"{name}:{bucket}": 1.0, f"{name}:sum": value}
    return amounts


def _histogram(name: str, counts: Mapping[str, float]) -> Histogram:
    edges = [*map(str, _BUCKETS[name]), "+Inf"]
    totals = accumulate(counts.get(f"{name}:{edge}", 0.0) for edge in edges)
    return Histogram(list(zip(edges, totals, strict=True)), counts.get(f"{name}:sum", 0.0))
