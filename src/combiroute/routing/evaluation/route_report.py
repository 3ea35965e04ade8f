"""Follows one route and records its legs, loads and times."""

from math import fsum
from typing import NamedTuple

import numpy as np

from combiroute.routing.evaluation.reports import RouteReport, Visit, VisitType
from combiroute.routing.evaluation.schedule import Call, Timing, choose_departure, drive
from combiroute.routing.model.arrays import Floats
from combiroute.routing.model.plan import Route
from combiroute.routing.model.problem import Objective, Problem


class Trip(NamedTuple):
    """A report, with what the rules need besides.

    `loads` has a row for leaving the start and each stop. `missing_legs` holds the positions of
    the visits that no leg leads to; such a leg counts as 0, so that the other figures stay finite.
    """

    report: RouteReport
    loads: Floats
    missing_legs: list[int]
    timings: list[Timing]


def follow(problem: Problem, route: Route, copy: int) -> Trip:
    vehicle = problem.vehicles[route.vehicle]
    locations = [vehicle.start, *(problem.stops[stop].location for stop in route.stops)]
    if vehicle.end is not None:
        locations.append(vehicle.end)
    legs = problem.network.distances(vehicle.profile, locations[:-1], locations[1:])
    missing = np.isinf(legs)
    distance = fsum(legs[~missing].tolist())
    loads = _loads(problem, list(route.stops))

    departure = end = duration = None
    timings: list[Timing] = []
    if problem.has_times(vehicle):
        travel = problem.travel_times(vehicle, locations[:-1], locations[1:])
        calls = _calls(problem, route, np.where(missing, 0.0, travel).tolist())
        time_costs = problem.objective is Objective.COST and vehicle.time_cost > 0
        departure = choose_departure(vehicle, calls, shortest_first=time_costs)
        timings = drive(departure, calls)
        end = timings[-1].departure
        duration = end - departure

    cost = vehicle.fixed_cost + vehicle.distance_cost * distance
    cost += vehicle.time_cost * (duration or 0.0)
    visits = _visits(route, locations, loads, departure, timings)
    report = RouteReport(
        route.vehicle, copy, route.stops, distance, cost, departure, end, duration, visits
    )
    return Trip(report, loads, (np.flatnonzero(missing) + 1).tolist(), timings)


def _loads(problem: Problem, stops: list[int]) -> Floats:
    # Two sums rather than a running balance: subtracting would leave rounding dust in the hold.
    loads = np.zeros((len(stops) + 1, len(problem.commodities)))
    loads[:-1] += problem.deliveries[stops][::-1].cumsum(axis=0)[::-1]
    loads[1:] += problem.pickups[stops].cumsum(axis=0)
    return loads


def _calls(problem: Problem, route: Route, travel: list[float]) -> list[Call]:
    work = problem.stop_times[list(route.stops)].tolist()
    calls = [
        Call(travel[position], work[position], problem.stops[stop].time_windows)
        for position, stop in enumerate(route.stops)
    ]
    return calls + [Call(leg_to_end, 0.0, ()) for leg_to_end in travel[len(calls) :]]


def _visits(
    route: Route,
    locations: list[int],
    loads: Floats,
    departure: float | None,
    timings: list[Timing],
) -> tuple[Visit, ...]:
    on_board = [tuple(load) for load in loads.tolist()]
    visits = [Visit(VisitType.START, locations[0], None, departure, None, departure, on_board[0])]
    for position, location in enumerate(locations[1:]):
        arrival, waiting, leaves, _ = timings[position] if timings else (None,) * 4
        if position < len(route.stops):
            stop, load = route.stops[position], on_board[position + 1]
            visits.append(Visit(VisitType.STOP, location, stop, arrival, waiting, leaves, load))
        else:
            visits.append(Visit(VisitType.END, location, None, arrival, None, leaves, on_board[-1]))
    return tuple(visits)
