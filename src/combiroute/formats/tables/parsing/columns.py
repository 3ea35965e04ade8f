"""The tables, and the columns that each may have."""

import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum, StrEnum, auto
from typing import NamedTuple


class Role(StrEnum):
    STOPS = "stops"
    VEHICLES = "vehicles"
    COMMODITIES = "commodities"
    DISTANCES = "distances"
    DURATIONS = "durations"
    DEPOTS = "depots"
    SHIPMENTS = "shipments"
    BREAKS = "breaks"
    LAYOUTS = "layouts"
    COMPARTMENTS = "compartments"


class Kind(Enum):
    TEXT = auto()
    LIST = auto()
    FLAG = auto()
    NUMBER = auto()
    DEGREES = auto()
    POINT = auto()
    DISTANCE = auto()
    SPEED = auto()
    DURATION = auto()
    TIMES = auto()
    PERIODS = auto()
    AMOUNT = auto()
    PER_DISTANCE = auto()
    PER_TIME = auto()


# The kinds whose cells are not single numbers.
WORDS = (Kind.TEXT, Kind.LIST, Kind.FLAG, Kind.POINT, Kind.PERIODS)


class Field(NamedTuple):
    kind: Kind
    label: str


def _prefixed(prefix: str, label: str, fields: Mapping[str, Field]) -> dict[str, Field]:
    return {
        f"{prefix}_{name}": Field(field.kind, f"{label}: {field.label.lower()}")
        for name, field in fields.items()
    }


_ID = {"id": Field(Kind.TEXT, "Id")}
_POSITION = {
    "lat": Field(Kind.DEGREES, "Latitude"),
    "lon": Field(Kind.DEGREES, "Longitude"),
    "coordinates": Field(Kind.POINT, "Latitude, longitude"),
    "lon_lat": Field(Kind.POINT, "Longitude, latitude"),
    "x": Field(Kind.DISTANCE, "X"),
    "y": Field(Kind.DISTANCE, "Y"),
}
_WINDOW = {
    "window_from": Field(Kind.TIMES, "Window opens"),
    "window_to": Field(Kind.TIMES, "Window closes"),
    "window": Field(Kind.PERIODS, "Window, from and to"),
}
_VISIT = {**_POSITION, **_WINDOW, "service_time": Field(Kind.DURATION, "Service time")}
_PENALTY = {"penalty": Field(Kind.NUMBER, "Penalty for skipping")}
_OF_VEHICLES = {"vehicle": Field(Kind.LIST, "Vehicles"), **_ID}

