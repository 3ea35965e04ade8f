"""A result or an evaluation beside its request, with the look-ups that every format needs."""

from collections import defaultdict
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
    def shipments(self) -> dict[str, Json]:
        return _by_id(self.request.get("shipments") or [])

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
        stops = self.stops.values()
        return shifts or any(stop.get("time_windows") or stop.get("release_time") for stop in stops)

    @cached_property
    def routes(self) -> list[Json]:
        return list(self.result["routes"])

    @cached_property
    def unassigned(self) -> list[Json]:
        if "unassigned" in self.result:
            return list(self.result["unassigned"])
        served = {stop for route in self.routes for stop in route["stops"]}
        why = {"reason": "not_planned", "detail": "No route of this plan serves it."}
        return [{"stop": stop} | why for stop in self.stops if stop not in served]

    @cached_property
    def warnings(self) -> list[Json]:
        """A result repeats the request's, and an evaluation need not."""
        given = [*(self.request.get("warnings") or []), *self.result.get("warnings", [])]
        return list({(it["code"], it["detail"]): it for it in given}.values())

    @cached_property
    def violations(self) -> list[Json]:
        return list(self.result.get("violations", []))

    def violations_of(self, route: Json) -> list[Json]:
        return self._violations_by_route.get((route["vehicle"], route["copy"]), [])

    @cached_property
    def _violations_by_route(self) -> dict[tuple[str | None, int | None], list[Json]]:
        grouped = defaultdict(list)
        for violation in self.violations:
            grouped[violation.get("vehicle"), violation.get("copy")].append(violation)
        return grouped

    def shipment_step(self, visit: Json) -> str:
        is_first = str(self.shipments[visit["shipment"]]["from"]) == visit["stop"]
        return "collect" if is_first else "deliver"

    def metadata(self, stop: str | None) -> Json:
        return {} if stop is None else self.stops[stop].get("metadata") or {}

    def location_of(self, stop: str) -> str:
        location = self.stops[stop].get("location")
        return stop if location is None else str(location)

    def capacity(self, route: Json, commodity: str) -> float:
        """With the layout, or the use of compartments, that the route has."""
        vehicle = self.vehicles[route["vehicle"]]
        hold = _by_id(vehicle.get("layouts") or []).get(route.get("layout", ""), vehicle)
        compartments, uses = _by_id(vehicle.get("compartments") or []), route.get("compartments")
        added = (compartments[n]["capacity"] for n, use in (uses or {}).items() if use == commodity)
        return float((hold.get("capacity") or {}).get(commodity, 0) + sum(added))

    def carried(self, route: Json) -> list[str]:
        """What the vehicle has room for, and what a plan puts on it regardless."""
        return [c for c in self.commodities if self.capacity(route, c) or self.peak_load(route, c)]

    def peak_load(self, route: Json, commodity: str) -> float:
        loads = [visit["load"].get(commodity, 0) for visit in route["visits"]]
        # A route with no start comes to its first stop loaded.
        first = route["visits"][0]
        off, on = (first.get(kind, {}).get(commodity, 0) for kind in ("delivery", "pickup"))
        return float(max(loads[0] + off - on, *loads))

    def vehicle_name(self, route: Json) -> str:
        has_copies = (self.vehicles[route["vehicle"]].get("count") or 1) > 1
        name = (
            f"Vehicle {route['vehicle']}" if route["vehicle"].isdigit() else str(route["vehicle"])
        )
        return f"{name} #{route['copy']}" if has_copies else name

    def path(self, route: Json) -> list[str]:
        """The locations that the route calls at. A break may lie between two of them."""
        return [visit["location"] for visit in route["visits"] if visit["type"] != "break"]

    def bases(self, routes: list[Json]) -> list[str]:
        """The locations at which these routes start, reload or end."""
        visits = (visit for route in routes for visit in route["visits"])
        return list({v["location"]: None for v in visits if v["type"] not in ("stop", "break")})

    def clock(self, time: float | None) -> timedelta | None:
        """The time since time 0, to the second. None if it is unknown, or past any calendar."""
        if time is None:
            return None
        seconds = round(time * 3600 / UNITS_PER_HOUR[self.units.time])
        return timedelta(seconds=seconds) if seconds < _LONGEST_CLOCK else None
