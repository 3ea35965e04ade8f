"""Plans as arrays of visits, the form in which they enter and leave the kernels."""

from collections.abc import Collection, Iterable, Sequence
from itertools import pairwise
from math import inf

import numpy as np

from combiroute.routing.evaluation.evaluator import evaluate
from combiroute.routing.model.arrays import Floats
from combiroute.routing.model.plan import Plan, Route
from combiroute.routing.model.problem import Problem, exceeds
from combiroute.routing.search.encoding.stops import windows_of
from combiroute.routing.search.encoding.vehicle_types import VehicleTypes
from combiroute.routing.search.kernels.solution.instance import NO_TYPE, NOWHERE, Instance, Records
from combiroute.routing.search.kernels.solution.state import VISIT


def to_plan(visits: Records, types: VehicleTypes) -> Plan:
    served = visits[visits["vehicle_type"] != NO_TYPE]
    starts = np.flatnonzero(served["first"]).tolist()
    stops, kinds, places = (served[name].tolist() for name in ("stop", "vehicle_type", "reload"))
    copies = [iter(copies) for copies in types.copies]
    return tuple(
        Route(
            next(copies[kinds[a]]),
            tuple(stops[a:b]),
            reloads=tuple((stops[at], places[at]) for at in range(a, b) if places[at] != NOWHERE),
        )
        for a, b in pairwise([*starts, len(stops)])
    )


def from_plan(
    problem: Problem, types: VehicleTypes, plan: Sequence[Route], omitted: Collection[int] = ()
) -> Records:
    """Any plan will do: it is mended first. The locks of a grounded vehicle are omitted too."""
    routes = _mended(problem, types, plan, omitted)
    windows = _windows_taken(problem, routes)
    reloads = dict(reload for route in routes for reload in route.reloads)
    rows = [
        (stop, windows.get(stop, 0), reloads.get(stop, NOWHERE), types.of_vehicle[vehicle], at == 0)
        for vehicle, stops, *_ in routes
        for at, stop in enumerate(stops)
    ]
    placed = {row[0] for row in rows} | problem.locked_to.keys() | set(omitted)
    left_out = [stop for stop in range(len(problem.stops)) if stop not in placed]
    return np.concatenate([np.array(rows, VISIT), unassigned(left_out)])


def unassigned(stops: Iterable[int]) -> Records:
    return np.array([(stop, 0, NOWHERE, NO_TYPE, True) for stop in stops], VISIT)


def _mended(
    problem: Problem, types: VehicleTypes, plan: Sequence[Route], omitted: Collection[int]
) -> list[Route]:
    """Puts locks in place, and drops what breaks the rules that the search never relaxes."""
    spare = [
        min(v.count, types.counts[types.of_vehicle[at]]) for at, v in enumerate(problem.vehicles)
    ]
    locks_alone = [Route(vehicle, ()) for vehicle in problem.locked_to.values()]
    taken = {*problem.locked_to, *omitted}
    routes = []
    for vehicle, wanted, _, reloads in (*plan, *locks_alone):
        if spare[vehicle]:
            locked = problem.vehicles[vehicle].locked_stops
            free = [s for s in dict.fromkeys(wanted) if s not in taken]
            stops = [stop for stop in free if problem.may_serve(vehicle, stop)]
            if whole := (*locked, *_with_whole_shipments(problem, locked, stops)):
                between = set(whole[:-1]) if reloads and problem.vehicles[vehicle].reload else set()
                kept = tuple(reload for reload in reloads if reload[0] in between)
                routes.append(Route(vehicle, whole, reloads=kept))
                taken.update(whole)
                spare[vehicle] -= 1
    return routes


def _with_whole_shipments(problem: Problem, locked: Sequence[int], stops: list[int]) -> list[int]:
    position = {stop: at for at, stop in enumerate((*locked, *stops))}
    return [
        stop
        for stop in stops
        if (shipment := problem.shipment_of.get(stop)) is None
        or position.get(shipment.pickup, inf) < position.get(shipment.delivery, -inf)
    ]


def _windows_taken(problem: Problem, routes: Sequence[Route]) -> dict[int, int]:
    if all(len(stop.time_windows) < 2 for stop in problem.stops):
        return {}
    taken = {}
    for route in evaluate(problem, routes).routes:
        for visit in route.visits:
            if visit.stop is not None and visit.arrival is not None:
                windows = windows_of(problem, visit.stop)
                still_open = [w for w in windows if not exceeds(visit.arrival, w[1])]
                taken[visit.stop] = windows.index(min(still_open)) if still_open else 0
    return taken


def chained(instance: Instance, visits: Records, rng: np.random.Generator) -> Records:
    """Orders the unassigned stops so that near follows near, and routes fill with neighbours."""
    left_out = visits["vehicle_type"] == NO_TYPE
    stops = visits["stop"][left_out]
    remoteness = instance.stops["remoteness"][stops] * rng.uniform(1, 1.5, len(stops))
    nearest, left = instance.neighbours["stop"], set(stops.tolist())
    chain = []
    for stop in stops[np.argsort(-remoteness)].tolist():
        while stop in left:
            left.remove(stop)
            chain.append(stop)
            stop = next((near for near in nearest[stop].tolist() if near in left), stop)
    ordered = visits.copy()
    ordered["stop"][left_out] = chain
    return ordered


def dearest_first(visits: Records, prices: Floats) -> Records:
    """Orders the unassigned stops by the price of leaving them out."""
    left_out, ordered = visits["vehicle_type"] == NO_TYPE, visits.copy()
    stops = visits["stop"][left_out]
    ordered["stop"][left_out] = stops[np.argsort(-prices[stops], kind="stable")]
    return ordered
