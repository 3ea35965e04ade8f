"""A benchmark problem in whole numbers, which is what PyVRP, VROOM and OR-Tools take.

Whatever a rule depends on is rounded to the safe side, so that a peer's feasible plan is feasible.
"""

from math import ceil, floor, inf, log10
from typing import NamedTuple

import numpy as np

from combiroute.routing.model.network import DEFAULT_PROFILE
from combiroute.routing.model.problem import Objective, Problem

FOREVER = 2_000_000_000
# Fractional legs are scaled by the power of ten that takes the longest to at least this.
_LONGEST_LEG = 30_000
# Legs that an instance has rounded to this many parts of a unit are kept exact.
_FINEST_EXACT = 1_000
_MAX_LEG_COST_PER_UNIT = 100
_DUST = 1e-6


class VehicleType(NamedTuple):
    """`useful` is `count` less the copies that no good plan needs. `profile` indexes `times`."""

    count: int
    useful: int
    depot: int
    capacity: list[int]
    fixed_cost: int
    distance_cost: int
    profile: int
    earliest: int
    latest: int
    longest: int
    barred: tuple[int, ...]  # the locations of the stops that it may not serve
    reloads: bool
    breaks: list[tuple[int, tuple[int, int]]]  # duration and window


class IntegerModel:
    """Covers what the benchmark sets use: closed routes, and one window a stop or a break."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.locations = [stop.location for stop in problem.stops]
        self.has_windows = any(stop.time_windows for stop in problem.stops)
        self.makespan = problem.objective is Objective.MAKESPAN
        limited = any(min(v.shift_end, v.max_duration) < inf for v in problem.vehicles)
        self.timed = self.has_windows or self.makespan or limited

        places = np.arange(len(problem.network.location_ids))
        legs = problem.network.distances(DEFAULT_PROFILE, places[:, None], places)
        self._distance_scale = _leg_scale(legs)
        self.distances = np.rint(legs * self._distance_scale).astype(np.int64)
        self._priced = problem.objective is Objective.COST
        rates = [vehicle.distance_cost if self._priced else 1.0 for vehicle in problem.vehicles]
        self._rate_scale = _decimal_scale(np.array(rates))

        self.leg_cost = self.distances.mean() * max(rates) * self._rate_scale
        scale = self._distance_scale * self._rate_scale
        self.prizes = [
            None if s.penalty is None else round(s.penalty * scale) for s in problem.stops
        ]
        self.lone_stops = [s for s in range(len(problem.stops)) if s not in problem.shipment_of]
        self._scale_times(places)
        self._scale_loads()
        self.types = [self._type(index) for index in range(len(problem.vehicles))]

    def useful_vehicles(self) -> list[int]:
        """The type of each vehicle, for the peers that slow down with every spare one."""
        return [index for index, kind in enumerate(self.types) for _ in range(kind.useful)]

    def _scale_times(self, places: np.ndarray) -> None:
        problem = self.problem
        by_speed = {(v.speed, v.speed_factor): v for v in problem.vehicles if self.timed}
        self._speeds = list(by_speed)
        times = [problem.travel_times(v, places[:, None], places) for v in by_speed.values()]
        scales = (max(_leg_scale(legs), self._penalty_scale(legs)) for legs in times)
        self.time_scale = min(scales, default=0)
        self.times = [_up(matrix * self.time_scale) for matrix in times]
        self.times = self.times or [np.zeros_like(self.distances)]
        self.service = _up(problem.stop_times * self.time_scale).tolist()
        windows = [(stop.time_windows or [(0, inf)])[0] for stop in problem.stops]
        self.releases = [self._interval(stop.release_time, inf)[0] for stop in problem.stops]
        self.windows = [self._interval(*window) for window in windows]

    def _scale_loads(self) -> None:
        problem = self.problem
        collected = problem.pickups + np.maximum(problem.shipped, 0)
        self._load_scales = np.ones(len(problem.commodities))
        for kind, loads in enumerate(np.vstack([problem.deliveries, collected]).T):
            self._load_scales[kind] = max(_decimal_scale(loads), self._penalty_scale(loads))
        self.deliveries = _up(problem.deliveries * self._load_scales)
        self.pickups = _up(collected * self._load_scales)

    def _penalty_scale(self, amounts: np.ndarray) -> float:
        """Makes a unit of load or time so small that a capped penalty on it can outweigh a leg."""
        typical = amounts[amounts > 0].mean()
        return 10 ** ceil(log10(self.leg_cost / _MAX_LEG_COST_PER_UNIT / typical))

    def _interval(self, opens: float, closes: float) -> tuple[int, int]:
        last = FOREVER if closes == inf else floor(closes * self.time_scale + _DUST)
        return ceil(opens * self.time_scale - _DUST), last

    def _type(self, index: int) -> VehicleType:
        vehicle = self.problem.vehicles[index]
        latest, longest = vehicle.shift_end, vehicle.max_duration
        if not self.has_windows:
            # Nothing is gained by leaving late, and every peer knows the end of a shift.
            latest, longest = min(latest, vehicle.shift_start + longest), inf
        capacity = np.floor(vehicle.capacity * self._load_scales + _DUST).astype(np.int64)
        totals = np.maximum(self.deliveries.sum(axis=0), self.pickups.sum(axis=0))
        useful = ceil(1.3 * (totals / capacity).max(initial=0)) + 3
        if self.timed:
            useful = max(useful, len(self.locations) // 3)
        fixed, rate = (vehicle.fixed_cost, vehicle.distance_cost) if self._priced else (0, 1)
        return VehicleType(
            vehicle.count,
            vehicle.count if self.makespan else min(vehicle.count, useful),
            vehicle.start,
            capacity.tolist(),
            round(fixed * self._distance_scale * self._rate_scale),
            round(rate * self._rate_scale),
            self._speeds.index((vehicle.speed, vehicle.speed_factor)) if self.timed else 0,
            *self._interval(vehicle.shift_start, latest),
            self._interval(0, longest)[1],
            tuple(
                at for s, at in enumerate(self.locations) if not self.problem.may_serve(index, s)
            ),
            vehicle.reload is not None,
            [
                (ceil(rest.duration * self.time_scale), self._interval(*rest.time_windows[0]))
                for rest in vehicle.breaks
            ],
        )


def _up(values: np.ndarray) -> np.ndarray:
    return np.ceil(values - _DUST).astype(np.int64)


def _leg_scale(legs: np.ndarray) -> float:
    if (exact := _decimal_scale(legs)) == 1:
        return 1
    return max(10 ** ceil(log10(_LONGEST_LEG / legs.max())), exact if exact <= _FINEST_EXACT else 0)


def _decimal_scale(values: np.ndarray) -> int:
    """The least power of ten, up to a million, that makes the values whole."""
    for scale in (10**digits for digits in range(6)):
        if np.abs(values * scale - np.rint(values * scale)).max() < _DUST:
            return scale
    return 10**6
