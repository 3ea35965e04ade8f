"""The fleet as the models see it: identical vehicles merged, each kind with its own legs.

Stops keep their indices. The node after the last stop is the depot, which is a vehicle's start
where a leg leaves it and its end where a leg enters it.
"""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from math import inf

import numpy as np

from combiroute.routing.model.arrays import Flags, Floats, Ints
from combiroute.routing.model.plan import Plan, Route
from combiroute.routing.model.problem import TOLERANCE, Objective, Problem, Vehicle

STRETCH = 1 + TOLERANCE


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

    @cached_property
    def capacity(self) -> Floats:
        """For each column of `loads`, with the tolerance that the rules allow."""
        payload = [self.vehicle.max_payload] if _limits_payload(self.problem) else []
        return np.array([*self.vehicle.capacity, *payload], np.float64) * STRETCH

    @cached_property
    def distance(self) -> Floats:
        """Between nodes; infinite for a leg that no valid route of this kind can contain."""
        tails, heads = self._places()
        legs = self.problem.network.distances(self.vehicle.profile, tails, heads)
        if self.vehicle.end is None:
            legs[:, -1] = 0.0
        return np.where(self._possible_legs(), legs, inf)

    @cached_property
    def travel(self) -> Floats:
        """Between nodes; 0 where there is no leg or the vehicle has no travel times."""
        if not self.problem.has_times(self.vehicle):
            return np.zeros_like(self.distance)
        legs = self.problem.travel_times(self.vehicle, *self._places())
        if self.vehicle.end is None:
            legs[:, -1] = 0.0
        return np.where(np.isfinite(self.distance), legs, 0.0)

    @cached_property
    def work(self) -> Floats:
        """The time spent at each node."""
        return np.append(self.problem.stop_times * self.problem.has_times(self.vehicle), 0.0)

    @cached_property
    def cost(self) -> Floats:
        """What each leg adds to the objective, waiting aside. Under makespan, its distance."""
        if self.problem.objective is not Objective.COST:
            return self.distance
        exists = np.isfinite(self.distance)
        cost = self.vehicle.distance_cost * np.where(exists, self.distance, 0.0)
        cost += self.vehicle.time_cost * self.travel
        at_node = self.vehicle.time_cost * self.work
        at_node[-1] = self.vehicle.fixed_cost
        return np.where(exists, cost + _on_both_legs(at_node), inf)

    @cached_property
    def elapsed(self) -> Floats:
        """Adds up, over a route's legs, to when the route ends if it never waits."""
        at_node = np.append(self.work[:-1], self.vehicle.shift_start)
        return np.where(np.isfinite(self.distance), self.travel + _on_both_legs(at_node), inf)

    def _places(self) -> tuple[Ints, Ints]:
        stops, vehicle = [stop.location for stop in self.problem.stops], self.vehicle
        end = vehicle.start if vehicle.end is None else vehicle.end
        return np.array([*stops, vehicle.start])[:, None], np.array([*stops, end])[None, :]

    def _possible_legs(self) -> Flags:
        stops = range(len(self.problem.stops))
        served = np.array([*(self.problem.may_serve(self.members[0], s) for s in stops), True])
        possible: Flags = served[:, None] & served[None, :]
        np.fill_diagonal(possible, False)
        delivery, pickup = loads(self.problem)
        for down, up, capacity in zip(delivery.T, pickup.T, self.capacity, strict=True):
            # What is on board before both stops, between them and after both.
            for first, second in ((down, down), (up, down), (up, up)):
                possible &= first[:, None] + second[None, :] <= capacity
        previous = len(stops)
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


def loads(problem: Problem) -> tuple[Floats, Floats]:
    """Deliveries and pickups by node and commodity. A limited payload is one more commodity."""
    weights = np.array([commodity.unit_weight for commodity in problem.commodities])

    def extended(amounts: Floats) -> Floats:
        if _limits_payload(problem):
            amounts = np.column_stack([amounts, (amounts * weights).sum(axis=1)])
        return np.pad(amounts, ((0, 1), (0, 0)))

    return extended(problem.deliveries), extended(problem.pickups)


def penalties(problem: Problem) -> Floats:
    """The price of leaving each stop out, which is infinite for a required one."""
    prices = [inf if problem.is_required(i) else s.penalty for i, s in enumerate(problem.stops)]
    return np.array(prices, np.float64)


def plan_of(kinds: list[Kind], routes: Iterable[tuple[int, Iterable[int]]]) -> Plan:
    """Gives each route, a kind's index and its stops, to a vehicle of that kind."""
    used = [0] * len(kinds)
    plan = []
    for kind, stops in routes:
        plan.append(Route(kinds[kind].members[used[kind] % kinds[kind].count], tuple(stops)))
        used[kind] += 1
    return tuple(plan)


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


def _limits_payload(problem: Problem) -> bool:
    return any(vehicle.max_payload < inf for vehicle in problem.vehicles)
