import copy
import csv
import io
import json
import math
from datetime import timedelta

import pytest
from openpyxl import load_workbook

from combiroute.formats.exports.plan_view import ExportError, PlanView
from combiroute.formats.exports.report_map import lay_out
from combiroute.formats.exports.verdict import verdict
from combiroute.formats.exports.writers import FORMATS, export
from combiroute.routing.evaluation.evaluator import evaluate
from combiroute.routing.evaluation.result import Reason, Result, Status, Unassigned
from combiroute.routing.model.options import Method
from combiroute.schemas.request import load_plan_to_evaluate
from combiroute.schemas.result import dump_result
from tests.support.stack import CASES

FORMULA = '=HYPERLINK("x")'
MARKUP = "<script>alert(1)</script>"
REQUEST = {
    "name": MARKUP,
    "commodities": [{"id": "goods", "unit": "kg"}],
    "locations": [
        {"id": "base", "lat": -10, "lon": 178},
        {"id": FORMULA, "lat": -14, "lon": -178},
        {"id": 7, "lat": -10, "lon": 179},
    ],
    "vehicles": [
        {"id": MARKUP, "start": "base", "capacity": {"goods": 9}, "speed": 60, "shift": [480, None]}
    ],
    "stops": [
        {"id": FORMULA, "delivery": {"goods": 0.1}, "pickup": {"goods": 0.3}},
        {"id": 7, "penalty": 1},
    ],
}


def solved(request, *routes):
    """The result of driving these routes, the first vehicle first."""
    pairs = zip(request["vehicles"], routes, strict=False)
    plan = [{"vehicle": vehicle["id"], "stops": list(stops)} for vehicle, stops in pairs]
    loaded, plan = load_plan_to_evaluate({"problem": request, "routes": plan})
    evaluation = evaluate(loaded.problem, plan)
    left = tuple(Unassigned(stop, Reason.PENALTY, "Too far.") for stop in evaluation.unserved)
    return dump_result(loaded, Result(Status.FEASIBLE, evaluation, None, Method.SEARCH, 1, left))


def exported(name, request=REQUEST):
    return export(name, request, solved(request, [request["stops"][0]["id"]]))


def csv_rows(request=REQUEST):
    return list(csv.DictReader(io.StringIO(exported("csv", request).decode("utf-8-sig"))))


def renamed(name):
    return json.loads(json.dumps(REQUEST).replace(json.dumps(FORMULA), json.dumps(name)))


def test_csv_has_a_row_for_each_visit_and_each_stop_left_out():
    start, stop, end, left = csv_rows()
    assert [row["type"] for row in (start, stop, end, left)] == [
        "start",
        "stop",
        "end",
        "unassigned",
    ]
    assert (start["departure"], start["departure_clock"]) == ("480", "08:00:00")
    assert (stop["lon"], stop["delivery_goods"], stop["load_goods"]) == ("-178", "0.1", "0.3")
    assert (left["stop"], left["reason"], left["vehicle"]) == ("7", "penalty", "")


@pytest.mark.parametrize("name", [FORMULA, "+1", "-1+2", "@SUM(A1)", "\t=1"])
def test_a_name_like_a_formula_stays_text_in_csv(name):
    assert csv_rows(renamed(name))[1]["stop"] == f"'{name}"


def test_a_name_like_a_formula_stays_text_in_a_workbook():
    book = load_workbook(io.BytesIO(exported("xlsx")))
    assert book.sheetnames == ["manifest", "routes", "unassigned", "summary"]
    assert (book["manifest"]["E3"].value, book["manifest"]["E3"].data_type) == (FORMULA, "s")
    assert book["manifest"]["M2"].value == timedelta(hours=8)
    assert [cell.value for cell in book["routes"][2]][-2:] == [0.3, 9]
    assert book["unassigned"]["A2"].value == "7"


def test_a_control_character_does_not_break_a_workbook():
    book = load_workbook(io.BytesIO(exported("xlsx", renamed("a\x1bb"))))
    assert book["manifest"]["E3"].value == "a\ufffdb"


def test_geojson_cuts_a_route_at_the_date_line():
    line, *points = json.loads(exported("geojson"))["features"]
    assert line["geometry"] == {
        "type": "MultiLineString",
        "coordinates": [
            [[178, -10], [180, -12]],
            [[-180, -12], [-178, -14], [-180, -12]],
            [[180, -12], [178, -10]],
        ],
    }
    assert [p["properties"]["type"] for p in points] == ["start", "stop", "end", "unassigned"]
    assert points[1]["geometry"]["coordinates"] == [-178, -14]


def test_geojson_needs_latitude_and_longitude():
    with pytest.raises(ExportError, match="needs latitude"):
        exported("geojson", json.loads((CASES / "airlift-distance.json").read_text()))


def test_the_report_keeps_names_as_text_and_needs_no_other_file():
    page = exported("html").decode()
    assert "&lt;script&gt;" in page
    assert not any(mark in page for mark in ("<script", "src=", "href=", "url("))
    assert "08:00" in page and "Too far." in page


def test_with_a_start_time_the_times_are_instants_in_its_zone():
    request = REQUEST | {"start_time": "2030-05-17T00:00:00+12:00"}
    assert csv_rows(request)[0]["departure_at"].startswith("2030-05-17T08:00:00")
    assert "17 May 08:00" in exported("html", request).decode()


@pytest.mark.parametrize("name", FORMATS)
def test_plans_with_no_routes_no_times_or_endless_times_are_written(name):
    assert export(name, REQUEST, solved(REQUEST))
    request = copy.deepcopy(REQUEST)
    request["vehicles"][0] |= {"speed": 1e-6, "end": None}
    assert exported(name, request)
    del request["vehicles"][0]["speed"], request["vehicles"][0]["shift"]
    assert exported(name, request)


def test_a_schematic_map_keeps_the_proportions_of_the_matrix():
    matrices = {"default": {"distances": [[0, 3, 4], [3, 0, 5], [4, None, 0]]}}
    request = {"locations": [{"id": name} for name in "abc"], "matrices": matrices}
    a, b, c = lay_out(PlanView(request, {})).points.values()
    assert math.dist(a, b) / math.dist(b, c) == pytest.approx(3 / 5, abs=0.01)
    assert math.dist(a, c) / math.dist(b, c) == pytest.approx(4 / 5, abs=0.01)


def test_the_reports_map_does_not_go_round_the_world():
    base, east, between = (x for x, _ in lay_out(PlanView(REQUEST, {})).points.values())
    assert base < between < east


@pytest.mark.parametrize(("gap", "percent"), [(0.014, "1.4"), (0.01401, "1.5"), (1e-7, "0.1")])
def test_a_gap_is_rounded_up(gap, percent):
    result = {"status": "feasible", "objective": {"gap": gap}}
    assert verdict(result) == f"Within {percent}% of the best possible"
