"""Shipments, reloads, breaks, holds, ends and roads, in a request and in its answers."""

from math import inf

import pytest

from combiroute.routing.evaluation.evaluator import evaluate
from combiroute.routing.model.problem import Break, Compartment, Reload, Shipment
from combiroute.schemas.limits import Limits
from combiroute.schemas.request import load_plan_to_evaluate, load_request
from combiroute.schemas.result import dump_evaluation
from tests.schemas.test_request import ABSENT, LEGS, NOON, changed, faults

VAN = "/vehicles/0"
TEA = {"id": "tea", "duration": 5}
TANK = {"id": "tank", "capacity": 5}
CABIN = {"id": "cabin", "capacity": {"goods": 5}}
SHIPPING = {"/stops/0/delivery": {}, "/shipments": [{"id": "s", "from": "a", "to": "b"}]}
ON_ROADS = {
    "/travel": "roads",
    "/locations": [{"id": name, "lat": 49, "lon": 8} for name in ("hub", "a", "b")],
}


def pin(vehicle="van", **fields):
    return {"vehicle": vehicle} | fields


def routes(*reloads):
    reloads = [{"after": stop, "location": "hub"} for stop in reloads]
    return {"/initial_routes": [{"vehicle": "van", "stops": ["a"], "reloads": reloads}]}


@pytest.mark.parametrize(
    ("changes", "pointer"),
    [
        ({f"{VAN}/open": True, f"{VAN}/end": "hub"}, f"{VAN}/open"),
        ({f"{VAN}/end": []}, f"{VAN}/end"),
        ({f"{VAN}/end": ["hub", "nowhere"]}, f"{VAN}/end/1"),
        ({f"{VAN}/open_start": True}, f"{VAN}/open_start"),
        (
            {f"{VAN}/open_start": True, f"{VAN}/start": ABSENT, f"{VAN}/reload": {}},
            f"{VAN}/reload/locations",
        ),
        ({f"{VAN}/reload": {"locations": []}}, f"{VAN}/reload/locations"),
        ({f"{VAN}/layouts": [CABIN]}, f"{VAN}/layouts"),
        (
            {f"{VAN}/capacity": {}, f"{VAN}/layouts": [CABIN], f"{VAN}/compartments": [TANK]},
            f"{VAN}/compartments",
        ),
        ({f"{VAN}/compartments": [TANK, TANK]}, f"{VAN}/compartments/1/id"),
        ({f"{VAN}/compartments": [TANK | {"id": n} for n in range(11)]}, f"{VAN}/compartments"),
        ({f"{VAN}/breaks": [TEA | {"id": n} for n in range(17)]}, f"{VAN}/breaks"),
        ({f"{VAN}/breaks": [TEA | {"max_load": {"x": 1}}]}, f"{VAN}/breaks/0/max_load/x"),
        (SHIPPING | {"/shipments/0/to": "a"}, "/shipments/0/to"),
        (SHIPPING | {"/stops/1/pickup": {"goods": 1}}, "/stops/1/pickup"),
        (SHIPPING | {"/stops/0/penalty": 0}, "/stops/0/penalty"),
        (SHIPPING | {"/stops/0/release_time": 3}, "/stops/0/release_time"),
        ({"/stops/0/release_time": NOON}, "/stops/0/release_time"),
        ({"/stops/0/metadata": {"floor": 3}}, "/stops/0/metadata/floor"),
        ({"/stops/0/setup_time_by_type": {"van": -1}}, "/stops/0/setup_time_by_type/van"),
        ({"/stops/0/pinned_to": pin(copy=2)}, "/stops/0/pinned_to/copy"),
        (
            {"/stops/0/pinned_to": pin(), "/stops/0/allowed_vehicles": []},
            "/stops/0/pinned_to/vehicle",
        ),
        (
            SHIPPING
            | {f"{VAN}/count": 2, "/stops/0/pinned_to": pin(), "/stops/1/pinned_to": pin(copy=2)},
            "/stops/1/pinned_to",
        ),
        (routes("b"), "/initial_routes/0/reloads/0/after"),
        (routes("a", "a"), "/initial_routes/0/reloads/1/after"),
        (routes() | {"/initial_routes/0/colour": "red"}, "/initial_routes/0/colour"),
        (
            {
                "/matrices": {
                    "default": {"distances": [[-1, 5, 9], *LEGS[1:]], "keep_diagonal": True}
                }
            },
            "/matrices/default/distances/0/0",
        ),
        (ON_ROADS | {"/matrices": {"default": {"distances": LEGS}}}, "/matrices"),
        (ON_ROADS | {"/locations/1": {"id": "a", "x": 0, "y": 0}}, "/locations/1"),
    ],
)
def test_a_contradiction_is_refused_at_its_field(changes, pointer):
    assert list(faults(changed(changes))) == [pointer]


