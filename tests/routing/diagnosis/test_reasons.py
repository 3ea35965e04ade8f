"""The reason given for a stop is the cause, and what adds plans takes the proof away."""

from dataclasses import replace

import pytest

from combiroute.routing.diagnosis import diagnose, unassigned
from combiroute.routing.evaluation.evaluator import evaluate
from combiroute.routing.model.problem import (
    Break,
    Commodity,
    Compartment,
    Layout,
    Reload,
    Shipment,
    Stop,
)
from tests.support.line_problems import problem_of, stop, van

HOME = Reload((0,))
LUNCH = Break("lunch", 30, ((60, 70),))
FUELS = (Commodity("diesel"), Commodity("petrol"))
SOON = ((0, 20),)
# Place 2 is 50 away directly, and 2 away by way of place 1.
SHORTCUT = [[0, 1, 50], [1, 0, 1], [50, 1, 0]]


def assert_blames(problem, reasons, words=""):
    found = diagnose(problem).unservable
    assert {problem.stops[at].id: entry.reason for at, entry in found.items()} == reasons
    assert not found or any(words in entry.detail for entry in found.values()), found


def test_vehicles_that_fail_in_different_ways_are_each_accounted_for():
    stops = [stop("a", 10, 5, time_windows=SOON)]
    problem = problem_of(stops, van("fast", 1), van("slow", speed=6))
    assert_blames(problem, {"a": "combination"}, "slow, which comes nearest, would arrive at 100")
    assert_blames(problem, {"a": "combination"}, "fast would carry 5 kg of goods and holds 1 kg")


def test_a_window_is_not_blamed_while_a_vehicle_that_may_not_come_could_be_in_time():
    stops = [stop("a", 10, time_windows=SOON, allowed_vehicles=frozenset({1}))]
    assert_blames(problem_of(stops, van(), van("slow", speed=6)), {"a": "combination"}, "slow")


def test_a_lock_that_is_too_heavy_blames_capacity_only_on_the_stop_with_the_load():
    problem = problem_of([stop("a", 1), stop("b", 2, 11)], van(locked_stops=(0, 1)))
    assert_blames(problem, {"a": "locked_stops", "b": "capacity"}, "carry 11 kg")


def test_a_stop_that_only_a_vehicle_with_a_broken_lock_could_carry_blames_the_lock():
    stops = [stop("a", 30, time_windows=SOON), stop("b", 2, 9)]
    problem = problem_of(stops, van("big", locked_stops=(0,)), van("small", 1))
    assert_blames(problem, {"a": "time_window", "b": "locked_stops"}, "big, which comes nearest")


def test_a_late_lock_names_running_late_which_then_lifts_it():
    stops = [stop("heavy", 1, 99), stop("a", 32, time_windows=SOON)]
    late = van("late", locked_stops=(1,))
    explanation = diagnose(problem_of(stops, van(locked_stops=(0,)), late)).explanation
    assert "reaches stop a 12 min after its last window closes. Set running_late" in explanation
    excused = replace(late, locked_stops=(0,), running_late=True)
    assert diagnose(problem_of(stops[1:], excused)).explanation is None


@pytest.mark.parametrize(
    ("needs", "limits", "reason", "words"),
    [
        ({"release_time": 11, "time_windows": SOON}, {}, "release_time", "arrive at 21 min"),
        ({"release_time": 1}, {"departed": True}, "release_time", "the release is at 1 min"),
        ({"release_time": 50}, {"shift_end": 60}, "route_limit", "end at 70 min"),
        ({}, {"max_trip_distance": 19, "reload": HOME}, "route_limit", "trip of 20 km"),
        ({}, {"max_travel_time": 19}, "route_limit", "drive for 20 min"),
        ({"setup_time": 5}, {"max_duration": 24}, "route_limit", "be out for 25 min"),
        (
            {"service_time_by_type": (("slow", 5),)},
            {"max_duration": 24, "type": "slow"},
            "route_limit",
            "be out for 25 min",
        ),
        (
            {"service_time": 45, "time_windows": ((30, 40),)},
            {"breaks": (LUNCH,)},
            "breaks",
            "busy there until 75 min at best, while the break must begin by 70 min",
        ),
        (
            {},
            {"breaks": (replace(LUNCH, on_route=True),), "shift_end": 80},
            "breaks",
            "end its break lunch at 90 min",
        ),
        (
            {},
            {"breaks": (replace(LUNCH, on_route=True),), "max_duration": 49},
            "breaks",
            "take its breaks and be out for 50 min",
        ),
        ({}, {"breaks": (LUNCH, Break("tea", 5, SOON))}, "breaks", "begin its break tea by 20 min"),
    ],
)
def test_the_fields_of_a_whole_day_are_explained(needs, limits, reason, words):
    assert_blames(problem_of([stop("a", 10, **needs)], van(**limits)), {"a": reason}, words)


