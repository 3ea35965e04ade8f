"""The rules that a single route must keep, one function for each kind."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from combiroute.routing.evaluation.reports import Rule, Violation
from combiroute.routing.evaluation.route_report import Trip
from combiroute.routing.model.problem import TOLERANCE, Problem, exceeds
from combiroute.routing.model.wording import amount


def broken_rules(problem: Problem, trip: Trip, index: int) -> Iterator[Violation]:
    for rule in (_legs, _capacity, _payload, _windows, _limits, _eligibility, _locks):
        for violation in rule(problem, trip):
            yield replace(violation, route=index, vehicle=trip.report.vehicle)


def _legs(problem: Problem, trip: Trip) -> Iterator[Violation]:
    names, visits = problem.network.location_ids, trip.report.visits
    for position in trip.missing_legs:
        origin, destination = visits[position - 1], visits[position]
        detail = f"There is no leg from {names[origin.location]} to {names[destination.location]}."
        stop = origin.stop if destination.stop is None else destination.stop
        yield Violation(Rule.MISSING_LEG, 1, detail, stop=stop)


def _capacity(problem: Problem, trip: Trip) -> Iterator[Violation]:
    capacity = problem.vehicles[trip.report.vehicle].capacity
    overloads = np.argwhere(trip.loads > np.multiply(capacity, 1 + TOLERANCE))
    for position, index in overloads.tolist():
        commodity, load = problem.commodities[index], float(trip.loads[position, index])
        detail = (
            f"{_leaving(problem, trip, position)} with {amount(load, commodity.unit)} of "
            f"{commodity.id}; it holds {amount(capacity[index], commodity.unit)}."
        )
        stop = trip.report.visits[position].stop
        yield Violation(Rule.CAPACITY, load - capacity[index], detail, stop=stop, commodity=index)


def _payload(problem: Problem, trip: Trip) -> Iterator[Violation]:
    limit = problem.vehicles[trip.report.vehicle].max_payload
    weights = trip.loads @ np.array([commodity.unit_weight for commodity in problem.commodities])
    for position, weight in enumerate(weights.tolist()):
        if exceeds(weight, limit):
            detail = (
                f"{_leaving(problem, trip, position)} with a payload of {amount(weight)}; "
                f"its limit is {amount(limit)}."
            )
            stop = trip.report.visits[position].stop
            yield Violation(Rule.MAX_PAYLOAD, weight - limit, detail, stop=stop)


def _windows(problem: Problem, trip: Trip) -> Iterator[Violation]:
    for stop, timing in zip(trip.report.stops, trip.timings, strict=False):
        if timing.lateness > 0:
            detail = (
                f"{_vehicle(problem, trip)} reaches stop {problem.stops[stop].id} "
                f"{amount(timing.lateness, problem.units.time)} after its last window closes."
            )
            yield Violation(Rule.TIME_WINDOW, timing.lateness, detail, stop=stop)


def _limits(problem: Problem, trip: Trip) -> Iterator[Violation]:
    report, units = trip.report, problem.units
    vehicle = problem.vehicles[report.vehicle]
    for rule, verb, value, limit, unit in (
        (Rule.SHIFT, "ends at", report.end, vehicle.shift_end, units.time),
        (Rule.MAX_DURATION, "is out for", report.duration, vehicle.max_duration, units.time),
        (Rule.MAX_DISTANCE, "travels", report.distance, vehicle.max_distance, units.distance),
        (Rule.MAX_STOPS, "has a stop count of", len(report.stops), vehicle.max_stops, None),
    ):
        if value is not None and exceeds(value, limit):
            detail = (
                f"{_vehicle(problem, trip)} {verb} {amount(value, unit)}; "
                f"its limit is {amount(limit, unit)}."
            )
            yield Violation(rule, value - limit, detail)


def _eligibility(problem: Problem, trip: Trip) -> Iterator[Violation]:
    vehicle, name = trip.report.vehicle, _vehicle(problem, trip)
    for index in trip.report.stops:
        stop = problem.stops[index]
        if lacking := sorted(stop.skills - problem.vehicles[vehicle].skills):
            detail = f"{name} lacks what stop {stop.id} needs: {', '.join(lacking)}."
            yield Violation(Rule.SKILLS, len(lacking), detail, stop=index)
        if stop.allowed_vehicles is not None and vehicle not in stop.allowed_vehicles:
            detail = f"{name} is not among the vehicles allowed at stop {stop.id}."
            yield Violation(Rule.ALLOWED_VEHICLES, 1, detail, stop=index)
        if not problem.has_loaded(vehicle, index):
            for kind, quantity in enumerate(stop.delivery):
                if quantity > 0:
                    commodity = problem.commodities[kind]
                    detail = (
                        f"{name} has departed without the {amount(quantity, commodity.unit)} "
                        f"of {commodity.id} for stop {stop.id}."
                    )
                    yield Violation(Rule.DEPARTED, quantity, detail, stop=index, commodity=kind)


def _locks(problem: Problem, trip: Trip) -> Iterator[Violation]:
    vehicle, stops = trip.report.vehicle, trip.report.stops
    locked = problem.vehicles[vehicle].locked_stops
    if misplaced := [stop for at, stop in enumerate(locked) if stops[at : at + 1] != (stop,)]:
        order = ", ".join(problem.stops[stop].id for stop in locked)
        detail = f"{_vehicle(problem, trip)} must begin with {order}."
        yield Violation(Rule.LOCKED_STOPS, len(misplaced), detail, stop=misplaced[0])
    for stop in stops:
        if (owner := problem.locked_to.get(stop, vehicle)) != vehicle:
            detail = (
                f"Stop {problem.stops[stop].id} is locked to vehicle {problem.vehicles[owner].id}."
            )
            yield Violation(Rule.LOCKED_STOPS, 1, detail, stop=stop)


def _vehicle(problem: Problem, trip: Trip) -> str:
    return f"Vehicle {problem.vehicles[trip.report.vehicle].id}"


def _leaving(problem: Problem, trip: Trip, position: int) -> str:
    stop = trip.report.visits[position].stop
    place = "its start" if stop is None else f"stop {problem.stops[stop].id}"
    return f"{_vehicle(problem, trip)} leaves {place}"
