from dataclasses import replace
from math import inf

import numpy as np
import pytest

from benchmarks import airlift
from combiroute.routing.evaluation.evaluator import evaluate
from combiroute.routing.exact.bounds import least_legs
from combiroute.routing.exact.bounds.cheap_bounds import Relaxed, cheap_bound
from combiroute.routing.exact.bounds.least_legs import Rates
from combiroute.routing.model.network import Network
from combiroute.routing.model.plan import Route
from combiroute.routing.model.problem import Objective
from combiroute.routing.model.rounding import Rounding
from tests.support.exact_runs import case
from tests.support.line_problems import problem_of, stop, van


def by_distance(problem):
    return Relaxed(problem, lambda _: Rates(1.0, 0.0, 0.0, 0.0), thorough=True)


@pytest.mark.parametrize("always", [(), ("wide_costs",), ("profiles", "durations", "time_costs")])
def test_no_cheap_bound_is_above_the_optimum(always):
    for seed in range(100):
        problem, truth = case(seed, always=always, stops=1 + seed % 4)
        if truth.feasible:
            assert 0 <= cheap_bound(problem, seconds=0) <= truth.value
            assert 0 <= cheap_bound(problem) <= truth.value


def test_the_forest_joins_every_stop_to_a_start_and_adds_the_shortest_way_home():
    problem = problem_of([stop("a", 10), stop("b", 30), stop("c", 95)], van(), van(start=100))
    assert by_distance(problem).forest() == 10 + 20 + 5 + 10


def test_the_radial_bound_counts_the_routes_that_must_reach_each_radius():
    stops = [stop("a", 50, 6), stop("b", 40, 6), stop("c", 10, 9)]
    assert by_distance(problem_of(stops, van(count=3))).radial() == 100 + 80 + 20


def test_the_radial_bound_takes_a_detour_that_is_shorter_than_the_direct_leg():
    problem = problem_of([stop("a", 1), stop("b", 2)], matrix=[[0, 1, 50], [1, 0, 1], [7, 1, 0]])
    assert by_distance(problem).radial() == 2 + 2


def test_an_optional_stop_counts_for_the_less_of_its_penalty_and_its_cheapest_leg():
    stops = [stop("a", 10, penalty=3.0), stop("b", 30, penalty=100.0)]
    assert by_distance(problem_of(stops)).cheapest_arrivals() == 3 + 20


def test_fixed_costs_are_those_of_the_cheapest_vehicles_that_could_carry_the_load():
    fleet = van("a", fixed_cost=70.0), van("b", fixed_cost=5.0), van("c", fixed_cost=20.0)
    problem = problem_of([stop("a", 0, 8), stop("b", 0, 8)], *fleet, objective=Objective.COST)
    assert cheap_bound(problem) == pytest.approx(25)


def test_the_makespan_is_no_earlier_than_the_way_home_from_a_late_window():
    stops = [stop("a", 10, service_time=5.0, time_windows=((200.0, 300.0),))]
    assert cheap_bound(problem_of(stops, objective=Objective.MAKESPAN)) == pytest.approx(215)


def test_the_makespan_is_no_earlier_than_the_work_shared_out_evenly():
    stops = [stop(f"s{index}", 0, service_time=10.0) for index in range(6)]
    problem = problem_of(stops, van(count=2), objective=Objective.MAKESPAN)
    assert cheap_bound(problem) == pytest.approx(30)


@pytest.mark.parametrize("objective", Objective)
@pytest.mark.parametrize(("rounding", "step"), [(Rounding.NEAREST, 3.4), (Rounding.DOWN, 3.9)])
def test_straight_lines_allow_for_what_rounding_takes_off_each_leg(
    monkeypatch, rounding, step, objective
):
    monkeypatch.setattr(least_legs, "_MOST_ROWS", 0)
    points = np.column_stack([step * np.arange(21), np.zeros(21)])
    network = Network(tuple(map(str, range(21))), points, rounding=rounding)
    line = problem_of([stop(f"s{at}", at) for at in range(1, 21)], objective=objective)
    problem = replace(line, network=network)
    there_and_back = evaluate(problem, [Route(0, tuple(range(20)))]).value
    assert 0.95 * there_and_back < cheap_bound(problem) <= there_and_back


def test_a_stop_that_no_chain_of_legs_reaches_rules_out_every_plan():
    assert cheap_bound(problem_of([stop("a", 1)], matrix=[[0, None], [1, 0]])) == inf


@pytest.mark.parametrize("objective", Objective)
def test_ten_thousand_stops_have_a_bound_even_with_no_time_to_spare(objective):
    problem, plan = airlift.generate_with_plan(10_000, 0, objective)
    assert 0 < cheap_bound(problem, seconds=0) < evaluate(problem, plan).value
