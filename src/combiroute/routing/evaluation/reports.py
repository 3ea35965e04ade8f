"""What the evaluator says of a plan. A time that cannot be known is `None`."""

from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

from combiroute.routing.model.plan import Plan, Route


class VisitType(StrEnum):
    START = "start"
    STOP = "stop"
    END = "end"


class Visit(NamedTuple):
    """`load` is what is on board on leaving; at the end, on arriving."""

    type: VisitType
    location: int
    stop: int | None
    arrival: float | None
    waiting: float | None
    departure: float | None
    load: tuple[float, ...]


@dataclass(frozen=True)
class RouteReport:
    vehicle: int
    copy: int
    stops: tuple[int, ...]
    distance: float
    cost: float
    departure: float | None
    end: float | None
    duration: float | None
    visits: tuple[Visit, ...]


class Rule(StrEnum):
    """The violation codes."""

    CAPACITY = "capacity"
    MAX_PAYLOAD = "max_payload"
    MISSING_LEG = "missing_leg"
    TIME_WINDOW = "time_window"
    SHIFT = "shift"
    MAX_DISTANCE = "max_distance"
    MAX_DURATION = "max_duration"
    MAX_STOPS = "max_stops"
    SKILLS = "skills"
    ALLOWED_VEHICLES = "allowed_vehicles"
    LOCKED_STOPS = "locked_stops"
    DEPARTED = "departed"
    DUPLICATE_STOP = "duplicate_stop"
    MISSING_STOP = "missing_stop"
    VEHICLE_COUNT = "vehicle_count"
    UNUSED_VEHICLE = "unused_vehicle"


@dataclass(frozen=True)
class Violation:
    """`excess` is in the rule's own unit, or a count where the rule has none.

    `route` indexes the plan as it was given; the other references index the problem.
    """

    code: Rule
    excess: float
    detail: str
    route: int | None = None
    vehicle: int | None = None
    stop: int | None = None
    commodity: int | None = None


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
    """`value` is the objective with the penalties of skipped stops, whether or not rules hold."""

    routes: tuple[RouteReport, ...]
    violations: tuple[Violation, ...]
    summary: Summary
    unserved: tuple[int, ...]
    value: float

    @property
    def feasible(self) -> bool:
        return not self.violations

    @property
    def routes_valid(self) -> bool:
        """True of a partial plan too: it leaves things undone, but each route keeps every rule."""
        return all(violation.route is None for violation in self.violations)

    @property
    def plan(self) -> Plan:
        return tuple(Route(route.vehicle, route.stops) for route in self.routes)
