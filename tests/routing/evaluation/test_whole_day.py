"""What the brute force does not compare: lateness, broken routes, ties and large holds."""

import random
from itertools import product

import numpy as np
import pytest

from combiroute.routing.evaluation.evaluator import evaluate
from combiroute.routing.evaluation.holds import choose_hold
from combiroute.routing.evaluation.reports import Rule
from combiroute.routing.model.network import DEFAULT_PROFILE, Matrices, Network
from combiroute.routing.model.plan import Route
from combiroute.routing.model.problem import (
    Break,
    Compartment,
    Objective,
    Problem,
    Shipment,
    Stop,
    Vehicle,
)
from tests.support.line_problems import problem_of, stop, van

BOTH = [Route(0, (0, 1))]


def late_van(**fields):
    return van(running_late=True, locked_stops=(0,), **fields)


def lateness(closes, vehicle, opens=100, **settings):
    stops = [
        stop("a", 10, time_windows=((0, closes),)),
        stop("b", 20, time_windows=((opens, 200),)),
    ]
    evaluation = evaluate(problem_of(stops, vehicle, **settings), BOTH)
    assert evaluation.feasible
    (route,) = evaluation.routes
    return route.departure, sum(visit.late for visit in route.visits), route.end


def test_a_late_vehicle_does_not_dawdle_to_save_waiting():
    assert lateness(30, late_van()) == (20, 0, 120)
    assert lateness(4, late_van()) == (0, 6, 120)


def test_a_late_vehicle_is_later_only_where_a_cap_or_the_cost_needs_it():
    assert lateness(4, late_van(max_duration=70)) == (50, 56, 120)
    assert lateness(4, late_van(time_cost=1), objective=Objective.COST) == (80, 86, 120)


def test_a_late_vehicle_puts_its_break_off_if_that_costs_nothing():
    assert lateness(12, late_van(breaks=(Break("tea", 30, ((0, 50),)),))) == (2, 0, 120)
    assert lateness(12, late_van(breaks=(Break("tea", 30, ((0, 5),)),))) == (30, 28, 120)


def test_only_locked_stops_may_be_late():
    stops = [stop("a", 10), stop("b", 20, time_windows=((0, 5),))]
    (violation,) = evaluate(problem_of(stops, late_van()), BOTH).violations
    assert (violation.code, violation.stop) == (Rule.TIME_WINDOW, 1)


def test_a_break_that_makes_a_stop_late_is_still_taken_and_nothing_else_is_blamed():
    vehicle = van(breaks=(Break("tea", 30, ((505, 505),), on_route=True),), max_duration=80)
    stops = [stop("a", 10, time_windows=((500, 500),)), stop("b", 20, time_windows=((0, 520),))]
    (violation,) = evaluate(problem_of(stops, vehicle), BOTH).violations
    assert (violation.code, violation.stop, violation.excess) == (Rule.TIME_WINDOW, 1, 20)


def test_half_a_shipment_breaks_its_route_and_a_skipped_one_is_paid_once():
    stops, shipment = [stop("a", 10), stop("b", 20)], Shipment("s", 0, 1, (1,), penalty=7)
    problem = problem_of(stops, van(count=2), shipments=(shipment,))
    split = evaluate(problem, [Route(0, (0,)), Route(0, (1,))]).violations
    assert [(it.code, it.route) for it in split] == [(Rule.SHIPMENT, 0), (Rule.SHIPMENT, 1)]
    assert (evaluate(problem, []).feasible, evaluate(problem, []).value) == (True, 7)


def test_a_route_with_time_to_spare_takes_the_nearer_and_slower_end():
    distances, durations = np.full((3, 3), 1.0), np.full((3, 3), 1.0)
    distances[1, 2], durations[1, 0] = 9, 9
    network = Network(
        ("near", "a", "far"), matrices={DEFAULT_PROFILE: Matrices(distances, durations)}
    )
    stops = (Stop("quick", 1), Stop("slow", 1, service_time=50))
    problem = Problem(
        network,
        (Vehicle("van", 0, 0, count=2, other_ends=(2,)),),
        stops,
        objective=Objective.MAKESPAN,
    )
    evaluation = evaluate(problem, [Route(0, (0,)), Route(0, (1,))])
    assert [route.visits[-1].location for route in evaluation.routes] == [0, 2]
    assert evaluation.value == 52


@pytest.mark.parametrize("spare", [0, -1])
def test_compartments_are_assigned_whenever_any_assignment_fits(spare):
    verdicts = set()
    for seed in range(25):
        rng = random.Random(seed)
        sizes, uses = [rng.randint(2, 9) for _ in range(6)], [rng.randrange(3) for _ in range(6)]
        tanks = [
            Compartment("", size, frozenset({use, rng.randrange(3)}))
            for size, use in zip(sizes, uses, strict=True)
        ]

        def room(choice, sizes=sizes):
            return np.bincount(choice, sizes, minlength=3)

        peaks = np.maximum(room(uses) + rng.sample([-spare, 3 * spare, 3 * spare], 3), 0)
        fits = any(
            all(room(choice) >= peaks) for choice in product(*(tank.commodities for tank in tanks))
        )
        hold = choose_hold(Vehicle("", 0, 0, (0, 0, 0), compartments=tuple(tanks)), peaks.tolist())
        assert all(hold.capacity >= peaks) == fits, seed
        verdicts.add(fits)
    assert len(verdicts) == 1 - spare
