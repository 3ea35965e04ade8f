import csv
import io
import json
import re
from pathlib import Path

import polyline
import pytest
from openpyxl import load_workbook

from combiroute.cli.console.reports import print_evaluation, print_result
from combiroute.formats.exports.manifest import lines
from combiroute.formats.exports.writers import FORMATS, export
from combiroute.routing.evaluation.evaluator import evaluate
from combiroute.schemas.request import load_plan_to_evaluate
from combiroute.schemas.result import dump_evaluation
from tests.support.dispatch_days import ARABIC, WHOLE_DAY, WHOLE_DAY_ROUTES, town_day

RELEASED = json.loads(Path(__file__).with_name("released_plan.json").read_text("utf-8"))
DAY = WHOLE_DAY | {
    "locations": [
        {"id": at["id"], "lat": at["y"] / 111.195, "lon": at["x"] / 111.195}
        for at in WHOLE_DAY["locations"]
    ],
    "stops": [WHOLE_DAY["stops"][0] | {"time_windows": [[490, 491]]}, *WHOLE_DAY["stops"][1:]],
}


def evaluated(request=DAY, routes=WHOLE_DAY_ROUTES):
    loaded, plan = load_plan_to_evaluate({"problem": request, "routes": routes})
    return dump_evaluation(loaded, evaluate(loaded.problem, plan))


def rows_of(request, answer):
    return list(csv.DictReader(io.StringIO(export("csv", request, answer).decode("utf-8-sig"))))


def sheets_of(request, answer):
    book = load_workbook(io.BytesIO(export("xlsx", request, answer)))
    return {sheet.title: list(sheet.values) for sheet in book}


def text_of(name, request, answer):
    if name == "xlsx":
        return str(sheets_of(request, answer))
    return re.sub("(?s)<style>.*</style>", "", export(name, request, answer).decode())


def test_a_released_result_gives_the_csv_that_it_gave_then():
    request, result = RELEASED["request"], RELEASED["result"]
    assert export("csv", request, result).decode("utf-8-sig") == RELEASED["csv"]
    assert all(
        result["routes"][0]["stops"][0] in text_of(name, request, result) for name in FORMATS
    )


def test_new_columns_follow_the_released_ones():
    rows = rows_of(DAY, evaluated())
    columns = list(rows[0])
    assert columns[columns.index("detail") + 1 :] == [
        *("shipment", "break", "setup", "late", "layout", "compartments"),
        *("metadata_Phone", "metadata_Note"),
    ]
    types = [row["type"] for row in rows if row["vehicle"] == "Van"]
    assert types == ["start", "stop", "stop", "break", "reload", "stop", "stop", "stop", "end"]
    at = {row["stop"]: row for row in rows}
    assert (at["Mill"]["shipment"], at["Bakery"]["setup"]) == ("flour", "5")
    assert float(at["Farm"]["late"]) == pytest.approx(10, abs=0.01)
    assert at["Farm"]["compartments"] == "front: diesel, rear: empty"
    assert (at["Airfield"]["sequence"], at["Airfield"]["layout"]) == ("0", "cabin")
    assert at["School"]["metadata_Phone"] == "'+49 555 0100"


def test_capacity_is_that_of_the_chosen_hold():
    header, *rows = sheets_of(DAY, evaluated())["routes"]
    van, tanker, combi = (dict(zip(header, row, strict=True)) for row in rows)
    assert (van["reloads"], van["peak_crates"]) == (1, 9)
    assert (tanker["capacity_diesel"], tanker["end_location"]) == (600, "Yard")
    assert (combi["peak_seats"], combi["capacity_seats"], combi["capacity_crates"]) == (6, 8, 0)


def test_a_shipment_stays_on_board_through_a_reload():
    (reload,) = (it for it in lines(evaluated()["routes"][0]) if it.visit["type"] == "reload")
    assert (reload.off["crates"], reload.on) == (2, {"crates": 6})


