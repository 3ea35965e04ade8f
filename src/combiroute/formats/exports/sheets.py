"""The plan as rows: one CSV file of visits, or a workbook with the rest beside them."""

import csv
import io
from datetime import timedelta
from itertools import islice

from combiroute.formats.exports.plan_view import Json, PlanView
from combiroute.formats.exports.times import unix_instant
from combiroute.formats.exports.verdict import verdict
from combiroute.formats.spreadsheet import Rows, write_workbook

_FORMULA_SIGNS = ("=", "+", "-", "@")
_ROUTE_FIGURES = ("distance", "cost", "departure", "end", "duration")
_EVENTS = ("arrival", "departure")
# Columns that only some plans fill. They follow those that every plan has.
_OPTIONAL = (
    *("arrival_at", "departure_at", "shipment", "break", "setup", "late"),
    *("layout", "compartments", "reloads", "end_location"),
)
_MOST_METADATA_COLUMNS = 50


def write_csv(plan: PlanView) -> bytes:
    """Unassigned stops, broken rules and warnings have rows too, so that none goes unnoticed."""
    entries = _visits(plan) + [entry | {"type": "unassigned"} for entry in _unassigned(plan)]
    for kind, notes in (("violation", plan.violations), ("warning", plan.warnings)):
        entries += [note | {"type": kind, "reason": note["code"]} for note in notes]
    file = io.StringIO()
    for row in _rows([*_visit_columns(plan), "reason", "detail"], entries):
        cells = [_csv_cell(value) for value in row]
        # Quoted text cannot be split into a formula by a program that expects semicolons.
        risky = any(isinstance(c, str) and (";" in c or "\t" in c) for c in cells)
        csv.writer(file, quoting=csv.QUOTE_ALL if risky else csv.QUOTE_MINIMAL).writerow(cells)
    # Without the byte-order mark, Excel reads the file in the local code page.
    return file.getvalue().encode("utf-8-sig")


def write_xlsx(plan: PlanView) -> bytes:
    unassigned_columns = ["stop", "location", *plan.axes, "reason", "detail"]
    return write_workbook(
        {
            "manifest": _rows(_visit_columns(plan), _visits(plan)),
            "routes": _routes(plan),
            "unassigned": _rows(unassigned_columns, _unassigned(plan)),
            "summary": _summary(plan),
        }
    )


def _csv_cell(value: object) -> object:
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    if isinstance(value, float):
        return f"{value:.14g}"
    if isinstance(value, str) and value.lstrip().startswith(_FORMULA_SIGNS):
        return f"'{value}"
    return value


def _rows(columns: list[str], entries: list[Json]) -> Rows:
    """After `columns` come the optional ones that are in use, and then the stops' metadata."""
    used = [name for name in _OPTIONAL if name not in columns and any(e.get(name) for e in entries)]
    keys = {key: None for entry in entries for key in entry.get("notes", ())}
    shown = dict.fromkeys(islice(keys, _MOST_METADATA_COLUMNS))
    header = [*columns, *used, *(f"metadata_{key}" for key in shown)]
    rows: list[list[object]] = [[*header, "metadata"] if len(keys) > len(shown) else [*header]]
    for entry in entries:
        notes = entry.get("notes", {})
        rows.append([*map(entry.get, (*columns, *used)), *map(notes.get, shown)])
        if len(keys) > len(shown):
            rows[-1].append(_pairs({key: text for key, text in notes.items() if key not in shown}))
    return rows


def _pairs(members: Json) -> str:
    return ", ".join(f"{name}: {value}" for name, value in members.items())


def _visit_columns(plan: PlanView) -> list[str]:
    moment = "at" if plan.request.get("start_time") else "clock"
    return [
        *("vehicle", "copy", "sequence", "type", "stop", "location", *plan.axes),
        *("arrival", "waiting", "departure", f"arrival_{moment}", f"departure_{moment}"),
        *(f"{kind}_{c}" for c in plan.commodities for kind in ("delivery", "pickup", "load")),
    ]


def _visits(plan: PlanView) -> list[Json]:
    entries = []
    for route in plan.routes:
        vehicle = _vehicle(route)
        for sequence, visit in enumerate(route["visits"]):
            amounts = {
                f"{kind}_{commodity}": visit[kind].get(commodity, 0)
                for kind in ("delivery", "pickup", "load")
                if kind in visit
                for commodity in plan.commodities
            }
            place = _place(plan, visit["location"], visit.get("stop"))
            entry = vehicle | {"sequence": sequence} | place | visit
            entries.append(entry | _clocks(plan, visit) | amounts)
    return entries


def _vehicle(route: Json) -> Json:
    uses = {name: use or "empty" for name, use in route.get("compartments", {}).items()}
    hold = {"layout": route.get("layout"), "compartments": _pairs(uses) or None}
    return {"vehicle": route["vehicle"], "copy": route["copy"]} | hold


def _clocks(plan: PlanView, visit: Json) -> Json:
    clocks: Json = {f"{event}_clock": plan.clock(visit[event]) for event in _EVENTS}
    for event in _EVENTS:
        if instant := unix_instant(plan, visit[event]):
            clocks[f"{event}_at"] = instant.isoformat()
    return clocks


def _place(plan: PlanView, location: str, stop: str | None) -> Json:
    position = {axis: plan.locations[location].get(axis) for axis in plan.axes}
    return {"location": location, "notes": plan.metadata(stop)} | position


def _unassigned(plan: PlanView) -> list[Json]:
    return [e | _place(plan, plan.location_of(e["stop"]), e["stop"]) for e in plan.unassigned]


def _routes(plan: PlanView) -> Rows:
    loads = [f"{kind}_{c}" for c in plan.commodities for kind in ("peak", "capacity")]
    entries = []
    for route in plan.routes:
        entry = _vehicle(route) | {figure: route[figure] for figure in _ROUTE_FIGURES}
        entry["stops"] = len(route["stops"])
        if "reloads" in route:
            entry["reloads"] = len(route["reloads"])
        if isinstance(plan.vehicles[route["vehicle"]].get("end"), list):
            entry["end_location"] = plan.path(route)[-1]
        for commodity in plan.commodities:
            entry[f"peak_{commodity}"] = plan.peak_load(route, commodity)
            entry[f"capacity_{commodity}"] = plan.capacity(route, commodity)
        entries.append(entry)
    return _rows(["vehicle", "copy", "stops", *_ROUTE_FIGURES, *loads], entries)


def _summary(plan: PlanView) -> Rows:
    result, objective = plan.result, plan.result["objective"]
    return [
        ("item", "value"),
        ("name", plan.request.get("name")),
        ("status", result.get("status", "evaluated")),
        ("verdict", verdict(result)),
        *([("explanation", result["explanation"])] if result.get("explanation") else []),
        ("objective", objective["name"]),
        *((figure, objective.get(figure)) for figure in ("value", "lower_bound", "gap")),
        *result["summary"].items(),
        ("distance_unit", plan.units.distance),
        ("time_unit", plan.units.time),
        *(("violation", violation["detail"]) for violation in plan.violations),
        *(("warning", warning["detail"]) for warning in plan.warnings),
    ]