@pytest.mark.parametrize(
    ("needs", "limits", "remedy"),
    [
        ({"delivery": 1}, {"departed": True}, {"reload": HOME}),
        ({"release_time": 1}, {"departed": True}, {"reload": HOME}),
        ({}, {"max_trip_distance": 19}, {"reload": Reload((0, 9))}),
        ({}, {"max_distance": 19}, {"other_ends": (12,)}),
        ({"time_windows": ((0, 5),)}, {}, {"open_start": True}),
        ({"delivery": 11}, {}, {"compartments": (Compartment("box", 1, frozenset({0})),)}),
        ({"delivery": 11}, {}, {"capacity": (0,), "layouts": (Layout("bare", (11,)),)}),
        (
            {"service_time": 9, "service_time_by_type": (("quick", 1),)},
            {"max_duration": 25},
            {"type": "quick"},
        ),
    ],
)
def test_a_field_that_adds_plans_takes_the_proof_away(needs, limits, remedy):
    stops = [stop("a", 10, **needs), stop("near", 1)]
    assert 0 in diagnose(problem_of(stops, van(**limits))).unservable
    assert diagnose(problem_of(stops, van(**limits | remedy))).explanation is None


def test_a_place_of_reload_can_be_a_shortcut_even_between_locked_stops():
    stops = [stop("first", 0), stop("far", 2, time_windows=SOON)]
    for locks in ((), (0, 1)):
        vehicle = van(locked_stops=locks)
        assert 1 in diagnose(problem_of(stops, vehicle, matrix=SHORTCUT)).unservable
        assert_blames(problem_of(stops, replace(vehicle, reload=Reload((1,))), matrix=SHORTCUT), {})


def test_totals_are_held_against_all_the_trips_that_may_be_made():
    stops = [stop(name, 1, 7) for name in "abc"]
    assert diagnose(problem_of(stops, van(reload=HOME, locked_stops=(0, 1)))).explanation is None
    assert diagnose(problem_of(stops, van(reload=replace(HOME, max=1)))).explanation == (
        "Deliveries of goods total 21 kg; the fleet holds 20 kg over all its trips."
    )


@pytest.mark.parametrize(
    ("hold", "words"),
    [
        ({"layouts": (Layout("d", (9, 1)), Layout("p", (1, 9)))}, "no layout that holds"),
        ({"compartments": (Compartment("one", 20, frozenset({0, 1})),)}, "need 2 compartments"),
        ({"compartments": (Compartment("one", 6, frozenset({0, 1})),)}, "room for 10 in all"),
    ],
)
def test_commodities_that_fit_only_one_at_a_time_are_too_much_together(hold, words):
    stops = [Stop("both", 1, (5, 5), (0, 0)), Stop("one", 1, (5, 0), (0, 0))]
    problem = problem_of(stops, van(capacity=(0, 0), **hold), commodities=FUELS)
    assert_blames(problem, {"both": "capacity"}, words)


@pytest.mark.parametrize(
    ("size", "at_delivery", "reasons", "words"),
    [
        (11, {}, {"a": "capacity", "b": "capacity"}, "shipment crate. Vehicle van would carry 11"),
        (1, {"time_windows": SOON}, {"a": "shipment", "b": "shipment"}, "arrive at 50 min"),
        (1, {"skills": frozenset({"crane"})}, {"a": "shipment", "b": "skills"}, "needs crane"),
    ],
)
def test_both_ends_of_an_impossible_shipment_are_ruled_out(size, at_delivery, reasons, words):
    stops = [stop("a", 30), stop("b", 10, **at_delivery)]
    assert_blames(problem_of(stops, shipments=(Shipment("crate", 0, 1, (size,)),)), reasons, words)


def test_a_skipped_shipment_is_named_with_its_penalty():
    problem = problem_of(
        [stop("a", 3), stop("b", 1)], shipments=(Shipment("crate", 0, 1, (1,), 4),)
    )
    listed = unassigned(problem, diagnose(problem), evaluate(problem, ()))
    sentence = "Shipment crate is optional, and is skipped at a penalty of 4."
    assert [(entry.reason, entry.detail) for entry in listed] == [("penalty", sentence)] * 2


def test_a_stop_without_any_legs_is_unreachable():
    matrix = [[0, 1, None], [1, 0, None], [None, None, 0]]
    stops = [stop("a", 1), stop("island", 2, time_windows=SOON)]
    problem = problem_of(stops, van(reload=HOME, max_distance=9), van("b", end=None), matrix=matrix)
    assert_blames(problem, {"island": "unreachable"}, "no chain of legs that leads there")
