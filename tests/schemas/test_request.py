import copy
import tracemalloc
from math import inf

import numpy as np
import orjson
import pytest

from combiroute.routing.evaluation.evaluator import evaluate
from combiroute.routing.model.options import Method, Options
from combiroute.routing.model.plan import Route
from combiroute.routing.model.problem import Commodity, Handling, Objective, Stop, Vehicle
from combiroute.schemas.faults import InvalidInputError
from combiroute.schemas.limits import Limits
from combiroute.schemas.request import load_plan_to_evaluate, load_request
from combiroute.schemas.result import dump_evaluation

ABSENT = object()
NOON = "2030-05-17T12:00:00+02:00"
LEGS = [[0, 5, 9], [5, 0, 4], [9, 4, 0]]
SMALL = {
    "commodities": [{"id": "goods"}],
    "locations": [
        {"id": "hub", "x": 0, "y": 0},
        {"id": "a", "x": 3, "y": 4},
        {"id": "b", "x": -1, "y": 1},
    ],
    "vehicles": [{"id": "van", "start": "hub", "speed": 60, "capacity": {"goods": 9}}],
    "stops": [{"id": "a", "delivery": {"goods": 2}}, {"id": "b"}],
}
EVERYTHING = {
    "name": "All fields",
    "units": {"distance": "mi", "time": "h"},
    "commodities": [{"id": 7, "unit": "kg", "handling_time": 0.5, "unit_weight": 2}, {"id": "b"}],
    "locations": [{"id": "hub", "lat": 1, "lon": -2}, {"id": 1}, {"id": "c"}],
    "matrices": {"road": {"distances": LEGS, "durations": [[9, None, 1], [1, 0, 1], [1, 1, 0]]}},
    "vehicles": [
        {
            "id": 4,
            "start": "hub",
            "end": None,
            "capacity": {"b": 3},
            "profile": "road",
            "speed_factor": 2,
            "costs": {"fixed": 1, "per_distance": 2, "per_time": 3},
            "shift": ["2030-05-17T11:30:00Z", None],
            "max_distance": 10,
            "max_duration": 11,
            "max_stops": 12,
            "max_payload": 13,
            "skills": ["lift"],
            "locked_stops": ["s"],
            "departed": True,
        }
    ],
    "stops": [
        {"id": "1"},
        {
            "id": "s",
            "location": "c",
            "delivery": {"7": 1},
            "pickup": {"b": 2},
            "service_time": 3,
            "time_windows": [["2030-05-17T09:00:00+02:00", "2030-05-17T14:15:00+02:00"], [5, 6]],
            "skills": ["lift"],
            "allowed_vehicles": [4],
            "penalty": 0,
        },
    ],
    "objective": "cost",
    "use_all_vehicles": True,
    "handling": "sequential",
    "initial_routes": [{"vehicle": "4", "copy": 1, "stops": ["s", 1]}],
    "start_time": NOON,
    "callback_url": "http://127.0.0.1/done",
    "options": {
        "time_limit_seconds": 2,
        "method": "search",
        "threads": 2,
        "gap": 0.1,
        "seed": 5,
        "max_iterations": 6,
    },
}


def changed(changes, base=SMALL):
    """A copy of the request, with a new value at each JSON pointer."""
    request = copy.deepcopy(base)
    for pointer, value in changes.items():
        *steps, last = [int(step) if step.isdigit() else step for step in pointer.split("/")[1:]]
        parent = request
        for step in steps:
            parent = parent[step]
        if value is ABSENT:
            del parent[last]
        else:
            parent[last] = copy.deepcopy(value)
    return request


def faults(request, limits=Limits()):
    with pytest.raises(InvalidInputError) as refusal:
        load_request(request, limits)
    return {fault["pointer"]: fault["detail"] for fault in refusal.value.errors}


def with_legs(rows):
    return changed({"/matrices": {"default": {"distances": rows}}})


