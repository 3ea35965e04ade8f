"""The evaluator and the brute force are separate readings of the rules, and must agree."""

import random

import pytest

from combiroute.routing.evaluation.evaluator import evaluate
from combiroute.routing.model.plan import Route
from tests.support.brute_force import check_route, optimum
from tests.support.random_problems import ALL, CORE, EVERYTHING, WHOLE_DAY, random_problem

TIMES = ("time_windows", "shifts", "max_duration", "time_costs", "decimals")
DAY = CORE | WHOLE_DAY
MIXES = {
    "any": {},
    "times": {"always": TIMES},
    "wide": {"always": ("wide_costs",)},
    "everything": {"features": EVERYTHING},
    "breaks": {"features": DAY, "always": (*TIMES, "break_loads", "ends")},
    "trips": {"features": DAY, "always": ("reloads", "release_times", "shipments", "setup_times")},
    "late": {"features": DAY, "always": ("running_late", "departed", "reloads", "time_costs")},
    "holds": {"features": DAY, "always": ("layouts", "compartments", "max_payload")},
}


def random_route(problem, rng):
    """Mostly one that keeps its locks, has whole shipments, and reloads only where it may."""
    index = rng.randrange(len(problem.vehicles))
    vehicle = problem.vehicles[index]
    stops = list(vehicle.locked_stops if rng.random() < 0.8 else ())
    others = [stop for stop in range(len(problem.stops)) if stop not in stops]
    for stop in rng.sample(others, rng.randint(1, 3)):
        shipment = problem.shipment_of.get(stop) if rng.random() < 0.9 else None
        ends = (shipment.pickup, shipment.delivery) if shipment else (stop,)
        stops += [end for end in ends if end not in stops]
    places = vehicle.reload.locations if vehicle.reload else ()
    places = places if rng.random() < 0.97 else (0,)
    reloads = [(stop, rng.choice(places)) for stop in stops[:-1] if places and rng.random() < 0.4]
    return Route(index, tuple(stops), reloads=tuple(reloads))


def assert_judged_alike(problem, route):
    evaluation = evaluate(problem, [route])
    tour = check_route(problem, route.vehicle, route.stops, route.reloads)
    assert evaluation.routes_valid == (tour is not None), (evaluation.violations, tour)
    assert all(violation.excess > 0 for violation in evaluation.violations)
    if tour:
        (report,), vehicle = evaluation.routes, problem.vehicles[route.vehicle]
        names = ["distance", "cost", "departure", "end"]
        if vehicle.other_ends:
            # Two ends can be equally good and equally near, and differ in the rest.
            names = ["distance", {"makespan": "end"}.get(problem.objective, problem.objective)]
        elif vehicle.running_late:
            # It may set off sooner, so as to be less late.
            names = ["distance", "end", *["cost"] * (problem.objective == "cost")]
        rounding = 1e-9 + 1e-12 * (tour.end or 0)
        for name in names:
            figure = getattr(tour, name)
            expected = None if figure is None else pytest.approx(figure, 1e-9, rounding)
            assert getattr(report, name) == expected, name
    return tour is not None


@pytest.mark.parametrize("mix", MIXES)
def test_both_judge_a_route_alike_and_give_it_the_same_schedule(mix):
    verdicts = []
    for seed in range(150):
        problem, rng = random_problem(seed, stops=5, **MIXES[mix]), random.Random(seed)
        for route in (random_route(problem, rng) for _ in range(6)):
            try:
                verdicts.append(assert_judged_alike(problem, route))
            except AssertionError as error:
                error.add_note(f"seed {seed}, {route}")
                raise
    assert 0.1 < sum(verdicts) / len(verdicts) < 0.8


@pytest.mark.parametrize("features", [ALL, EVERYTHING], ids=["plain", "whole day"])
def test_an_optimal_plan_is_feasible_at_the_optimal_value(features):
    problems = [random_problem(seed, stops=seed % 5, features=features) for seed in range(200)]
    solved = [(problem, best) for problem in problems if (best := optimum(problem)).feasible]
    assert 100 < len(solved) < 180
    for problem, best in solved:
        evaluation = evaluate(problem, best.plan)
        assert evaluation.feasible
        assert evaluation.value == pytest.approx(best.value, rel=1e-9)
        assert evaluation.summary.distance == pytest.approx(best.distance, rel=1e-9)
