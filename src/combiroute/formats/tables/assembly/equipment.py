"""The vehicles' breaks, layouts and compartments, each from a table of its own."""

from difflib import get_close_matches

from combiroute.formats.tables.assembly.lists import known_names
from combiroute.formats.tables.assembly.origins import Json, Mention, Origins, mentions_in
from combiroute.formats.tables.assembly.periods import read_windows
from combiroute.formats.tables.findings import Findings, quoted
from combiroute.formats.tables.parsing.columns import Role, fold

_ROLES = (Role.BREAKS, Role.LAYOUTS, Role.COMPARTMENTS)


def equip(vehicles: list[Json], origins: Origins, latest_time: float, findings: Findings) -> None:
    """A row that names no vehicle is for all of them."""
    ids = {vehicle["id"] for vehicle in vehicles}
    for role in _ROLES:
        rows = mentions_in(origins.tables.get(role))
        owners = [_owners(row, ids, findings) for row in rows]
        entries = [_entry(row, role, latest_time, findings) for row in rows]
        for index, vehicle in enumerate(vehicles):
            own = [
                (row, entry)
                for row, entry, names in zip(rows, entries, owners, strict=True)
                if vehicle["id"] in names
            ]
            if role is Role.BREAKS:
                own += _own_break(origins.rows[f"/vehicles/{index}"], latest_time, findings)
            if own:
                vehicle[role.value] = [entry for _, entry in own]
                origins.add(f"/vehicles/{index}/{role}", [row for row, _ in own])


def _owners(row: Mention, ids: set[str], findings: Findings) -> set[str]:
    names = known_names(row.get("vehicle", []), ids)
    for name in (name for name in names if name not in ids):
        nearest = get_close_matches(name[:50], ids, n=1)
        hint = f" Did you mean {quoted(nearest[0])}?" if nearest else ""
        findings.fault(row.cell("vehicle"), f"There is no vehicle {quoted(name)}.{hint}")
    return set(names) or ids


def _entry(row: Mention, role: Role, latest_time: float, findings: Findings) -> Json:
    entry = row.pick("id duration on_route capacity commodities")
    if role is Role.BREAKS and (windows := read_windows(row, latest_time, findings)):
        entry["time_windows"] = windows
    if "commodities" in entry:
        entry["commodities"] = [fold(name) for name in entry["commodities"]]
    return entry


def _own_break(
    vehicle: Mention, latest_time: float, findings: Findings
) -> list[tuple[Mention, Json]]:
    """One break may stand in the vehicle's own row."""
    windows = read_windows(vehicle, latest_time, findings, "break")
    if not (windows or vehicle.get("break_duration")):
        return []
    row = Mention(vehicle.table, vehicle.record, "break_")
    # With no window, a break would fall before the departure and change nothing.
    timing = {"time_windows": windows} if windows else {"on_route": True}
    return [(row, {"id": "break"} | row.pick("duration") | timing)]
