"""The vehicles as arrays, either at their starts or where their locked stops leave them."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from combiroute.routing.diagnosis.breaks import Breaks
from combiroute.routing.diagnosis.conditions import SLACK, Indices
from combiroute.routing.diagnosis.demands import Demands
from combiroute.routing.diagnosis.holds import Holds
from combiroute.routing.diagnosis.travel import NOWHERE, Legs, Stations
from combiroute.routing.model.arrays import Flags, Floats
from combiroute.routing.model.problem import Problem, Vehicle


class Way(NamedTuple):
    """The least that routes have used up so far. `busy` is their time without any waiting."""

    stops: Floats
    distance: Floats
    driving: Floats
    busy: Floats
    clock: Floats

    def of(self, rows: Indices) -> "Way":
        return Way(*(column[rows] for column in self))

    def after_driving(self, legs: Legs) -> "Way":
        times = (time + legs.time for time in (self.driving, self.busy, self.clock))
        return Way(self.stops, self.distance + legs.distance, *times)

    def after_serving(self, begins: Floats, work: Floats) -> "Way":
        return self._replace(stops=self.stops + 1, busy=self.busy + work, clock=begins + work)


class Fleet:
    """The arrays have a row per entry of `problem.vehicles`, and an absent limit is infinite."""

    def __init__(self, problem: Problem) -> None:
        self.problem, vehicles = problem, problem.vehicles
        self.demands, self.holds, self.breaks = Demands(problem), Holds(problem), Breaks(problem)
        self.count = self.column(lambda vehicle: vehicle.count)
        self.departed = self.column(lambda vehicle: vehicle.departed) > 0
        self.shift_start = self.column(lambda vehicle: vehicle.shift_start)
        self.max_stops = self.column(lambda vehicle: vehicle.max_stops)
        self.max_distance = self.column(lambda vehicle: vehicle.max_distance)
        self.max_trip_distance = self.column(lambda vehicle: vehicle.max_trip_distance)
        self.max_duration = self.column(lambda vehicle: vehicle.max_duration)
        self.max_travel_time = self.column(lambda vehicle: vehicle.max_travel_time)
        self.working_time = self.column(_working_time)
        self.trips = self.column(lambda v: v.reload.max + 1 if v.reload else 1)
        self.reloads = self.trips > 1
        self.reload_places = [
            v.reload.locations if v.reload and v.reload.max else () for v in vehicles
        ]
        ends = [vehicle.ends or (NOWHERE,) for vehicle in vehicles]
        self.ends = Stations(ends)
        self.trip_ends = Stations([a + b for a, b in zip(ends, self.reload_places, strict=True)])

    def column(self, read: Callable[[Vehicle], object]) -> Floats:
        return np.array([read(vehicle) for vehicle in self.problem.vehicles], np.float64)

    def at_start(self) -> "Outset":
        size, kinds = self.holds.most.shape
        stops, distance, driving, busy = np.zeros((4, size))
        return Outset(
            fleet=self,
            position=self.column(lambda v: NOWHERE if v.open_start else v.start).astype(np.intp),
            way=Way(stops, distance, driving, busy, self.shift_start.copy()),
            latest_end=self.column(_latest_end),
            peak_load=np.zeros((size, kinds)),
            kept_load=np.zeros((size, kinds)),
            peak_payload=np.zeros(size),
            broken=np.zeros(size, np.bool_),
        )


@dataclass(eq=False)
class Outset:
    """The state from which each vehicle goes on to further stops.

    A later delivery comes on top of `peak_load`, and a later pickup on top of `kept_load`. A
    vehicle whose locks break a rule is `broken`.
    """

    fleet: Fleet
    position: Indices
    way: Way
    latest_end: Floats
    peak_load: Floats
    kept_load: Floats
    peak_payload: Floats
    broken: Flags

    @cached_property
    def origins(self) -> Stations:
        return Stations([(place,) for place in self.position.tolist()])

    @cached_property
    def trip_origins(self) -> Stations:
        pairs = zip(self.position.tolist(), self.fleet.reload_places, strict=True)
        return Stations([(place, *others) for place, others in pairs])


def _latest_end(vehicle: Vehicle) -> float:
    if vehicle.departed:
        return min(vehicle.shift_end, vehicle.shift_start + vehicle.max_duration)
    return vehicle.shift_end


def _working_time(vehicle: Vehicle) -> float:
    """The margin on the end of a late shift can be large beside the shift's length."""
    length = vehicle.shift_end * (1 + SLACK) - vehicle.shift_start
    return max(0.0, min(length, vehicle.max_duration))
