"""Pins, from the request's JSON to the answer's."""

import pytest

from combiroute.routing.evaluation.evaluator import evaluate
from combiroute.routing.solver import solve
from combiroute.schemas.request import load_plan_to_evaluate, load_request
from combiroute.schemas.result import dump_evaluation, dump_result


def pinned(copy, vehicle="van"):
    return {"pinned_to": {"vehicle": vehicle, "copy": copy}}


def fleet(a, b, c, **van):
    return {
        "commodities": [{"id": "goods"}],
        "locations": [{"id": name, "x": 10 * at, "y": 0} for at, name in enumerate("0abc")],
        "vehicles": [
            {"id": "van", "start": "0", "count": 3, "capacity": {"goods": 9}} | van,
            {"id": "bike", "start": "0"},
        ],
        "stops": [{"id": "a"} | a, {"id": "b"} | b, {"id": "c"} | c],
    }


def solved(data):
    request = load_request(data)
    result = dump_result(request, solve(request.problem, request.options))
    assert result["status"] == "optimal"
    return [(it["vehicle"], it["copy"], sorted(it["stops"])) for it in result["routes"]]


def violations(problem, *routes):
    routes = [{"vehicle": "van", "copy": copy, "stops": list(stops)} for copy, stops in routes]
    request, plan = load_plan_to_evaluate({"problem": problem, "routes": routes})
    return dump_evaluation(request, evaluate(request.problem, plan))["violations"]


def test_pinned_copies_keep_their_numbers_and_their_place_in_the_fleet():
    problem = fleet(pinned(3), pinned(1) | {"penalty": 0}, pinned(1, "bike"))
    assert solved(problem) == [("van", 1, ["b"]), ("van", 3, ["a"]), ("bike", 1, ["c"])]


def test_a_stop_that_allows_the_vehicle_may_ride_with_its_pinned_copy_even_after_departure():
    own = {"allowed_vehicles": ["van"], "delivery": {"goods": 1}}
    assert solved(fleet(own, {}, pinned(2), departed=True)) == [("van", 2, ["a", "b", "c"])]


def test_a_pin_at_one_end_makes_a_shipment_required():
    shipments = [{"id": "s", "from": "c", "to": "b", "penalty": 0}]
    problem = fleet({"penalty": 0}, pinned(2), {}) | {"shipments": shipments}
    ((_, copy, stops),) = solved(problem)
    assert (copy, stops[-2:]) == (2, ["b", "c"])


@pytest.mark.parametrize(
    ("routes", "codes"),
    [
        ([(2, "ab"), (None, "c")], []),
        ([(None, "c"), (None, "ab")], []),
        ([(3, "abc")], ["pinned_to"]),
        ([(1, "bc")], ["missing_stop"]),
        ([(2, "ab"), (2, "c")], ["vehicle_count"]),
        ([(2, "ab"), (4, "c")], ["vehicle_count"]),
    ],
)
def test_a_plan_is_checked_against_the_requests_own_copies(routes, codes):
    found = violations(fleet(pinned(2) | {"penalty": 1}, {}, {}), *routes)
    assert [violation["code"] for violation in found] == codes
    assert all("count of 3" in it["detail"] for it in found if it["code"] == "vehicle_count")
