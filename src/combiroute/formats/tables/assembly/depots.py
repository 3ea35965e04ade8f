"""Finds the depots: in their own table, among the stops' rows, or in the setting."""

import re
from dataclasses import dataclass, field
from difflib import get_close_matches

from combiroute.formats.tables.assembly.coordinates import look_like_degrees, position_of
from combiroute.formats.tables.assembly.origins import Mention, mentions_in
from combiroute.formats.tables.findings import Findings, Place, listing, quoted, refusal
from combiroute.formats.tables.headers.fit import DEPOT_MARKS
from combiroute.formats.tables.parsing.cells import parse_point
from combiroute.formats.tables.parsing.columns import Role
from combiroute.formats.tables.parsing.matrix import Matrix
from combiroute.formats.tables.parsing.table import Record, Table

_WORD = f"(?:{'|'.join(DEPOT_MARKS)})"
# Not every name with the word in it, as "Home Depot" is a shop.
_DEPOT_NAME = re.compile(
    rf"(?:(?:the|main|central)[ _-])?{_WORD}(?:[ _#-]*\d+|[ _-][a-z])?|.+ \({_WORD}\)",
    re.IGNORECASE,
)


@dataclass
class Depots:
    """`rows` is by name. `chosen` is the setting's: a name, or else a place that has none."""

    rows: dict[str, Mention] = field(default_factory=dict)
    chosen: str | Mention | None = None

    def default_start(self, vehicle: Mention, stops: list[Mention]) -> str | Mention:
        if self.chosen or len(self.rows) == 1:
            return self.chosen or next(iter(self.rows))
        if self.rows:
            reason = (
                f"The vehicle needs a start, as there are several depots: "
                f"{listing(map(quoted, self.rows))}. Add a column start, or name one (--depot)."
            )
        else:
            first = f", as in --depot {quoted(stops[0].get('id'))}" if stops else ""
            reason = (
                "The vehicle needs a start: start_lat and start_lon, start_x and start_y, or an "
                f"id. Or give the depot as LAT,LON or as the id of a row (--depot){first}."
            )
        raise refusal(vehicle.cell("start"), reason)


def has_start(vehicle: Mention) -> bool:
    return bool(vehicle.pick("start start_lat start_lon start_x start_y"))


def find_depots(
    tables: dict[Role, Table], setting: str | None, matrix: Matrix | None, findings: Findings
) -> tuple[Depots, list[Mention]]:
    """Also gives the rows that remain stops."""
    depots, stops = Depots(), []
    for row in mentions_in(tables.get(Role.DEPOTS)):
        if depots.rows.setdefault(row.get("id"), row) is not row:
            findings.fault(row.cell("id"), f"The depot {quoted(row.get('id'))} is listed twice.")
    rows, vehicles = mentions_in(tables.get(Role.STOPS)), mentions_in(tables[Role.VEHICLES])
    is_given = setting or depots.rows or any(map(_is_marked, rows))
    needs_one = not is_given and not all(map(has_start, vehicles))
    starts = {vehicle.get("start") for vehicle in vehicles} | {setting, *depots.rows}
    places = {position_of(Mention(v.table, v.record, "start_")) for v in vehicles} - {()}
    if point := parse_point(setting or ""):
        places |= {tuple(zip(axes, point, strict=True)) for axes in (("lat", "lon"), ("x", "y"))}
    locked = {name for vehicle in vehicles for name in vehicle.get("locked_stops", ())}
    for row in rows:
        name = row.get("location", row.get("id"))
        is_start = needs_one or name in starts or position_of(row) in places
        is_named = is_start and _is_named(row) and row.get("id") not in locked
        if row.get("id") == setting or _is_marked(row) or is_named:
            depots.rows.setdefault(name, row)
            depots.chosen = name if row.get("id") == setting else depots.chosen
            _warn_of_depot_row(row, findings)
        else:
            stops.append(row)
    if setting and not depots.chosen:
        depots.chosen = _chosen(setting, depots, stops, matrix)
    return depots, stops


def _is_marked(row: Mention) -> bool:
    return bool(row.get("is_depot")) or row.get("kind", "").lower() == "depot"


def _is_named(row: Mention) -> bool:
    """A type such as "warehouse" is no more than a name, since customers have warehouses too."""
    names = (text for key, text in row.record.metadata.items() if key.lower().endswith("name"))
    return any(map(_DEPOT_NAME.fullmatch, (*row.pick("id location kind").values(), *names)))


def _warn_of_depot_row(row: Mention, findings: Findings) -> None:
    amounts = [*row.get("delivery", {}).values(), *row.get("pickup", {}).values()]
    lost = {"load": any(amounts), "service time": row.get("service_time")}
    remark = f"{quoted(row.get('id'))} was taken as a depot, and is no stop."
    if named := [name for name, is_lost in lost.items() if is_lost]:
        remark += f" The plan leaves out its {' and '.join(named)}."
    findings.warn("depot_load_ignored" if named else "depot_row", row.row, remark)


def _chosen(
    setting: str, depots: Depots, stops: list[Mention], matrix: Matrix | None
) -> str | Mention:
    names = [*depots.rows, *(matrix.labels if matrix else ())]
    names += [row.get("location", row.get("id")) for row in stops]
    if setting in names:
        return setting
    if point := parse_point(setting):
        planar = [(row.get("x"), row.get("y")) for row in stops if len(row.pick("x y")) == 2]
        axes = ("x", "y") if planar and not look_like_degrees(planar) else ("lat", "lon")
        record = Record(0, dict(zip(axes, point, strict=True)))
        return Mention(Table(Place("--depot"), [], [record]), record)
    nearest = get_close_matches(setting[:50], names, n=1)
    hint = f" Did you mean {quoted(nearest[0])}?" if nearest else ""
    reason = f"{quoted(setting)} is neither the id of a row nor LAT,LON (--depot).{hint}"
    raise refusal(Place(), reason)
