"""Each path of the arc-flow model, forced on problems small enough for the brute force."""

import pytest

from combiroute.routing.exact.arc_flow import model as arc_flow
from combiroute.routing.exact.arc_flow import three_index
from combiroute.routing.exact.arc_flow.leg_program import LegProgram
from combiroute.routing.exact.common.kinds import kinds_of
from combiroute.routing.exact.model_choice import bound_by_legs
from combiroute.routing.model.options import Method
from tests.support.brute_force import optimum
from tests.support.exact_runs import assert_proves, case, spy, watched_proof
from tests.support.line_problems import problem_of, stop, van
from tests.support.random_problems import ALL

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
