import tracemalloc
from dataclasses import replace

import pytest

from benchmarks import airlift
from combiroute.routing.diagnosis import diagnose, unassigned
from combiroute.routing.evaluation.evaluator import evaluate
from tests.support.line_problems import problem_of, stop, van

COLD = frozenset({"cold"})
# Place 2 is 50 away directly, and 2 away by way of place 1.
SHORTCUT = [[0, 1, 50], [1, 0, 1], [50, 1, 0]]


def reasons(problem):
    found = diagnose(problem).unservable
    return {problem.stops[index].id: entry.reason for index, entry in found.items()}


@pytest.mark.parametrize(
    ("needs", "limits", "reason", "words"),
    [
        ({"delivery": 12}, {}, "capacity", "carry 12 kg of goods and holds 10 kg"),
        ({"pickup": 12}, {}, "capacity", "carry 12 kg of goods and holds 10 kg"),
        ({"pickup": 6}, {"max_payload": 11}, "capacity", "payload of 12 at best"),
        ({"skills": COLD, "delivery": 12}, {}, "skills", "it needs cold, which none has"),
        ({"time_windows": ((0, 9),)}, {}, "time_window", "arrive at 10 min"),
        ({"time_windows": ((0, 9), (90, 99))}, {"shift_end": 60}, "route_limit", "end at 100 min"),
        (
            {"time_windows": ((90, 99),)},
            {"departed": True, "max_duration": 60},
            "route_limit",
            "limit of 60 min",
        ),
        ({}, {"max_distance": 19}, "route_limit", "travel 20 km at best, against a limit of 19 km"),
        ({"service_time": 5}, {"max_duration": 24}, "route_limit", "be out for 25 min"),
        ({}, {"shift_start": 30, "shift_end": 49}, "route_limit", "end at 50 min"),
        ({}, {"max_stops": 0}, "route_limit", "stop count of 1"),
        ({"delivery": 1}, {"departed": True}, "departed", "departed without its delivery"),
        ({"allowed_vehicles": frozenset()}, {}, "skills", "none is allowed"),
    ],
)
def test_an_unservable_stop_gets_its_reason_with_the_numbers(needs, limits, reason, words):
    diagnosis = diagnose(problem_of([stop("a", 10, **needs)], van(**limits)))
    assert diagnosis.unservable[0].reason == reason
    assert words in diagnosis.unservable[0].detail
    assert words in diagnosis.explanation


def test_limits_that_are_met_exactly_prove_nothing():
    stops = [stop("a", 10, 0.1, time_windows=((10, 10),)), stop("b", 10, 0.2)]
    vehicle = van(holds=0.3, max_distance=20, max_duration=20, shift_end=20, max_payload=0.6)
    assert diagnose(problem_of(stops, vehicle)).explanation is None


def test_the_detail_names_the_vehicle_that_comes_nearest():
    fleet = van("s", 5, skills=COLD), van("m", 8, skills=COLD), van("l", 99)
    detail = diagnose(problem_of([stop("a", 1, 9, skills=COLD)], *fleet)).unservable[0].detail
    assert "Vehicle m, which comes nearest, would carry 9 kg of goods and holds 8 kg" in detail


@pytest.mark.parametrize("limits", [{"max_distance": 52}, {"max_duration": 52}, {"shift_end": 52}])
def test_a_stop_too_far_for_the_direct_trip_may_be_served_by_way_of_another(limits):
    stops = [stop("near", 1), stop("far", 2, time_windows=((0, 5),))]
    assert reasons(problem_of(stops, van(**limits), matrix=SHORTCUT)) == {}


@pytest.mark.parametrize("others", [[], [stop("heavy", 1, 99)]])
def test_a_place_where_no_route_can_stop_is_no_shortcut(others):
    problem = problem_of([stop("far", 2), *others], van(max_distance=52), matrix=SHORTCUT)
    assert reasons(problem)["far"] == "route_limit"


def test_a_dead_end_is_unreachable_unless_the_route_is_open():
    matrix = [[0, 1], [None, 0]]
    assert reasons(problem_of([stop("a", 1)], matrix=matrix)) == {"a": "unreachable"}
    assert reasons(problem_of([stop("a", 1)], van(end=None), matrix=matrix)) == {}


def test_locks_that_break_a_rule_are_explained():
    stops = [stop("a", 30), stop("b", 10, time_windows=((0, 45),), penalty=1)]
    explanation = diagnose(problem_of(stops, van(locked_stops=(0, 1)))).explanation
    assert "reaches stop b 5 min after its last window closes" in explanation


