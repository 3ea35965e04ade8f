"""Requests with known answers, through the whole stack."""

import json
from pathlib import Path

import jsonschema_rs
import pytest

from combiroute.service import examples
from tests.support.stack import CASES

EXPECTED = json.loads((CASES / "expected.json").read_bytes())
WHOLE_DAY = json.loads((CASES / "whole_day" / "expected.json").read_bytes())
VALUES = json.loads((CASES / "examples.json").read_bytes())
EXAMPLES = Path(__file__).parents[2] / "examples"


@pytest.mark.parametrize("name", ["airlift.json", "pacific.json"])
def test_the_pages_examples_are_the_folders(stack, name):
    assert not (EXAMPLES / name).is_symlink()
    assert stack.get(f"/page/examples/{name}") == json.loads((EXAMPLES / name).read_bytes())


def closed(schema):
    """The document lets answers grow. Today's answers must have no field that it omits."""
    if not isinstance(schema, dict):
        return schema
    return {
        key: False if key == "additionalProperties" and value is True else closed(value)
        for key, value in schema.items()
    }


@pytest.fixture(scope="module")
def conform(stack):
    components = closed(stack.get("/openapi.json")["components"])

    def check(data, name):
        schema = {"$ref": f"#/components/schemas/{name}", "components": components}
        jsonschema_rs.validate(schema, data, validate_formats=True)

    return check


def solve(stack, conform, path):
    """Also checks the shapes, and that the evaluator accepts every route that comes back."""
    request = json.loads(path.read_bytes())
    job = stack.wait(stack.submit(request))
    result = stack.result(job["id"])
    body = {"problem": request, "routes": result["routes"]}
    evaluation = stack.call("POST", "/v1/evaluate", body).json()
    for vehicle in request["vehicles"]:
        if vehicle.get("end", "") is None:
            del vehicle["end"]  # The document leaves out this older way to say `open`.
    for data, name in zip(
        (request, job, result, evaluation), ("Request", "Job", "Result", "Evaluation"), strict=True
    ):
        conform(data, name)
    assert job["status"] == "succeeded"
    assert job["progress"]["value"] == result["objective"]["value"]
    assert evaluation["routes"] == result["routes"]
    assert evaluation["feasible"] == (result["status"] == "optimal")
    assert not [violation for violation in evaluation["violations"] if "route" in violation]
    return result


def recipe(stack, conform, name, *warnings):
    """The stops of each vehicle's routes, and the whole result."""
    result = solve(stack, conform, EXAMPLES / f"{name}.json")
    assert (result["status"], [it["code"] for it in result["warnings"]]) == (
        "optimal",
        list(warnings),
    )
    assert result["objective"]["value"] == pytest.approx(VALUES[name], abs=0.005)
    served = {stop: route["vehicle"] for route in result["routes"] for stop in route["stops"]}
    return served, result


@pytest.mark.parametrize("name", EXPECTED)
def test_a_case_gives_its_known_answer(stack, conform, name):
    expected, result = EXPECTED[name], solve(stack, conform, CASES / f"{name}.json")
    objective = result["objective"]
    assert result["status"] == expected["status"]
    if expected["value"] is None:
        assert objective["value"] is None
        assert result["explanation"]
    else:
        assert objective["value"] == pytest.approx(expected["value"], rel=1e-6)
        assert (objective["lower_bound"], objective["gap"]) == (objective["value"], 0)
    if "distance" in expected:
        assert result["summary"]["distance"] == expected["distance"]
    reasons = {left["stop"]: left["reason"] for left in result["unassigned"]}
    if name == "fit-only-alone":
        assert list(reasons.values()) == ["no_room"]
    else:
        assert reasons == expected.get("unassigned", {})


@pytest.mark.parametrize("name", WHOLE_DAY)
def test_a_whole_day_is_proven_at_its_known_value(stack, conform, name):
    result = solve(stack, conform, CASES / "whole_day" / f"{name}.json")
    assert result["status"] == "optimal"
    assert result["objective"]["value"] == pytest.approx(WHOLE_DAY[name]["value"], rel=1e-6)


