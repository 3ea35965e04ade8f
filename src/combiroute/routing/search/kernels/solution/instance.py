"""The problem as the kernels read it. `encoding` builds it, and nothing changes it afterwards."""

from math import asin, floor, sqrt
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from combiroute.routing.jit import inlined
from combiroute.routing.model.arrays import Floats
from combiroute.routing.search.kernels.solution.tuning import Tuning

Record = Any
Records = NDArray[Any]
Indices = NDArray[np.int64]

NOWHERE = -1  # where an open route starts or ends, and the place of no reload
NO_PARTNER = -1
NO_TYPE = -1
ANY_TYPE = -2


def record(**fields: type) -> np.dtype[Any]:
    return np.dtype(list(fields.items()), align=True)


STOP = record(
    location=int,
    work=float,  # service and handling
    penalty=float,
    bulk=float,  # all its load, for ordering insertions
    warmth=float,  # multiplies the temperature here
    remoteness=float,  # distance from the nearest start
    first_window=int,
    window_count=int,
    first_allowed=int,
    allowed_count=int,  # negative if every vehicle is allowed
    loaded_on=int,  # the departed vehicle type that carries its delivery
    partner=int,  # the other end of its shipment, unless that is locked
    shipping=int,  # 1 where a shipment comes on board, and -1 where one leaves
    release=float,
    opens=float,  # its first window
    closes=float,  # its last
    required=bool,
    owed=bool,  # it ends a shipment that is picked up at a locked stop
    locked=bool,
)
VEHICLE_TYPE = record(
    start=int,
    end=int,
    profile=int,
    duration_profile=int,  # negative if travel time follows from distance
    sibling=int,  # the next in a ring of types that can take over a route as it stands
    pace=float,  # time per unit of `travel`
    fixed_cost=float,
    distance_cost=float,
    time_cost=float,
    shift_start=float,
    latest_departure=float,
    shift_end=float,
    max_distance=float,
    max_duration=float,
    departed=bool,
    locked=bool,
)
# The rest of a vehicle type. Each `first_` and count is a run of rows in another table.
DAY_RULES = record(
    range_profile=int,  # true distances, since `profile` may hold costs
    times_row=int,
    first_end=int,
    end_count=int,
    first_reload=int,
    reload_count=int,
    first_break=int,
    break_count=int,
    limits_load=bool,  # some break does
    schedules=int,  # how many are kept for each head
    first_hold=int,
    layout_count=int,
    compartment_count=int,  # they follow a row of fixed capacities
    reload_time=float,
    max_reloads=float,
    max_stops=float,
    max_range=float,
    max_trip_range=float,
    max_travel_time=float,
    service_cost=float,
)
BREAK = record(
    duration=float,
    first_window=int,
    window_count=int,
    done_by=float,  # the earliest departure after it and all earlier breaks
    begin_by=float,  # the latest end before it and all later breaks
    limits_load=bool,
)
STOP_TIME = record(work=float, setup=float)
DEMAND = record(delivery=float, pickup=float)  # a shipment's delivery is a negative pickup
WINDOW = record(opens=float, closes=float)
NEIGHBOUR = record(stop=int, distance=float)


class Geometry(NamedTuple):
    """Profiles index `distances`. A negative profile is measured between `points` as needed.

    Where driving time or a matrix of costs is charged, a profile's "distances" are those costs.
    """

    distances: Floats
    durations: Floats
    points: Floats  # in three dimensions, so that they can lie on a sphere
    radius: float  # of that sphere, or 0 on a plane
    rounding_scale: float  # 0 for no rounding, and negative to round up
    rounding_offset: float
    missing_leg: float  # stands for a leg that does not exist; longer than any vehicle may travel


class Day(NamedTuple):
    """The rules that only the kernels in `whole_day` know."""

    rules: Records  # by vehicle type
    times: Records  # row by stop
    places: Indices  # of ends and of reloads
    breaks: Records
    break_windows: Records
    break_loads: Floats  # break by compartment
    holds: Floats  # a layout or an assignable compartment, by compartment


