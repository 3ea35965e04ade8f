"""Pooled holds and fixed costs by the minute: they raise the bounds, and keep them true."""

import pytest

from combiroute.routing.evaluation.evaluator import evaluate
from combiroute.routing.exact.bounds.cheap_bounds import cheap_bound
from combiroute.routing.exact.common.kinds import kinds_of
from combiroute.routing.exact.common.pooling import pooled
from combiroute.routing.exact.common.trips import by_the_minute
from combiroute.routing.exact.model_choice import bound_by_legs, bound_by_walks
from combiroute.routing.model.plan import Route
from combiroute.routing.model.problem import (
    Commodity,
    Compartment,
    Layout,
    Objective,
    Reload,
    Stop,
)
from tests.support.brute_force import optimum
from tests.support.exact_runs import case, watched_proof
from tests.support.line_problems import problem_of, stop, van
from tests.support.random_problems import EVERYTHING

FUELS = Commodity("diesel"), Commodity("petrol")
TANKS = {"compartments": (Compartment("tank", 10.0, frozenset({0, 1})),)}
CABINS = {"layouts": (Layout("one", (10.0, 0.0)), Layout("other", (0.0, 10.0)))}


@pytest.mark.parametrize("holds", [TANKS, CABINS])
def test_commodities_that_compete_for_room_need_a_vehicle_each(holds):
    stops = [Stop("a", 20, (8.0, 0.0), (0.0, 0.0)), Stop("b", 20, (0.0, 8.0), (0.0, 0.0))]
    problem = problem_of(stops, van(capacity=(0.0, 0.0), count=2, **holds), commodities=FUELS)
    bound_by_legs(kinds_of(problem), proof := watched_proof(problem, optimum(problem)))
    assert (optimum(problem).value, proof.bound, cheap_bound(problem)) == pytest.approx((80,) * 3)


def test_a_full_shift_of_trips_pays_the_whole_fixed_cost_and_its_reload():
    rates = {"fixed_cost": 100.0, "time_cost": 1.0}
    vehicle = van(reload=Reload((0,), 20.0), shift_start=5.0, shift_end=105.0, **rates)
    problem = problem_of([stop("a", 20, 10), stop("b", 20, 10)], vehicle, objective=Objective.COST)
    bound_by_walks(kinds_of(problem), proof := watched_proof(problem, optimum(problem)))
    assert (optimum(problem).value, proof.bound) == pytest.approx((280, 280), rel=1e-3)


@pytest.mark.parametrize(
    ("relax", "always"),
    [
        (pooled, ("compartments",)),
        (pooled, ("layouts",)),
        (by_the_minute, ("reloads", "shifts", "max_duration")),
    ],
)
def test_the_best_plan_is_valid_and_no_dearer_in_the_relaxed_problem(relax, always):
    changed = 0
    for seed in range(25):
        problem, truth = case(seed, stops=3, features=EVERYTHING, always=always, objective="cost")
        relaxed = relax(problem)
        if truth.feasible and relaxed.vehicles != problem.vehicles:
            plan = evaluate(relaxed, [Route(*route) for route in truth.plan])
            assert plan.feasible
            assert plan.value <= truth.value * (1 + 1e-12)
            changed += 1
    assert changed >= 3
