from dataclasses import replace

import pytest

from combiroute.routing.evaluation.evaluator import evaluate
from combiroute.routing.evaluation.reports import Rule
from combiroute.routing.model.pins import Pin, with_pins
from combiroute.routing.model.plan import Route
from combiroute.routing.model.problem import (
    Break,
    Commodity,
    Compartment,
    Handling,
    Layout,
    Objective,
    Reload,
    Shipment,
    Stop,
    Vehicle,
)
from tests.support.line_problems import problem_of, stop, van

A, B = stop("a", 10), stop("b", 20)
BOTH = [Route(0, (0, 1))]
RELOADING = [Route(0, (0, 1), reloads=((0, 0),))]
HEAVY = [stop("a", 10, 0, 7), stop("b", 20, 6)]

# For each rule, a problem and a plan that break it alone, and the (excess, route, stop) reported.
BROKEN = {
    Rule.CAPACITY: (problem_of(HEAVY), BOTH, (3, 0, 0)),
    Rule.LAYOUT: (
        problem_of(HEAVY, van(holds=0, layouts=(Layout("small", (4,)), Layout("large", (12,))))),
        BOTH,
        (1, 0, 0),
    ),
    Rule.COMPARTMENTS: (
        problem_of(HEAVY, van(holds=2, compartments=(Compartment("tank", 9, frozenset({0})),))),
        BOTH,
        (2, 0, 0),
    ),
    Rule.SHIPMENT: (problem_of([A, B], shipments=(Shipment("s", 1, 0, (1,)),)), BOTH, (1, 0, 0)),
    Rule.RELOAD: (problem_of([A, B], van(reload=Reload((5,)))), RELOADING, (1, 0, 0)),
    Rule.MAX_RELOADS: (
        problem_of([A, B], van(reload=Reload((0,), max=0))),
        RELOADING,
        (1, 0, None),
    ),
    Rule.RELEASE_TIME: (
        problem_of([A, stop("b", 20, release_time=8)], van(departed=True, shift_start=5)),
        BOTH,
        (3, 0, 1),
    ),
    Rule.BREAK: (
        problem_of([A, B], van(shift_start=9, breaks=(Break("tea", 5, ((0, 7),), on_route=True),))),
        BOTH,
        (2, 0, None),
    ),
    Rule.MAX_LOAD: (
        problem_of([stop("a", 10, 4, 4), B], van(breaks=(Break("tea", 5, (), True, (1,)),))),
        BOTH,
        (3, 0, None),
    ),
    Rule.MAX_TRIP_DISTANCE: (
        problem_of([A, B], van(reload=Reload((0,)), max_trip_distance=33)),
        RELOADING,
        (7, 0, None),
    ),
    Rule.MAX_TRAVEL_TIME: (
        problem_of([A, stop("b", 20, service_time=9)], van(max_travel_time=38)),
        BOTH,
        (2, 0, None),
    ),
    Rule.PINNED_TO: (
        with_pins(problem_of([A, B], van(count=2)), {1: Pin(0, 2)}),
        BOTH,
        (1, 0, 1),
    ),
    Rule.MAX_PAYLOAD: (problem_of([A, stop("b", 20, 0, 8)], van(max_payload=11)), BOTH, (5, 0, 1)),
    Rule.MISSING_LEG: (
        problem_of([stop("a", 1), stop("b", 2)], matrix=[[0, 1, 1], [1, 0, None], [1, 1, 0]]),
        BOTH,
        (1, 0, 1),
    ),
    Rule.TIME_WINDOW: (
        problem_of([A, stop("b", 20, time_windows=((9, 13), (0, 5)))]),
        BOTH,
        (7, 0, 1),
    ),
    Rule.SHIFT: (problem_of([A, B], van(shift_start=5, shift_end=41)), BOTH, (4, 0, None)),
    Rule.MAX_DISTANCE: (problem_of([A, B], van(max_distance=37.5)), BOTH, (2.5, 0, None)),
    Rule.MAX_DURATION: (problem_of([A, B], van(max_duration=34)), BOTH, (6, 0, None)),
    Rule.MAX_STOPS: (problem_of([A, B], van(max_stops=1)), BOTH, (1, 0, None)),
    Rule.SKILLS: (
        problem_of([A, stop("b", 20, skills=frozenset("xyz"))], van(skills=frozenset("x"))),
        BOTH,
        (2, 0, 1),
    ),
    Rule.ALLOWED_VEHICLES: (
        problem_of([A, stop("b", 20, allowed_vehicles=frozenset({1}))], van(), van("other")),
        BOTH,
        (1, 0, 1),
    ),
    Rule.LOCKED_STOPS: (problem_of([A, B], van(locked_stops=(1,))), BOTH, (1, 0, 1)),
    Rule.DEPARTED: (
        problem_of([stop("a", 10, 0, 2), stop("b", 20, 4)], van(departed=True)),
        BOTH,
        (4, 0, 1),
    ),
    Rule.DUPLICATE_STOP: (problem_of([A, B], van(count=2)), [*BOTH, Route(0, (1,))], (1, 1, 1)),
    Rule.MISSING_STOP: (problem_of([A, B]), [Route(0, (0,))], (1, None, 1)),
    Rule.VEHICLE_COUNT: (problem_of([A, B]), [Route(0, (0,)), Route(0, (1,))], (1, 1, None)),
    Rule.UNUSED_VEHICLE: (
        problem_of([A, B], van(count=3), use_all_vehicles=True),
        BOTH,
        (2, None, None),
    ),
}