def test_every_field_reaches_the_problem():
    request = load_request(EVERYTHING)
    problem, lift = request.problem, frozenset({"lift"})
    assert problem.commodities == (Commodity("7", "kg", 0.5, 2), Commodity("b"))
    assert problem.vehicles == (
        Vehicle(
            *("4", 0, None, (0, 3), 1, None, 2, "road", 1, 2, 3, 0, inf, 10, 11, 12, 13),
            *(lift, (1,), True),
        ),
    )
    assert problem.stops == (
        Stop("1", 1, (0, 0), (0, 0)),
        Stop("s", 2, (1, 0), (0, 2), 3, ((0, 0.75), (3.5, 4.5)), lift, frozenset({0}), 0),
    )
    assert (problem.objective, problem.handling) == (Objective.COST, Handling.SEQUENTIAL)
    assert (problem.use_all_vehicles, problem.origin) == (True, 1.5)
    assert problem.initial_routes == (Route(0, (1, 0), 1),)
    assert problem.network.geographic
    assert problem.network.distances("road", 0, [0, 1, 2]).tolist() == [0, inf, 9]
    assert request.options == Options(2, Method.SEARCH, 2, 0.1, 5, 6)
    assert (request.name, request.callback_url) == ("All fields", "http://127.0.0.1/done")


def test_all_faults_come_at_once_with_the_nearest_spelling():
    request = changed(
        {
            "/objectve": "cost",
            "/vehicles/0/start": "Hub",
            "/vehicles/0/count": 1.5,
            "/stops/0/delivery": {"good": 1, "a/b~": 1},
            "/stops/1/id": "a",
            "/locations/1/longitude": 4,
        }
    )
    assert faults(request) == {
        "/objectve": 'Unknown field "objectve". Did you mean "objective"?',
        "/locations/1/longitude": 'Unknown field "longitude". Did you mean "lon"?',
        "/vehicles/0/start": 'Unknown location "Hub". Did you mean "hub"?',
        "/vehicles/0/count": "Must be a whole number, not 1.5.",
        "/stops/0/delivery/good": 'Unknown commodity "good". Did you mean "goods"?',
        "/stops/0/delivery/a~1b~0": 'Unknown commodity "a/b~". Did you mean "goods"?',
        "/stops/1/id": 'The id "a" is already taken by /stops/0.',
    }


@pytest.mark.parametrize(
    ("pointer", "value"),
    [
        *(("/stops/0/delivery/goods", bad) for bad in (True, "1", None, -1, 2e12, [], np.nan)),
        *(("/stops/0/id", bad) for bad in (True, 1.5, "", "x" * 257, None, ABSENT)),
        *(("/vehicles/0/speed", bad) for bad in (0, 5e-324)),
        *(("/start_time", bad) for bad in ("2030-05-17T12:00:00", "2030-02-30T00:00:00Z", 0)),
        *(("/vehicles/0/shift", bad) for bad in ([5, 4], [1], 7)),
        *(("/vehicles", bad) for bad in ([], {}, ABSENT)),
        ("/locations", "hub"),
        ("/locations/1/y", ABSENT),
        ("/locations/1", {"id": "a"}),
        ("/locations/1", {"id": "a", "lat": 1, "lon": 1}),
        ("/vehicles/0/count", 0),
        ("/vehicles/0/end", "nowhere"),
        ("/vehicles/0/profile", "truck"),
        ("/vehicles/0/speed_factor", 2),
        ("/vehicles/0/departed", 1),
        ("/stops/0/_schema", 1),
        ("/stops/0/skills", "lift"),
        ("/matrices", {"distances": LEGS}),
        ("/callback_url", "file:///etc/hosts"),
        ("/objective", ["cost"]),
    ],
    ids=lambda value: repr(value)[:24],
)
def test_a_bad_value_is_one_fault_at_its_own_pointer(pointer, value):
    assert list(faults(changed({pointer: value}))) == [pointer]


