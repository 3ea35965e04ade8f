"""Follows one route to the best of its ends, and records its legs, loads and times."""

from collections.abc import Iterator
from dataclasses import replace
from math import fsum, inf
from typing import NamedTuple

import numpy as np

from combiroute.routing.evaluation.itinerary import Itinerary, lay_out
from combiroute.routing.evaluation.legs import Legs, ends_worth_trying, measure
from combiroute.routing.evaluation.reports import RouteReport, Rule
from combiroute.routing.evaluation.timing.calls import Call, Schedule, after
from combiroute.routing.evaluation.timing.schedule import schedule
from combiroute.routing.evaluation.visits import list_visits
from combiroute.routing.model.arrays import Floats
from combiroute.routing.model.plan import Route
from combiroute.routing.model.problem import TOLERANCE, Objective, Problem, Vehicle, exceeds


class Overrun(NamedTuple):
    """A cap that the route is past. `place` is where the trip in question begins."""

    rule: Rule
    value: float
    limit: float
    place: int = 0


class Trip(NamedTuple):
    """A whole route's report, with what the rules need besides.

    `running_cost` is its cost less the fixed part, which may be large enough to swallow it.
    """

    report: RouteReport
    itinerary: Itinerary
    legs: Legs
    schedule: Schedule | None
    overruns: list[Overrun]
    running_cost: float

    @property
    def loads(self) -> Floats:
        return self.itinerary.loads


def follow(problem: Problem, route: Route, copy: int, makespan: float = -inf) -> Trip:
    """Under that objective, an end is no worse for being later while it is within `makespan`."""
    vehicle, itinerary = problem.vehicles[route.vehicle], lay_out(problem, route)
    if not vehicle.other_ends:
        return _follow_to(problem, itinerary, vehicle.end, copy)

    def rank(trip: Trip) -> tuple[float, ...]:
        faults = len(trip.overruns) + (trip.schedule.faults if trip.schedule else 0)
        score = trip.running_cost if problem.objective is Objective.COST else 0.0
        if problem.objective is Objective.MAKESPAN and trip.schedule:
            score = trip.schedule.end if after(trip.schedule.end, makespan) else makespan
        return len(trip.legs.missing), faults, score, trip.report.distance

    ends = ends_worth_trying(problem, vehicle, itinerary.locations[-1])
    return min((_follow_to(problem, itinerary, end, copy) for end in ends), key=rank)


def _follow_to(problem: Problem, itinerary: Itinerary, end: int | None, copy: int) -> Trip:
    route = itinerary.route
    vehicle = problem.vehicles[route.vehicle]
    legs = measure(problem, vehicle, itinerary.locations, end)
    setups, work = _work(problem, vehicle, itinerary)
    distance = fsum(legs.distances)
    running_cost = vehicle.distance_cost * distance + legs.cost
    times = None
    if legs.times is not None:
        times = _schedule(problem, itinerary, legs.times, work)
        running_cost += vehicle.time_cost * times.duration
        running_cost += vehicle.travel_time_cost * fsum(legs.times)
    if vehicle.service_time_cost:
        at_stops = (
            time for time, stop in zip(work, itinerary.stops, strict=True) if stop is not None
        )
        running_cost += vehicle.service_time_cost * fsum(at_stops)
    report = RouteReport(
        route.vehicle,
        copy,
        route.stops,
        distance,
        vehicle.fixed_cost + running_cost,
        departure=times.departure if times else None,
        end=times.end if times else None,
        duration=times.duration if times else None,
        visits=list_visits(problem, itinerary, legs, times, setups),
        reloads=tuple(
            (itinerary.stops_of(trip)[-1], itinerary.locations[trip[1]])
            for trip in itinerary.trips[:-1]
        ),
        layout=itinerary.hold.layout,
        compartments=itinerary.hold.compartments,
    )
    overruns = list(_overruns(vehicle, report, itinerary, legs))
    return Trip(report, itinerary, legs, times, overruns, running_cost)


def _work(
    problem: Problem, vehicle: Vehicle, itinerary: Itinerary
) -> tuple[list[float], list[float]]:
    """By place: the set-up, and all the time spent there."""
    setups, work = [0.0], [0.0]
    previous = None if vehicle.open_start else vehicle.start
    stops, handling, kind = problem.stops, problem.handling_times.item, vehicle.type
    for location, index in zip(itinerary.locations[1:], itinerary.stops[1:], strict=True):
        if index is None:
            setups.append(0.0)
            work.append(vehicle.reload.time if vehicle.reload else 0.0)
        else:
            stop = stops[index]
            setup = stop.setup_time if kind is None else stop.setup_time_for(kind)
            service = stop.service_time if kind is None else stop.service_time_for(kind)
            setups.append(0.0 if location == previous else setup)
            work.append(setups[-1] + (handling(index) + service))
        previous = location
    return setups, work


def _schedule(
    problem: Problem, itinerary: Itinerary, travel: list[float], work: list[float]
) -> Schedule:
    vehicle, stops = problem.vehicles[itinerary.route.vehicle], problem.stops
    releases = {
        trip[0]: max([stops[stop].release_time for stop in itinerary.stops_of(trip)], default=0.0)
        for trip in itinerary.trips
    }
    calls = [
        Call(
            travel[place - 1],
            work[place],
            ((releases[place], inf),) if stop is None else stops[stop].time_windows,
        )
        for place, stop in enumerate(itinerary.stops)
        if place
    ]
    # An open route has this last call too, at no distance: a break may come before it.
    calls.append(Call(travel[-1], 0.0, ()))
    for which, each in enumerate(vehicle.breaks):
        if each.max_load is not None:
            too_full = itinerary.loads > np.multiply(each.max_load, 1 + TOLERANCE)
            for leg in np.flatnonzero(too_full.any(axis=1)).tolist():
                calls[leg] = calls[leg]._replace(barred=calls[leg].barred | {which})
    excused = [place - 1 for place in itinerary.excused]
    if releases[0] > vehicle.shift_start and not vehicle.departed:
        vehicle = replace(vehicle, shift_start=releases[0])
    time_costs = problem.objective is Objective.COST and vehicle.time_cost > 0
    return schedule(vehicle, calls, excused, shortest_first=time_costs)


def _overruns(
    vehicle: Vehicle, report: RouteReport, itinerary: Itinerary, legs: Legs
) -> Iterator[Overrun]:
    if report.end is not None and report.duration is not None and legs.times is not None:
        if after(report.end, vehicle.shift_end):
            yield Overrun(Rule.SHIFT, report.end, vehicle.shift_end)
        if after(report.duration, vehicle.max_duration, report.end):
            yield Overrun(Rule.MAX_DURATION, report.duration, vehicle.max_duration)
        if exceeds(driving := fsum(legs.times), vehicle.max_travel_time):
            yield Overrun(Rule.MAX_TRAVEL_TIME, driving, vehicle.max_travel_time)
    if exceeds(report.distance, vehicle.max_distance):
        yield Overrun(Rule.MAX_DISTANCE, report.distance, vehicle.max_distance)
    for first, last in itinerary.trips:
        if exceeds(stretch := fsum(legs.distances[first:last]), vehicle.max_trip_distance):
            yield Overrun(Rule.MAX_TRIP_DISTANCE, stretch, vehicle.max_trip_distance, first)
    if len(report.stops) > vehicle.max_stops:
        yield Overrun(Rule.MAX_STOPS, len(report.stops), vehicle.max_stops)
    if vehicle.reload and len(report.reloads) > vehicle.reload.max:
        yield Overrun(Rule.MAX_RELOADS, len(report.reloads), vehicle.reload.max)
