"""A routing problem. Its parts refer to each other by index, and an absent limit is infinite."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property
from itertools import pairwise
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
class Reload:
    """Where a vehicle may unload and load between two stops, and how often."""

    locations: tuple[int, ...]
    time: float = 0.0
    max: float = inf


@dataclass(frozen=True)
class Break:
    """`max_load` has an entry per commodity."""

    id: str
    duration: float
    time_windows: tuple[tuple[float, float], ...] = ()
    on_route: bool = False
    max_load: tuple[float, ...] | None = None


@dataclass(frozen=True)
class Layout:
    id: str
    capacity: tuple[float, ...]


@dataclass(frozen=True)
class Compartment:
    """A tank or bay that holds one of `commodities` for the whole route."""

    id: str
    capacity: float
    commodities: frozenset[int]


@dataclass(frozen=True)
class Vehicle:
    """`count` identical vehicles, with a capacity per commodity. No `end` means an open route.

    With `layouts`, `capacity` is all zeros. With `open_start`, `start` means nothing.
    `copy_numbers` is for the parts of a vehicle that pins have split, which share its id.
    """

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
    running_late: bool = False
    open_start: bool = False
    other_ends: tuple[int, ...] = ()
    reload: Reload | None = None
    max_trip_distance: float = inf
    max_travel_time: float = inf
    breaks: tuple[Break, ...] = ()
    layouts: tuple[Layout, ...] = ()
    compartments: tuple[Compartment, ...] = ()
    type: str | None = None
    travel_time_cost: float = 0.0
    service_time_cost: float = 0.0
    pays_leg_costs: bool = False
    copy_numbers: tuple[int, ...] = ()

    @property
    def copies(self) -> Sequence[int]:
        return self.copy_numbers or range(1, self.count + 1)

    def has_copy(self, copy: int) -> bool:
        copies = self.copies
        return (after := bisect_right(copies, copy)) > 0 and copies[after - 1] == copy

    @property
    def ends(self) -> tuple[int, ...]:
        """Where its route may end; empty if it is open."""
        return () if self.end is None else (self.end, *self.other_ends)


@dataclass(frozen=True)
class Stop:
    """`delivery` and `pickup` have an entry per commodity. Windows may overlap, in any order.

    `pinned` says only that `allowed_vehicles` came from a pin.
    """

    id: str
    location: int
    delivery: tuple[float, ...] = ()
    pickup: tuple[float, ...] = ()
    service_time: float = 0.0
    time_windows: tuple[tuple[float, float], ...] = ()
    skills: frozenset[str] = frozenset()
    allowed_vehicles: frozenset[int] | None = None
    penalty: float | None = None
    setup_time: float = 0.0
    release_time: float = 0.0
    service_time_by_type: tuple[tuple[str, float], ...] = ()
    setup_time_by_type: tuple[tuple[str, float], ...] = ()
    pinned: bool = False

    def service_time_for(self, vehicle_type: str | None) -> float:
        return _by_type(self.service_time_by_type, vehicle_type, self.service_time)

    def setup_time_for(self, vehicle_type: str | None) -> float:
        return _by_type(self.setup_time_by_type, vehicle_type, self.setup_time)


@dataclass(frozen=True)
class Shipment:
    """`amount` rides from the stop `pickup` to the stop `delivery`, on one vehicle."""

    id: str
    pickup: int
    delivery: int
    amount: tuple[float, ...] = ()
    penalty: float | None = None


@dataclass(frozen=True, eq=False)
class Problem:
    """Every time counts from `origin`, on the request's clock; `model.clock` says how.

    Where `model.idle_time` has cut stretches out, `offsets` has what to add past each time instead.
    """

    network: Network
    vehicles: tuple[Vehicle, ...]
    stops: tuple[Stop, ...]
    commodities: tuple[Commodity, ...] = ()
    objective: Objective = Objective.DISTANCE
    use_all_vehicles: bool = False
    handling: Handling = Handling.PARALLEL
    initial_routes: Plan = ()
    shipments: tuple[Shipment, ...] = ()
    origin: float = 0.0
    offsets: tuple[tuple[float, float], ...] = ()

    def clock(self, time: float) -> float:
        """What the request's clock reads at a time of the problem."""
        return time + max((by for past, by in self.offsets if time > past), default=self.origin)

    def time_by(self, reading: float) -> float:
        """The last time of the problem at which the request's clock reads no more than this."""
        pieces = [*(self.offsets or [(-inf, self.origin)]), (inf, inf)]
        return max(
            min(reading - by, until)
            for (past, by), (until, _) in pairwise(pieces)
            if reading - by > past
        )

    @property
    def units(self) -> Units:
        return self.network.units

    @cached_property
    def commodity_ids(self) -> tuple[str, ...]:
        return tuple(commodity.id for commodity in self.commodities)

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
    def shipped(self) -> Floats:
        """Stops by commodities: what shipments put on board, negative where they come off."""
        amounts = np.zeros_like(self.pickups)
        for shipment in self.shipments:
            amounts[shipment.pickup] += shipment.amount
            amounts[shipment.delivery] -= shipment.amount
        return amounts

    @cached_property
    def shipment_of(self) -> dict[int, Shipment]:
        """By the stop at either end."""
        return {end: s for s in self.shipments for end in (s.pickup, s.delivery)}

    @cached_property
    def handling_times(self) -> Floats:
        rates = np.array([commodity.handling_time for commodity in self.commodities])
        work = (self.deliveries + self.pickups + np.abs(self.shipped)) * rates
        parallel = self.handling is Handling.PARALLEL
        return np.asarray(work.max(axis=1, initial=0.0) if parallel else work.sum(axis=1))

    @cached_property
    def stop_times(self) -> Floats:
        """Service plus handling at each stop, for a vehicle without a `type`."""
        return self.stop_times_for(None)

    def stop_times_for(self, vehicle_type: str | None) -> Floats:
        service = [stop.service_time_for(vehicle_type) for stop in self.stops]
        return self.handling_times + np.array(service, np.float64)

    def setup_times_for(self, vehicle_type: str | None) -> Floats:
        setups = [stop.setup_time_for(vehicle_type) for stop in self.stops]
        return np.array(setups, np.float64)

    @cached_property
    def locked_to(self) -> dict[int, int]:
        """The vehicle of each locked stop."""
        return {
            stop: index
            for index, vehicle in enumerate(self.vehicles)
            for stop in vehicle.locked_stops
        }

    def is_required(self, stop: int) -> bool:
        if (shipment := self.shipment_of.get(stop)) is not None:
            locked = shipment.pickup in self.locked_to or shipment.delivery in self.locked_to
            return shipment.penalty is None or locked
        return self.stops[stop].penalty is None or stop in self.locked_to

    def penalty_of(self, stop: int) -> float:
        """What skipping the stop adds to the value. A shipment's falls on its pickup."""
        if self.is_required(stop):
            return 0.0
        if (shipment := self.shipment_of.get(stop)) is not None:
            return (shipment.penalty or 0.0) * (stop == shipment.pickup)
        return self.stops[stop].penalty or 0.0

    def has_loaded(self, vehicle: int, stop: int) -> bool:
        """Whether the stop's delivery can be on board for the vehicle's first trip."""
        return (
            not self.vehicles[vehicle].departed
            or not any(self.stops[stop].delivery)
            or self.locked_to.get(stop) == vehicle
            or (stop in self.reserved and vehicle in (self.stops[stop].allowed_vehicles or ()))
        )

    @cached_property
    def reserved(self) -> frozenset[int]:
        """The stops that allow just one of the request's vehicles, in however many parts."""
        owners = [v.id if v.copy_numbers else index for index, v in enumerate(self.vehicles)]
        lists = {stop.allowed_vehicles for stop in self.stops}
        single = {allowed for allowed in lists if len({owners[v] for v in allowed or ()}) == 1}
        return frozenset(
            at for at, stop in enumerate(self.stops) if stop.allowed_vehicles in single
        )

    def may_serve(self, vehicle: int, stop: int) -> bool:
        """The rules that do not depend on the route: skills, allowed vehicles, locks, departure."""
        allowed = self.stops[stop].allowed_vehicles
        return (
            self.stops[stop].skills <= self.vehicles[vehicle].skills
            and (allowed is None or vehicle in allowed)
            and self.locked_to.get(stop, vehicle) == vehicle
            and (self.vehicles[vehicle].reload is not None or self.has_loaded(vehicle, stop))
        )

    def has_times(self, vehicle: Vehicle) -> bool:
        durations = self.network.duration_matrix(vehicle.profile)
        return durations is not None or vehicle.speed is not None

    def travel_times(
        self,
        vehicle: Vehicle,
        origins: ArrayLike,
        destinations: ArrayLike,
        distances: Floats | None = None,
    ) -> Floats:
        """Like `Network.distances`, for a vehicle that `has_times`. Those may be passed in."""
        durations = self.network.duration_matrix(vehicle.profile)
        if durations is not None:
            legs = durations[np.asarray(origins, np.intp), np.asarray(destinations, np.intp)]
            return np.asarray(legs / vehicle.speed_factor)
        assert vehicle.speed is not None
        if distances is None:
            distances = self.network.distances(vehicle.profile, origins, destinations)
        return distances * self.units.hour / vehicle.speed

    def leg_costs(self, vehicle: Vehicle, origins: ArrayLike, destinations: ArrayLike) -> Floats:
        """Like `Network.distances`: what the profile's `costs` matrix adds, or zeros."""
        origins, destinations = np.asarray(origins, np.intp), np.asarray(destinations, np.intp)
        if not vehicle.pays_leg_costs:
            return np.zeros(np.broadcast_shapes(origins.shape, destinations.shape))
        costs = self.network.matrices[vehicle.profile].costs
        assert costs is not None
        return np.asarray(costs[origins, destinations])


def _by_type(times: tuple[tuple[str, float], ...], vehicle_type: str | None, own: float) -> float:
    for name, time in times:
        if name == vehicle_type:
            return time
    return own
