"""The true answer to a small problem, by trying every route and every way to share the stops.

This is a second reading of the rules. It uses a problem's raw fields and none of the product's
logic, so that a fault there cannot hide by being here too. It suits up to 7 stops.
"""

import math
from dataclasses import dataclass
from itertools import pairwise, permutations, product
from typing import NamedTuple

KILOMETRES = {"m": 1e-3, "km": 1.0, "mi": 1.609344, "nmi": 1.852}
PER_HOUR = {"s": 3600, "min": 60, "h": 1}


class Tour(NamedTuple):
    """A route that keeps every rule. Its times are `None` if the vehicle has no speed."""

    distance: float
    cost: float
    departure: float | None
    end: float | None


@dataclass(frozen=True)
class Optimum:
    """`value`, `distance` and `plan` are `None` if no plan keeps every rule.

    `distance` is the least among the plans of optimal value, which is makespan's tie-break.
    `plan` holds (vehicle, stops) pairs. `most_served` counts the required stops in the best
    partial plan, and `servable` holds the stops that are on at least one valid route.
    """

    value: float | None
    distance: float | None
    plan: tuple[tuple[int, tuple[int, ...]], ...] | None
    most_served: int
    servable: frozenset[int]

    @property
    def feasible(self):
        return self.value is not None


class _Part(NamedTuple):
    """Some routes, and what they add up to in the objective before penalties."""

    value: float
    distance: float
    routes: tuple


def optimum(problem):
    options = [_best_routes(problem, index) for index in range(len(problem.vehicles))]
    locked = {stop for vehicle in problem.vehicles for stop in vehicle.locked_stops}
    required = {i for i, stop in enumerate(problem.stops) if stop.penalty is None} | locked
    partial = _share_out(problem, options, may_idle=lambda vehicle: True)
    most_served = max(len(served & required) for served in partial)
    servable = frozenset().union(*partial)

    complete = _share_out(
        problem, options, lambda vehicle: not (problem.use_all_vehicles or vehicle.locked_stops)
    )
    plans = [
        part._replace(value=part.value + _penalties(problem, served))
        for served, parts in complete.items()
        if required <= served
        for part in parts
    ]
    if not plans:
        return Optimum(None, None, None, most_served, servable)
    value = min(plan.value for plan in plans)
    best = min((p for p in plans if _within(p.value, value)), key=lambda plan: plan.distance)
    return Optimum(value, best.distance, best.routes, most_served, servable)


def check_route(problem, vehicle, stops):
    """The `Tour` if the vehicle (an index) can serve these stops in this order, else `None`."""
    return _Driver(problem, vehicle).tour(tuple(stops))


def _within(amount, limit):
    return amount <= limit + 1e-9 * limit


def _penalties(problem, served):
    return sum(stop.penalty for i, stop in enumerate(problem.stops) if i not in served)


def _best_routes(problem, index):
    """For each set of stops, the orders that no other beats in both value and distance."""
    driver = _Driver(problem, index)
    found = {}
    for length in range(1, len(driver.permitted) + 1):
        for stops in permutations(sorted(driver.permitted), length):
            if tour := driver.tour(stops):
                value = {"distance": tour.distance, "cost": tour.cost, "makespan": tour.end}
                part = _Part(value[problem.objective], tour.distance, ((index, stops),))
                found.setdefault(frozenset(stops), []).append(part)
    return {stops: _undominated(parts) for stops, parts in found.items()}


def _undominated(parts):
    kept = []
    for part in sorted(parts):
        if not kept or part.distance < kept[-1].distance:
            kept.append(part)
    return kept


def _share_out(problem, options, may_idle):
    """The best ways to serve each set of stops, giving each copy of a vehicle one route or none."""
    combine = max if problem.objective == "makespan" else sum
    plans = {frozenset(): [_Part(0.0, 0.0, ())]}
    for vehicle, routes in zip(problem.vehicles, options, strict=True):
        for _ in range(min(vehicle.count, len(problem.stops) + 1)):
            grown = {s: list(parts) for s, parts in plans.items()} if may_idle(vehicle) else {}
            for served, stops in product(plans, routes):
                if served.isdisjoint(stops):
                    grown.setdefault(served | stops, []).extend(
                        _Part(
                            combine((a.value, b.value)),
                            a.distance + b.distance,
                            a.routes + b.routes,
                        )
                        for a, b in product(plans[served], routes[stops])
                    )
            plans = {served: _undominated(parts) for served, parts in grown.items()}
    return plans


