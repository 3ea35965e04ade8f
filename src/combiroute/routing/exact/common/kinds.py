"""The fleet as the models see it: identical vehicles merged, each kind with its own legs.

Stops keep their indices. The node after the last stop is the depot, which is a vehicle's start
where a leg leaves it and its end where a leg enters it.

Where a route has a choice between two nodes, such as a reload or one of several ends, the leg has
the least of each measure. So no route is shorter, quicker or cheaper than its legs say.
"""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import cycle
from math import inf

import numpy as np

from combiroute.routing.exact.common.holds import (
    STRETCH,
    by_node,
    layouts_of,
    loads,
    route_capacity,
    trips_of,
)
from combiroute.routing.exact.common.places import Places
from combiroute.routing.exact.common.value import fixed_cost
from combiroute.routing.model.arrays import Flags, Floats
from combiroute.routing.model.plan import Plan, Route
from combiroute.routing.model.problem import Objective, Problem, Vehicle


@dataclass(frozen=True, eq=False)
class Kind:
    """Interchangeable vehicles. `members` has the index of one for every copy."""

    problem: Problem
    members: tuple[int, ...]

    @property
    def vehicle(self) -> Vehicle:
        return self.problem.vehicles[self.members[0]]

    @property
    def count(self) -> int:
        return len(self.members)

    @property
    def must_drive(self) -> bool:
        return self.problem.use_all_vehicles or bool(self.vehicle.locked_stops)

    @property
    def fixed_cost(self) -> float:
        return fixed_cost(self.problem, self.vehicle)

    @property
    def time_cost(self) -> float:
        return self.vehicle.time_cost if self.problem.objective is Objective.COST else 0.0

    @cached_property
    def is_plain(self) -> bool:
        """Whether its legs and the limits on their totals say all that there is to a route."""
        problem, vehicle = self.problem, self.vehicle
        has_windows = any(stop.time_windows for stop in problem.stops)
        return not (
            problem.shipments
            or self.places.reloads
            or vehicle.other_ends
            or vehicle.breaks
            or vehicle.layouts
            or vehicle.compartments
            or vehicle.max_travel_time < inf
            or any(stop.release_time > vehicle.shift_start for stop in problem.stops)
            or (has_windows and self.avoidable_setup.any())
        )

    @property
    def max_distance(self) -> float:
        """With the tolerance that the rules allow."""
        trips = trips_of(self.problem, self.vehicle)
        return min(self.vehicle.max_distance, trips * self.vehicle.max_trip_distance) * STRETCH

    @cached_property
    def places(self) -> Places:
        return Places(self.problem, self.vehicle)

    @cached_property
    def layouts(self) -> Floats:
        """A row for each, with what it holds of each column of `loads` on one trip."""
        return layouts_of(self.vehicle)[:, : loads(self.problem)[0].shape[1]].copy()

    @cached_property
    def capacity(self) -> Floats:
        """For each column of `loads`, with the tolerance that the rules allow."""
        return route_capacity(self.problem, self.vehicle)[: self.layouts.shape[1]]

    @cached_property
    def distance(self) -> Floats:
        """Between nodes; infinite for a leg that no valid route of this kind can contain."""
        return np.where(self._possible_legs(), self.least(self.places.distances()), inf)

    @cached_property
    def travel(self) -> Floats:
        """From leaving a node until `work` begins at the next; 0 where there is no leg."""
        places = self.places
        legs = places.travel_times()
        legs[:, places.reloads] += places.work[places.reloads]
        legs[:, : places.start] += self._avoidable_setups()
        return np.where(np.isfinite(self.distance), self.least(legs), 0.0)

    @cached_property
    def avoidable_setup(self) -> Floats:
        """By stop: the set-up of one that the vehicle may reach from the same location."""
        places = self.places
        calls = np.bincount(places.locations[: places.ends.start] + 1)
        is_shared = calls[places.locations[: places.start] + 1] > 1
        return np.asarray(places.setup[: places.start] * is_shared)

    @cached_property
    def work(self) -> Floats:
        """The time spent at each node, wherever the vehicle comes from."""
        places = self.places
        certain = places.setup[: places.start] - self.avoidable_setup
        return np.append(places.work[: places.start] + certain, 0.0)

    @cached_property
    def cost(self) -> Floats:
        """What each leg adds to the objective, waiting aside. Under makespan, its distance."""
        if self.problem.objective is not Objective.COST:
            return self.distance
        vehicle, legs = self.vehicle, self.places.costs()
        legs[:, : self.places.start] += vehicle.service_time_cost * self._avoidable_setups()
        cost = self.least(legs) + vehicle.time_cost * self.travel
        at_node = (vehicle.time_cost + vehicle.service_time_cost) * self.work
        at_node[-1] = self.fixed_cost
        return np.where(np.isfinite(self.distance), cost + _on_both_legs(at_node), inf)

    @cached_property
    def elapsed(self) -> Floats:
        """Adds up, over a route's legs, to when the route ends if it never waits."""
        at_node = np.append(self.work[:-1], self.vehicle.shift_start)
        return np.where(np.isfinite(self.distance), self.travel + _on_both_legs(at_node), inf)

    def dearest(self, fixed_cost: float) -> Floats:
        """The most that each leg can add to the objective. The last also has waits and breaks."""
        legs = self._most(self.places.whole_costs())
        legs[:, -1] += fixed_cost + self.time_cost * self._longest_pause()
        return legs

    def slowest(self) -> Floats:
        """Adds up, over a route's legs, to no less than when the route ends."""
        legs = self._most(self.places.times())
        legs[:, -1] += self._longest_pause()
        return legs

    def windows(self, stop: int) -> list[tuple[float, float]]:
        """Sorted by opening. A vehicle that is running late finds the last one still open."""
        windows = sorted(self.problem.stops[stop].time_windows) or [(-inf, inf)]
        if self.vehicle.running_late and stop in self.vehicle.locked_stops:
            last = max(closes for _, closes in windows)
            return [(opens, inf if closes == last else closes) for opens, closes in windows]
        return windows

    def least(self, legs: Floats) -> Floats:
        """From places to nodes: the direct leg or one by way of a reload, and the best end."""
        places, stops = self.places, slice(self.places.start)
        least = legs[: places.start + 1, : places.start + 1].copy()
        least[:, -1] = legs[: places.start + 1, places.ends].min(axis=1)
        for reload in places.reloads:
            through = legs[stops, reload, None] + legs[reload, stops]
            np.minimum(least[stops, stops], through, out=least[stops, stops])
        return least

    def _most(self, legs: Floats) -> Floats:
        most = -self.least(np.where(np.isfinite(legs), -legs, inf))
        return np.where(np.isfinite(self.distance), most, inf)

    def _longest_pause(self) -> float:
        """Until the last moment that a route could wait for, and then every break."""
        stops, breaks = self.problem.stops, self.vehicle.breaks
        windows = [stop.time_windows for stop in stops] + [each.time_windows for each in breaks]
        moments = [opens for own in windows for opens, _ in own]
        moments += [self.vehicle.shift_start, *(stop.release_time for stop in stops)]
        return max(moments) + sum(each.duration for each in breaks)

    def _avoidable_setups(self) -> Floats:
        """From places to stops."""
        locations = self.places.locations
        moves = locations[:, None] != locations[: self.places.start]
        return np.asarray(moves * self.avoidable_setup)

    def _possible_legs(self) -> Flags:
        problem, depot = self.problem, len(self.problem.stops)
        served = np.array([*(problem.may_serve(self.members[0], s) for s in range(depot)), True])
        delivery, pickup = loads(problem)
        largest = np.maximum(np.maximum(delivery, pickup), by_node(problem, abs(problem.shipped)))
        served &= np.any(np.all(largest[:, None] <= self.layouts, axis=2), axis=1)
        for shipment in problem.shipments:
            ends = [shipment.pickup, shipment.delivery]
            served[ends] = served[ends].all()
        possible: Flags = served[:, None] & served[None, :]
        np.fill_diagonal(possible, False)
        for down, up, capacity in zip(delivery.T, pickup.T, self.capacity, strict=True):
            # What is on board before both stops, between them and after both.
            for first, second in ((down, down), (up, down), (up, up)):
                possible &= first[:, None] + second[None, :] <= capacity
        for shipment in problem.shipments:
            possible[depot, shipment.delivery] = possible[shipment.pickup, depot] = False
            possible[shipment.delivery, shipment.pickup] = False
        previous = depot
        for stop in self.vehicle.locked_stops:
            exists = possible[previous, stop]
            possible[previous, :] = possible[:, stop] = False
            possible[previous, stop] = exists
            previous = stop
        return possible


