"""Bounds that take a moment at any size. Each drops all but one or two of the problem's rules."""

from collections.abc import Callable
from functools import cached_property
from math import inf

import numpy as np

from combiroute.routing.exact.bounds.kernels.sweeps import nearest, shortest_paths, spanning_forest
from combiroute.routing.exact.bounds.least_legs import Rates, least_legs
from combiroute.routing.exact.common.demand import demand_of, vehicles_needed
from combiroute.routing.exact.common.kinds import pace, penalties
from combiroute.routing.exact.common.pooling import pooled
from combiroute.routing.exact.common.resources import Demand
from combiroute.routing.exact.common.trips import by_trips
from combiroute.routing.model.arrays import Floats
from combiroute.routing.model.problem import Objective, Problem, Vehicle
from combiroute.routing.model.rules import Prover, takes

# About how many pairs of stops the bounds get through in a second, which decides what there is
# time for. Reading a large matrix out of order is slower than measuring straight lines.
LINES_PER_SECOND, MATRIX_LEGS_PER_SECOND = 1e8, 2e7
_ROUNDING = 1 - 1e-9


def cheap_bound(problem: Problem, seconds: float = inf) -> float:
    if not takes(Prover.CHEAP_BOUNDS, problem):
        return 0.0
    problem = pooled(problem)
    speed = MATRIX_LEGS_PER_SECOND if problem.network.matrices else LINES_PER_SECOND
    thorough = len(problem.stops) ** 2 <= seconds * speed
    if problem.objective is not Objective.MAKESPAN:
        return Relaxed(problem, _cost_rates(problem), thorough).total() * _ROUNDING
    # The makespan is no less than any weighted mean of the vehicles' ends.
    fleet_pace = sum(pace(vehicle) * vehicle.count for vehicle in problem.vehicles)
    mean_end = Relaxed(problem, lambda v: _time_rates(v, pace(v) / fleet_pace), thorough).total()
    farthest = Relaxed(problem, lambda v: _time_rates(v, 1.0), thorough).farthest_stop()
    return max(mean_end, farthest) * _ROUNDING


def _cost_rates(problem: Problem) -> Callable[[Vehicle], Rates]:
    if problem.objective is Objective.COST:
        return lambda v: Rates(
            v.distance_cost,
            v.time_cost + v.travel_time_cost,
            v.time_cost + v.service_time_cost,
            v.fixed_cost,
        )
    return lambda vehicle: Rates(1.0, 0.0, 0.0, 0.0)


def _time_rates(vehicle: Vehicle, weight: float) -> Rates:
    return Rates(0.0, weight, weight, weight * vehicle.shift_start)


def _fixed_costs(problem: Problem, rates: Callable[[Vehicle], Rates]) -> float:
    """Of the cheapest vehicles, as many as are needed."""
    counts = [vehicle.count for vehicle in problem.vehicles]
    fixed = np.sort(np.repeat([rates(vehicle).fixed for vehicle in problem.vehicles], counts))
    return float(fixed[: _fewest_routes(problem, demand_of(problem))].sum()) if fixed.any() else 0.0


def _fewest_routes(problem: Problem, demand: Demand) -> int:
    if problem.use_all_vehicles:
        return sum(vehicle.count for vehicle in problem.vehicles)
    return int(vehicles_needed(demand, demand.amounts.sum(axis=0, keepdims=True))[0])