class Features(NamedTuple):
    """What the problem uses, so that the kernels can skip the rest."""

    mixed_loads: bool  # some compartment both delivers and collects, so order matters
    windows: bool  # a vehicle may have to wait
    makespan: bool
    restricted: bool  # some vehicle may not serve some stop
    linear: bool  # distance and total load alone decide a route's cost
    regular: bool  # legs are of like size, so running sums are accurate and insertions add cost
    siblings: bool  # some routes can change vehicle without being measured anew
    whole_day: bool  # some rule in `Day` is in use, so routes are measured by walking them
    releases: bool
    optional: bool  # some stop may be skipped
    tiny: bool  # so small that no shortcut is worth its risk


class Instance(NamedTuple):
    """Payload and the number of stops are further compartments, beside the commodities."""

    geometry: Geometry
    features: Features
    tuning: Tuning
    day: Day
    stops: Records
    vehicle_types: Records
    demands: Records  # stop by compartment
    capacities: Floats  # vehicle type by compartment
    windows: Records
    neighbours: Records  # stop by rank
    allowed_types: Indices
    needed_skills: NDArray[np.uint8]  # bit sets
    held_skills: NDArray[np.uint8]
    typical_leg: float
    typical_cost: float  # of that leg
    typical_time: float
    idle_price: float  # of a vehicle left at home when all must be used


@inlined
def chord(points: Floats, origin: int, destination: int) -> float:
    x = points[origin, 0] - points[destination, 0]
    y = points[origin, 1] - points[destination, 1]
    z = points[origin, 2] - points[destination, 2]
    return sqrt(x * x + y * y + z * z)


@inlined
def is_open(origin: int, destination: int) -> bool:
    """Whether either place is `NOWHERE`."""
    return (origin | destination) < 0


@inlined
def distance(geometry: Geometry, profile: int, origin: int, destination: int) -> float:
    if is_open(origin, destination):
        return 0.0
    if profile >= 0:
        return min(float(geometry.distances[profile, origin, destination]), geometry.missing_leg)
    leg = chord(geometry.points, origin, destination)
    if geometry.radius:
        leg = 2 * geometry.radius * asin(min(1.0, leg / (2 * geometry.radius)))
    scale = geometry.rounding_scale
    if scale:
        return floor(leg * scale + geometry.rounding_offset) * (1 / scale)
    return leg


@inlined
def travel(geometry: Geometry, vehicle: Record, origin: int, destination: int, leg: float) -> float:
    """A leg's time before the vehicle's `pace` is applied, given its distance `leg`."""
    if vehicle.duration_profile < 0 or is_open(origin, destination):
        return leg
    duration = float(geometry.durations[vehicle.duration_profile, origin, destination])
    return min(duration, geometry.missing_leg)


@inlined
def is_left_behind(instance: Instance, vehicle_type: int, stop: int) -> bool:
    """Whether the vehicle has departed without the stop's delivery."""
    needs = instance.stops[stop]
    loaded = needs.loaded_on == ANY_TYPE or needs.loaded_on == vehicle_type
    return bool(instance.vehicle_types[vehicle_type].departed and not loaded)


@inlined
def may_reload(instance: Instance, vehicle_type: int) -> bool:
    return bool(instance.day.rules[vehicle_type].reload_count > 0)


@inlined
def may_serve(instance: Instance, vehicle_type: int, stop: int) -> bool:
    if not instance.features.restricted:
        return True
    needs = instance.stops[stop]
    if is_left_behind(instance, vehicle_type, stop) and not may_reload(instance, vehicle_type):
        return False
    for byte in range(instance.needed_skills.shape[1]):
        if instance.needed_skills[stop, byte] & ~instance.held_skills[vehicle_type, byte]:
            return False
    for index in range(needs.first_allowed, needs.first_allowed + needs.allowed_count):
        if instance.allowed_types[index] == vehicle_type:
            return True
    return bool(needs.allowed_count < 0)