def kinds_of(problem: Problem) -> list[Kind]:
    restrictions: dict[int, list[int]] = defaultdict(list)
    for index, stop in enumerate(problem.stops):
        for allowed in stop.allowed_vehicles or ():
            restrictions[allowed].append(index)
    members: dict[object, list[int]] = defaultdict(list)
    for index, vehicle in enumerate(problem.vehicles):
        likeness = replace(vehicle, id="", count=1), tuple(restrictions[index])
        members[likeness] += [index] * vehicle.count
    return [Kind(problem, tuple(indices)) for indices in members.values() if indices]


def penalties(problem: Problem) -> Floats:
    """The price of leaving each stop out, which is infinite for a required one.

    The two ends of a shipment are left out together, and share its penalty.
    """
    stops = range(len(problem.stops))
    prices = np.array([inf if problem.is_required(s) else problem.penalty_of(s) for s in stops])
    for shipment in problem.shipments:
        prices[[shipment.pickup, shipment.delivery]] = prices[shipment.pickup] / 2
    return prices


def plan_of(kinds: list[Kind], routes: Iterable[Route]) -> Plan:
    """Takes routes that have the index of a kind as their vehicle, and gives each a real one."""
    vehicles = [cycle(kind.members) for kind in kinds]
    return tuple(route._replace(vehicle=next(vehicles[route.vehicle])) for route in routes)


def least_to_depot(legs: Floats) -> Floats:
    """Shortest paths, since the direct leg home need not be the shortest way or exist at all."""
    least = legs[:, -1].copy()
    least[-1] = 0.0
    while ((shorter := np.minimum(least, (legs + least).min(axis=1))) < least).any():
        least = shorter
    return least


def pace(vehicle: Vehicle) -> float:
    """Ranks vehicles by speed, to weigh their times with. Any positive figure would be valid."""
    return vehicle.speed or vehicle.speed_factor


def ceiling(kinds: list[Kind], costs: list[Floats], prices: Floats) -> float:
    """More than any plan costs, given each kind's legs and the prices of leaving stops out."""
    dearest = np.array([np.where(np.isfinite(legs), legs, 0.0).max(axis=0) for legs in costs])
    stops = np.maximum(dearest[:, :-1].max(axis=0), np.where(np.isfinite(prices), prices, 0.0))
    returns = dearest[:, -1] * [min(kind.count, len(prices)) for kind in kinds]
    return 1.01 * float(stops.sum() + returns.sum()) or 1.0


def _on_both_legs(at_node: Floats) -> Floats:
    """Half on the way in and half on the way out, which keeps a symmetric matrix symmetric."""
    return (at_node[:, None] + at_node[None, :]) / 2
