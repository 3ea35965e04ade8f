"""The rules on what a route carries."""

from collections.abc import Iterator

import numpy as np

from combiroute.routing.evaluation.reports import Rule, Violation
from combiroute.routing.evaluation.route_report import Trip
from combiroute.routing.evaluation.sentences import place_name, vehicle_name
from combiroute.routing.evaluation.timing.calls import after
from combiroute.routing.model.problem import TOLERANCE, Problem, Vehicle
from combiroute.routing.model.wording import amount


def capacity(problem: Problem, trip: Trip) -> Iterator[Violation]:
    room = trip.itinerary.hold.capacity
    overloads = trip.loads > np.multiply(room, 1 + TOLERANCE)
    if not overloads.any():
        return
    rule, holds = _hold_rule(problem.vehicles[trip.report.vehicle], trip)
    for place, index in np.argwhere(overloads).tolist():
        commodity, load = problem.commodities[index], float(trip.loads[place, index])
        detail = (
            f"{_leaving(problem, trip, place)} with {amount(load, commodity.unit)} of "
            f"{commodity.id}; {holds} {amount(room[index], commodity.unit)}."
        )
        stop = trip.itinerary.stops[place]
        yield Violation(rule, load - room[index], detail, stop=stop, commodity=index)


def _hold_rule(vehicle: Vehicle, trip: Trip) -> tuple[Rule, str]:
    if trip.report.layout is not None:
        layout = vehicle.layouts[trip.report.layout].id
        return Rule.LAYOUT, f"no layout fits the route, and the nearest, {layout}, holds"
    if vehicle.compartments:
        return Rule.COMPARTMENTS, "no use of its compartments fits the route, and this one holds"
    return Rule.CAPACITY, "it holds"


def payload(problem: Problem, trip: Trip) -> Iterator[Violation]:
    limit = problem.vehicles[trip.report.vehicle].max_payload
    if limit == np.inf:
        return
    weights = trip.loads @ np.array([commodity.unit_weight for commodity in problem.commodities])
    for place in np.flatnonzero(weights > limit * (1 + TOLERANCE)).tolist():
        weight = float(weights[place])
        detail = (
            f"{_leaving(problem, trip, place)} with a payload of {amount(weight)}; "
            f"its limit is {amount(limit)}."
        )
        yield Violation(Rule.MAX_PAYLOAD, weight - limit, detail, stop=trip.itinerary.stops[place])


def shipments(problem: Problem, trip: Trip) -> Iterator[Violation]:
    if not problem.shipments:
        return
    positions = {stop: position for position, stop in enumerate(trip.report.stops)}
    for stop, position in positions.items():
        if (shipment := problem.shipment_of.get(stop)) is None:
            continue
        there, here = problem.stops[shipment.pickup].id, problem.stops[shipment.delivery].id
        if stop == shipment.pickup and shipment.delivery not in positions:
            fault = f"collects shipment {shipment.id} at stop {there}, but never takes it to {here}"
        elif positions.get(shipment.pickup, position + 1) > position:
            fault = (
                f"reaches stop {here} without having collected shipment {shipment.id} at {there}"
            )
        else:
            continue
        yield Violation(Rule.SHIPMENT, 1, f"{vehicle_name(problem, trip)} {fault}.", stop=stop)


def reloads(problem: Problem, trip: Trip) -> Iterator[Violation]:
    reload = problem.vehicles[trip.report.vehicle].reload
    for stop, location in trip.report.reloads:
        if reload is None:
            fault = "it has no reload"
        elif location not in reload.locations:
            fault = "that is not among its places to reload"
        elif stop == trip.report.stops[-1]:
            fault = "no stop follows"
        else:
            continue
        detail = (
            f"{vehicle_name(problem, trip)} reloads at {problem.network.location_ids[location]} "
            f"after stop {problem.stops[stop].id}, but {fault}."
        )
        yield Violation(Rule.RELOAD, 1, detail, stop=stop)


def departure(problem: Problem, trip: Trip) -> Iterator[Violation]:
    """What a vehicle that has left cannot have on board for its first trip."""
    vehicle = problem.vehicles[trip.report.vehicle]
    if not vehicle.departed:
        return
    name = vehicle_name(problem, trip)
    for index in trip.itinerary.stops_of(trip.itinerary.trips[0]):
        stop = problem.stops[index]
        if after(stop.release_time, vehicle.shift_start):
            early = stop.release_time - vehicle.shift_start
            detail = (
                f"{name} departed {amount(early, problem.units.time)} before the release time "
                f"of stop {stop.id}."
            )
            yield Violation(Rule.RELEASE_TIME, early, detail, stop=index)
        if problem.has_loaded(trip.report.vehicle, index):
            continue
        for kind, quantity in enumerate(stop.delivery):
            if quantity > 0:
                commodity = problem.commodities[kind]
                detail = (
                    f"{name} has departed without the {amount(quantity, commodity.unit)} "
                    f"of {commodity.id} for stop {stop.id}."
                )
                yield Violation(Rule.DEPARTED, quantity, detail, stop=index, commodity=kind)


def _leaving(problem: Problem, trip: Trip, place: int) -> str:
    if not place and problem.vehicles[trip.report.vehicle].open_start:
        return f"{vehicle_name(problem, trip)} begins"
    return f"{vehicle_name(problem, trip)} leaves {place_name(problem, trip, place)}"
