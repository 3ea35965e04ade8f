"""First plans by savings."""

import numpy as np
import pytest

from combiroute.routing.evaluation.evaluator import evaluate
from combiroute.routing.search.encoding.encoder import encode
from combiroute.routing.search.encoding.visits import from_plan, to_plan
from combiroute.routing.search.kernels.solution.tuning import Tuning
from combiroute.routing.search.strategy.regions import vehicles_in_use
from combiroute.routing.search.strategy.savings import by_savings
from tests.support.far_towns import far_towns
from tests.support.random_problems import random_problem


def saved(problem):
    encoding = encode(problem, Tuning())
    blank = from_plan(problem, encoding.types, ())
    return encoding, blank, by_savings(encoding, blank, np.random.default_rng(0))


@pytest.mark.parametrize("seed", range(60))
def test_its_routes_keep_every_rule_and_the_fleet(seed):
    problem = random_problem(seed, stops=30)
    encoding, blank, visits = saved(problem)
    assert sorted(visits["stop"]) == sorted(blank["stop"])
    assert all(vehicles_in_use(visits, len(encoding.types.counts)) <= encoding.types.counts)
    plan = to_plan(visits, encoding.types)
    made = [route for route in plan if not problem.vehicles[route.vehicle].locked_stops]
    assert [v for v in evaluate(problem, made).violations if v.route is not None] == []


def test_remote_routes_are_full_though_no_town_fills_one():
    problem = far_towns(towns=12, stops=70, capacity=210)
    encoding, _, visits = saved(problem)
    evaluation = evaluate(problem, to_plan(visits, encoding.types))
    assert evaluation.feasible
    assert len(evaluation.routes) <= 5
