"""A routing problem. Its parts refer to each other by index, and an absent limit is infinite."""

from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property
from math import inf

import numpy as np
from numpy.typing import ArrayLike

from combiroute.routing.model.arrays import Floats
from combiroute.routing.model.network import DEFAULT_PROFILE, Network, Units
from combiroute.routing.model.plan import Plan

# Lets 0.1 + 0.2 fit a capacity of 0.3.
TOLERANCE = 1e-9


def exceeds(amount: float, limit: float) -> bool:
    return amount > limit * (1 + TOLERANCE)


class Objective(StrEnum):
    DISTANCE = "distance"
    COST = "cost"
    MAKESPAN = "makespan"


class Handling(StrEnum):
    PARALLEL = "parallel"
    SEQUENTIAL = "sequential"


@dataclass(frozen=True)
class Commodity:
    id: str
    unit: str | None = None
    handling_time: float = 0.0
    unit_weight: float = 0.0


@dataclass(frozen=True)
class Vehicle:
    """`count` identical vehicles, with a capacity per commodity. No `end` means an open route."""

    id: str
    start: int
    end: int | None
    capacity: tuple[float, ...] = ()
    count: int = 1
    speed: float | None = None
    speed_factor: float = 1.0
    profile: str = DEFAULT_PROFILE
    fixed_cost: float = 0.0
    distance_cost: float = 1.0
    time_cost: float = 0.0
    shift_start: float = 0.0
    shift_end: float = inf
    max_distance: float = inf
    max_duration: float = inf
    max_stops: float = inf
    max_payload: float = inf
    skills: frozenset[str] = frozenset()
    locked_stops: tuple[int, ...] = ()
    departed: bool = False


@dataclass(frozen=True)
class Stop:
    """`delivery` and `pickup` have an entry per commodity. Windows may overlap, in any order."""

    id: str
    location: int
    delivery: tuple[float, ...] = ()
    pickup: tuple[float, ...] = ()
    service_time: float = 0.0
    time_windows: tuple[tuple[float, float], ...] = ()
    skills: frozenset[str] = frozenset()
    allowed_vehicles: frozenset[int] | None = None
    penalty: float | None = None


@dataclass(frozen=True, eq=False)
class Problem:
    network: Network
    vehicles: tuple[Vehicle, ...]
    stops: tuple[Stop, ...]
    commodities: tuple[Commodity, ...] = ()
    objective: Objective = Objective.DISTANCE
    use_all_vehicles: bool = False
    handling: Handling = Handling.PARALLEL
    initial_routes: Plan = ()

    @property
    def units(self) -> Units:
        return self.network.units

    @cached_property
    def deliveries(self) -> Floats:
        """Stops by commodities."""
        amounts = np.array([stop.delivery for stop in self.stops], np.float64)
        return amounts.reshape(len(self.stops), len(self.commodities))

    @cached_property
    def pickups(self) -> Floats:
        """Stops by commodities."""
        amounts = np.array([stop.pickup for stop in self.stops], np.float64)
        return amounts.reshape(len(self.stops), len(self.commodities))

    @cached_property
    def stop_times(self) -> Floats:
        """Service plus handling at each stop."""
        rates = np.array([commodity.handling_time for commodity in self.commodities])
        work = (self.deliveries + self.pickups) * rates
        parallel = self.handling is Handling.PARALLEL
        handling = work.max(axis=1, initial=0.0) if parallel else work.sum(axis=1)
        return np.asarray(handling + [stop.service_time for stop in self.stops])

    @cached_property
    def locked_to(self) -> dict[int, int]:
        """The vehicle of each locked stop."""
        return {
            stop: index
            for index, vehicle in enumerate(self.vehicles)
            for stop in vehicle.locked_stops
        }

    def is_required(self, stop: int) -> bool:
        return self.stops[stop].penalty is None or stop in self.locked_to

    def has_loaded(self, vehicle: int, stop: int) -> bool:
        """Whether the stop's delivery is on board the vehicle, or can still be put there."""
        return (
            not self.vehicles[vehicle].departed
            or not any(self.stops[stop].delivery)
            or self.locked_to.get(stop) == vehicle
            or self.stops[stop].allowed_vehicles == frozenset({vehicle})
        )

    def may_serve(self, vehicle: int, stop: int) -> bool:
        """The rules that do not depend on the route: skills, allowed vehicles, locks, departure."""
        allowed = self.stops[stop].allowed_vehicles
        return (
            self.stops[stop].skills <= self.vehicles[vehicle].skills
            and (allowed is None or vehicle in allowed)
            and self.locked_to.get(stop, vehicle) == vehicle
            and self.has_loaded(vehicle, stop)
        )

    def has_times(self, vehicle: Vehicle) -> bool:
        durations = self.network.duration_matrix(vehicle.profile)
        return durations is not None or vehicle.speed is not None

    def travel_times(self, vehicle: Vehicle, origins: ArrayLike, destinations: ArrayLike) -> Floats:
        """Like `Network.distances`, for a vehicle that `has_times`."""
        durations = self.network.duration_matrix(vehicle.profile)
        if durations is not None:
            legs = durations[np.asarray(origins, np.intp), np.asarray(destinations, np.intp)]
            return np.asarray(legs / vehicle.speed_factor)
        assert vehicle.speed is not None
        distances = self.network.distances(vehicle.profile, origins, destinations)
        return distances * self.units.hour / vehicle.speed