@pytest.mark.parametrize("name", FORMATS)
def test_every_format_has_the_warnings_the_metadata_and_the_broken_rules(name):
    text = text_of(name, DAY, evaluated(DAY, [{"vehicle": "Van", "stops": ["Bakery", "School"]}]))
    assert "Height" in text and "+49 555 0100" in text and "Ring twice" in text
    assert "leaves its start with 11" in text
    assert not re.search("proven|optimal", text, re.IGNORECASE)


def test_a_broken_rule_is_on_the_manifest_of_its_own_copy():
    routes = [[], ["Bakery"], ["School", "Farm"]]
    answer = evaluated(DAY, [{"vehicle": "Van", "stops": stops} for stops in routes])
    _, first, second = text_of("html", DAY, answer).split('<section class="manifest">')
    assert "breaks rules" in second and "breaks rules" not in first


def test_the_report_keeps_metadata_as_text_and_isolates_names():
    report = text_of("html", DAY, evaluated())
    assert "&lt;b&gt;Ring twice" in report and f"<bdi>{ARABIC}</bdi>" in report


def test_metadata_past_fifty_keys_shares_a_column():
    request = town_day(52)
    for stop in request["stops"]:
        stop["metadata"] = {stop["id"]: "text"}
    rows = rows_of(request, evaluated(request, []))
    assert sum(name.startswith("metadata_") for name in rows[0]) == 50
    assert rows[51]["metadata"] == f"{request['stops'][51]['id']}: text"


def test_a_route_follows_its_geometry():
    request, road = town_day(1), [(49.4025, 8.6725), (49.5, 8.6), (49.3, 8.5), (49.4, 8.67)]
    answer = evaluated(request, [{"vehicle": "Van", "stops": [request["stops"][0]["id"]]}])
    answer["routes"][0]["geometry"] = polyline.encode(road)
    line = json.loads(export("geojson", request, answer))["features"][0]
    assert line["geometry"]["coordinates"] == [[lon, lat] for lat, lon in road]
    report = text_of("html", request, answer)
    xs = [float(pair.split(",")[0]) for pair in re.search('points="(.*?)"', report)[1].split()]
    assert xs[2] < xs[1] < xs[3] < xs[0] and "OpenStreetMap" in report


def test_a_route_of_one_visit_is_still_a_line():
    answer = evaluated(DAY, [{"vehicle": "Combi", "stops": ["Kiosk"]}])
    line = json.loads(export("geojson", DAY, answer))["features"][0]
    assert len(line["geometry"]["coordinates"]) == 2


def test_unix_times_are_dates(capsys):
    request = town_day(1) | {"units": {"time": "s"}}
    del request["stops"][0]["time_windows"]
    request["vehicles"][0]["shift"] = [1_905_235_200, 1_905_271_200]
    answer = evaluated(request, [{"vehicle": "Van", "stops": [request["stops"][0]["id"]]}])
    assert rows_of(request, answer)[0]["departure_at"] == "2030-05-17T08:00:00+00:00"
    assert "17 May 08:00 UTC" in text_of("html", request, answer)
    print_evaluation(request, answer)
    assert re.search(r"Depot \(start\) +08:00", capsys.readouterr().out)


def test_the_command_shows_the_whole_day(capsys):
    print_evaluation(DAY, evaluated())
    output = capsys.readouterr().out
    for words in ("Mill (collect flour)", "lunch (break)", "Depot (reload)", "Yard (end)", "Late"):
        assert words in output
    for words in ("Set-up", "Layout: cabin", "500 / 600", "Phone: +49 555 0100", "Height"):
        assert words in output


def test_a_wide_gap_is_not_given_as_the_plans_quality(capsys):
    request, result = RELEASED["request"], RELEASED["result"]
    result = result | {
        "status": "feasible",
        "objective": result["objective"] | {"lower_bound": 1500.0, "gap": 0.457},
        "solver": {"method": "search", "seconds": 10, "unimproved_seconds": 7.5},
    }
    print_result(request, result)
    for text in (capsys.readouterr().out, text_of("html", request, result)):
        assert "Valid plan" in text and "45.7" not in text
        assert (
            "Unimproved for the last 7.5 s of 10.0 s. Proven so far: no plan can beat 1,500 km."
            in text
        )