@pytest.mark.parametrize(
    ("pointer", "value"),
    [
        (f"{VAN}/breaks", [TEA]),
        (f"{VAN}/max_travel_time", 0),
        (f"{VAN}/costs", {"per_travel_time": 1}),
        (f"{VAN}/costs", {"per_service_time": 1}),
        ("/stops/0/release_time", 1),
    ],
)
def test_a_field_that_needs_times_demands_them(pointer, value):
    found = faults(changed({f"{VAN}/speed": ABSENT, pointer: value}))
    assert pointer in found[f"{VAN}/speed"]


def test_roads_need_neither_a_speed_nor_matrices_but_a_profile_that_is_offered():
    request = changed(ON_ROADS | {f"{VAN}/speed": ABSENT, "/objective": "makespan"})
    assert load_request(request).problem.vehicles[0].profile == "car"
    assert list(faults(request, Limits(road_profiles=("foot",)))) == [f"{VAN}/profile"]
    assert list(faults(request, Limits(road_profiles=()))) == ["/travel"]
    assert list(faults(request, Limits(max_road_locations=2))) == ["/locations"]


def test_defaults_fill_what_is_left_out():
    stated = {
        f"{VAN}/reload": {},
        f"{VAN}/compartments": [TANK],
        f"{VAN}/breaks": [TEA | {"on_route": True, "max_load": {"goods": 1}}],
        "/commodities": [{"id": "goods"}, {"id": "mail"}],
    }
    problem = load_request(changed(SHIPPING | stated)).problem
    (van,) = problem.vehicles
    assert van.reload == Reload((0,), 0, inf)
    assert van.compartments == (Compartment("tank", 5, frozenset({0, 1})),)
    assert van.breaks == (Break("tea", 5, (), True, (1, inf)),)
    assert problem.shipments == (Shipment("s", 0, 1, (0, 0)),)


@pytest.mark.parametrize(
    ("stated", "ends", "warnings"),
    [
        ({"open": False}, (0,), []),
        ({"open": True}, (), []),
        ({"open": True, "end": None}, (), []),
        ({"open": False, "end": None}, (), ["null_end"]),
        ({"end": ["b", "hub", "b"]}, (2, 0), []),
    ],
)
def test_where_a_route_may_end(stated, ends, warnings):
    request = load_request(changed({f"{VAN}/{name}": value for name, value in stated.items()}))
    assert request.problem.vehicles[0].ends == ends
    assert [notice.code for notice in request.warnings] == warnings


def answer(problem, routes):
    request, plan = load_plan_to_evaluate({"problem": problem, "routes": routes})
    return dump_evaluation(request, evaluate(request.problem, plan))


def test_an_answer_shows_the_whole_day_and_can_be_sent_back():
    problem = changed(
        SHIPPING
        | {
            "/shipments/0/amount": {"goods": 11},
            "/matrices": {"default": {"distances": LEGS, "costs": LEGS}},
            "/stops/0/metadata": {"door": "blue"},
            "/stops/0/time_windows": [[0, 2]],
            "/stops/1/setup_time": 3,
            "/warnings": [{"code": "unread_column", "detail": "Demand"}],
            f"{VAN}/compartments": [TANK, TANK | {"id": "spare"}],
            f"{VAN}/reload": {"time": 1},
            f"{VAN}/breaks": [TEA | {"time_windows": [[15, 15]]}],
            f"{VAN}/locked_stops": ["a"],
            f"{VAN}/running_late": True,
        }
    )
    reloads = [{"after": "a", "location": "hub"}]
    evaluation = answer(problem, [{"vehicle": "van", "stops": ["a", "b"], "reloads": reloads}])
    (route,) = evaluation["routes"]
    assert evaluation["feasible"]
    assert [notice["code"] for notice in evaluation["warnings"]] == [
        "unread_column",
        "running_late",
    ]
    assert (route["reloads"], route["cost"]) == (reloads, 2 * 28)
    assert route["compartments"] == {"tank": "goods", "spare": None}
    assert [
        (it["type"], it["location"], it["arrival"], it["departure"], it["load"]["goods"])
        for it in route["visits"]
    ] == [
        ("start", "hub", 0, 0, 0),
        ("stop", "a", 5, 5, 11),
        ("reload", "hub", 10, 11, 11),
        ("break", "hub", 15, 20, 11),
        ("stop", "b", 25, 28, 0),
        ("end", "hub", 37, 37, 0),
    ]
    _, first, _, rest, second, _ = route["visits"]
    assert (first["late"], first["metadata"], first["pickup"]) == (
        3,
        {"door": "blue"},
        {"goods": 11},
    )
    assert (second["shipment"], second["setup"], second["travel_time"]) == ("s", 3, 19)
    assert rest["break"] == "tea"
    assert answer(problem | {"initial_routes": [route]}, [route]) == evaluation
