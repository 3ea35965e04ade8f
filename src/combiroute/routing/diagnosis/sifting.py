"""Finds the stops that fail a test with every vehicle.

Vehicles take their turns at the stops that none before them has passed. The first few usually
pass nearly all, so the work is close to linear.
"""

from collections.abc import Collection, Iterator

import numpy as np

from combiroute.routing.diagnosis.checks import Test
from combiroute.routing.diagnosis.conditions import Check, Indices, Miss
from combiroute.routing.diagnosis.eligibility import Eligibility
from combiroute.routing.evaluation.result import Reason
from combiroute.routing.model.arrays import Flags
from combiroute.routing.model.problem import Problem

BATCH = 5_000
# After this many pairs, only `_PURSUED` stops are followed up, and the rest get no proof.
PAIR_BUDGET = 500_000
_PURSUED = 200


class _Nearest:
    """For each stop, the vehicle that failed one check by the least."""

    def __init__(self, check: Check, size: int) -> None:
        self.reason, self.wording = check.reason, check.wording
        self.vehicle = np.full(size, -1)
        self.need, self.limit = np.full(size, np.inf), np.zeros(size)

    def record(self, check: Check, rows: Indices, v: Indices, s: Indices) -> None:
        excess, least = check.need[rows] - check.limit[rows], self.need - self.limit
        np.minimum.at(least, s[rows], excess)
        rows = rows[excess == least[s[rows]]]
        stops, first = np.unique(s[rows], return_index=True)
        rows = rows[first]
        self.vehicle[stops] = v[rows]
        self.need[stops], self.limit[stops] = check.need[rows], check.limit[rows]


class Sift:
    """Tests `stops` with the vehicles that may come there, or with all if `everyone`."""

    def __init__(
        self, problem: Problem, test: Test, stops: Collection[int], *, everyone: bool = False
    ) -> None:
        self._problem, self._test = problem, test
        self._misses: dict[int, _Nearest] = {}
        self._suspects, tried = np.zeros((2, len(problem.stops)), np.bool_)
        self._suspects[list(stops)] = True
        pairs = 0
        for v, s in self._batches(everyone) if stops else ():
            self._suspects[s[self._passing(v, s)]] = False
            tried[s] = True
            if (pairs := pairs + len(s)) > PAIR_BUDGET:
                # Stops that are still waiting for a vehicle that may come have cost nothing so far.
                self._suspects[np.flatnonzero(self._suspects & tried)[_PURSUED:]] = False
        self.failed: list[int] = np.flatnonzero(self._suspects).tolist()

    def detail(self, stop: int, *, after_locks: bool = False) -> str:
        """Tells of the vehicle that passed the most checks, and of one for each other reason."""
        problem, sentences = self._problem, {}
        nearest = ", which comes nearest," if len(problem.vehicles) > 1 else ""
        for _, misses in sorted(self._misses.items(), reverse=True):
            if misses.vehicle[stop] >= 0 and misses.reason not in sentences:
                vehicle = problem.vehicles[misses.vehicle[stop]]
                words = misses.wording(Miss(vehicle, misses.need[stop], misses.limit[stop]))
                locked = (
                    after_locks and vehicle.locked_stops and misses.reason != Reason.LOCKED_STOPS
                )
                who = "With its locked stops, vehicle" if locked else "Vehicle"
                sentences[misses.reason] = f"{who} {vehicle.id}{nearest} {words}."
                nearest = ""
        shipment = problem.shipment_of.get(stop)
        of = f", an end of shipment {shipment.id}" if shipment else ""
        opening = f"No vehicle can serve stop {problem.stops[stop].id}{of}."
        return " ".join([opening, *sentences.values()])

    def _batches(self, everyone: bool) -> Iterator[tuple[Indices, Indices]]:
        eligibility = None if everyone else Eligibility(self._problem, self._suspects)
        batch: dict[int, Indices] = {}
        size, last = 0, len(self._problem.vehicles) - 1
        for vehicle in range(last + 1):
            stops = eligibility.stops_of(vehicle) if eligibility else np.flatnonzero(self._suspects)
            batch[vehicle] = stops
            size += len(stops)
            if size >= BATCH or (size and vehicle == last):
                counts = [len(stops) for stops in batch.values()]
                yield np.repeat(list(batch), counts), np.concatenate(list(batch.values()))
                batch, size = {}, 0
                if not self._suspects.any():
                    return

    def _passing(self, v: Indices, s: Indices) -> Flags:
        passing = np.ones(len(s), np.bool_)
        for stage, check in enumerate(self._test(v, s)):
            if len(rows := np.flatnonzero(passing & check.failed)):
                if stage not in self._misses:
                    self._misses[stage] = _Nearest(check, len(self._suspects))
                self._misses[stage].record(check, rows, v, s)
                passing[rows] = False
                if not passing.any():
                    break
        return passing
