"""The evaluator and the brute force are separate readings of the rules, and must agree."""

import random

import pytest

from combiroute.routing.evaluation.evaluator import evaluate
from combiroute.routing.model.plan import Route
from tests.support.brute_force import check_route, optimum
from tests.support.random_problems import random_problem

TIMES = ("time_windows", "shifts", "max_duration", "time_costs", "decimals")


def random_route(problem, rng):
    vehicle = rng.randrange(len(problem.vehicles))
    start = problem.vehicles[vehicle].locked_stops if rng.random() < 0.8 else ()
    others = [stop for stop in range(len(problem.stops)) if stop not in start]
    return Route(vehicle, (*start, *rng.sample(others, rng.randint(1, 3))))


@pytest.mark.parametrize("always", [(), TIMES, ("wide_costs",)], ids=["any", "times", "wide"])
def test_both_judge_a_route_alike_and_give_it_the_same_schedule(always):
    verdicts = []
    for seed in range(250):
        problem, rng = random_problem(seed, stops=5, always=always), random.Random(seed)
        for route in (random_route(problem, rng) for _ in range(6)):
            evaluation = evaluate(problem, [route])
            tour = check_route(problem, route.vehicle, route.stops)
            assert evaluation.routes_valid == (tour is not None), (seed, route)
            assert all(violation.excess > 0 for violation in evaluation.violations)
            if tour:
                (report,) = evaluation.routes
                figures = (report.distance, report.cost, report.departure, report.end)
                rounding = 1e-9 + 1e-12 * (tour.end or 0)
                expected = [x if x is None else pytest.approx(x, 1e-9, rounding) for x in tour]
                assert list(figures) == expected, (seed, route)
            verdicts.append(tour is not None)
    assert 0.2 < sum(verdicts) / len(verdicts) < 0.8


def test_an_optimal_plan_is_feasible_at_the_optimal_value():
    problems = [random_problem(seed, stops=seed % 5) for seed in range(200)]
    solved = [(problem, best) for problem in problems if (best := optimum(problem)).feasible]
    assert 100 < len(solved) < 180
    for problem, best in solved:
        evaluation = evaluate(problem, [Route(*route) for route in best.plan])
        assert evaluation.feasible
        assert evaluation.value == pytest.approx(best.value, rel=1e-9)