def codes(problem, plan):
    return [violation.code for violation in evaluate(problem, plan).violations]


@pytest.mark.parametrize("rule", Rule)
def test_each_rule_is_reported_with_its_amount_and_place(rule):
    problem, plan, expected = BROKEN[rule]
    (violation,) = evaluate(problem, plan).violations
    assert violation.code is rule
    assert (violation.excess, violation.route, violation.stop) == expected


def test_decimals_are_neither_truncated_nor_refused_for_binary_rounding():
    assert codes(problem_of([stop("a", 1, 0.1), stop("b", 2, 0.2)], van(holds=0.3)), BOTH) == []
    problem = problem_of([stop("a", 1, 0.6), stop("b", 2, 0.6)], van(holds=1))
    assert codes(problem, BOTH) == [Rule.CAPACITY]


def test_a_vehicle_unloads_before_it_loads():
    (route,) = evaluate(problem_of([stop("a", 1, 6, 5), stop("b", 2, 4, 5)]), BOTH).routes
    assert [visit.load for visit in route.visits] == [(10,), (9,), (10,), (10,)]


@pytest.mark.parametrize(("handling", "end"), [(Handling.PARALLEL, 31), (Handling.SEQUENTIAL, 37)])
def test_compartments_are_worked_at_once_or_in_turn(handling, end):
    problem = problem_of(
        [Stop("a", 10, (4, 100), (2, 900), service_time=1)],
        Vehicle("plane", 0, 0, (9, 999), speed=60),
        commodities=(Commodity("people", handling_time=1), Commodity("goods", handling_time=0.01)),
        handling=handling,
    )
    assert evaluate(problem, [Route(0, (0,))]).summary.makespan == end


@pytest.mark.parametrize(
    ("objective", "value"),
    [
        (Objective.DISTANCE, 20 + 7),
        (Objective.COST, 100 + 40 + 60 + 7),
        (Objective.MAKESPAN, 25 + 7),
    ],
)
def test_the_value_counts_used_vehicles_and_the_penalties_of_skipped_stops(objective, value):
    vehicle = van(count=2, fixed_cost=100, distance_cost=2, time_cost=3, shift_start=5)
    problem = problem_of([A, replace(B, penalty=7)], vehicle, objective=objective)
    evaluation = evaluate(problem, [Route(0, ()), Route(0, (0,))])
    assert (evaluation.feasible, evaluation.value, evaluation.unserved) == (True, value, (1,))


def test_a_locked_stop_is_required_in_spite_of_its_penalty():
    problem = problem_of([replace(A, penalty=1)], van(locked_stops=(0,)))
    assert codes(problem, []) == [Rule.MISSING_STOP, Rule.LOCKED_STOPS]


def test_a_departed_vehicle_delivers_to_locked_stops_and_those_that_name_it_alone():
    def plan_codes(allowed):
        stops = [stop("a", 1, 1), stop("b", 2, 1, allowed_vehicles=frozenset(allowed))]
        return codes(problem_of(stops, van(departed=True, locked_stops=(0,)), van("other")), BOTH)

    assert plan_codes({0}) == []
    assert plan_codes({0, 1}) == [Rule.DEPARTED]


def test_an_open_route_has_no_end_visit():
    (route,) = evaluate(problem_of([A, B], van(end=None)), BOTH).routes
    assert ([visit.type for visit in route.visits], route.distance) == (
        ["start", "stop", "stop"],
        20,
    )


def test_copies_that_are_not_stated_take_the_lowest_free_numbers():
    problem = problem_of([A, B, stop("c", 5)], van(count=3))
    plan = [Route(0, (0,)), Route(0, (1,), copy=1), Route(0, (2,))]
    assert [route.copy for route in evaluate(problem, plan).routes] == [2, 1, 3]
    assert codes(problem, [Route(0, (0, 2), copy=2), Route(0, (1,), copy=2)]) == ["vehicle_count"]


def test_the_summary_spans_all_routes_and_is_zero_for_none():
    problem = problem_of([A, B], van(count=2))
    summary = evaluate(problem, [Route(0, (0,)), Route(0, (1,))]).summary
    assert (summary.makespan, summary.time_gap, summary.arrival_spread) == (40, 20, 10)
    summary = evaluate(problem, []).summary
    assert (summary.makespan, summary.time_gap, summary.arrival_spread) == (0, 0, 0)


def test_times_are_unknown_without_a_speed():
    evaluation = evaluate(problem_of([A, B], van(speed=None)), BOTH)
    assert (evaluation.value, evaluation.summary.makespan) == (40, None)
    assert {visit.arrival for visit in evaluation.routes[0].visits} == {None}
