"""Each path of the arc-flow model, forced on problems small enough for the brute force."""

from itertools import count, islice

import pytest

from combiroute.routing.exact.arc_flow import model as arc_flow
from combiroute.routing.exact.arc_flow import three_index, two_index
from combiroute.routing.exact.arc_flow.leg_program import LegProgram
from combiroute.routing.exact.common.kinds import kinds_of
from combiroute.routing.exact.model_choice import bound_by_legs
from combiroute.routing.model.options import Method
from tests.support.brute_force import optimum
from tests.support.exact_runs import assert_proves, case, spy, watched_proof
from tests.support.line_problems import problem_of, stop, van
from tests.support.random_problems import ALL, random_problem

MODELLED = ALL - {"time_windows"}


@pytest.mark.parametrize("objective", ["distance", "cost", "makespan"])
def test_the_model_proves_the_optimum(objective):
    for seed in range(10):
        problem, truth = case(seed, features=MODELLED, objective=objective, stops=3 + seed % 3)
        assert_proves(problem, truth, Method.ARC_FLOW, rival=seed % 2)


def test_costs_from_a_ten_thousandth_to_ten_billion_do_not_blur_the_proof():
    for seed in range(12):
        problem, truth = case(seed, features=MODELLED, always=("wide_costs",), stops=4)
        assert_proves(problem, truth, Method.ARC_FLOW)


def test_the_formulation_is_exact_without_any_separated_cut(monkeypatch):
    monkeypatch.setattr(LegProgram, "separate", lambda *_: False)
    monkeypatch.setattr(arc_flow, "only_load_matters", lambda _: False)
    features = ("commodities", "copies", "shared_locations", "matrices")
    offers = spy(monkeypatch, three_index, "evaluate")
    for seed in range(12):
        problem, truth = case(seed, features=features, objective="distance", stops=4)
        assert_proves(problem, truth, Method.ARC_FLOW)
    assert offers
    assert all(plan.feasible for plan in offers)


@pytest.mark.parametrize("always", [(), ("matrices",), ("penalties",)])
def test_one_kind_of_vehicle_needs_no_load_flows(monkeypatch, always):
    monkeypatch.setattr(two_index, "FIRST_NEIGHBOURS", 1)
    monkeypatch.setattr(arc_flow, "solve_three_index", None)
    draw = {"features": (), "always": ("commodities", "copies", *always), "objective": "cost"}
    drawn = (random_problem(seed, stops=6, **draw) for seed in count())
    for problem in islice((problem for problem in drawn if len(problem.vehicles) == 1), 5):
        assert_proves(problem, optimum(problem), Method.ARC_FLOW)


def test_a_tour_that_overloads_midway_in_both_directions_is_cut_off(monkeypatch):
    refusals = spy(monkeypatch, LegProgram, "forbid")
    square = [[0, 1, 5, 1], [1, 0, 1, 5], [5, 1, 0, 1], [1, 5, 1, 0]]
    stops = [stop("a", 1, pickup=5), stop("b", 2, delivery=10), stop("c", 3, pickup=5)]
    problem = problem_of(stops, matrix=square)
    assert optimum(problem).value == 12
    assert_proves(problem, optimum(problem), Method.ARC_FLOW)
    assert refusals


def test_an_overload_inside_cbcs_tolerance_is_still_an_overload():
    stops = [stop("a", 1, delivery=5), stop("b", 1, delivery=5.000_000_1)]
    problem = problem_of(stops, van(), van("other", max_stops=2), matrix=[[0, 10], [10, 0]])
    assert optimum(problem).value == 40
    assert_proves(problem, optimum(problem), Method.ARC_FLOW)


def test_the_merged_model_bounds_problems_that_it_cannot_solve():
    shares = []
    for seed in range(30):
        problem, truth = case(seed)
        proof = watched_proof(problem, truth)
        bound_by_legs(kinds_of(problem), proof)
        shares += [proof.bound / truth.value] if truth.value else []
    assert sum(shares) / len(shares) > 0.5
