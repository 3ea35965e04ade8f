"""Locked stops: whether they break a rule whatever follows, and where they leave their vehicle."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from combiroute.routing.diagnosis.fleet import MARGIN, Fleet, Indices
from combiroute.routing.diagnosis.travel import DirectTravel, ShortestTravel
from combiroute.routing.evaluation.reports import Rule
from combiroute.routing.evaluation.result import Reason, Unassigned
from combiroute.routing.evaluation.route_report import Trip, follow
from combiroute.routing.evaluation.route_rules import broken_rules
from combiroute.routing.model.plan import Route
from combiroute.routing.model.problem import Objective
from combiroute.routing.model.wording import amount

_REASONS = {
    Rule.CAPACITY: Reason.CAPACITY,
    Rule.MAX_PAYLOAD: Reason.CAPACITY,
    Rule.MISSING_LEG: Reason.UNREACHABLE,
    Rule.SKILLS: Reason.SKILLS,
    Rule.TIME_WINDOW: Reason.TIME_WINDOW,
    Rule.SHIFT: Reason.ROUTE_LIMIT,
    Rule.MAX_DISTANCE: Reason.ROUTE_LIMIT,
    Rule.MAX_DURATION: Reason.ROUTE_LIMIT,
    Rule.MAX_STOPS: Reason.ROUTE_LIMIT,
}

_Fault = tuple[int, Reason, str]


def follow_locks(fleet: Fleet) -> list[Unassigned]:
    """Moves each vehicle past its locked stops, and returns those that no route can begin with."""
    problem = fleet.problem
    if not problem.locked_to:
        return []
    faults = list(_faults_on_the_way(fleet))
    fleet.usable[[vehicle for vehicle, _, _ in faults]] = False

    under_way = np.flatnonzero(fleet.usable & (fleet.stops_made > 0))
    doubtful = [vehicle for vehicle, _, _ in _faults_going_home(DirectTravel(fleet), under_way)]
    shortest = ShortestTravel(fleet, np.ones(len(problem.stops), np.bool_))
    faults += _faults_going_home(shortest, np.array(doubtful, np.intp))

    found = []
    for index, reason, why in faults:
        fleet.usable[index] = False
        vehicle = problem.vehicles[index]
        detail = f"The stops locked to vehicle {vehicle.id} break a rule, whatever follows. {why}"
        found += [Unassigned(stop, reason, detail) for stop in vehicle.locked_stops]
    return found


def _faults_on_the_way(fleet: Fleet) -> Iterator[_Fault]:
    """Adding stops to an open route mends nothing. Its schedule ends as early as it can."""
    vehicles = tuple(replace(vehicle, end=None) for vehicle in fleet.problem.vehicles)
    opened = replace(fleet.problem, vehicles=vehicles, objective=Objective.DISTANCE)
    for index, vehicle in enumerate(vehicles):
        if vehicle.locked_stops:
            trip = follow(opened, Route(index, vehicle.locked_stops), copy=1)
            _advance(fleet, index, trip)
            if violation := next(broken_rules(opened, trip, 0), None):
                yield index, _REASONS.get(violation.code, Reason.NO_ROOM), violation.detail


def _advance(fleet: Fleet, vehicle: int, trip: Trip) -> None:
    report, payloads = trip.report, trip.loads @ fleet.unit_weights
    fleet.position[vehicle] = report.visits[-1].location
    fleet.distance[vehicle] = report.distance
    fleet.stops_made[vehicle] = len(report.stops)
    fleet.peak_load[vehicle], fleet.last_load[vehicle] = trip.loads.max(axis=0), trip.loads[-1]
    fleet.peak_payload[vehicle], fleet.last_payload[vehicle] = payloads.max(), payloads[-1]
    if report.end is not None:
        own = fleet.problem.vehicles[vehicle]
        places = [visit.location for visit in report.visits]
        travel = fleet.problem.travel_times(own, places[:-1], places[1:]).sum()
        fleet.busy[vehicle] = travel + fleet.problem.stop_times[list(report.stops)].sum()
        fleet.ready[vehicle] = report.end


def _faults_going_home(travel: DirectTravel, vehicles: Indices) -> Iterator[_Fault]:
    fleet, units = travel.fleet, travel.network.units
    home = travel.homeward(vehicles, fleet.position[vehicles])
    for v, distance, time in zip(vehicles.tolist(), home.distance, home.time, strict=True):
        if distance == np.inf:
            yield v, Reason.UNREACHABLE, "No chain of legs leads from the last of them to its end."
            continue
        for verb, least, limit, unit in (
            ("travel", fleet.distance[v] + distance, fleet.max_distance[v], units.distance),
            ("be out for", fleet.busy[v] + time, fleet.max_duration[v], units.time),
            ("end at", fleet.ready[v] + time, fleet.latest_end[v], units.time),
        ):
            if least > limit * MARGIN:
                figures = f"{amount(least, unit)} at best; its limit is {amount(limit, unit)}"
                yield v, Reason.ROUTE_LIMIT, f"It would {verb} {figures}."
                break
