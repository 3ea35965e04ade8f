"""The request's stops and shipments."""

from collections.abc import Collection

from combiroute.formats.tables.assembly.locations import Locations
from combiroute.formats.tables.assembly.origins import Json, Mention
from combiroute.formats.tables.assembly.periods import read_time, read_windows
from combiroute.formats.tables.findings import Findings, quoted
from combiroute.formats.tables.headers.fit import PICKUP_MARKS
from combiroute.schemas.stops import MAX_METADATA_KEYS, MAX_METADATA_LENGTH

_FIELDS = "id location delivery pickup service_time setup_time skills allowed_vehicles penalty"
_END_FIELDS = "lat lon x y service_time window_from window_to"
_ENDS = {"from": "pickup", "to": "delivery"}


def check_ids(rows: list[Mention], findings: Findings) -> None:
    """Ahead of the locations, where a repeated id would show as a place with two positions."""
    first: dict[str, Mention] = {}
    for row in rows:
        if (other := first.setdefault(row.get("id"), row)) is not row:
            place = row.cell("id")
            findings.fault(
                place,
                f"The id {quoted(row.get('id'))} is already taken by row {other.record.row}. Give "
                f"each stop its own, or have the rows numbered (--column "
                f"{quoted(f'{place.column}=metadata')}).",
            )
    findings.raise_faults()


def read_stop(row: Mention, locations: Locations, latest_time: float, findings: Findings) -> Json:
    stop = row.pick(_FIELDS) | _details(row, latest_time, findings)
    locations.add(row.get("location", stop["id"]), row)
    if release := read_time(row, "release_time", findings):
        stop["release_time"] = release
    if row.get("kind", "").lower() in ("p", *PICKUP_MARKS):
        # A column such as Demand has no direction of its own.
        for column in row.table.amounts:
            name = column.heading.commodity
            if column.is_guess and name in stop.get("delivery", {}):
                stop.setdefault("pickup", {}).setdefault(name, stop["delivery"].pop(name))
    return {name: value for name, value in stop.items() if value != {}}


def read_shipment(
    row: Mention,
    depots: Collection[str],
    locations: Locations,
    latest_time: float,
    findings: Findings,
) -> tuple[Json, list[tuple[Json, Mention]]]:
    """An end that the row describes itself, or puts at a depot, becomes a stop of its own."""
    shipment, stops = row.pick("id from to amount penalty"), []
    for side, action in _ENDS.items():
        end, place = Mention(row.table, row.record, f"{side}_"), row.get(side)
        if end.pick(_END_FIELDS) or place in depots:
            shipment[side] = f"{row.get('id')} {action}"
            stop = {"id": shipment[side]} | ({"location": place} if place else {})
            locations.add(place or shipment[side], end)
            stops.append(
                (stop | end.pick("service_time") | _details(end, latest_time, findings), end)
            )
    return shipment, stops


def _details(row: Mention, latest_time: float, findings: Findings) -> Json:
    texts = list(row.record.metadata.items())[:MAX_METADATA_KEYS]
    details = {
        "time_windows": read_windows(row, latest_time, findings),
        "metadata": {key: text[:MAX_METADATA_LENGTH] for key, text in texts},
    }
    return {name: value for name, value in details.items() if value}
