"""The columns that each table may have, and the ways in which people spell them."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from enum import Enum, StrEnum, auto
from typing import NamedTuple


class Role(StrEnum):
    STOPS = "stops"
    VEHICLES = "vehicles"
    COMMODITIES = "commodities"
    DISTANCES = "distances"
    DURATIONS = "durations"


class Kind(Enum):
    TEXT = auto()
    LIST = auto()
    FLAG = auto()
    NUMBER = auto()
    DEGREES = auto()
    DISTANCE = auto()
    SPEED = auto()
    DURATION = auto()
    TIMES = auto()
    AMOUNT = auto()


def _of(kind: Kind, names: str) -> dict[str, Kind]:
    return dict.fromkeys(names.split(), kind)


COLUMNS: Mapping[Role, Mapping[str, Kind]] = {
    Role.STOPS: {
        **_of(Kind.TEXT, "id location"),
        **_of(Kind.DEGREES, "lat lon"),
        **_of(Kind.DISTANCE, "x y"),
        **_of(Kind.AMOUNT, "delivery pickup"),
        **_of(Kind.DURATION, "service_time"),
        **_of(Kind.TIMES, "window_from window_to"),
        **_of(Kind.LIST, "skills allowed_vehicles"),
        **_of(Kind.NUMBER, "penalty"),
    },
    Role.VEHICLES: {
        **_of(Kind.TEXT, "id start end profile"),
        **_of(Kind.DEGREES, "start_lat start_lon end_lat end_lon"),
        **_of(Kind.DISTANCE, "start_x start_y end_x end_y max_distance"),
        **_of(Kind.AMOUNT, "capacity"),
        **_of(Kind.SPEED, "speed"),
        **_of(Kind.NUMBER, "count speed_factor max_stops max_payload"),
        **_of(Kind.NUMBER, "cost_fixed cost_per_distance cost_per_time"),
        **_of(Kind.DURATION, "max_duration"),
        **_of(Kind.TIMES, "shift_from shift_to"),
        **_of(Kind.LIST, "skills locked_stops"),
        **_of(Kind.FLAG, "departed"),
    },
    Role.COMMODITIES: {
        **_of(Kind.TEXT, "id unit"),
        **_of(Kind.DURATION, "handling_time"),
        **_of(Kind.NUMBER, "unit_weight"),
    },
}

# In order of preference, for a table with no column called `id`.
ID_STAND_INS = {
    Role.STOPS: ("stop_id", "stop", "name"),
    Role.VEHICLES: ("vehicle_id", "vehicle", "name"),
    Role.COMMODITIES: ("commodity", "name"),
}
UNNAMED_COMMODITY = "load"

_SYNONYMS = {"latitude": "lat", "longitude": "lon", "lng": "lon", "long": "lon"}
_AMOUNT = re.compile(r"(delivery|pickup|pick[_-]up|capacity)(?:[_-]+(.+))?")
_UNIT = re.compile(r"(.+?)\s*[(\[]([^()\[\]]+)[)\]]")
_LONGEST_HEADER = 200
_KNOWN = {name for names in (*COLUMNS.values(), *ID_STAND_INS.values()) for name in names}


class Heading(NamedTuple):
    """A header taken apart: "Delivery goods (kg)" is `delivery`, `goods` and `kg`."""

    field: str
    commodity: str | None
    unit: str | None


@dataclass(frozen=True)
class Column:
    index: int
    title: str
    heading: Heading
    kind: Kind


def fold(text: str) -> str:
    return "_".join(unicodedata.normalize("NFKC", text).lower().split())


def parse_heading(title: str) -> Heading:
    with_unit = _UNIT.fullmatch(title.strip()) if len(title) < _LONGEST_HEADER else None
    name, unit = (fold(with_unit[1]), with_unit[2].strip()) if with_unit else (fold(title), None)
    if amount := _AMOUNT.fullmatch(name):
        commodity = amount[2] or fold(unit or UNNAMED_COMMODITY)
        return Heading(re.sub("[_-]", "", amount[1]), commodity, unit)
    words = re.split("[_-]+", name)
    return Heading("_".join(_SYNONYMS.get(word, word) for word in words), None, unit)


def count_known(cells: Iterable[object]) -> int:
    """How much a row looks like a header."""
    headings = {parse_heading(c) for c in cells if isinstance(c, str) and c[:1].isalpha()}
    return sum(heading.field in _KNOWN for heading in headings)
