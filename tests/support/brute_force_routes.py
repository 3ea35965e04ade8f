"""The brute force's reading of one vehicle's routes."""

import math
from functools import cache
from itertools import product
from typing import NamedTuple

from tests.support.brute_force_times import ALWAYS, Call, preferred, schedules, within

KILOMETRES = {"m": 1e-3, "km": 1.0, "mi": 1.609344, "nmi": 1.852}
PER_HOUR = {"s": 3600, "min": 60, "h": 1}


class Tour(NamedTuple):
    """A route that keeps every rule. Its times are `None` if the vehicle has no speed."""

    distance: float
    cost: float
    departure: float | None
    end: float | None

    def value(self, objective):
        return {"distance": self.distance, "cost": self.cost, "makespan": self.end}[objective]


class Walk(NamedTuple):
    """The beginning of a route. `cost` lacks the part that is paid for the route's duration.

    `load` is on board now, and the present trip's legs are those of `calls[trip:]`.
    """

    place: int | None
    load: tuple[float, ...]
    ready: float
    cost: float
    stops: tuple[int, ...] = ()
    reloads: tuple[tuple[int, int], ...] = ()
    calls: tuple[Call, ...] = ()
    trip: int = 0
    distance: float = 0.0
    trip_distance: float = 0.0
    driving: float = 0.0