def test_the_published_plan_overloads_aircraft_3(stack, conform):
    body = (EXAMPLES / "plans" / "airlift-published.json").read_bytes()
    reply = stack.call("POST", "/v1/evaluate", body)
    answer = reply.json()
    conform(answer, "Evaluation")
    assert (reply.status, answer["feasible"], answer["summary"]["distance"]) == (200, False, 27_680)
    assert [round(route["end"], 2) for route in answer["routes"]] == [1812.86, 336, 1106.67, 826.23]
    (violation,) = answer["violations"]
    del violation["detail"]
    assert violation == {
        "code": "capacity",
        "route": 2,
        "vehicle": "3",
        "copy": 1,
        "stop": "C",
        "commodity": "goods",
        "excess": 400,
    }


def test_the_documented_example_gives_the_documented_result(stack):
    assert stack.solve(examples.REQUEST) | {"solver": 0} == examples.RESULT | {"solver": 0}


def test_the_airlift_example_is_the_papers():
    assert (EXAMPLES / "airlift.json").read_text() == (CASES / "airlift-distance.json").read_text()


def test_recipe_passengers_and_cargo(stack, conform):
    served, _ = recipe(stack, conform, "passengers-and-cargo")
    assert (served["Corvo"], served["Flores"]) == ("small", "large")


def test_recipe_chilled_and_dry(stack, conform):
    served, result = recipe(stack, conform, "chilled-and-dry")
    assert [(it["stop"], it["reason"]) for it in result["unassigned"]] == [("Old Town", "penalty")]
    assert set(served.values()) == {"reefer"}
    visits = {visit.get("stop"): visit for route in result["routes"] for visit in route["visits"]}
    assert visits["Campus"]["arrival_at"] == "2030-05-17T09:00:00+02:00"


def test_recipe_weight_and_volume(stack, conform):
    _, result = recipe(stack, conform, "weight-and-volume")
    assert sorted(sorted(route["stops"]) for route in result["routes"]) == [
        ["cement", "ducting", "paint"],
        ["doors", "insulation", "tiles"],
    ]


def test_recipe_several_depots(stack, conform):
    _, result = recipe(stack, conform, "several-depots")
    ends = {route["vehicle"]: route["visits"][-1]["location"] for route in result["routes"]}
    assert (ends["shuttle"], ends["courier"]) == ("east depot", "H")


def test_recipe_replanning(stack, conform):
    served, result = recipe(stack, conform, "replanning", "running_late")
    routes = {route["vehicle"]: route["stops"] for route in result["routes"]}
    assert routes["on the road"] == ["A", "B", "C", "new pickup", "D"]
    assert served["new delivery"] == "at the depot"
    assert "stop B 10.6" in result["warnings"][0]["detail"]


def test_recipe_ride_sharing(stack, conform):
    _, result = recipe(stack, conform, "ride-sharing")
    stops = result["routes"][0]["stops"]
    assert stops.index("patients off") < stops.index("walkers on")


def test_recipe_two_trips(stack, conform):
    _, result = recipe(stack, conform, "two-trips")
    (reload,) = (visit for visit in result["routes"][0]["visits"] if visit["type"] == "reload")
    assert reload["departure_at"] == "2030-05-17T10:25:00+02:00"


def test_recipe_drivers_breaks(stack, conform):
    _, result = recipe(stack, conform, "drivers-breaks")
    rests = [visit for visit in result["routes"][0]["visits"] if visit["type"] == "break"]
    assert [(it["break"], it["location"]) for it in rests] == [
        ("rest", "yard"),
        ("lunch", "sawmill"),
    ]


def test_recipe_cabin_layouts(stack, conform):
    _, result = recipe(stack, conform, "cabin-layouts")
    assert {route["layout"] for route in result["routes"]} == {"all seats", "two pallets"}


def test_recipe_tanker(stack, conform):
    _, result = recipe(stack, conform, "tanker")
    assert {tuple(route["compartments"].values()) for route in result["routes"]} == {
        ("diesel", "petrol", "heating oil"),
        ("diesel", "diesel", None),
    }


def test_recipe_any_depot(stack, conform):
    _, result = recipe(stack, conform, "any-depot")
    ends = {len(route["stops"]): route["visits"][-1]["location"] for route in result["routes"]}
    assert ends == {3: "south depot", 2: "north depot"}


def test_recipe_park_once(stack, conform):
    _, result = recipe(stack, conform, "park-once")
    assert sum(visit.get("setup", 0) for visit in result["routes"][0]["visits"]) == 12 + 3
