"""Requests that once got a false proof, a false reason or a poor plan."""

import json

import pytest

from combiroute.routing.solver import solve
from combiroute.schemas.request import load_request
from combiroute.schemas.result import dump_result
from tests.support.stack import CASES

EXPECTED = json.loads((CASES / "faults" / "expected.json").read_bytes())
WITH_STATUS = [name for name, case in EXPECTED.items() if "status" in case]
WITH_PLAN = [name for name, case in EXPECTED.items() if "at_most" in case and "status" not in case]
REASONS = {name: case["reasons"] for name, case in EXPECTED.items() if "reasons" in case} | {
    "reason-window-capacity": {"1": "combination"},
    "reason-lock-capacity": {"1": "locked_stops", "2": "capacity"},
    "reason-badlock-capacity": {"1": "time_window", "2": "locked_stops"},
}


def case(name):
    return json.loads((CASES / "faults" / f"{name}.json").read_bytes())


def answer(data, **options):
    request = load_request(data | {"options": {"time_limit_seconds": 600} | options})
    return dump_result(request, solve(request.problem, request.options))


@pytest.mark.parametrize("name", WITH_STATUS)
def test_a_status_is_true_at_any_clock(name):
    result = answer(case(name))
    assert result["status"] == EXPECTED[name]["status"]
    assert result["objective"]["value"] == EXPECTED[name].get("at_most")


@pytest.mark.parametrize("name", WITH_PLAN)
def test_the_search_matches_the_known_plan(name):
    result = answer(case(name), method="search", max_iterations=50_000)
    assert result["objective"]["value"] <= EXPECTED[name]["at_most"]


@pytest.mark.parametrize("name", WITH_PLAN)
def test_no_bound_passes_the_known_plan(name):
    result = answer(case(name), time_limit_seconds=0.5)
    assert (result["objective"]["lower_bound"] or 0) <= EXPECTED[name]["at_most"]
    assert "bound_withdrawn" not in [warning["code"] for warning in result["warnings"]]


@pytest.mark.parametrize("name", REASONS)
def test_a_reason_names_the_cause(name):
    reasons = {left["stop"]: left["reason"] for left in answer(case(name))["unassigned"]}
    assert reasons == REASONS[name]


def test_a_late_driver_is_told_of_running_late_and_then_keeps_the_day():
    late = case("late-only-driver-20")
    assert "running_late" in answer(late)["explanation"]
    late["vehicles"][0]["running_late"] = True
    result = answer(late, method="search", max_iterations=2_000)
    assert (result["objective"]["value"] is not None, result["unassigned"]) == (True, [])
    lateness = [visit["late"] for visit in result["routes"][0]["visits"] if "late" in visit]
    assert lateness == [pytest.approx(12.29, abs=0.005)]
    assert [warning["code"] for warning in result["warnings"]] == ["running_late"]