class Relaxed:
    """The problem with every leg at the least that it costs any vehicle, and a route a trip.

    Unless `thorough`, it does without the passes that visit legs out of order.
    """

    def __init__(self, problem: Problem, rates: Callable[[Vehicle], Rates], thorough: bool) -> None:
        self.fixed_costs = _fixed_costs(problem, rates)
        self.earliest_start = min(vehicle.shift_start for vehicle in problem.vehicles)
        self.problem = problem = by_trips(problem)
        self.thorough, vehicles = thorough, problem.vehicles
        legs = least_legs(problem, list(map(rates, vehicles)))
        self.metric, self.scale, self.blur, self.discount = legs
        self.places = np.array([stop.location for stop in problem.stops], np.int64)
        self.starts = np.unique(np.array([v.start for v in vehicles if not v.open_start], np.int64))
        self.open_starts = sum(vehicle.count for vehicle in vehicles if vehicle.open_start)
        self.penalties = penalties(problem)
        self.required = np.isinf(self.penalties)
        timed = [rates(vehicle).service * problem.has_times(vehicle) for vehicle in vehicles]
        times = [problem.stop_times_for(name) for name in {vehicle.type for vehicle in vehicles}]
        self.work = np.min(times, axis=0) * min(timed)
        self.demand = demand_of(problem)
        # Only straight lines are known to make a detour no shorter than the direct leg.
        self.straight = not len(self.metric.matrix)

    def total(self) -> float:
        bounds = [self.radial() + self._work_required(), 0.0]
        if self.thorough and (self.straight or self.required.all()):
            bounds.append(self.forest() + self._work_required())
        if not self.straight or (self.thorough and not self.required.all()):
            bounds.append(self.cheapest_arrivals())
        return max(max(bounds) - self.discount, 0.0) + self.fixed_costs

    def cheapest_arrivals(self) -> float:
        """Each stop is arrived at by some leg, or its penalty is paid."""
        origins = np.append(self.places, self.starts)
        arrivals = self._costs(nearest(self.metric, origins, self.places, False, True))
        return self._but_open_starts(np.minimum(arrivals + self.work, self.penalties))

    def forest(self) -> float:
        """Without their last legs, the routes join every stop to a start."""
        link = self._from_starts[self.required]
        if len(link):
            spanning_forest(self.metric, self.places[self.required], link)
        return self._but_open_starts(self._costs(link))

    def radial(self) -> float:
        """However many vehicles the stops beyond some radius need, so many routes reach it."""
        trips = self._round_trips[self.required]
        if np.isinf(trips).any():
            return inf
        order = np.argsort(-trips)
        beyond = self.demand.amounts[:-1][self.required][order].cumsum(axis=0)
        needed = np.maximum(vehicles_needed(self.demand, beyond), 1)
        return float((-np.diff(trips[order], append=0.0) * needed).sum())

    def farthest_stop(self) -> float:
        """Some route serves each stop, no sooner than it opens, or its penalty is paid."""
        stops = self.problem.stops
        opens = [min((opens for opens, _ in stop.time_windows), default=0.0) for stop in stops]
        arrival = self.earliest_start + self._ways_out
        ends = np.maximum(arrival, opens) + self.work + self._ways_home - self.discount
        return float(np.minimum(ends, self.penalties).max())

    def _work_required(self) -> float:
        return float(self.work[self.required].sum())

    def _but_open_starts(self, arrivals: Floats) -> float:
        """With the last legs, and without the dearest arrival for each route that needs none."""
        paid = np.sort(arrivals)[: max(len(arrivals) - self.open_starts, 0)]
        routes = _fewest_routes(self.problem, self.demand)
        last_legs = float(self._costs(self._to_ends).min()) * routes if routes else 0.0
        return float(paid.sum()) + last_legs

    @cached_property
    def _from_starts(self) -> Floats:
        return nearest(self.metric, self.starts, self.places, False, False)

    @cached_property
    def _to_ends(self) -> Floats:
        ends = [vehicle.ends for vehicle in self.problem.vehicles]
        if not all(ends):
            return np.zeros(len(self.places))
        return nearest(self.metric, np.unique(np.concatenate(ends)), self.places, True, False)

    @property
    def _round_trips(self) -> Floats:
        return self._ways_out + self._ways_home

    @cached_property
    def _ways_out(self) -> Floats:
        if self.open_starts:
            return np.zeros(len(self.places))
        return self._shortest(self._from_starts, back=False)

    @cached_property
    def _ways_home(self) -> Floats:
        return self._shortest(self._to_ends, back=True)

    def _shortest(self, direct: Floats, *, back: bool) -> Floats:
        reach = direct.copy()
        if not self.straight and self.thorough:
            shortest_paths(self.metric, self.places, reach, back)
        elif not self.straight:
            reach[:] = direct.min()
        return self._costs(reach)

    def _costs(self, legs: Floats) -> Floats:
        missing = np.isinf(legs)
        costs = np.maximum(np.where(missing, 0.0, legs) - self.blur, 0.0) * self.scale
        return np.where(missing, inf, costs)