class Driver:
    """Judges the routes of one vehicle. A step that breaks a rule gives `None`."""

    def __init__(self, problem, index):
        self.problem, self.index, self.vehicle = problem, index, problem.vehicles[index]
        vehicle = self.vehicle
        self.nothing = (0.0,) * len(problem.commodities)
        self.shipments = {end: s for s in problem.shipments for end in (s.pickup, s.delivery)}
        self.matrices = problem.network.matrices.get(vehicle.profile)
        self.by_matrix = self.matrices is not None and self.matrices.durations is not None
        self.timed = self.by_matrix or vehicle.speed is not None
        self.holds = self._holds()
        self.leg, self.fits = cache(self._leg), cache(self._fits)
        start = None if vehicle.open_start else vehicle.start
        self.outset = Walk(start, self.nothing, vehicle.shift_start, vehicle.fixed_cost)

    def tour(self, stops, reloads=()):
        """To the end that is best for the objective, and then nearest."""
        walk, places = self.outset, dict(reloads)
        if len(places) < len(reloads) or not places.keys() <= set(stops[:-1]):
            return None
        for stop in stops:
            walk = walk and self.visit(walk, stop)
            if stop in places:
                walk = walk and self.reload(walk, places[stop])
        if not (tours := self.finish(walk) if walk else []):
            return None
        objective = self.problem.objective
        best = min(tour.value(objective) for tour in tours)
        return min(tour for tour in tours if within(tour.value(objective), best))

    def walks(self, walk=None):
        """Every way to go on to one more stop or several, but for those that break a rule."""
        walk = walk or self.outset
        places = self.vehicle.reload.locations if self.vehicle.reload and walk.stops else ()
        for before in filter(None, [walk, *(self.reload(walk, place) for place in places)]):
            for stop in range(len(self.problem.stops)):
                if longer := self.visit(before, stop):
                    yield longer
                    yield from self.walks(longer)

    def visit(self, walk, index):
        stop, vehicle = self.problem.stops[index], self.vehicle
        if not self._may_come_next(walk, index):
            return None
        shipment = self.shipments.get(index)
        on = shipment.amount if shipment and shipment.pickup == index else stop.pickup
        off = shipment.amount if shipment and shipment.delivery == index else stop.delivery
        # The stop's delivery has been on board, and its release awaited, since the trip began.
        calls, ready = list(walk.calls), walk.ready
        for leg in range(walk.trip, len(calls)):
            calls[leg] = calls[leg]._replace(load=_plus(calls[leg].load, stop.delivery))
        if walk.trip:
            opens = max(calls[walk.trip - 1].windows[0][0], stop.release_time)
            calls[walk.trip - 1] = calls[walk.trip - 1]._replace(windows=((opens, math.inf),))
        else:
            ready = max(ready, stop.release_time)
        work = dict(stop.service_time_by_type).get(vehicle.type, stop.service_time)
        work += self._handling(_plus(on, off))
        if walk.place != stop.location:
            work += dict(stop.setup_time_by_type).get(vehicle.type, stop.setup_time)
        walk = walk._replace(
            load=_plus(walk.load, stop.delivery),
            ready=ready,
            cost=walk.cost + vehicle.service_time_cost * work,
            stops=(*walk.stops, index),
            calls=tuple(calls),
        )
        walk = self._drive(walk, stop.location, self._windows(index), work)
        return walk and walk._replace(load=self._on_board(walk.stops, walk.reloads))

    def reload(self, walk, place):
        rule = self.vehicle.reload
        if not rule or place not in rule.locations or len(walk.reloads) >= rule.max:
            return None
        reloads = (*walk.reloads, (walk.stops[-1], place))
        walk = self._drive(walk, place, ALWAYS, rule.time)
        return walk and walk._replace(
            load=self._on_board(walk.stops, reloads),
            reloads=reloads,
            trip=len(walk.calls),
            trip_distance=0.0,
        )

    def finish(self, walk):
        """A `Tour` for each end at which the route can be over."""
        vehicle = self.vehicle
        undelivered = any(
            s.pickup in walk.stops and s.delivery not in walk.stops for s in self.problem.shipments
        )
        if undelivered or len(walk.stops) < len(vehicle.locked_stops):
            return []
        ends = [self._drive(walk, end, ALWAYS, 0.0) for end in (vehicle.end, *vehicle.other_ends)]
        return [tour for end in ends if end and (tour := self._timed(end))]

    def least_value(self, walk):
        """No way to finish has a lower value."""
        end = walk.ready + sum(call.travel + call.work for call in walk.calls)
        return Tour(walk.distance, walk.cost, walk.ready, end).value(self.problem.objective)

    def _timed(self, walk):
        if not self.timed:
            return Tour(walk.distance, walk.cost, None, None)
        if not (options := list(schedules(self.vehicle, walk.ready, walk.calls))):
            return None
        rate = self.vehicle.time_cost
        cheapest = self.problem.objective == "cost" and rate > 0
        departure, end = preferred(options, shortest_first=cheapest)
        return Tour(walk.distance, walk.cost + rate * (end - departure), departure, end)

    def _drive(self, walk, place, windows, work):
        vehicle = self.vehicle
        distance, travel, toll = self.leg(walk.place, place)
        if distance == math.inf:
            return None
        price = vehicle.distance_cost * distance + vehicle.travel_time_cost * travel + toll
        walk = walk._replace(
            place=place,
            cost=walk.cost + price,
            calls=(*walk.calls, Call(travel, walk.load, windows, work)),
            distance=walk.distance + distance,
            trip_distance=walk.trip_distance + distance,
            driving=walk.driving + travel,
        )
        valid = (
            within(walk.distance, vehicle.max_distance)
            and within(walk.trip_distance, vehicle.max_trip_distance)
            and within(walk.driving, vehicle.max_travel_time)
            and self.fits(frozenset(call.load for call in walk.calls))
        )
        return walk if valid else None

    def _may_come_next(self, walk, index):
        stop, vehicle = self.problem.stops[index], self.vehicle
        due = vehicle.locked_stops[len(walk.stops) : len(walk.stops) + 1]
        if index in walk.stops or len(walk.stops) >= vehicle.max_stops or due not in ((), (index,)):
            return False
        if not due and any(index in other.locked_stops for other in self.problem.vehicles):
            return False
        if any(skill not in vehicle.skills for skill in stop.skills):
            return False
        if stop.allowed_vehicles is not None and self.index not in stop.allowed_vehicles:
            return False
        if index in self.shipments and self.shipments[index].pickup not in (index, *walk.stops):
            return False
        if vehicle.departed and not walk.reloads and sum(stop.delivery) > 0:
            allowed = {self.problem.vehicles[other].id for other in stop.allowed_vehicles or ()}
            return index in vehicle.locked_stops or allowed == {vehicle.id}
        return True

    def _on_board(self, stops, reloads):
        """After these stops and reloads, not counting the deliveries for later stops."""
        trip = stops[stops.index(reloads[-1][0]) + 1 :] if reloads else stops
        amounts = [self.problem.stops[stop].pickup for stop in trip]
        amounts += [
            s.amount
            for s in self.problem.shipments
            if s.pickup in stops and s.delivery not in stops
        ]
        return _plus(self.nothing, *amounts)

    def _windows(self, index):
        windows = self.problem.stops[index].time_windows or ALWAYS
        if self.vehicle.running_late and index in self.vehicle.locked_stops:
            last = max(closes for _, closes in windows)
            return tuple((a, math.inf if b == last else b) for a, b in windows)
        return windows

    def _handling(self, amounts):
        times = [
            c.handling_time * a for c, a in zip(self.problem.commodities, amounts, strict=True)
        ]
        return sum(times) if self.problem.handling == "sequential" else max(times, default=0)

    def _holds(self):
        """Each set of capacities that the vehicle can have for a route."""
        vehicle = self.vehicle
        if vehicle.layouts:
            return {layout.capacity for layout in vehicle.layouts}
        holds = set()
        for uses in product(*(tank.commodities or [None] for tank in vehicle.compartments)):
            tanks = list(zip(vehicle.compartments, uses, strict=True))
            holds.add(
                tuple(
                    own + sum(tank.capacity for tank, use in tanks if use == kind)
                    for kind, own in enumerate(vehicle.capacity)
                )
            )
        return holds

    def _fits(self, loads):
        weights = [commodity.unit_weight for commodity in self.problem.commodities]
        heaviest = max(sum(map(math.prod, zip(load, weights, strict=True))) for load in loads)
        return within(heaviest, self.vehicle.max_payload) and any(
            all(all(map(within, load, hold)) for load in loads) for hold in self.holds
        )

    def _leg(self, a, b):
        """Distance, travel time and toll. An open start or end is `None`, and has no leg."""
        network, vehicle, matrices = self.problem.network, self.vehicle, self.matrices
        if a is None or b is None:
            return 0.0, 0.0, 0.0
        toll = 0.0 if matrices is None or matrices.costs is None else float(matrices.costs[a][b])
        if matrices is not None:
            distance = float(matrices.distances[a][b])
        elif network.geographic:
            radius = 6371.0088 / KILOMETRES[network.units.distance]
            chord = math.dist(*(_on_unit_sphere(*network.coordinates[p]) for p in (a, b)))
            distance = 2 * radius * math.asin(min(1.0, chord / 2))
        else:
            distance = math.dist(network.coordinates[a], network.coordinates[b])
        if self.by_matrix:
            return distance, float(matrices.durations[a][b]) / vehicle.speed_factor, toll
        hours = distance / vehicle.speed if self.timed else 0.0
        return distance, hours * PER_HOUR[network.units.time], toll


def _plus(*amounts):
    return tuple(map(sum, zip(*amounts, strict=True)))


def _on_unit_sphere(lat, lon):
    lat, lon = math.radians(lat), math.radians(lon)
    return math.cos(lat) * math.cos(lon), math.cos(lat) * math.sin(lon), math.sin(lat)
