"""A result beside its request, with the look-ups that every format needs."""

from dataclasses import dataclass
from datetime import timedelta
from functools import cached_property
from typing import Any

from combiroute.routing.model.network import UNITS_PER_HOUR, Units

Json = dict[str, Any]

_LONGEST_CLOCK = timedelta(days=365_000).total_seconds()


class ExportError(ValueError):
    """The plan cannot be written in the format that was asked for."""


def _by_id(entries: list[Json]) -> dict[str, Json]:
    # A request may hold integer ids, which its result spells as strings.
    return {str(entry["id"]): entry for entry in entries}


@dataclass(frozen=True)
class PlanView:
    request: Json
    result: Json

    @cached_property
    def units(self) -> Units:
        return Units(**self.request.get("units") or {})

    @cached_property
    def commodities(self) -> dict[str, Json]:
        return _by_id(self.request.get("commodities") or [])

    @cached_property
    def locations(self) -> dict[str, Json]:
        return _by_id(self.request["locations"])

    @cached_property
    def vehicles(self) -> dict[str, Json]:
        return _by_id(self.request["vehicles"])

    @cached_property
    def stops(self) -> dict[str, Json]:
        return _by_id(self.request["stops"])

    @cached_property
    def axes(self) -> tuple[str, ...]:
        """The coordinates that the locations have, if any."""
        pairs = (("lat", "lon"), ("x", "y"))
        used = (p for p in pairs if any(at.get(p[0]) is not None for at in self.locations.values()))
        return next(used, ())

    @cached_property
    def has_clock(self) -> bool:
        """Without windows or shifts, a time is better read as time elapsed than as one of day."""
        shifts = any(vehicle.get("shift") for vehicle in self.vehicles.values())
        return shifts or any(stop.get("time_windows") for stop in self.stops.values())

    @property
    def routes(self) -> list[Json]:
        return list(self.result["routes"])

    def location_of(self, stop: str) -> str:
        location = self.stops[stop].get("location")
        return stop if location is None else str(location)

    def capacity(self, route: Json, commodity: str) -> float:
        return float((self.vehicles[route["vehicle"]].get("capacity") or {}).get(commodity, 0))

    def carried(self, route: Json) -> list[str]:
        return [commodity for commodity in self.commodities if self.capacity(route, commodity)]

    def peak_load(self, route: Json, commodity: str) -> float:
        return float(max(visit["load"].get(commodity, 0) for visit in route["visits"]))

    def vehicle_name(self, route: Json) -> str:
        has_copies = (self.vehicles[route["vehicle"]].get("count") or 1) > 1
        name = (
            f"Vehicle {route['vehicle']}" if route["vehicle"].isdigit() else str(route["vehicle"])
        )
        return f"{name} #{route['copy']}" if has_copies else name

    def clock(self, time: float | None) -> timedelta | None:
        """The time since time 0, to the second. None if it is unknown, or past any calendar."""
        if time is None:
            return None
        seconds = round(time * 3600 / UNITS_PER_HOUR[self.units.time])
        return timedelta(seconds=seconds) if seconds < _LONGEST_CLOCK else None
