"""A VROOM request as plain data, with its defaults filled in. Times are whole seconds."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from math import floor
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from combiroute.schemas.faults import Path

# VROOM's clocks run in hundredths of a second, and are truncated when they are written.
TICKS = 100
LARGEST = 2**32 - 1
DEFAULT_PROFILE = "car"
DEFAULT_PER_HOUR = 3600

Window = tuple[int, int]
Amounts = tuple[int, ...]
Matrix = NDArray[np.uint32]


def first_chance(windows: Sequence[Window], time: int) -> int | None:
    """When something with these windows can begin, from `time` on."""
    chances = (max(start, time) for start, end in windows if time <= end)
    return next(chances, None) if windows else time


class Place(NamedTuple):
    """`coordinates` are (lon, lat)."""

    row: int | None
    coordinates: tuple[float, float] | None

    @property
    def key(self) -> int | tuple[float, float] | None:
        """What makes two places the same."""
        return self.coordinates if self.row is None else self.row

    @property
    def is_on_earth(self) -> bool:
        """Beside matrices, coordinates are only labels and may be any numbers."""
        return self.coordinates is not None and (
            abs(self.coordinates[0]) <= 180 and abs(self.coordinates[1]) <= 90
        )


@dataclass(frozen=True, eq=False)
class Task:
    """A job, or one end of a shipment. Amounts that are left out are empty."""

    type: str
    id: int
    place: Place
    description: str = ""
    setup: int = 0
    service: int = 0
    setup_per_type: dict[str, int] = field(default_factory=dict)
    service_per_type: dict[str, int] = field(default_factory=dict)
    delivery: Amounts = ()
    pickup: Amounts = ()
    skills: tuple[int, ...] = ()
    priority: int = 0
    time_windows: tuple[Window, ...] = ()

    @property
    def name(self) -> str:
        """Unique in a request, unlike `id`."""
        return f"{self.type} {self.id}"

    def setup_for(self, vehicle: "Vehicle") -> int:
        return self.setup_per_type.get(vehicle.type, self.setup)

    def service_for(self, vehicle: "Vehicle") -> int:
        return self.service_per_type.get(vehicle.type, self.service)


class Shipment(NamedTuple):
    pickup: Task
    delivery: Task


@dataclass(frozen=True, eq=False)
class Break:
    id: int
    description: str = ""
    service: int = 0
    time_windows: tuple[Window, ...] = ()
    max_load: Amounts | None = None


@dataclass(frozen=True)
class Step:
    """Its service must begin from `earliest` to `latest`."""

    type: str
    id: int | None = None
    earliest: int = 0
    latest: int | None = None

    @property
    def name(self) -> str:
        return f"{self.type} {self.id}"


@dataclass(frozen=True)
class Costs:
    fixed: int = 0
    per_hour: int = DEFAULT_PER_HOUR
    per_task_hour: int = 0
    per_km: int = 0


@dataclass(frozen=True, eq=False)
class Vehicle:
    """`breaks` are in the order of their first windows."""

    id: int
    start: Place | None
    end: Place | None
    profile: str = DEFAULT_PROFILE
    type: str = ""
    description: str = ""
    capacity: Amounts = ()
    skills: tuple[int, ...] = ()
    time_window: Window | None = None
    breaks: tuple[Break, ...] = ()
    speed_factor: float = 1.0
    max_tasks: int | None = None
    max_travel_time: int | None = None
    max_distance: int | None = None
    costs: Costs = Costs()
    steps: tuple[Step, ...] = ()

    @property
    def pace(self) -> int:
        """The ticks that it takes for each second of its profile's durations."""
        return floor(1 / self.speed_factor * TICKS + 0.5)


@dataclass(frozen=True)
class Matrices:
    durations: Matrix | None = None
    distances: Matrix | None = None
    costs: Matrix | None = None


@dataclass(frozen=True)
class Options:
    geometry: bool = False
    plan_mode: bool = False
    limit: float | None = None
    effort: int = 5
    threads: int | None = None


@dataclass(frozen=True, eq=False)
class Problem:
    vehicles: tuple[Vehicle, ...]
    jobs: tuple[Task, ...] = ()
    shipments: tuple[Shipment, ...] = ()
    matrices: dict[str, Matrices] = field(default_factory=dict)
    options: Options = Options()

    @property
    def dimensions(self) -> int:
        """The length of every list of amounts."""
        return len(self.vehicles[0].capacity)

    @cached_property
    def paths(self) -> dict[Task, Path]:
        """Where each task is in the request."""
        paths: dict[Task, Path] = {job: ("jobs", at) for at, job in enumerate(self.jobs)}
        for at, shipment in enumerate(self.shipments):
            paths |= {end: ("shipments", at, end.type) for end in shipment}
        return paths

    @cached_property
    def tasks(self) -> dict[str, Task]:
        return {task.name: task for task in self.paths}

    @cached_property
    def partners(self) -> dict[Task, Task]:
        """The other end of each shipment."""
        return dict(self.shipments) | {delivery: pickup for pickup, delivery in self.shipments}

    @cached_property
    def places(self) -> dict[Path, Place]:
        """Every mention of a place."""
        ends: dict[Path, Place] = {
            ("vehicles", at, name): place
            for at, vehicle in enumerate(self.vehicles)
            for name, place in (("start", vehicle.start), ("end", vehicle.end))
            if place
        }
        return ends | {(*path, "location"): task.place for task, path in self.paths.items()}

    @cached_property
    def profiles(self) -> dict[str, Matrices]:
        """Those that vehicles use, with the matrices that the request gives for each."""
        return {v.profile: self.matrices.get(v.profile, Matrices()) for v in self.vehicles}

    @cached_property
    def routed_profiles(self) -> list[str]:
        """Those that need a matrix from the road router."""
        by_distance = {vehicle.profile for vehicle in self.vehicles if vehicle.costs.per_km}
        return [
            name
            for name, given in self.profiles.items()
            if given.durations is None
            or (given.distances is None and (self.options.geometry or name in by_distance))
        ]

    @cached_property
    def states_distances(self) -> bool:
        return (
            self.options.geometry
            or any(vehicle.costs.per_km for vehicle in self.vehicles)
            or any(given.distances is not None for given in self.profiles.values())
        )

    @cached_property
    def timed_types(self) -> set[str]:
        """The vehicles' types for which some task has times of its own."""
        named = {name for t in self.paths for name in (*t.setup_per_type, *t.service_per_type)}
        return named & {vehicle.type for vehicle in self.vehicles}
