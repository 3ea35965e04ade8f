"""Files as people have them. `expected.json` says in words what each command must do."""

import json
import shutil

import pytest
from click.testing import CliRunner

from combiroute.cli.main import main
from tests.support.stack import CASES

COMMANDS = [case["command"] for case in json.loads((CASES / "files/expected.json").read_text())]


def windows(*pairs):
    return {"stops.*.time_windows": [[pair] for pair in pairs]}


def warns(code):
    return {"warnings.*.code": [code]}


MORNING_AND_AFTERNOON = windows([480, 720], [780, 1020])
ONE_ROUTE = {"summary.stops_served": 2, "summary.vehicles_used": 1}
# By the file that is at stake: what the request or the result has, and what the messages say.
REQUESTS = {
    "military.csv": (windows([800, 1200], [1300, 1700]), "--plain-times clock"),
    "dot-times.csv": (windows([510, 720], [780, 1050]), "read as clock times"),
    "hours.csv": (windows([8, 12], [13, 17]), "look like hours of the day"),
    "day-fractions.csv": (MORNING_AND_AFTERNOON | {"stops.0.service_time": 15}, "day fractions"),
    "start-clock-vehicles.csv": (
        {"vehicles.0.shift": [480, None], "vehicles.0.start": "depot"},
        "column Start: This holds times",
    ),
    "start-end-clock-vehicles.csv": ({"vehicles.0.shift": [480, 1020]}, "shift_to"),
    "payload-tonnes-vehicles.csv": ({"vehicles.0.max_payload": 1200}, ""),
    "xy-degrees.csv": (warns("degrees_as_distance"), "look like degrees"),
    "window-names.csv": (windows([540, 600], [840, 900]), ""),
    "delivery-window.csv": (MORNING_AND_AFTERNOON, ""),
    "delivery-lat.csv": ({"locations.0": {"id": "A", "lat": 52.52, "lon": 13.41}}, ""),
    "coordinates-one-cell.csv": ({"locations.1": {"id": "B", "lat": 52.48, "lon": 13.43}}, ""),
    "skills-comma.csv": ({"vehicles.0.skills": ["fridge", "lift"]}, ""),
    "customer-id.csv": ({"stops.*.id": ["C1", "C2"]}, ""),
    "no-start-vehicles.csv": ({"vehicles.*.start": ["Depot"] * 2, "stops.*.id": ["A", "B"]}, ""),
    "dated-windows.csv": (MORNING_AND_AFTERNOON | {"start_time": "2030-03-04T00:00:00Z"}, ""),
    "window-24h.csv": (windows([480, 720]), ""),
}
RESULTS = {
    "cost-per-hour-vehicles.csv": ({"objective.value": pytest.approx(16.2, abs=0.05)}, ""),
    "demand.csv": ({"summary.vehicles_used": 2}, ""),
    "delivery-id.csv": (ONE_ROUTE, ""),
    "date-serial.csv": (ONE_ROUTE, ""),
    "depot-start-vehicles.csv": (ONE_ROUTE | warns("depot_row"), ""),
    "solomon.txt": ({"objective.value": 16}, ""),
    "cordeau.txt": ({"objective.value": 16}, ""),
    "scale-floor.vrptw": ({"objective.value": pytest.approx(9.6)}, "multiple of 0.1"),
    "unrounded.vrp": ({"objective.value": 10}, "rounded to the nearest whole number"),
    "geo.tsp": ({"objective.value": 256 + 613 + 504}, ""),
    "type-remark.tsp": ({"objective.value": 3 + 5 + 5}, ""),
    "no-eof.tsp": ({"objective.value": 16}, "no EOF"),
    "mvrpb.vrpspd": ({"objective.value": 16}, ""),
    "rtl.csv": ({"summary.stops_served": 1}, ""),
}
REFUSALS = {
    "german.csv": '--column "HEADER=lat"',
    "same-name.csv": 'column name: The id "Corner Shop" is already taken by row 2',
    "long-id.csv": "Must have 1 to 256 characters",
    "stops-as.txt": "--stops and --vehicles",
}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    shutil.copytree(CASES / "files", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    return tmp_path


def run(name, *flags, verb=None):
    [(_, own, *arguments)] = [line.split() for line in COMMANDS if name in line.split()]
    return CliRunner().invoke(main, [verb or own, *arguments, *flags])


def at(value, path):
    step, _, rest = path.partition(".")
    if step == "*":
        return [at(item, rest) for item in value]
    value = value[int(step) if step.isdigit() else step]
    return at(value, rest) if rest else value


def check(done, expected, message):
    assert done.exit_code == 0, done.stderr
    assert {path: at(json.loads(done.stdout), path) for path in expected} == expected
    assert message in done.stderr


def test_every_case_has_a_check():
    names = REQUESTS.keys() | RESULTS.keys() | REFUSALS.keys()
    assert all(names & set(line.split()) for line in COMMANDS)


@pytest.mark.parametrize("name", REQUESTS)
def test_a_file_gives_the_right_request(name):
    check(run(name, verb="convert"), *REQUESTS[name])


@pytest.mark.parametrize("name", RESULTS)
def test_a_file_gives_the_right_plan(stack, name):
    check(run(name, "--json", "--url", stack.url), *RESULTS[name])


@pytest.mark.parametrize("name", REFUSALS)
def test_a_file_is_refused_once_with_the_way_to_mend_it(name):
    done = run(name)
    assert (done.exit_code, done.stderr.count(REFUSALS[name])) == (2, 1)


def test_columns_in_another_language_can_be_named():
    choices = ["Kunde=id", "Breitengrad=lat", "Längengrad=lon", "Gewicht (kg)=delivery"]
    done = run("german.csv", *(f"--column={choice}" for choice in choices))
    check(done, {"stops": [{"id": "A", "delivery": {"kg": 4}}], "locations.0.lon": 13.41}, "")


def test_a_warning_reaches_the_printed_plan_and_names_keep_their_direction(stack, folder):
    assert run("rtl.csv", "--url", stack.url).exit_code == 0
    page = (folder / "plan.html").read_text("utf-8")
    assert "No stop has a load against this capacity" in page
    assert "<bdi>12 شارع" in page or 'dir="auto">12 شارع' in page