COLUMNS: Mapping[Role, Mapping[str, Field]] = {
    Role.STOPS: {
        **_ID,
        **_VISIT,
        "delivery": Field(Kind.AMOUNT, "Amount to deliver"),
        "pickup": Field(Kind.AMOUNT, "Amount to pick up"),
        "window_from_2": Field(Kind.TIMES, "Second window opens"),
        "window_to_2": Field(Kind.TIMES, "Second window closes"),
        "setup_time": Field(Kind.DURATION, "Set-up time"),
        "release_time": Field(Kind.TIMES, "Goods ready at the depot"),
        "location": Field(Kind.TEXT, "Shared location"),
        "kind": Field(Kind.TEXT, "Depot, delivery or pickup"),
        "is_depot": Field(Kind.FLAG, "Is a depot"),
        "skills": Field(Kind.LIST, "Skills needed"),
        "allowed_vehicles": Field(Kind.LIST, "Allowed vehicles"),
        **_PENALTY,
    },
    Role.VEHICLES: {
        **_ID,
        "count": Field(Kind.NUMBER, "Number of vehicles"),
        "capacity": Field(Kind.AMOUNT, "Capacity"),
        "start": Field(Kind.TEXT, "Start"),
        **_prefixed("start", "Start", _POSITION),
        "end": Field(Kind.TEXT, "End"),
        **_prefixed("end", "End", _POSITION),
        "open": Field(Kind.FLAG, "Ends at its last stop"),
        "speed": Field(Kind.SPEED, "Speed"),
        "speed_factor": Field(Kind.NUMBER, "Speed factor"),
        "profile": Field(Kind.TEXT, "Road profile"),
        "shift_from": Field(Kind.TIMES, "Shift begins"),
        "shift_to": Field(Kind.TIMES, "Shift ends"),
        "shift": Field(Kind.PERIODS, "Shift, from and to"),
        "break_duration": Field(Kind.DURATION, "Length of the break"),
        "break_from": Field(Kind.TIMES, "Break begins after"),
        "break_to": Field(Kind.TIMES, "Break begins by"),
        "cost_fixed": Field(Kind.NUMBER, "Fixed cost"),
        "cost_per_distance": Field(Kind.PER_DISTANCE, "Cost per distance"),
        "cost_per_time": Field(Kind.PER_TIME, "Cost per time"),
        "cost_per_travel_time": Field(Kind.PER_TIME, "Cost per driving time"),
        "cost_per_service_time": Field(Kind.PER_TIME, "Cost per time at stops"),
        "max_distance": Field(Kind.DISTANCE, "Longest route"),
        "max_trip_distance": Field(Kind.DISTANCE, "Range per trip"),
        "max_duration": Field(Kind.DURATION, "Longest time on the route"),
        "max_travel_time": Field(Kind.DURATION, "Longest driving time"),
        "max_stops": Field(Kind.NUMBER, "Most stops"),
        "max_payload": Field(Kind.NUMBER, "Most weight on board"),
        "reload": Field(Kind.FLAG, "May reload"),
        "reload_locations": Field(Kind.LIST, "Places to reload"),
        "reload_time": Field(Kind.DURATION, "Time to reload"),
        "reload_max": Field(Kind.NUMBER, "Most reloads"),
        "skills": Field(Kind.LIST, "Skills"),
        "locked_stops": Field(Kind.LIST, "Locked first stops"),
        "departed": Field(Kind.FLAG, "Has departed"),
        "running_late": Field(Kind.FLAG, "Is running late"),
    },
    Role.COMMODITIES: {
        **_ID,
        "unit": Field(Kind.TEXT, "Unit"),
        "handling_time": Field(Kind.DURATION, "Handling time per unit"),
        "unit_weight": Field(Kind.NUMBER, "Weight per unit"),
    },
    Role.DEPOTS: {**_ID, **_POSITION, **_WINDOW},
    Role.SHIPMENTS: {
        **_ID,
        "from": Field(Kind.TEXT, "Pickup stop"),
        "to": Field(Kind.TEXT, "Delivery stop"),
        "amount": Field(Kind.AMOUNT, "Amount"),
        **_PENALTY,
        **_prefixed("from", "Pickup", _VISIT),
        **_prefixed("to", "Delivery", _VISIT),
    },
    Role.BREAKS: {
        **_OF_VEHICLES,
        "duration": Field(Kind.DURATION, "Length"),
        **_WINDOW,
        "on_route": Field(Kind.FLAG, "Must be on the route"),
    },
    Role.LAYOUTS: {**_OF_VEHICLES, "capacity": Field(Kind.AMOUNT, "Capacity")},
    Role.COMPARTMENTS: {
        **_OF_VEHICLES,
        "capacity": Field(Kind.NUMBER, "Capacity"),
        "commodities": Field(Kind.LIST, "Commodities that it takes"),
    },
}

UNNAMED_COMMODITY = "load"
METADATA, IGNORE = "metadata", "ignore"
# The tables whose other columns ride along with the stops.
WITH_METADATA = (Role.STOPS, Role.SHIPMENTS)


class Heading(NamedTuple):
    """A header taken apart: "Delivery goods (kg)" is `delivery`, `goods` and `kg`."""

    field: str
    commodity: str | None = None
    unit: str | None = None

    @property
    def parts(self) -> tuple[str, ...]:
        """The fields that it fills: two, where a cell holds a point or a period."""
        if self.field.endswith(("window", "shift")):
            return f"{self.field}_from", f"{self.field}_to"
        for name, axes in (("coordinates", ("lat", "lon")), ("lon_lat", ("lon", "lat"))):
            if self.field.endswith(name):
                return tuple(self.field.removesuffix(name) + axis for axis in axes)
        return (self.field,)


@dataclass(frozen=True)
class Column:
    """`factor` converts its numbers to the request's unit. A guess comes from an everyday name."""

    index: int
    title: str
    heading: Heading
    kind: Kind
    is_guess: bool = False
    factor: float = 1


def fold(text: str) -> str:
    return "_".join(unicodedata.normalize("NFKC", text).lower().split())
