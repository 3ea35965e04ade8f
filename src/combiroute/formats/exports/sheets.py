"""The plan as rows: one CSV file of visits, or a workbook with the rest beside them."""

import csv
import io
from datetime import timedelta

from combiroute.formats.exports.plan_view import Json, PlanView
from combiroute.formats.exports.verdict import verdict
from combiroute.formats.spreadsheet import Rows, write_workbook

_FORMULA_SIGNS = ("=", "+", "-", "@")
_ROUTE_FIGURES = ("distance", "cost", "departure", "end", "duration")


def write_csv(plan: PlanView) -> bytes:
    """Unassigned stops have rows too, so that none goes missing unnoticed."""
    columns = [*_visit_columns(plan), "reason", "detail"]
    left_out = [entry | {"type": "unassigned"} for entry in _unassigned(plan)]
    file = io.StringIO()
    for row in _rows(columns, _visits(plan) + left_out):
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
    return [columns, *([entry.get(column) for column in columns] for entry in entries)]


def _visit_columns(plan: PlanView) -> list[str]:
    moment = "at" if plan.request.get("start_time") else "clock"
    return [
        *("vehicle", "copy", "sequence", "type", "stop", "location", *plan.axes),
        *("arrival", "waiting", "departure", f"arrival_{moment}", f"departure_{moment}"),
        *(f"{kind}_{c}" for c in plan.commodities for kind in ("delivery", "pickup", "load")),
    ]


def _visits(plan: PlanView) -> list[Json]:
    return [
        {"vehicle": route["vehicle"], "copy": route["copy"], "sequence": sequence}
        | _position(plan, visit["location"])
        | visit
        | {f"{time}_clock": plan.clock(visit[time]) for time in ("arrival", "departure")}
        | {
            f"{kind}_{commodity}": visit[kind].get(commodity, 0)
            for kind in ("delivery", "pickup", "load")
            if kind in visit
            for commodity in plan.commodities
        }
        for route in plan.routes
        for sequence, visit in enumerate(route["visits"])
    ]


def _position(plan: PlanView, location: str) -> Json:
    return {"location": location} | {axis: plan.locations[location].get(axis) for axis in plan.axes}


def _unassigned(plan: PlanView) -> list[Json]:
    return [e | _position(plan, plan.location_of(e["stop"])) for e in plan.result["unassigned"]]


def _routes(plan: PlanView) -> Rows:
    loads = [f"{kind}_{c}" for c in plan.commodities for kind in ("peak", "capacity")]
    rows: list[list[object]] = [["vehicle", "copy", "stops", *_ROUTE_FIGURES, *loads]]
    for route in plan.routes:
        row = [route["vehicle"], route["copy"], len(route["stops"])]
        row += [route[figure] for figure in _ROUTE_FIGURES]
        for commodity in plan.commodities:
            row += [plan.peak_load(route, commodity), plan.capacity(route, commodity)]
        rows.append(row)
    return rows


def _summary(plan: PlanView) -> Rows:
    result, objective = plan.result, plan.result["objective"]
    return [
        ("item", "value"),
        ("name", plan.request.get("name")),
        ("status", result["status"]),
        ("verdict", verdict(result)),
        *([("explanation", result["explanation"])] if result.get("explanation") else []),
        ("objective", objective["name"]),
        *((figure, objective[figure]) for figure in ("value", "lower_bound", "gap")),
        *result["summary"].items(),
        ("distance_unit", plan.units.distance),
        ("time_unit", plan.units.time),
        *(("warning", warning["detail"]) for warning in result["warnings"]),
    ]
