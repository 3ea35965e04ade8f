"""The request's vehicles."""

from combiroute.formats.tables.assembly.depots import Depots, has_start
from combiroute.formats.tables.assembly.locations import Locations
from combiroute.formats.tables.assembly.origins import Json, Mention
from combiroute.formats.tables.assembly.periods import read_period
from combiroute.formats.tables.findings import Findings

OPEN_END = "open"
_FIELDS = (
    "count capacity speed speed_factor profile max_distance max_trip_distance max_duration "
    "max_travel_time max_stops max_payload skills locked_stops departed running_late"
)
_COSTS = "fixed per_distance per_time per_travel_time per_service_time"


def add_named_places(rows: list[Mention], depots: Depots, locations: Locations) -> None:
    """A depot becomes a location only if it is used, since a matrix need not have the others."""
    for name, depot in depots.rows.items():
        locations.offer(name, depot)
    for side in ("start", "end"):
        for row in rows:
            names = _ends(row, locations) if side == "end" else filter(None, [row.get("start")])
            for name in names:
                locations.add(name, Mention(row.table, row.record, f"{side}_"))
    for row in rows:
        for name in row.get("reload_locations", ()):
            locations.add(name, Mention(row.table, row.record, "reload_locations_"))


def read_vehicle(
    row: Mention, depots: Depots, stops: list[Mention], locations: Locations, findings: Findings
) -> Json:
    vehicle = {"id": row.get("id"), "start": _start(row, depots, stops, locations)}
    if ends := _ends(row, locations):
        vehicle["end"] = ends if len(ends) > 1 else ends[0]
    elif row.get("end"):
        vehicle |= {"end": None, "open": True}
    elif unnamed := locations.add_depot(Mention(row.table, row.record, "end_")):
        vehicle["end"] = unnamed
    vehicle |= row.pick(_FIELDS) | ({"open": True} if row.get("open") else {})
    if costs := Mention(row.table, row.record, "cost_").pick(_COSTS):
        vehicle["costs"] = costs
    reload = Mention(row.table, row.record, "reload_").pick("locations time max")
    if row.get("reload", bool(reload)):
        vehicle["reload"] = reload
    if shift := _shift(row, vehicle, depots, findings):
        vehicle["shift"] = shift
    return vehicle


def _start(row: Mention, depots: Depots, stops: list[Mention], locations: Locations) -> str | None:
    own = row.get("start") or Mention(row.table, row.record, "start_")
    start = own if has_start(row) else depots.default_start(row, stops)
    if isinstance(start, Mention):
        return locations.add_depot(start)
    locations.add(start, Mention(row.table, row.record, "start_"))
    return start


def _ends(row: Mention, locations: Locations) -> list[str]:
    """A location that really is called "open", or has a bar in its name, comes first."""
    end: str = row.get("end", "")
    if end and (locations.knows(end) or row.pick("end_lat end_x")):
        return [end]
    names = [] if end.lower() == OPEN_END else [name.strip() for name in end.split("|")]
    parts = [name.strip() for name in end.split(",")]
    return parts if all(map(locations.knows, parts)) else list(filter(None, names))


def _shift(
    row: Mention, vehicle: Json, depots: Depots, findings: Findings
) -> list[float | None] | None:
    """It leaves once its depot is open, and ends before that of its end has closed."""
    end = None if vehicle.get("open") else vehicle.get("end", vehicle["start"])
    opening, *at_ends = (
        read_period(depots.rows[name], "window", findings) if name in depots.rows else None
        for name in (vehicle["start"], *(end if isinstance(end, list) else [end]))
    )
    closings = {period and period[1] for period in at_ends}
    if len(closings) > 1:
        remark = "These ends close at different times, and the earliest holds for all of them."
        findings.warn("depot_hours", row.cell("end"), remark)
    own = read_period(row, "shift", findings)
    begins = [period[0] for period in (own, opening) if period]
    limits = [time for time in (*closings, own and own[1]) if time is not None]
    if limits and min(limits) < max(begins, default=0) and (opening or closings != {None}):
        findings.fault(row.row, "The vehicle's shift lies outside the hours of its depot.")
    return [max(begins, default=0), min(limits, default=None)] if begins or limits else None
