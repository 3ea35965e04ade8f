"""Every method against the brute force, on small problems that draw the features together.

Set `COMBIROUTE_TEST_SEEDS=START:STOP` for a longer hunt than the default few seeds.
"""

import os
from functools import cache
from itertools import count, islice

import pytest

from benchmarks import airlift
from combiroute.routing.evaluation.result import Reason, Status
from combiroute.routing.model.options import Method, Options
from combiroute.routing.model.rules import unsupported
from combiroute.routing.solver import solve
from tests.support.brute_force import check_route, optimum
from tests.support.random_problems import CORE, EVERYTHING, WHOLE_DAY, random_problem

MIXES = {
    "core": {"features": CORE},
    "all": {},
    "legs": {"always": ("missing_legs", "decimals", "shared_locations")},
    "times": {"always": ("time_windows", "shifts", "max_duration", "time_costs", "penalties")},
    "replanning": {"always": ("locked_stops", "departed", "initial_routes", "depots")},
    "wide_costs": {"always": ("wide_costs",)},
}
DAY = CORE - {"use_all_vehicles"} | WHOLE_DAY
DAY_MIXES = {
    "everything": {"features": EVERYTHING},
    "trips": {"features": DAY, "always": ("reloads", "release_times", "shipments", "setup_times")},
    "breaks": {"features": DAY, "always": ("break_loads", "time_windows", "time_costs", "ends")},
    "holds": {"features": DAY, "always": ("layouts", "compartments", "penalties")},
    "late": {"features": DAY, "always": ("running_late", "departed", "reloads", "shifts")},
}
# Forced on these, the model of legs would refuse nearly every problem.
BEYOND_LEGS = {"times", *DAY_MIXES}
MIXES |= DAY_MIXES
SEEDS = range(*map(int, os.environ.get("COMBIROUTE_TEST_SEEDS", "0:5").split(":")))
# The limit is only a backstop: a proof or the iteration count ends each run long before it.
SECONDS, ITERATIONS = 120, 20_000
OPTIMALITY = 1e-6


@cache
def case(mix, seed):
    problem = random_problem(seed, **MIXES[mix])
    return problem, optimum(problem)


def cases(mix, method):
    """As many as there are seeds, passing over those that the method refuses."""
    first = SEEDS.start + 1_000_000 * list(MIXES).index(mix)
    seeds = islice(count(first), 50 * len(SEEDS))
    accepted = (s for s in seeds if not unsupported(random_problem(s, **MIXES[mix]), method))
    return [(seed, *case(mix, seed)) for seed in islice(accepted, len(SEEDS))]


def required_served(problem, result):
    served = [stop for route in result.evaluation.routes for stop in route.stops]
    return sum(map(problem.is_required, served))


def assert_true(problem, truth, result):
    """What must hold of every result, the early ones included."""
    assert not {"proof_failed", "bound_withdrawn"} & {notice.code for notice in result.warnings}
    routes = result.evaluation.routes
    assert all(check_route(problem, route.vehicle, route.stops, route.reloads) for route in routes)
    served = [stop for route in routes for stop in route.stops]
    left_out = [entry.stop for entry in result.unassigned]
    assert sorted(served + left_out) == list(range(len(problem.stops)))
    for entry in result.unassigned:
        general = Reason.NO_ROOM if problem.is_required(entry.stop) else Reason.PENALTY
        assert entry.reason is general or entry.stop not in truth.servable

    if result.status is Status.INFEASIBLE:
        assert not truth.feasible
        assert result.explanation
    if result.status in (Status.OPTIMAL, Status.FEASIBLE):
        assert truth.feasible
        assert result.value >= truth.value * (1 - 1e-9)
    if result.status is Status.OPTIMAL:
        assert result.value <= truth.value * (1 + OPTIMALITY) + 1e-12
        assert result.lower_bound == result.value
    elif truth.feasible and result.lower_bound is not None:
        assert result.lower_bound <= truth.value * (1 + 1e-9) + 1e-12


def assert_best(problem, truth, result):
    if truth.feasible:
        assert result.value == pytest.approx(truth.value, rel=OPTIMALITY)
        if problem.objective == "makespan":
            assert result.evaluation.summary.distance <= truth.distance * (1 + OPTIMALITY)
    else:
        assert required_served(problem, result) == truth.most_served


def check(problem, truth, method):
    results = []
    iterations = ITERATIONS if method is Method.SEARCH else None
    final = solve(problem, Options(SECONDS, method, max_iterations=iterations), results.append)
    for result in (*results, final):
        assert_true(problem, truth, result)
    assert_best(problem, truth, final)
    if method is not Method.SEARCH:
        assert final.status is (Status.OPTIMAL if truth.feasible else Status.INFEASIBLE)


@pytest.mark.parametrize(
    ("method", "mix"),
    [
        (m, mix)
        for m in Method
        for mix in MIXES
        if m is not Method.ARC_FLOW or mix not in BEYOND_LEGS
    ],
)
def test_a_method_finds_the_optimum_and_claims_nothing_false(method, mix):
    drawn = cases(mix, method)
    assert len(drawn) == len(SEEDS)
    for seed, problem, truth in drawn:
        try:
            check(problem, truth, method)
        except AssertionError as error:
            error.add_note(f"random_problem({seed}, **MIXES[{mix!r}]) with {method}: {truth}")
            raise


@pytest.mark.parametrize("method", [Method.ARC_FLOW, Method.ROUTE_MODEL])
def test_a_method_forced_on_too_large_a_problem_says_so_rather_than_use_up_the_time(method):
    result = solve(airlift.generate(2_000), Options(SECONDS, method))
    assert "too_large" in [notice.code for notice in result.warnings]
    assert result.status is not Status.OPTIMAL
    assert result.seconds < SECONDS


@pytest.mark.parametrize("method", [Method.ARC_FLOW, Method.ROUTE_MODEL])
def test_a_plan_that_costs_nothing_is_proven_optimal(method):
    problem, truth = case("core", 20)
    assert truth.value == 0
    check(problem, truth, method)


def test_the_search_gives_up_a_dear_optional_stop_to_serve_a_required_one():
    check(*case("wide_costs", 5_000_049), Method.SEARCH)
