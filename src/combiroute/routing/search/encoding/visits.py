"""Plans as arrays of visits, the form in which they enter and leave the kernels."""

from collections.abc import Collection, Sequence

import numpy as np

from combiroute.routing.evaluation.evaluator import evaluate
from combiroute.routing.model.plan import Plan, Route
from combiroute.routing.model.problem import Problem, exceeds
from combiroute.routing.search.encoding.vehicle_types import VehicleTypes
from combiroute.routing.search.kernels.solution.instance import NO_TYPE, Instance, Records
from combiroute.routing.search.kernels.solution.state import VISIT


def to_plan(visits: Records, types: VehicleTypes) -> Plan:
    served = visits[visits["vehicle_type"] != NO_TYPE]
    starts = np.flatnonzero(served["first"]).tolist()
    stops, kinds = served["stop"].tolist(), served["vehicle_type"].tolist()
    ends = [*starts[1:], len(stops)]
    copies = [iter(copies) for copies in types.copies]
    spans = zip(starts, ends, strict=False)
    return tuple(Route(next(copies[kinds[a]]), tuple(stops[a:b])) for a, b in spans)


def from_plan(
    problem: Problem, types: VehicleTypes, plan: Sequence[Route], omitted: Collection[int] = ()
) -> Records:
    """Any plan will do: it is mended first. The locks of a grounded vehicle are omitted too."""
    routes = _mended(problem, types, plan, omitted)
    windows = _windows_taken(problem, routes)
    rows = [
        (stop, windows.get(stop, 0), types.of_vehicle[route.vehicle], position == 0)
        for route in routes
        for position, stop in enumerate(route.stops)
    ]
    placed = {row[0] for row in rows} | problem.locked_to.keys() | set(omitted)
    rows += [(stop, 0, NO_TYPE, True) for stop in range(len(problem.stops)) if stop not in placed]
    return np.array(rows, VISIT)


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
    for vehicle, wanted, *_ in (*plan, *locks_alone):
        if spare[vehicle]:
            free = [s for s in dict.fromkeys(wanted) if s not in taken]
            stops = [stop for stop in free if problem.may_serve(vehicle, stop)]
            if whole := (*problem.vehicles[vehicle].locked_stops, *stops):
                routes.append(Route(vehicle, whole))
                taken.update(stops)
                spare[vehicle] -= 1
    return routes


def _windows_taken(problem: Problem, routes: Sequence[Route]) -> dict[int, int]:
    if all(len(stop.time_windows) < 2 for stop in problem.stops):
        return {}
    taken = {}
    for route in evaluate(problem, routes).routes:
        for visit in route.visits:
            if visit.stop is not None and visit.arrival is not None:
                windows = problem.stops[visit.stop].time_windows
                still_open = [w for w in windows if not exceeds(visit.arrival, w[1])]
                taken[visit.stop] = windows.index(min(still_open)) if still_open else 0
    return taken


def chained(instance: Instance, visits: Records, rng: np.random.Generator) -> Records:
    """Orders the unassigned stops so that near follows near, and routes fill with neighbours."""
    unassigned = visits["vehicle_type"] == NO_TYPE
    stops = visits["stop"][unassigned]
    remoteness = instance.stops["remoteness"][stops] * rng.uniform(1, 1.5, len(stops))
    nearest, left = instance.neighbours["stop"], set(stops.tolist())
    chain = []
    for stop in stops[np.argsort(-remoteness)].tolist():
        while stop in left:
            left.remove(stop)
            chain.append(stop)
            stop = next((near for near in nearest[stop].tolist() if near in left), stop)
    ordered = visits.copy()
    ordered["stop"][unassigned] = chain
    return ordered