@pytest.mark.parametrize(
    ("changes", "pointer"),
    [
        ({"/stops/0/id": "c"}, "/stops/0/location"),
        ({"/stops/0/allowed_vehicles": ["van", "bus"]}, "/stops/0/allowed_vehicles/1"),
        ({"/stops/0/time_windows": [[0, NOON]]}, "/stops/0/time_windows/0/1"),
        ({"/stops/0/time_windows": [[NOON, NOON]], "/start_time": "noon"}, "/start_time"),
        (
            {"/stops/0/time_windows": [[NOON, NOON]], "/start_time": "2030-05-18T00:00:00Z"},
            "/stops/0/time_windows/0/1",
        ),
        (
            {
                "/vehicles/0/shift": [NOON, None],
                "/vehicles/0/departed": True,
                "/start_time": "2030-05-18T00:00:00Z",
            },
            "/vehicles/0/shift/0",
        ),
        ({"/vehicles/0/locked_stops": ["a"], "/vehicles/0/count": 2}, "/vehicles/0/locked_stops"),
        ({"/vehicles/0/locked_stops": ["a", "a"]}, "/vehicles/0/locked_stops/1"),
        ({"/matrices": {"default": {"distances": LEGS, "durations": LEGS}}}, "/vehicles/0/speed"),
        ({"/matrices": {"truck": {"distances": LEGS}}}, "/vehicles/0/profile"),
        (
            {"/matrices": {"default": {"distances": LEGS}}, "/distance_rounding": "up"},
            "/distance_rounding",
        ),
        ({"/initial_routes": [{"vehicle": "van", "stops": ["z"]}]}, "/initial_routes/0/stops/0"),
        ({"/options": {"time_limit_seconds": 0}}, "/options/time_limit_seconds"),
    ],
)
def test_fields_that_contradict_each_other_are_refused(changes, pointer):
    assert list(faults(changed(changes))) == [pointer]


@pytest.mark.parametrize(
    "changes",
    [
        {"/objective": "makespan"},
        {"/stops/1/time_windows": [[0, 9]]},
        {"/vehicles/0/shift": [1, None]},
        {"/vehicles/0/max_duration": 0},
        {"/vehicles/0/costs": {"per_time": 1}},
    ],
)
def test_a_request_that_depends_on_time_needs_a_speed(changes):
    found = faults(changed(changes | {"/vehicles/0/speed": ABSENT}))
    assert list(found) == ["/vehicles/0/speed"]
    assert next(iter(changes)) in found["/vehicles/0/speed"]


def test_defaults_spelled_out_do_not_depend_on_time():
    defaults = {
        "/vehicles/0/speed": None,
        "/vehicles/0/shift": [0, None],
        "/vehicles/0/costs": {"per_time": 0},
        "/stops/0/time_windows": [],
        "/stops/0/service_time": 5,
    }
    assert load_request(changed(defaults)).problem.vehicles == (Vehicle("van", 0, 0, (9,)),)


@pytest.mark.parametrize(
    "changes",
    [
        {"/stops/0/delivery/goods": 10},
        {"/stops/0/allowed_vehicles": []},
        {"/stops/0/skills": ["crane"], "/vehicles/0/locked_stops": ["a"]},
        {"/use_all_vehicles": True, "/vehicles/0/count": 3},
        {"/vehicles/0/max_stops": 0},
        {"/stops/0/time_windows": [[0, 0]]},
    ],
)
def test_a_request_that_cannot_be_met_is_accepted(changes):
    problem = load_request(changed(changes)).problem
    assert not evaluate(problem, [Route(0, (0, 1))]).feasible


@pytest.mark.parametrize("beside", [4, None])
@pytest.mark.parametrize("cell", [True, False, "1.5", -1, 2e12, [1], {}])
def test_a_bad_matrix_cell_is_named(cell, beside):
    request = with_legs([LEGS[0], [cell, 0, beside], LEGS[2]])
    assert list(faults(request)) == ["/matrices/default/distances/1/0"]


def test_a_matrix_of_the_wrong_shape_is_refused():
    assert list(faults(with_legs(LEGS[:2]))) == ["/matrices/default/distances"]
    assert list(faults(with_legs([[0, 1], 7, LEGS[2]]))) == [
        "/matrices/default/distances/0",
        "/matrices/default/distances/1",
    ]


def test_null_is_a_missing_leg_and_the_diagonal_is_zero():
    network = load_request(with_legs([[1e99, 1, None], [0, None, 2.5], [3, 4, -1]])).problem.network
    assert network.matrices["default"].distances.tolist() == [[0, 1, inf], [0, 0, 2.5], [3, 4, 0]]


@pytest.mark.parametrize(
    ("rounding", "legs"), [("nearest", [5, 1, 0]), ("up", [5, 2, 0]), ("down", [5, 1, 0])]
)
def test_solvers_and_the_evaluator_see_the_same_rounded_distances(rounding, legs):
    network = load_request(changed({"/distance_rounding": rounding})).problem.network
    assert network.distances("default", [1, 2, 0], 0).tolist() == legs
    assert network.distance_matrix("default")[[1, 2, 0], 0].tolist() == legs


