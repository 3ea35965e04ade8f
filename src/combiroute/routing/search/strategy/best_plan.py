"""The best valid plan of a search, and its hand-over to the incumbent."""

import threading
import time
from collections.abc import Sequence
from fractions import Fraction
from math import fsum, inf
from typing import NamedTuple

import numpy as np

from combiroute.routing.evaluation.incumbent import Incumbent
from combiroute.routing.model.options import Method
from combiroute.routing.search.encoding.vehicle_types import VehicleTypes
from combiroute.routing.search.encoding.visits import to_plan
from combiroute.routing.search.kernels.solution.instance import Records
from combiroute.routing.search.strategy.thread_pool import Outcome

_LEAST_PAUSE_SECONDS = 0.2
_PAUSE_PER_SECOND_SPENT = 50


class Score(NamedTuple):
    """Lower is better. `value` is a fraction, so that a huge penalty rounds no travel away."""

    missing: float = inf
    idle: float = inf
    value: Fraction | float = inf
    distance: float = inf


class Found(NamedTuple):
    score: Score
    visits: Records
    makespan: float
    charges: float = 0.0


def better(one: Found | None, other: Found | None) -> Found | None:
    return other if other and (one is None or other.score < one.score) else one


def best_of(regions: Sequence[Outcome], *, makespan: bool) -> Found | None:
    """The regions' best valid plans joined into one, if every region had one."""
    parts = [region.best for region in regions if region.best is not None]
    if len(parts) < len(regions):
        return None
    totals = [region.best_totals for region in regions]
    missing, idle, charges, travel, distance = (
        fsum(part[name] for part in totals)
        for name in ("missing", "idle", "charges", "travel", "distance")
    )
    ends = [float(part["makespan"]) for part in totals]
    # Rounded, so that the order of a sum cannot outrank the tie-break.
    value = Fraction(charges) + Fraction(f"{max(ends) if makespan else travel:.11g}")
    score = Score(missing, idle, value, distance)
    return Found(score, np.concatenate(parts), max(ends), charges)


class BestPlan:
    """Evaluating and storing a plan takes time, so improvements are handed over at intervals."""

    def __init__(self, incumbent: Incumbent, types: VehicleTypes) -> None:
        self.best: Found | None = None
        self.handover_seconds = 0.0
        self._incumbent, self._types = incumbent, types
        self._published: Found | None = None
        self._due = 0.0
        self._lock = threading.Lock()

    @property
    def score(self) -> Score:
        return self.best.score if self.best else Score()

    def consider(self, found: Found | None) -> None:
        with self._lock:
            self.best = better(self.best, found)
            if time.monotonic() >= self._due:
                self.publish()

    def publish(self) -> None:
        if self.best and self.best is not self._published:
            self._published = self.best
            self.offer(self.best.visits)

    def offer(self, visits: Records) -> None:
        started = time.monotonic()
        self._incumbent.offer(to_plan(visits, self._types), Method.SEARCH)
        self.handover_seconds = time.monotonic() - started
        pause = max(_LEAST_PAUSE_SECONDS, _PAUSE_PER_SECOND_SPENT * self.handover_seconds)
        self._due = time.monotonic() + pause
