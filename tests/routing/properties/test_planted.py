"""Problems of 13 to 60 stops with a planted plan, in units that are varied apart."""

from functools import cache
from statistics import geometric_mean

import pytest

from combiroute.routing.diagnosis import Diagnosis, diagnose
from combiroute.routing.evaluation.evaluator import evaluate
from combiroute.routing.exact.bounds.cheap_bounds import cheap_bound
from combiroute.routing.model.options import Method, Options
from combiroute.routing.solver import solve
from tests.support.brute_force import check_route
from tests.support.random_planted import Scales, planted, random_scales

SEEDS = range(8)
ITERATIONS = 2_000


@cache
def case(seed):
    """The problem, its planted plan, and the same problem in other units with its factor."""
    problem, plan = planted(seed, 13 + seed * 29 % 48, whole_day=seed % 4 > 0)
    scales = random_scales(seed)
    return problem, plan, scales.applied(problem), scales.of_value(problem)


@cache
def searched(problem, iterations=ITERATIONS):
    return solve(problem, Options(120, Method.SEARCH, max_iterations=iterations))


def test_a_planted_plan_is_valid_in_any_units_and_nothing_cheap_rules_it_out():
    for seed in range(20):
        problem, plan, scaled, factor = case(seed)
        value = evaluate(problem, plan).value
        assert all(check_route(problem, r.vehicle, r.stops, r.reloads) for r in plan), seed
        assert evaluate(scaled, plan).feasible, seed
        assert evaluate(scaled, plan).value == pytest.approx(factor * value, rel=1e-9), seed
        assert diagnose(scaled) == Diagnosis({}, None), seed
        assert cheap_bound(scaled) <= factor * value * (1 + 1e-9), seed


def test_the_search_matches_the_planted_plan_whatever_the_units():
    ratios = []
    for seed in SEEDS:
        problem, plan, scaled, factor = case(seed)
        plain, other = searched(problem).value, searched(scaled).value
        assert None not in (plain, other), seed
        assert max(plain, other / factor) <= evaluate(problem, plan).value * (1 + 1e-9), seed
        ratios.append(other / factor / plain)
    assert geometric_mean(ratios) == pytest.approx(1, abs=0.05), ratios


def test_units_that_round_alike_nearly_always_give_the_very_same_plan():
    """A power of two breaks no tie otherwise, so a change shows a constant that has a unit."""
    scales = Scales(distance=2.0**20, load=2.0**-12, cost=2.0**-9, time=2.0**13)
    same = []
    for problem, *_ in map(case, SEEDS):
        plain, other = (searched(each, 300) for each in (problem, scales.applied(problem)))
        same.append(plain.evaluation.plan == other.evaluation.plan)
    assert same.count(False) <= 2, same


@pytest.mark.parametrize("seed", SEEDS[:5])
def test_no_bound_passes_a_valid_plan_whatever_the_units(seed):
    """However far the provers get in their time, every bound on the way must hold."""
    problem, _, scaled, factor = case(seed)
    valid = min(factor * searched(problem).value, searched(scaled).value)
    results = []
    results.append(solve(scaled, Options(1.5, max_iterations=100), results.append))
    for result in results:
        assert result.status != "infeasible"
        assert not {"proof_failed", "bound_withdrawn"} & {each.code for each in result.warnings}
        assert (result.lower_bound or 0) <= valid * (1 + 1e-6)