def test_accepting_and_evaluating_rounded_distances_builds_no_matrix():
    places = [{"id": f"p{i}", "x": i, "y": 0} for i in range(3000)]
    data = changed({"/locations": SMALL["locations"] + places, "/distance_rounding": "nearest"})
    tracemalloc.start()
    distance = evaluate(load_request(data).problem, [Route(0, (0, 1))]).summary.distance
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert distance == 11
    assert peak < 3000 * 3000


@pytest.mark.parametrize(
    ("changes", "limits", "pointer"),
    [
        ({}, Limits(max_stops=1), "/stops"),
        ({"/vehicles/0/count": 2}, Limits(max_vehicles=1), "/vehicles"),
        (
            {"/commodities": [{"id": "goods"}, {"id": "x"}]},
            Limits(max_commodities=1),
            "/commodities",
        ),
        (
            {"/options": {"time_limit_seconds": 2}},
            Limits(max_time_limit_seconds=1),
            "/options/time_limit_seconds",
        ),
    ],
)
def test_a_refusal_past_a_limit_names_it(changes, limits, pointer):
    found = faults(changed(changes), limits)
    assert list(found) == [pointer]
    assert "limit is 1." in found[pointer] or "limit of 1 " in found[pointer]


def test_the_deployment_sets_and_caps_the_options():
    limits = Limits(default_threads=3, max_threads=4, max_time_limit_seconds=5)
    assert load_request(SMALL, limits).options == Options(time_limit_seconds=5, threads=3)
    assert load_request(changed({"/options": {"threads": 64}}), limits).options.threads == 4


def test_at_most_a_hundred_faults_are_listed():
    assert len(faults(changed({"/stops": [{"id": i} for i in range(10_000)]}))) == 100
    assert len(faults(SMALL | {f"field{i}": 0 for i in range(10_000)})) == 100


def test_faults_in_a_plan_to_evaluate_are_placed_in_its_body():
    body = {"problem": changed({"/name": 1}), "routes": [{"vehicle": "vam", "stops": ["a"]}]}
    with pytest.raises(InvalidInputError) as refusal:
        load_plan_to_evaluate(body)
    pointers = [fault["pointer"] for fault in refusal.value.errors]
    assert pointers == ["/problem/name", "/routes/0/vehicle"]


def visits_of(request):
    body = {"problem": request, "routes": [{"vehicle": "van", "stops": ["a"]}]}
    loaded, plan = load_plan_to_evaluate(body)
    return dump_evaluation(loaded, evaluate(loaded.problem, plan))["routes"][0]["visits"]


def test_visits_carry_instants_in_the_offset_of_start_time():
    stop = visits_of(changed({"/start_time": NOON, "/stops/0/service_time": 0.01}))[1]
    assert stop["arrival_at"] == "2030-05-17T12:05:00+02:00"
    assert stop["departure_at"] == "2030-05-17T12:05:00.600+02:00"
    assert "arrival_at" not in visits_of(SMALL)[1]


def test_an_instant_past_the_calendar_is_null():
    stop = visits_of(changed({"/start_time": NOON, "/stops/0/service_time": 1e12}))[1]
    assert (stop["departure"], stop["departure_at"]) == (1e12 + 5, None)


def pointers_in(value, prefix=""):
    if isinstance(value, dict | list):
        for step in value if isinstance(value, dict) else range(len(value)):
            if not isinstance(step, str) or not step.isdigit():
                yield f"{prefix}/{step}"
                yield from pointers_in(value[step], f"{prefix}/{step}")


def test_any_damage_is_refused_or_gives_a_problem_that_can_be_evaluated():
    junk = [ABSENT, None, True, 0, -1, 1e12, 1e308, 1e-6, "", "s", NOON, [], [[]], [None], {}]
    junk += [{"": {}}, [{}, 1], "0001-01-01T00:00:00+23:59", "9999-12-31T23:59:59-23:59"]
    accepted = 0
    for pointer in pointers_in(EVERYTHING):
        for value in junk:
            try:
                request = load_request(changed({pointer: value}, EVERYTHING))
            except InvalidInputError as error:
                assert error.errors
                continue
            plan = [Route(0, tuple(range(len(request.problem.stops))))]
            answer = dump_evaluation(request, evaluate(request.problem, plan))
            assert orjson.loads(orjson.dumps(answer)) == answer, "a figure is not finite"
            accepted += 1
    assert accepted > 100
