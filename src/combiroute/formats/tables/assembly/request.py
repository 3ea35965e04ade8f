"""Puts the tables together as a request."""

from dataclasses import replace
from typing import Any

from combiroute.formats.tables.assembly.commodities import list_commodities
from combiroute.formats.tables.assembly.locations import Locations
from combiroute.formats.tables.assembly.origins import Mention, Origins
from combiroute.formats.tables.findings import Findings, listing, quoted, refusal
from combiroute.formats.tables.parsing.columns import Role
from combiroute.formats.tables.parsing.matrix import Matrix
from combiroute.formats.tables.parsing.table import Record, Table
from combiroute.formats.tables.settings import TableSettings
from combiroute.routing.model.network import DEFAULT_PROFILE

Json = dict[str, Any]

OPEN_END = "open"
_STOP_FIELDS = "id location delivery pickup service_time skills allowed_vehicles penalty"
_VEHICLE_FIELDS = (
    "count capacity speed speed_factor profile max_distance max_duration max_stops max_payload "
    "skills locked_stops departed"
)
_COSTS = ("fixed", "per_distance", "per_time")


def assemble(
    tables: dict[Role, Table],
    matrices: dict[Role, Matrix],
    settings: TableSettings,
    latest_time: float,
    findings: Findings,
) -> tuple[Json, Origins]:
    """`latest_time` closes a window that has a beginning only."""
    stops, vehicles = tables[Role.STOPS], tables[Role.VEHICLES]
    if not vehicles.records:
        raise refusal(vehicles.place, "The table has a header, but no vehicles.")
    matrices = _in_one_order(matrices)
    locations = Locations(findings, matrices.get(Role.DISTANCES))
    _add_named_locations(stops, vehicles, locations)
    request: Json = {
        "units": {"distance": settings.distance_unit, "time": settings.time_unit},
        "objective": settings.objective,
        "commodities": list_commodities(tables, findings),
        "vehicles": [_vehicle(vehicles, r, locations, findings) for r in vehicles.records],
        "stops": [_stop(stops, r, latest_time, findings) for r in stops.records],
        "locations": locations.listed(),
    }
    if matrices:
        request["matrices"] = {DEFAULT_PROFILE: {r.value: m.legs for r, m in matrices.items()}}
    _warn_of_idle_stops(stops, request, findings)
    mentions = [locations.mentions.get(location["id"]) for location in request["locations"]]
    return request, Origins(tables, matrices, mentions)


def _in_one_order(matrices: dict[Role, Matrix]) -> dict[Role, Matrix]:
    distances, durations = matrices.get(Role.DISTANCES), matrices.get(Role.DURATIONS)
    if durations is None:
        return matrices
    if distances is None:
        raise refusal(durations.place, "A matrix of durations needs one of distances beside it.")
    if strays := set(distances.labels) ^ set(durations.labels):
        names = listing(map(quoted, sorted(strays)))
        raise refusal(durations.place, f"Only one of the two matrices has {names}.")
    index = {label: i for i, label in enumerate(durations.labels)}
    order = [index[label] for label in distances.labels]
    reordered = replace(
        durations,
        labels=distances.labels,
        rows=[durations.rows[i] for i in order],
        legs=[[durations.legs[i][j] for j in order] for i in order],
    )
    return {Role.DISTANCES: distances, Role.DURATIONS: reordered}


def _add_named_locations(stops: Table, vehicles: Table, locations: Locations) -> None:
    for record in stops.records:
        locations.add(record.values.get("location", record.values["id"]), Mention(stops, record))
    for side in ("start", "end"):
        for record in vehicles.records:
            mention = Mention(vehicles, record, f"{side}_")
            if side in record.values and not (side == "end" and _is_open(record, locations)):
                locations.add(record.values[side], mention)


def _is_open(record: Record, locations: Locations) -> bool:
    """A location that really is called "open" comes first."""
    end = record.values.get("end", "")
    placed = end in locations.mentions or record.values.keys() & {"end_lat", "end_x"}
    return end.lower() == OPEN_END and not placed


def _pick(record: Record, fields: str) -> Json:
    return {
        name: record.values[name] for name in fields.split() if record.values.get(name, []) != []
    }


def _stop(table: Table, record: Record, latest_time: float, findings: Findings) -> Json:
    stop = _pick(record, _STOP_FIELDS)
    opens, closes = record.values.get("window_from"), record.values.get("window_to")
    if opens or closes:
        opens, closes = opens or [None], closes or [None]
        if len(opens) != len(closes):
            reason = f"There are {len(opens)} beginnings of windows, but {len(closes)} ends."
            findings.fault(table.locate(record, "window_to"), reason)
        stop["time_windows"] = [
            [begin or 0, latest_time if end is None else end]
            for begin, end in zip(opens, closes, strict=False)
            if (begin, end) != (None, None)
        ]
        for window in stop["time_windows"]:
            _check_order(window, table, record, "window_to", findings)
    return stop


def _vehicle(table: Table, record: Record, locations: Locations, findings: Findings) -> Json:
    values = record.values
    vehicle = {"id": values["id"]}
    for side in ("start", "end"):
        if name := values.get(side) or locations.add_depot(Mention(table, record, f"{side}_")):
            vehicle[side] = None if side == "end" and _is_open(record, locations) else name
    if "start" not in vehicle:
        reason = (
            "The vehicle needs a start: start_lat and start_lon, start_x and start_y, or an id."
        )
        findings.fault(table.locate(record, "start"), reason)
    vehicle |= _pick(record, _VEHICLE_FIELDS)
    if costs := {name: values[f"cost_{name}"] for name in _COSTS if f"cost_{name}" in values}:
        vehicle["costs"] = costs
    if values.keys() & {"shift_from", "shift_to"}:
        vehicle["shift"] = _shift(table, record, findings)
    return vehicle


def _shift(table: Table, record: Record, findings: Findings) -> list[float | None]:
    shift = []
    for name, default in (("shift_from", 0), ("shift_to", None)):
        first, *others = record.values.get(name, [default])
        if others:
            findings.fault(table.locate(record, name), "A vehicle has one shift only.")
        shift.append(first)
    _check_order(shift, table, record, "shift_to", findings)
    return shift


def _check_order(
    pair: list[Any], table: Table, record: Record, name: str, findings: Findings
) -> None:
    if None not in pair and pair[1] < pair[0]:
        reason = "The end is before the beginning. Count on past midnight: 02:00 next day is 26:00."
        findings.fault(table.locate(record, name), reason)


def _warn_of_idle_stops(table: Table, request: Json, findings: Findings) -> None:
    if not table.records:
        findings.warn("no_stops", table.place, "The table has a header, but no stops.")
    depots = {vehicle.get("start") for vehicle in request["vehicles"]}
    for record, stop in zip(table.records, request["stops"], strict=True):
        amounts = [*stop.get("delivery", {}).values(), *stop.get("pickup", {}).values()]
        if stop["id"] in depots and not any(amounts):
            remark = (
                f"{quoted(stop['id'])} is where a vehicle starts, and this row makes it a stop "
                "too. If it is only a depot, give its coordinates with the vehicles instead."
            )
            findings.warn("depot_as_stop", table.place.at(record.row), remark)
