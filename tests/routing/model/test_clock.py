"""The origin of the clock must not matter, from the request's JSON to the result's."""

import random
from dataclasses import replace

import orjson
import pytest

from combiroute.routing.evaluation.evaluator import evaluate
from combiroute.routing.evaluation.result import Status
from combiroute.routing.solver import solve
from combiroute.schemas.request import load_plan_to_evaluate, load_request
from combiroute.schemas.result import dump_evaluation, dump_result, shown_evaluation
from combiroute.worker.resumption import Resumption
from tests.support.brute_force import optimum

UNIX = 1_900_000_000
SEARCH = {"method": "search", "max_iterations": 150, "time_limit_seconds": 600}


def answer(data):
    request = load_request(data)
    return dump_result(request, solve(request.problem, request.options))


def day(seed, stops, clock, options):
    """The same day for every `clock`. Its times have one decimal, which binary cannot hold."""
    rng = random.Random(seed)

    def time(low, high):
        return round(clock + rng.randint(10 * low, 10 * high) / 10, 1)

    def some(**fields):
        return {name: value for name, value in fields.items() if rng.random() < 0.4}

    def window(low, high):
        return sorted([time(low, high), time(low, high)])

    def vehicle(name):
        rest = {"id": "rest", "duration": 9, "time_windows": [window(0, 150)]} | some(on_route=True)
        return {"id": name, "start": 0, "speed": 60, "shift": [time(0, 60), time(300, 900)]} | some(
            breaks=[rest], max_duration=rng.randint(150, 400), costs={"per_time": 1}, reload={}
        )

    def stop(name):
        windows = [window(0, 400) for _ in range(rng.randint(1, 2))]
        optional = some(penalty=rng.randint(10, 90)) if name > 1 else {}
        timed = some(time_windows=windows, release_time=time(0, 90))
        return {"id": name, "service_time": rng.randint(0, 9)} | optional | timed

    return {
        "objective": ("makespan", "cost", "distance")[seed % 3],
        "locations": [
            {"id": at, "x": rng.randint(0, 30), "y": rng.randint(0, 30)} for at in range(stops + 1)
        ],
        "vehicles": [vehicle(name) for name in range(1 + stops // 5 + seed % 2)],
        "stops": [stop(name) for name in range(1, stops + 1)],
        "options": options,
    }


def plan(result):
    return [(route["vehicle"], route["stops"], route.get("reloads")) for route in result["routes"]]


def times(result):
    visits = (visit for route in result["routes"] for visit in route["visits"])
    return [visit[moment] for visit in visits for moment in ("arrival", "departure")]


@pytest.mark.parametrize(("stops", "options"), [(4, {}), (18, SEARCH)], ids=["proven", "searched"])
def test_moving_every_time_moves_the_answer_and_changes_nothing_else(stops, options):
    complete = 0
    for seed in range(12):
        clock = random.Random(seed).choice([86_400, UNIX + 0.5, 2_000_000_000])
        near, far = (answer(day(seed, stops, origin, options)) for origin in (0, clock))
        assert far["status"] == near["status"], seed
        offset = clock * (near["objective"]["name"] == "makespan")
        if (value := near["objective"]["value"]) is not None:
            complete += 1
            assert far["objective"]["value"] == pytest.approx(value + offset, rel=0, abs=1e-6)
        if options is SEARCH:
            assert plan(far) == plan(near), seed
            assert [time - clock for time in times(far)] == pytest.approx(times(near), abs=1e-6)
    assert complete >= 6


def test_the_gap_is_a_share_of_the_value_on_the_requests_clock():
    request = load_request(on_a_line([{"shift": [80, None]}], [{"id": 10}], objective="makespan"))
    result = replace(solve(request.problem, request.options), lower_bound=15)
    objective = dump_result(request, result)["objective"]
    assert (objective["value"], objective["lower_bound"], objective["gap"]) == (100, 95, 0.05)


def on_a_line(vehicles, stops, **fields):
    """A stop's id is its distance from the depot, and so its travel time."""
    return {
        "locations": [{"id": at, "x": at, "y": 0} for at in {0, *(stop["id"] for stop in stops)}],
        "vehicles": [{"id": n, "start": 0, "speed": 60} | own for n, own in enumerate(vehicles)],
        "stops": stops,
    } | fields


def judged(problem, *routes):
    routes = [{"vehicle": vehicle, "stops": stops} for vehicle, stops in enumerate(routes)]
    request, plan = load_plan_to_evaluate({"problem": problem, "routes": routes})
    return dump_evaluation(request, evaluate(request.problem, plan))


def test_vehicles_without_a_shift_keep_their_own_times_beside_unix_windows():
    stops = [
        {"id": 10, "time_windows": [[UNIX, UNIX + 5]], "allowed_vehicles": [0]},
        {"id": 30, "time_windows": [[UNIX, UNIX + 99]], "allowed_vehicles": [0]},
        {"id": -7, "allowed_vehicles": [1]},
    ]
    problem = on_a_line([{}, {}], stops, objective="makespan")
    assert load_request(problem).problem.origin > UNIX - 1_000
    result = answer(problem)
    assert (result["status"], result["objective"]["value"]) == ("optimal", UNIX + 50)
    spans = [(route["departure"], route["end"]) for route in result["routes"]]
    assert spans == [(UNIX - 10, UNIX + 50), (0, 14)]
    assert result["summary"]["time_gap"] == UNIX + 50 - 14


@pytest.mark.parametrize("other", [{}, {"shift": [0, 500]}, {"departed": True}])
def test_a_second_too_late_is_late_whatever_clock_another_vehicle_is_on(other):
    stop = {"id": 600, "time_windows": [[UNIX, UNIX + 599]], "allowed_vehicles": [0]}
    problem = on_a_line([{"shift": [UNIX, None]}, other], [stop])
    (violation,) = judged(problem, [600])["violations"]
    assert (violation["code"], violation["excess"]) == ("time_window", 1)
    assert answer(problem | {"options": {"time_limit_seconds": 0.3}})["routes"] == []


def on_two_clocks(seed):
    """Some vehicles and stops are of a day that is 5e6 later, and some vehicles have no shift."""
    rng = random.Random(seed)
    early, late = day(seed, 3, 0, {}), day(seed, 3, 5e6, {})
    for listed in ("vehicles", "stops"):
        pairs = zip(early[listed], late[listed], strict=True)
        early[listed] = [rng.choice(pair) for pair in pairs]
    for vehicle in early["vehicles"]:
        vehicle |= rng.choice([{}, {"shift": None}, {"shift": None, "departed": True}])
    if rng.random() < 0.4:
        for stop in early["stops"]:
            stop["penalty"] = rng.choice([50, 3e6])
    return early


def test_cutting_idle_time_out_changes_no_optimum():
    cut = 0
    for seed in range(20):
        request = load_request(on_two_clocks(seed))
        if not request.problem.offsets:
            continue
        cut += 1
        best = optimum(request.stated)
        result = dump_result(request, solve(request.problem, request.options))
        assert result["status"] == ("optimal" if best.feasible else "infeasible"), seed
        if best.feasible:
            shown = shown_evaluation(
                replace(request, problem=request.stated), evaluate(request.stated, best.plan)
            )
            assert result["objective"]["value"] == pytest.approx(shown.value, rel=0, abs=1e-3), seed
    assert cut >= 10


@pytest.mark.parametrize(("penalty", "value"), [(1e6, 1e6), (1e12, UNIX + 10)])
def test_optional_stops_at_unix_times_are_weighed_against_staying_at_home(penalty, value):
    stops = [{"id": 10, "penalty": penalty, "time_windows": [[UNIX, UNIX]]}]
    result = answer(on_a_line([{}], stops, objective="makespan"))
    assert (result["status"], result["objective"]["value"]) == ("optimal", value)


@pytest.mark.parametrize(
    ("start", "penalty", "value"),
    [(UNIX, 1e6, 1e6), (UNIX, 1e12, UNIX + 20), (480, 490, 490), (480, 510, 500)],
)
def test_the_plan_with_no_route_ends_at_time_0(start, penalty, value):
    stops = [{"id": 10, "penalty": penalty}]
    result = answer(on_a_line([{"shift": [start, None]}], stops, objective="makespan"))
    assert result["objective"] == {
        "name": "makespan",
        "value": value,
        "lower_bound": value,
        "gap": 0,
    }
    assert (result["status"], result["warnings"]) == ("optimal", [])
    assert result["summary"]["makespan"] == (0 if value == penalty else value)


def test_a_break_may_come_before_the_first_shift():
    tea = {"id": "tea", "duration": 30, "time_windows": [[UNIX - 20, UNIX - 10]]}
    problem = on_a_line([{"shift": [UNIX, None], "breaks": [tea]}], [{"id": 10}])
    assert judged(problem, [10])["routes"][0]["departure"] == UNIX + 10


def test_sentences_and_instants_are_on_the_requests_clock():
    problem = on_a_line([{"shift": [480, 495]}], [{"id": 10}], start_time="2030-05-17T00:00:00Z")
    evaluation = judged(problem, [10])
    assert "ends at 500 min; its limit is 495 min" in evaluation["violations"][0]["detail"]
    assert evaluation["routes"][0]["visits"][1]["arrival_at"] == "2030-05-17T08:10:00Z"


def test_a_resumed_job_keeps_its_bound_across_idle_time():
    stops = [{"id": 10, "time_windows": [[UNIX, UNIX]]}]
    request = load_request(on_a_line([{}], stops, objective="makespan"))
    unproven = replace(solve(request.problem, request.options), status=Status.FEASIBLE)
    stored = dump_result(request, replace(unproven, lower_bound=unproven.value - 4))
    merged = Resumption(request, orjson.dumps(stored), 1).merge(replace(unproven, lower_bound=None))
    assert dump_result(request, merged)["objective"]["lower_bound"] == UNIX + 6


def test_a_resumed_job_keeps_its_reloads_pins_bound_and_warnings():
    vehicle = {
        "shift": [UNIX, None],
        "count": 2,
        "end": None,
        "reload": {},
        "max_trip_distance": 45,
    }
    stops = [{"id": at, "pinned_to": {"vehicle": 0, "copy": 2}} for at in (20, -30)]
    request = load_request(on_a_line([vehicle], stops, objective="makespan", options=SEARCH))
    stored = dump_result(request, solve(request.problem, request.options))
    assert [(route["copy"], len(route["reloads"])) for route in stored["routes"]] == [(2, 1)]

    resumption = Resumption(request, orjson.dumps(stored), spent_seconds=1)
    merged = resumption.merge(solve(resumption.problem, resumption.options))
    assert dump_result(request, merged) | {"solver": 0} == stored | {"solver": 0}