class _Driver:
    """Judges the routes of one vehicle."""

    def __init__(self, problem, index):
        self.problem, self.index, self.vehicle = problem, index, problem.vehicles[index]
        self.permitted = {stop for stop in range(len(problem.stops)) if self._may_visit(stop)}
        places = range(len(problem.network.location_ids))
        self.legs = {(a, b): self._leg(a, b) for a in places for b in places}
        self.work = [self._time_at(stop) for stop in problem.stops]

    def tour(self, stops):
        vehicle = self.vehicle
        if (
            len(stops) > vehicle.max_stops
            or len(set(stops)) < len(stops)
            or not self.permitted.issuperset(stops)
            or stops[: len(vehicle.locked_stops)] != vehicle.locked_stops
        ):
            return None
        places = [vehicle.start, *(self.problem.stops[stop].location for stop in stops)]
        legs = [self.legs[pair] for pair in pairwise(places)]
        legs.append(self.legs[places[-1], places[-1] if vehicle.end is None else vehicle.end])
        distance = sum(length for length, _ in legs)
        if distance == math.inf or not _within(distance, vehicle.max_distance):
            return None
        if not self._load_fits([self.problem.stops[stop] for stop in stops]):
            return None
        cost = vehicle.fixed_cost + vehicle.distance_cost * distance
        if legs[0][1] is None:
            return Tour(distance, cost, None, None)
        if not (schedules := list(self._schedules(stops, [time for _, time in legs]))):
            return None
        departure, end = self._preferred(schedules)
        return Tour(distance, cost + vehicle.time_cost * (end - departure), departure, end)

    def _may_visit(self, index):
        stop, vehicle = self.problem.stops[index], self.vehicle
        others = [v for i, v in enumerate(self.problem.vehicles) if i != self.index]
        if any(index in other.locked_stops for other in others):
            return False
        if any(skill not in vehicle.skills for skill in stop.skills):
            return False
        if stop.allowed_vehicles is not None and self.index not in stop.allowed_vehicles:
            return False
        if vehicle.departed and sum(stop.delivery) > 0:
            return index in vehicle.locked_stops or len(stop.allowed_vehicles or ()) == 1
        return True

    def _leg(self, a, b):
        """Distance and travel time."""
        network, vehicle = self.problem.network, self.vehicle
        matrices = network.matrices.get(vehicle.profile)
        if matrices is not None:
            distance = float(matrices.distances[a][b])
        elif network.geographic:
            radius = 6371.0088 / KILOMETRES[network.units.distance]
            chord = math.dist(*(_on_unit_sphere(*network.coordinates[p]) for p in (a, b)))
            distance = 2 * radius * math.asin(min(1.0, chord / 2))
        else:
            distance = math.dist(network.coordinates[a], network.coordinates[b])
        if matrices is not None and matrices.durations is not None:
            return distance, float(matrices.durations[a][b]) / vehicle.speed_factor
        if vehicle.speed is None:
            return distance, None
        return distance, distance / vehicle.speed * PER_HOUR[network.units.time]

    def _time_at(self, stop):
        times = [
            commodity.handling_time * (stop.delivery[kind] + stop.pickup[kind])
            for kind, commodity in enumerate(self.problem.commodities)
        ]
        sequential = self.problem.handling == "sequential"
        return stop.service_time + (sum(times) if sequential else max(times, default=0))

    def _load_fits(self, stops):
        for done in range(len(stops) + 1):
            weight = 0.0
            for kind, commodity in enumerate(self.problem.commodities):
                load = sum([stop.pickup[kind] for stop in stops[:done]])
                load += sum([stop.delivery[kind] for stop in stops[done:]])
                if not _within(load, self.vehicle.capacity[kind]):
                    return False
                weight += load * commodity.unit_weight
            if not _within(weight, self.vehicle.max_payload):
                return False
        return True

    def _schedules(self, stops, travel):
        """For each choice of windows that works, the earliest end and the latest start for it.

        Leaving later still would move the end by as much, so no schedule is shorter either.
        """
        vehicle = self.vehicle
        choices = [self.problem.stops[stop].time_windows or [(0, math.inf)] for stop in stops]
        for windows in product(*choices):
            calls = list(zip(stops, windows, travel, strict=False))
            clock, in_time = vehicle.shift_start, True
            for stop, (opens, closes), leg in calls:
                in_time = in_time and _within(clock + leg, closes)
                clock = max(clock + leg, opens) + self.work[stop]
            end = clock + travel[-1]
            for stop, (_, closes), leg in reversed(calls):
                clock = min(clock - self.work[stop], closes) - leg
            departure = vehicle.shift_start if vehicle.departed else max(clock, vehicle.shift_start)
            if (
                in_time
                and _within(end, vehicle.shift_end)
                and _within(end - departure, vehicle.max_duration)
            ):
                yield departure, end

    def _preferred(self, schedules):
        if self.problem.objective == "cost" and self.vehicle.time_cost > 0:
            least = min(end - departure for departure, end in schedules)
            # The margin is for the rounding of the subtraction, which is relative to the end.
            schedules = [(d, end) for d, end in schedules if _within(end - d - 1e-14 * end, least)]
        earliest = min(end for _, end in schedules)
        return max(schedule for schedule in schedules if _within(schedule[1], earliest))


def _on_unit_sphere(lat, lon):
    lat, lon = math.radians(lat), math.radians(lon)
    return math.cos(lat) * math.cos(lon), math.cos(lat) * math.sin(lon), math.sin(lat)
