"""What one field must know of the rest of the request.

It is gathered from the raw data before validation, so that a wrong reference is reported together
with the faults of structure rather than after they have been mended.
"""

from collections.abc import Callable
from contextvars import ContextVar
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from combiroute.routing.model.network import UNITS_PER_HOUR, Units
from combiroute.schemas.instants import parse_instant
from combiroute.schemas.limits import Limits

MAX_ID_LENGTH = 256

# The request's lists, by what they hold.
LISTS = {
    "commodity": "commodities",
    "location": "locations",
    "vehicle": "vehicles",
    "stop": "stops",
    "shipment": "shipments",
}

UrlCheck = Callable[[str], str | None]


@dataclass(frozen=True)
class Scope:
    """`ids` maps each kind's ids to their indices. It lacks a kind whose list is unreadable."""

    limits: Limits
    ids: dict[str, dict[str, int]]
    location_count: int | None
    profiles: dict[str, bool] | None
    """Whether each profile has durations. Empty without matrices, `None` if they are unreadable."""
    on_roads: bool
    units: Units
    start_time: datetime | None
    states_start_time: bool
    time_dependence: str | None
    """The first thing in the request that needs travel times."""
    check_callback: UrlCheck | None


current: ContextVar[Scope] = ContextVar("scope")


def survey(problem: Any, limits: Limits, check_callback: UrlCheck | None = None) -> Scope:
    problem = problem if isinstance(problem, dict) else {}
    lists = {
        kind: items
        for kind, items, most in (
            ("commodity", problem.get("commodities", []), limits.max_commodities),
            ("location", problem.get("locations"), limits.max_locations),
            ("vehicle", problem.get("vehicles"), limits.max_vehicles),
            ("stop", problem.get("stops"), limits.max_stops),
            ("shipment", problem.get("shipments") or [], limits.max_stops // 2),
        )
        if isinstance(items, list) and len(items) <= most
    }
    start_time = problem.get("start_time")
    return Scope(
        limits=limits,
        ids={kind: _index(items) for kind, items in lists.items()},
        location_count=len(lists["location"]) if "location" in lists else None,
        profiles=_profiles(problem.get("matrices")),
        on_roads=problem.get("travel") == "roads",
        units=_units(member(problem.get("units"), "time")),
        start_time=parse_instant(start_time) if isinstance(start_time, str) else None,
        states_start_time=start_time is not None,
        time_dependence=_time_dependence(problem, lists),
        check_callback=check_callback,
    )


def as_id(value: Any) -> str | None:
    if type(value) is int:
        value = str(value)
    return value if isinstance(value, str) and 0 < len(value) <= MAX_ID_LENGTH else None


def member(value: Any, key: str) -> Any:
    """A member of raw data, which may not be an object at all."""
    return value.get(key) if isinstance(value, dict) else None


def _index(items: list[Any]) -> dict[str, int]:
    ids: dict[str, int] = {}
    for index, item in enumerate(items):
        if (name := as_id(member(item, "id"))) is not None:
            ids.setdefault(name, index)
    return ids


def _units(time: Any) -> Units:
    return Units(time=time) if isinstance(time, str) and time in UNITS_PER_HOUR else Units()


def _profiles(matrices: Any) -> dict[str, bool] | None:
    if matrices is None:
        return {}
    if not isinstance(matrices, dict) or isinstance(matrices.get("distances"), list):
        return None
    return {name: member(entry, "durations") is not None for name, entry in matrices.items()}


def _time_dependence(problem: dict[str, Any], lists: dict[str, list[Any]]) -> str | None:
    if problem.get("objective") == "makespan":
        return "/objective"
    for index, vehicle in enumerate(lists.get("vehicle", ())):
        if member(vehicle, "shift") not in (None, [0, None]):
            return f"/vehicles/{index}/shift"
        for cap in ("max_duration", "max_travel_time"):
            if member(vehicle, cap) is not None:
                return f"/vehicles/{index}/{cap}"
        for rate in ("per_time", "per_travel_time", "per_service_time"):
            if member(member(vehicle, "costs"), rate):
                return f"/vehicles/{index}/costs/{rate}"
        if member(vehicle, "breaks"):
            return f"/vehicles/{index}/breaks"
    for index, stop in enumerate(lists.get("stop", ())):
        for field in ("time_windows", "release_time"):
            if member(stop, field):
                return f"/stops/{index}/{field}"
    return None
