"""Huge penalties and fixed costs must neither hide a poor plan nor prevent a proof."""

from dataclasses import replace
from math import fsum

import pytest

from combiroute.routing.evaluation.evaluator import evaluate
from combiroute.routing.exact import model_choice
from combiroute.routing.exact.common.deflation import deflate
from combiroute.routing.exact.common.kinds import kinds_of
from combiroute.routing.exact.common.proof import Proof, Record
from combiroute.routing.exact.common.value import Standing, Value
from combiroute.routing.exact.route_model import subsets
from combiroute.routing.model.options import Method
from combiroute.routing.model.plan import Route
from combiroute.routing.model.problem import Objective
from tests.support.brute_force import optimum
from tests.support.line_problems import problem_of, stop, van
from tests.support.random_problems import CORE, random_problem


def with_step(problem, step):
    """Two vehicles' worth of stops at most, so that some are skipped."""
    stops = [replace(s, penalty=step * (1 + at % 3)) for at, s in enumerate(problem.stops)]
    vehicles = [replace(v, fixed_cost=step, max_stops=2, count=1) for v in problem.vehicles[:2]]
    return replace(problem, stops=tuple(stops), vehicles=tuple(vehicles), use_all_vehicles=False)


@pytest.mark.parametrize("by_sets", [True, False])
@pytest.mark.parametrize("objective", list(Objective))
def test_a_step_of_1e15_gives_the_travel_that_one_of_1e5_does(monkeypatch, objective, by_sets):
    if not by_sets:
        monkeypatch.setattr(model_choice, "TINY", 0)
        monkeypatch.setattr(subsets, "MAX_STOPS", 0)
    for seed in range(4):
        drawn = random_problem(seed, stops=5, features=CORE - {"units"}, objective=objective)
        modest, huge = with_step(drawn, 1e5), with_step(drawn, 1e15)
        best = evaluate(huge, optimum(modest).plan)
        bounds = []
        proof = Proof(huge, evaluate(huge, ()), Record(), bounds.append)

        model_choice.prove(proof, Method.ROUTE_MODEL)
        assert proof.best.charges == best.charges
        assert proof.best.travel == pytest.approx(best.travel, rel=1e-6)
        for claim in (claim for claim in bounds if hasattr(claim, "rest")):
            excess = fsum([claim.value, claim.rest, -best.charges, -best.travel])
            assert excess <= 1e-9 * best.travel


def test_what_every_better_plan_pays_or_serves_is_taken_out():
    stops = [stop("near", 1, penalty=1e9), stop("heavy", 2, 99, penalty=1e12 + 1)]
    problem = problem_of([*stops, stop("far", 50, penalty=0.5)], van())
    known = evaluate(problem, [Route(0, (0,))])
    deflation = deflate(kinds_of(problem), known, unservable=[1])
    assert [each.penalty for each in deflation.problem.stops] == [None, 0.0, 0.5]
    assert deflation.down(Standing.of(known).value) == Value(2.5)
    assert deflation.up(Value(2.0)) == Value(1e12 + 3)
    assert deflation.up(Value(float("inf"))) == Standing.of(known).value


def test_charges_with_no_common_step_are_left_as_they_are():
    stops = [stop("a", 1, 6, penalty=1e9), stop("b", 2, 6, penalty=1e9 + 1)]
    problem = problem_of(stops, van())
    known = evaluate(problem, [Route(0, (0,))])
    assert deflate(kinds_of(problem), known, ()).problem is problem
