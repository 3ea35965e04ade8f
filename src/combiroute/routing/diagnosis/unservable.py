"""Finds the stops that no vehicle can serve, and the vehicles that can serve no stop.

Vehicles take their turns at the stops that none before them has passed. The first few usually
pass nearly all, so the work is close to linear.
"""

from collections.abc import Iterator

import numpy as np

from combiroute.routing.diagnosis.checks import Check, Checks
from combiroute.routing.diagnosis.eligibility import Eligibility, why_nobody_may_serve
from combiroute.routing.diagnosis.fleet import MARGIN, Flags, Fleet, Indices
from combiroute.routing.diagnosis.travel import DirectTravel, ShortestTravel
from combiroute.routing.evaluation.result import Reason, Unassigned

_BATCH = 5_000
# After this many pairs, only `_PURSUED` stops are followed up, and the rest get no proof.
_PAIR_BUDGET = 1_000_000
_PURSUED = 200
_UNTRIED = -1


class _Misses:
    """For each stop, the vehicle that passed the most checks, and how it failed the next."""

    def __init__(self, size: int) -> None:
        self.stage = np.full(size, _UNTRIED)
        self.vehicle = np.zeros(size, np.intp)
        self.need, self.limit = np.zeros((2, size))
        self.checks: dict[int, Check] = {}

    def record(self, stage: int, check: Check, failed: Flags, v: Indices, s: Indices) -> None:
        self.checks[stage] = check
        rows = np.flatnonzero(failed & (self.stage[s] <= stage))
        excess = check.need[rows] - check.limit[rows]
        least = np.where(self.stage == stage, self.need - self.limit, np.inf)
        np.minimum.at(least, s[rows], excess)
        rows = rows[excess == least[s[rows]]]
        stops, first = np.unique(s[rows], return_index=True)
        rows = rows[first]
        self.stage[stops], self.vehicle[stops] = stage, v[rows]
        self.need[stops], self.limit[stops] = check.need[rows], check.limit[rows]

    def reason(self, stop: int) -> Reason | None:
        return None if self.stage[stop] == _UNTRIED else self.checks[self.stage[stop]].reason

    def describe(self, fleet: Fleet, stop: int) -> Unassigned:
        check, vehicle = self.checks[self.stage[stop]], fleet.problem.vehicles[self.vehicle[stop]]
        nearest = ", which comes nearest," if len(fleet.problem.vehicles) > 1 else ""
        locks = "With its locked stops, vehicle" if vehicle.locked_stops else "Vehicle"
        detail = (
            f"No vehicle can serve stop {fleet.problem.stops[stop].id}. {locks} {vehicle.id}"
            f"{nearest} {check.wording(float(self.need[stop]), float(self.limit[stop]))}."
        )
        return Unassigned(stop, check.reason, detail)


def unservable_stops(fleet: Fleet) -> list[Unassigned]:
    """Among the stops that are not locked."""
    checks, suspects = Checks(fleet), _unlocked(fleet)
    misses = _sift(checks, DirectTravel(fleet), suspects)
    stops = np.flatnonzero(suspects).tolist()
    found = why_nobody_may_serve(fleet, [stop for stop in stops if misses.reason(stop) is None])
    found += [misses.describe(fleet, s) for s in stops if misses.reason(s) is Reason.CAPACITY]
    settled = [entry.stop for entry in found]
    suspects[settled] = False
    if fleet.problem.network.matrices and suspects.any():
        waypoints = _unlocked(fleet)
        waypoints[settled] = False
        misses = _sift(checks, ShortestTravel(fleet, waypoints), suspects)
    return found + [misses.describe(fleet, stop) for stop in np.flatnonzero(suspects).tolist()]


def useless_vehicle(fleet: Fleet) -> str | None:
    """Explains that some vehicle can serve no stop at all, if one is found."""
    checks, stops = Checks(fleet), _unlocked(fleet)
    eligibility = Eligibility(fleet, stops)
    travels = (DirectTravel(fleet), ShortestTravel(fleet, stops))
    pairs = 0
    for index in np.flatnonzero(fleet.stops_made == 0).tolist():
        s = eligibility.stops_of(index)
        v = np.full(len(s), index)
        if not any(_passing(checks, travel, v, s).any() for travel in travels):
            return (
                f"Every vehicle must serve a stop, but vehicle {fleet.problem.vehicles[index].id} "
                f"can serve none of the {len(fleet.problem.stops):,} within its own limits."
            )
        if (pairs := pairs + max(len(s), _BATCH // 2)) > _PAIR_BUDGET // 4:
            break
    return None


def _unlocked(fleet: Fleet) -> Flags:
    flags = np.ones(len(fleet.problem.stops), np.bool_)
    flags[list(fleet.problem.locked_to)] = False
    return flags


def _sift(checks: Checks, travel: DirectTravel, suspects: Flags) -> _Misses:
    """Leaves set in `suspects` only stops that have failed with every eligible vehicle."""
    misses, pairs = _Misses(len(suspects)), 0
    for vehicles, stops in _batches(travel.fleet, suspects):
        suspects[stops[_passing(checks, travel, vehicles, stops, misses)]] = False
        if (pairs := pairs + len(stops)) > _PAIR_BUDGET:
            # Stops that are still waiting for an eligible vehicle have cost nothing so far.
            suspects[np.flatnonzero(suspects & (misses.stage != _UNTRIED))[_PURSUED:]] = False
    return misses


def _batches(fleet: Fleet, suspects: Flags) -> Iterator[tuple[Indices, Indices]]:
    eligibility = Eligibility(fleet, suspects)
    batch: dict[int, Indices] = {}
    size, usable = 0, np.flatnonzero(fleet.usable).tolist()
    for vehicle in usable:
        batch[vehicle] = eligibility.stops_of(vehicle)
        size += len(batch[vehicle])
        if size >= _BATCH or (size and vehicle == usable[-1]):
            counts = [len(stops) for stops in batch.values()]
            yield np.repeat(list(batch), counts), np.concatenate(list(batch.values()))
            batch, size = {}, 0
            if not suspects.any():
                return


def _passing(
    checks: Checks, travel: DirectTravel, v: Indices, s: Indices, misses: _Misses | None = None
) -> Flags:
    passing = np.ones(len(s), np.bool_)
    for stage, check in enumerate(checks.all(travel, v, s)):
        failed = passing & (check.need > check.limit * MARGIN)
        if misses and failed.any():
            misses.record(stage, check, failed, v, s)
        passing &= ~failed
        if not passing.any():
            break
    return passing
