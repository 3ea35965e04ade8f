"""Runs the models in the test's own process, where their settings can be forced."""

from functools import cache
from math import inf

import pytest

from combiroute.routing.evaluation.evaluator import evaluate
from combiroute.routing.exact.common.claims import Bound, TieBreak
from combiroute.routing.exact.common.proof import Proof, Record
from combiroute.routing.exact.common.value import Standing, Value
from combiroute.routing.exact.model_choice import prove
from combiroute.routing.model.plan import Route
from tests.support.brute_force import optimum
from tests.support.random_problems import random_problem


@cache
def case(seed, **draw):
    """A random problem with at least one stop, and its optimum."""
    problem = random_problem(seed, **{"stops": 3 + seed % 4} | draw)
    return problem, optimum(problem)


def watched_proof(problem, truth, *, rival=False):
    """Checks each claim as it is made, so a model that is stopped anywhere has told the truth.

    With `rival`, the model is told that the search has a plan, a little worse than the optimum.
    """

    def check(claim):
        if isinstance(claim, Bound):
            assert claim.value <= (truth.value if truth.feasible else inf) * (1 + 1e-9)
        if isinstance(claim, TieBreak):
            assert claim.distance <= truth.distance * (1 + 1e-6)

    record = Record()
    if rival and truth.value:
        best = Standing.of(evaluate(problem, [Route(*route) for route in truth.plan]))
        record.write(best._replace(value=Value(best.value.rounded + 0.05 * best.scale)))
    return Proof(problem, evaluate(problem, ()), record, check)


def assert_proves(problem, truth, method, *, rival=False):
    """With no plan to start from, so that the model must find the optimum as well."""
    proof = watched_proof(problem, truth, rival=rival)
    prove(proof, method)
    if not truth.feasible:
        assert proof.bound == inf
        return
    assert proof.value == pytest.approx(truth.value, rel=1e-6)
    assert proof.bound == pytest.approx(truth.value, rel=1e-6)
    if problem.objective == "makespan":
        assert proof.distance <= truth.distance * (1 + 1e-6)


def spy(monkeypatch, owner, name):
    """Returns the list of what the function returns, to show that a path was really taken."""
    results, real = [], getattr(owner, name)

    def recorded(*arguments, **keywords):
        results.append(result := real(*arguments, **keywords))
        return result

    monkeypatch.setattr(owner, name, recorded)
    return results