def test_locks_with_no_way_home_in_range_are_explained():
    stops = [stop("far", 2), stop("near", 1)]
    for limit, expected in ((52, {}), (51, {"far": "locked_stops", "near": "locked_stops"})):
        vehicle = van(locked_stops=(0,), max_distance=limit)
        assert reasons(problem_of(stops, vehicle, matrix=SHORTCUT)) == expected


def test_a_stop_is_judged_from_where_the_locks_leave_the_vehicle():
    stops = [stop("a", 30, pickup=6), stop("b", 10, time_windows=((0, 45),)), stop("c", 1, 0, 5)]
    assert reasons(problem_of(stops, van(locked_stops=(0,)))) == {
        "b": "time_window",
        "c": "locked_stops",
    }


@pytest.mark.parametrize(
    ("needs", "fleet", "sentence"),
    [
        (
            {"delivery": 7},
            [van(count=2)],
            "Deliveries of goods total 21 kg; the fleet holds 20 kg.",
        ),
        ({"pickup": 4}, [van()], "Pickups of goods total 12 kg; the fleet holds 10 kg."),
        (
            {"pickup": 3},
            [van(max_payload=17)],
            "Pickups weigh 18 in all; the fleet can carry a payload of 17.",
        ),
        ({}, [van(max_stops=1, count=2)], "Required visits number 3; the fleet may make 2."),
        (
            {"service_time": 30},
            [van(shift_start=20, shift_end=100)],
            "Service and handling take 90 min in all; the fleet can work for 80 min.",
        ),
        (
            {"delivery": 6},
            [van(count=2)],
            "3 deliveries of goods each fill more than half of the largest compartment (10 kg), "
            "so each needs a vehicle of its own; the fleet has 2.",
        ),
        (
            {"delivery": 4, "skills": COLD},
            [van(), van("reefer", skills=COLD)],
            "Deliveries of goods at the stops that need cold total 12 kg; "
            "the fleet with cold holds 10 kg.",
        ),
        (
            {"delivery": 4, "allowed_vehicles": frozenset({1})},
            [van(), van("small")],
            "Deliveries of goods at the stops that allow only vehicle small total 12 kg; "
            "that part of the fleet holds 10 kg.",
        ),
        (
            {"delivery": 4},
            [van(), van("gone", departed=True)],
            "Deliveries of goods at the stops not yet loaded for total 12 kg; "
            "the fleet still at base holds 10 kg.",
        ),
    ],
)
def test_totals_prove_infeasibility_without_blaming_a_stop(needs, fleet, sentence):
    stops = [stop(name, 1, **needs) for name in "abc"]
    diagnosis = diagnose(problem_of(stops, *fleet))
    assert (diagnosis.explanation, diagnosis.unservable) == (sentence, {})
    optional = [*stops[:2], replace(stops[2], penalty=1.0)]
    assert diagnose(problem_of(optional, *fleet)).explanation is None


@pytest.mark.parametrize(
    ("fleet", "words"),
    [
        ([van(count=3)], "the vehicles number 3 and the stops 2"),
        ([van(locked_stops=(0, 1)), van("other")], "without locked stops number 1"),
        ([van(), van("bike", max_distance=1)], "vehicle bike can serve none of the 2"),
    ],
)
def test_a_vehicle_that_must_be_used_and_cannot_be_is_explained(fleet, words):
    problem = problem_of([stop("a", 1), stop("b", 2)], *fleet)
    assert diagnose(problem).explanation is None
    assert words in diagnose(replace(problem, use_all_vehicles=True)).explanation


def test_every_stop_left_out_is_listed_with_a_specific_reason_only_if_proven():
    stops = [stop("a", 1), stop("b", 1, penalty=5), stop("c", 1, 99, penalty=5)]
    problem = problem_of(stops)
    diagnosis = diagnose(problem)
    listed = unassigned(problem, diagnosis, evaluate(problem, ()))
    assert [entry.reason for entry in listed] == ["no_room", "penalty", "capacity"]
    assert diagnosis.explanation is None


def test_the_largest_problem_needs_no_table_of_vehicles_by_stops():
    problem = airlift.generate(10_000)
    fleet = [replace(problem.vehicles[0], id=f"v{i}", count=1, speed=400 + i) for i in range(2_000)]
    stops = (*problem.stops[:-1], replace(problem.stops[-1], time_windows=((0, 0),)))
    problem = replace(problem, vehicles=tuple(fleet), stops=stops)
    tracemalloc.start()
    try:
        diagnosis = diagnose(problem)
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert list(diagnosis.unservable) == [9_999]
    assert "Vehicle v1999, which comes nearest" in diagnosis.explanation
    assert peak < 10_000 * 2_000 / 2
