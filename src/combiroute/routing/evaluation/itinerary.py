"""A route up to its last stop: the places that it calls at, and what is on board between them."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from combiroute.routing.evaluation.holds import Hold, choose_hold
from combiroute.routing.model.arrays import Floats
from combiroute.routing.model.plan import Route
from combiroute.routing.model.problem import Problem


class Itinerary(NamedTuple):
    """`locations`, `stops` and the rows of `loads` are by place: the start, stops and reloads.

    An open start stands at the first stop's location. `trips` has, for each, the place that it
    leaves from and the place that it leads to, which for the last is one past these lists.
    `excused` has the places that a vehicle which is `running_late` may reach late.
    """

    route: Route
    locations: list[int]
    stops: list[int | None]
    trips: list[tuple[int, int]]
    excused: list[int]
    loads: Floats
    hold: Hold

    def stops_of(self, trip: tuple[int, int]) -> list[int]:
        return [stop for stop in self.stops[trip[0] : trip[1]] if stop is not None]


def lay_out(problem: Problem, route: Route) -> Itinerary:
    vehicle, reloads = problem.vehicles[route.vehicle], dict(route.reloads)
    locations, trip_starts = [vehicle.start], [0]
    stops: list[int | None] = [None]
    for stop in route.stops:
        locations.append(problem.stops[stop].location)
        stops.append(stop)
        if stop in reloads:
            trip_starts.append(len(stops))
            locations.append(reloads.pop(stop))
            stops.append(None)
    if vehicle.open_start:
        locations[0] = locations[1]
    trips = list(pairwise([*trip_starts, len(stops)]))
    locked = set(vehicle.locked_stops if vehicle.running_late else ())
    excused = [place for place, stop in enumerate(stops) if stop in locked]
    loads = np.zeros((len(stops), len(problem.commodities)))
    hold = Hold(vehicle.capacity)
    itinerary = Itinerary(route, locations, stops, trips, excused, loads, hold)
    if problem.commodities:
        _load(problem, itinerary)
    if vehicle.layouts or vehicle.compartments:
        return itinerary._replace(hold=choose_hold(vehicle, loads.max(axis=0).tolist()))
    return itinerary


def _load(problem: Problem, itinerary: Itinerary) -> None:
    # Sums rather than a running balance: subtracting would leave rounding dust in the hold.
    loads = itinerary.loads
    for first, last in itinerary.trips:
        stops = np.array(itinerary.stops[first + 1 : last], np.intp)
        loads[first : last - 1] = problem.deliveries[stops[::-1]].cumsum(axis=0)[::-1]
        loads[first + 1 : last] += problem.pickups[stops].cumsum(axis=0)
    if not problem.shipments:
        return
    places = {stop: place for place, stop in enumerate(itinerary.stops) if stop is not None}
    for stop, place in places.items():
        if (shipment := problem.shipment_of.get(stop)) and stop == shipment.pickup:
            off = places.get(shipment.delivery, 0)
            loads[place : off if off > place else None] += shipment.amount
