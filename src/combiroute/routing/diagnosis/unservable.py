"""Finds the stops that no vehicle can serve, and the vehicles that can serve no stop.

A reason is given only if that one kind of rule shuts out every vehicle of which its definition
speaks. The vehicle that comes nearest is no guide to it, since the others may fail otherwise.
"""

from collections.abc import Collection, Iterator

import numpy as np

from combiroute.routing.diagnosis.checks import Checks, Test
from combiroute.routing.diagnosis.conditions import Indices
from combiroute.routing.diagnosis.eligibility import Eligibility, nobody_may_come
from combiroute.routing.diagnosis.fleet import Outset
from combiroute.routing.diagnosis.sifting import BATCH, PAIR_BUDGET, Sift
from combiroute.routing.diagnosis.travel import DirectTravel, ShortestTravel
from combiroute.routing.evaluation.result import Reason, Unassigned
from combiroute.routing.model.problem import Problem

_FIRST_FEW = 50


class _Inquiry:
    """Moves stops from `open` to `found`, each with the first reason that is proven."""

    def __init__(self, problem: Problem, stops: Collection[int]) -> None:
        self._problem = problem
        self.found = {entry.stop: entry for entry in nobody_may_come(problem, stops)}
        self.open = set(stops) - self.found.keys()

    def put(self, reason: Reason, test: Test, *, after_locks: bool = False) -> None:
        everyone = reason in (Reason.UNREACHABLE, Reason.TIME_WINDOW)
        sift = Sift(self._problem, test, self.open, everyone=everyone)
        for stop in sift.failed:
            shipped = reason is Reason.COMBINATION and stop in self._problem.shipment_of
            detail = sift.detail(stop, after_locks=after_locks)
            self.found[stop] = Unassigned(stop, Reason.SHIPMENT if shipped else reason, detail)
        self.open.difference_update(sift.failed)


def unservable_stops(
    locked: Outset, shortest: ShortestTravel, broken_locks: dict[int, str]
) -> dict[int, Unassigned]:
    """`broken_locks` has a detail for each stop in a lock that breaks a rule."""
    problem, free = locked.fleet.problem, locked.fleet.at_start()
    direct = DirectTravel(problem)
    unlocked = [stop for stop in range(len(problem.stops)) if stop not in problem.locked_to]
    suspects = Sift(problem, Checks(locked, direct).all, unlocked).failed
    inquiry = _Inquiry(problem, [*suspects, *broken_locks])
    checks = Checks(free, shortest)
    inquiry.put(Reason.DEPARTED, checks.loaded)
    inquiry.put(Reason.CAPACITY, checks.loads)
    # A place at which no route can stop is no shortcut.
    closed = frozenset(inquiry.found)
    if Sift(problem, Checks(free, direct).reach, inquiry.open).failed:
        inquiry.put(Reason.UNREACHABLE, checks.reach)
    travel = ShortestTravel(problem, closed) if closed else shortest

    checks = Checks(free, travel)
    inquiry.put(Reason.TIME_WINDOW, _alone(checks.timely, Reason.TIME_WINDOW))
    for reason in (Reason.RELEASE_TIME, Reason.ROUTE_LIMIT, Reason.BREAKS):
        inquiry.put(reason, _alone(checks.trip, reason))
    inquiry.open -= broken_locks.keys()
    inquiry.put(Reason.COMBINATION, checks.all)
    if problem.locked_to:
        checks = Checks(locked, travel)
        inquiry.put(Reason.TIME_WINDOW, _alone(checks.timely, Reason.TIME_WINDOW), after_locks=True)
        inquiry.put(Reason.ROUTE_LIMIT, _alone(checks.trip, Reason.ROUTE_LIMIT), after_locks=True)
        inquiry.put(Reason.LOCKED_STOPS, checks.all, after_locks=True)

    found = inquiry.found
    for stop, detail in broken_locks.items():
        own = found.get(stop, Unassigned(stop, Reason.LOCKED_STOPS, ""))
        found[stop] = Unassigned(stop, own.reason, f"{own.detail} {detail}".lstrip())
    return dict(sorted((found | dict(_other_ends(problem, found))).items()))


def useless_vehicle(locked: Outset, shortest: ShortestTravel) -> str | None:
    """Explains that some vehicle can serve no stop at all, if one is found."""
    problem, pairs = locked.fleet.problem, 0
    unlocked = np.array([stop not in problem.locked_to for stop in range(len(problem.stops))])
    eligibility = Eligibility(problem, unlocked)
    tests = [Checks(locked, travel).all for travel in (DirectTravel(problem), shortest)]
    for index, vehicle in enumerate(problem.vehicles):
        if vehicle.locked_stops:
            continue
        s = eligibility.stops_of(index)
        # The first few stops usually settle it.
        parts = [part for part in np.split(s, [_FIRST_FEW]) if len(part)]
        if not any(_serves_any(test, index, part) for test in tests for part in parts):
            return (
                f"Every vehicle must serve a stop, but vehicle {vehicle.id} "
                f"can serve none of the {len(problem.stops):,} within its own limits."
            )
        if (pairs := pairs + max(len(s), BATCH // 2)) > PAIR_BUDGET // 4:
            break
    return None


def _serves_any(test: Test, vehicle: int, stops: Indices) -> bool:
    failures = [check.failed for check in test(np.full(len(stops), vehicle), stops)]
    return not np.any(failures, axis=0).all()


def _alone(test: Test, reason: Reason) -> Test:
    """Only the checks for this reason. A vehicle that has no way there is not failed by them."""
    return lambda v, s: (c.only(np.isfinite(c.need)) for c in test(v, s) if c.reason is reason)


def _other_ends(problem: Problem, found: dict[int, Unassigned]) -> Iterator[tuple[int, Unassigned]]:
    for stop, shipment in problem.shipment_of.items():
        other = found.get(shipment.pickup + shipment.delivery - stop)
        if other and stop not in found:
            detail = (
                f"Stop {problem.stops[stop].id} cannot be served without the other end of "
                f"shipment {shipment.id}. {other.detail}"
            )
            yield stop, Unassigned(stop, Reason.SHIPMENT, detail)
