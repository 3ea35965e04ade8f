"""The one judge of plans. Every reported figure comes from here, never from a solver."""

from collections import Counter
from collections.abc import Iterator, Sequence
from math import fsum

from combiroute.routing.evaluation.reports import Evaluation, RouteReport, Rule, Summary, Violation
from combiroute.routing.evaluation.route_report import Trip, follow
from combiroute.routing.evaluation.route_rules import broken_rules
from combiroute.routing.model.plan import Route, assign_copies
from combiroute.routing.model.problem import Objective, Problem

_Reports = dict[int, RouteReport]


def evaluate(problem: Problem, plan: Sequence[Route]) -> Evaluation:
    """A route without stops is a vehicle that stays at home."""
    trips = _follow_all(problem, plan)
    reports = {index: trip.report for index, trip in trips.items()}
    violations = [each for at, trip in trips.items() for each in broken_rules(problem, trip, at)]

    routes = tuple(reports.values())
    served = {stop for route in routes for stop in route.stops}
    unserved = tuple(stop for stop in range(len(problem.stops)) if stop not in served)
    if len(served) < sum(len(route.stops) for route in routes):
        violations += _repeated_stops(problem, reports)
    violations += _overused_vehicles(problem, reports)
    violations += _missing_stops(problem, unserved)
    violations += _idle_vehicles(problem, routes)

    summary = _summarise(routes, len(served))
    charged = [penalty for stop in unserved if (penalty := problem.penalty_of(stop))]
    travel, origin = summary.distance, 0.0
    if problem.objective is Objective.COST:
        charged += [problem.vehicles[route.vehicle].fixed_cost for route in routes]
        travel = fsum(trip.running_cost for trip in trips.values())
    elif problem.objective is Objective.MAKESPAN:
        assert summary.makespan is not None, "makespan needs every vehicle's travel times"
        # With no route, the plan is over when the request's own clock reads 0.
        travel, origin = summary.makespan if routes else 0.0 - problem.origin, problem.origin
    return Evaluation(routes, tuple(violations), summary, unserved, tuple(charged), travel, origin)


def _follow_all(problem: Problem, plan: Sequence[Route]) -> dict[int, Trip]:
    copies = assign_copies(plan, lambda vehicle: problem.vehicles[vehicle].copies)
    trips = {index: follow(problem, plan[index], copy) for index, copy in copies.items()}
    if problem.objective is Objective.MAKESPAN:
        # Ties go to the shorter plan, so a route with time to spare takes a nearer, slower end.
        makespan = max((trip.report.end or 0.0 for trip in trips.values()), default=0.0)
        for index, copy in copies.items():
            if problem.vehicles[plan[index].vehicle].other_ends:
                trips[index] = follow(problem, plan[index], copy, makespan)
    return trips


def _repeated_stops(problem: Problem, reports: _Reports) -> Iterator[Violation]:
    seen = set()
    for index, route in reports.items():
        for stop in route.stops:
            if stop in seen:
                detail = f"Stop {problem.stops[stop].id} has already been visited."
                yield Violation(
                    Rule.DUPLICATE_STOP, 1, detail, index, route.vehicle, stop, copy=route.copy
                )
            seen.add(stop)


def _overused_vehicles(problem: Problem, reports: _Reports) -> Iterator[Violation]:
    seen, counts = set(), Counter[str]()
    for part in problem.vehicles:
        counts[part.id] += part.count
    for index, route in reports.items():
        vehicle = problem.vehicles[route.vehicle]
        if not vehicle.has_copy(route.copy) or (route.vehicle, route.copy) in seen:
            count = counts[vehicle.id]
            detail = (
                f"Vehicle {vehicle.id} has a count of {count:,} and each copy makes "
                f"one route at most, so copy {route.copy:,} is not available."
            )
            yield Violation(Rule.VEHICLE_COUNT, 1, detail, index, route.vehicle, copy=route.copy)
        seen.add((route.vehicle, route.copy))


def _missing_stops(problem: Problem, unserved: Sequence[int]) -> Iterator[Violation]:
    for stop in filter(problem.is_required, unserved):
        detail = f"Stop {problem.stops[stop].id} is required, and no route serves it."
        yield Violation(Rule.MISSING_STOP, 1, detail, stop=stop)


def _idle_vehicles(problem: Problem, routes: Sequence[RouteReport]) -> Iterator[Violation]:
    used = Counter(route.vehicle for route in routes)
    for index, vehicle in enumerate(problem.vehicles):
        if vehicle.locked_stops and not used[index]:
            detail = f"Vehicle {vehicle.id} has locked stops, but no route."
            locked = vehicle.locked_stops
            yield Violation(Rule.LOCKED_STOPS, len(locked), detail, vehicle=index, stop=locked[0])
        if problem.use_all_vehicles and used[index] < vehicle.count:
            detail = (
                f"Every vehicle must serve a stop, but vehicle {vehicle.id} has "
                f"{used[index]:,} of its {vehicle.count:,} in use."
            )
            yield Violation(Rule.UNUSED_VEHICLE, vehicle.count - used[index], detail, vehicle=index)


def _summarise(routes: Sequence[RouteReport], stops_served: int) -> Summary:
    ends = [route.end for route in routes if route.end is not None]
    arrivals = [
        visit.arrival
        for route in routes
        for visit in route.visits
        if visit.stop is not None and visit.arrival is not None
    ]
    timed = len(ends) == len(routes)
    return Summary(
        distance=fsum(route.distance for route in routes),
        cost=fsum(route.cost for route in routes),
        makespan=max(ends, default=0.0) if timed else None,
        time_gap=_spread(ends) if timed else None,
        arrival_spread=_spread(arrivals) if timed else None,
        vehicles_used=len(routes),
        stops_served=stops_served,
    )


def _spread(times: Sequence[float]) -> float:
    return max(times) - min(times) if times else 0.0
