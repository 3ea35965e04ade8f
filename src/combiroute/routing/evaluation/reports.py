"""What the evaluator says of a plan. A time that cannot be known is `None`."""

from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property
from math import fsum
from typing import NamedTuple

from combiroute.routing.model.plan import Plan, Route


class VisitType(StrEnum):
    START = "start"
    STOP = "stop"
    RELOAD = "reload"
    BREAK = "break"
    END = "end"


class Visit(NamedTuple):
    """`load` is what is on board on leaving; at the end, on arriving.

    `distance` and `travel_time` are the route's so far, and unknown at a break, whose index in the
    vehicle's list is `rest`.
    """

    type: VisitType
    location: int
    stop: int | None
    arrival: float | None
    waiting: float | None
    departure: float | None
    load: tuple[float, ...]
    distance: float | None = None
    travel_time: float | None = None
    setup: float = 0.0
    late: float = 0.0
    rest: int | None = None


@dataclass(frozen=True)
class RouteReport:
    """`layout` indexes the vehicle's. `compartments` has the commodity of each one in use."""

    vehicle: int
    copy: int
    stops: tuple[int, ...]
    distance: float
    cost: float
    departure: float | None
    end: float | None
    duration: float | None
    visits: tuple[Visit, ...]
    reloads: tuple[tuple[int, int], ...] = ()
    layout: int | None = None
    compartments: tuple[int | None, ...] = ()


class Rule(StrEnum):
    """The violation codes."""

    CAPACITY = "capacity"
    LAYOUT = "layout"
    COMPARTMENTS = "compartments"
    SHIPMENT = "shipment"
    RELOAD = "reload"
    MAX_RELOADS = "max_reloads"
    RELEASE_TIME = "release_time"
    BREAK = "break"
    MAX_LOAD = "max_load"
    MAX_PAYLOAD = "max_payload"
    MISSING_LEG = "missing_leg"
    TIME_WINDOW = "time_window"
    SHIFT = "shift"
    MAX_DISTANCE = "max_distance"
    MAX_DURATION = "max_duration"
    MAX_TRIP_DISTANCE = "max_trip_distance"
    MAX_TRAVEL_TIME = "max_travel_time"
    MAX_STOPS = "max_stops"
    SKILLS = "skills"
    ALLOWED_VEHICLES = "allowed_vehicles"
    PINNED_TO = "pinned_to"
    LOCKED_STOPS = "locked_stops"
    DEPARTED = "departed"
    DUPLICATE_STOP = "duplicate_stop"
    MISSING_STOP = "missing_stop"
    VEHICLE_COUNT = "vehicle_count"
    UNUSED_VEHICLE = "unused_vehicle"


@dataclass(frozen=True)
class Violation:
    """`excess` is in the rule's own unit, or a count where the rule has none.

    `route` indexes the plan as it was given; `rest` the vehicle's breaks, and the other references
    the problem.
    """

    code: Rule
    excess: float
    detail: str
    route: int | None = None
    vehicle: int | None = None
    stop: int | None = None
    commodity: int | None = None
    copy: int | None = None
    rest: int | None = None


@dataclass(frozen=True)
class Summary:
    distance: float
    cost: float
    makespan: float | None
    time_gap: float | None
    arrival_spread: float | None
    vehicles_used: int
    stops_served: int


@dataclass(frozen=True)
class Evaluation:
    """A plan's value is in three parts, kept apart so that a large one cannot hide the others.

    `charged` lists the penalties and, under `cost`, the fixed costs. `origin` is the clock's,
    under `makespan`. `travel` is the rest. They are given whether or not the rules hold.
    """

    routes: tuple[RouteReport, ...]
    violations: tuple[Violation, ...]
    summary: Summary
    unserved: tuple[int, ...]
    charged: tuple[float, ...]
    travel: float
    origin: float = 0.0

    @cached_property
    def charges(self) -> float:
        return fsum(self.charged)

    @property
    def value(self) -> float:
        """Without `origin`, like every time of the problem."""
        return self.charges + self.travel

    @property
    def feasible(self) -> bool:
        return not self.violations

    @property
    def routes_valid(self) -> bool:
        """True of a partial plan too: it leaves things undone, but each route keeps every rule."""
        return all(violation.route is None for violation in self.violations)

    @property
    def plan(self) -> Plan:
        return tuple(
            Route(route.vehicle, route.stops, None, route.reloads) for route in self.routes
        )
