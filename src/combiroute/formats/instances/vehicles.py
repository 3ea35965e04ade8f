"""An instance's vehicles. Equal ones become copies of one entry."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

from combiroute.formats.instances.keywords import Keywords
from combiroute.formats.instances.nodes import COMMODITY, Nodes
from combiroute.formats.instances.text import InstanceError

# One unit of distance takes one unit of time, given that speeds are per hour and times in minutes.
_UNIT_SPEED = 60
_LKH_NO_LIMIT = (0, 999_999)
_MAX_ROWS = 10**6
_NEEDED = {
    "MTVRPTWR": "VEHICLES_RELOAD_DEPOT_SECTION",
    "SDVRPTW": "VEHICLES_ALLOWED_CLIENTS_SECTION",
}


class _Kind(NamedTuple):
    depot: float
    capacity: float | None
    fixed_cost: float | None
    distance_cost: float | None
    max_distance: float | None
    max_duration: float | None
    reload_depots: tuple[float, ...] | None
    max_reloads: float | None
    clients: tuple[float, ...] | None


def read_fleet(file: Keywords, kind: str, nodes: Nodes) -> list[dict[str, Any]]:
    """Without `VEHICLES` the fleet is unlimited, which is one vehicle for each stop.

    The stops learn here which vehicles may serve them, as the file lists that by vehicle.
    """
    unlimited = max(len(nodes.stops), 1)
    rows = file.count("VEHICLES") if "VEHICLES" in file else 1 if "TSP" in kind else unlimited
    rows = min(rows, _MAX_ROWS)
    if kind in _NEEDED and _NEEDED[kind] not in file:
        raise InstanceError(f"TYPE {kind} needs a {_NEEDED[kind]}.")
    if nodes.has_loads and "CAPACITY" not in file and "CAPACITY_SECTION" not in file:
        raise InstanceError("The instance has no CAPACITY.")
    columns: list[Sequence[Any] | None] = [
        _depots(file, rows, nodes.depots),
        file.each("CAPACITY", rows),
        file.each("VEHICLES_FIXED_COST", rows),
        file.each("VEHICLES_UNIT_DISTANCE_COST", rows),
        file.each("VEHICLES_MAX_DISTANCE", rows),
        file.each("VEHICLES_MAX_DURATION", rows) or _lkh_distance(file, rows),
        _node_lists(file, "VEHICLES_RELOAD_DEPOT_SECTION", rows, nodes.depots, "a depot"),
        file.each("VEHICLES_MAX_RELOADS", rows),
        _node_lists(file, "VEHICLES_ALLOWED_CLIENTS_SECTION", rows, nodes.stops, "a client"),
    ]
    kinds = Counter(zip(*(column or [None] * rows for column in columns), strict=True))
    vehicles = [
        {"id": "vehicle" if len(kinds) == 1 else f"type{number}", "count": min(count, unlimited)}
        | _vehicle(file, _Kind._make(values), nodes)
        | ({"end": None} if kind == "OVRP" else {})
        for number, (values, count) in enumerate(kinds.items(), 1)
    ]
    if columns[-1] is not None:
        clients = [set(_Kind._make(values).clients or ()) for values in kinds]
        for node, stop in nodes.stops.items():
            pairs = zip(vehicles, clients, strict=True)
            stop["allowed_vehicles"] = [vehicle["id"] for vehicle, own in pairs if node in own]
    return vehicles


def trim_fleet(vehicles: list[dict[str, Any]], most: int) -> int | None:
    """Caps the copies of each entry so that the fleet fits. Gives the cap, if one was needed."""

    def size(cap: int) -> int:
        return sum(min(vehicle["count"], cap) for vehicle in vehicles)

    if size(_MAX_ROWS) <= most or len(vehicles) > most:
        return None
    cap = bisect_right(range(most + 1), most, key=size) - 1
    for vehicle in vehicles:
        vehicle["count"] = min(vehicle["count"], cap)
    return cap


def _depots(file: Keywords, rows: int, depots: list[int]) -> list[float]:
    homes = file.each("VEHICLES_DEPOT", rows)
    if homes is None and len(depots) > 1:
        raise InstanceError("With several depots, the instance needs a VEHICLES_DEPOT_SECTION.")
    if homes is not None and not set(homes) <= set(depots):
        raise InstanceError("VEHICLES_DEPOT_SECTION names a node that is not in DEPOT_SECTION.")
    return homes or [depots[0]] * rows


def _lkh_distance(file: Keywords, rows: int) -> list[float | None]:
    """Despite its name, `DISTANCE` limits travel plus service."""
    limits = file.each("DISTANCE", rows) or []
    return [None if limit in _LKH_NO_LIMIT else limit for limit in limits]


def _node_lists(
    file: Keywords, section: str, rows: int, known: Collection[int], what: str
) -> list[tuple[float, ...]] | None:
    lists = file.lists(section, rows)
    if strays := [node for listed in lists or () for node in listed if node not in known]:
        raise InstanceError(f"{section} names the node {strays[0]:g}, which is not {what}.")
    return lists


def _vehicle(file: Keywords, kind: _Kind, nodes: Nodes) -> dict[str, Any]:
    costs = _stated({"fixed": kind.fixed_cost, "per_distance": kind.distance_cost})
    places = [file.node_id(depot) for depot in kind.reload_depots or ()]
    return _stated(
        {
            "start": file.node_id(kind.depot),
            "speed": _UNIT_SPEED,
            "capacity": {COMMODITY: kind.capacity} if nodes.has_loads else None,
            "costs": costs or None,
            "shift": nodes.opening_hours.get(int(kind.depot)),
            "max_distance": kind.max_distance,
            "max_duration": kind.max_duration,
            "reload": _stated({"locations": places, "max": kind.max_reloads}) if places else None,
        }
    )


def _stated(fields: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in fields.items() if value is not None}
