"""The search on problems too large for the brute force, where its shortcuts are in use."""

import threading
import time
from dataclasses import replace
from math import pi, sin

import numpy as np
import pytest

from benchmarks import airlift
from combiroute.routing.diagnosis import diagnose
from combiroute.routing.evaluation.evaluator import evaluate
from combiroute.routing.evaluation.incumbent import Incumbent
from combiroute.routing.model.network import Network
from combiroute.routing.model.plan import Route
from combiroute.routing.model.problem import Objective, Problem, Stop, Vehicle
from combiroute.routing.search.driver import Budget, search
from combiroute.routing.search.strategy.budget import Meter
from tests.support.line_problems import problem_of, stop, van
from tests.support.searches import best


def circle(corners, *vehicles, **fields):
    """The depot and the stops are the corners of a regular polygon, listed in no order."""
    angles = 2 * pi * np.random.default_rng(0).permutation(corners) / corners
    points = 100 * np.column_stack([np.cos(angles), np.sin(angles)])
    network = Network(tuple(map(str, range(corners))), points)
    stops = tuple(Stop(str(at), at) for at in range(1, corners))
    return Problem(network, vehicles or (Vehicle("v", 0, 0),), stops, **fields)


@pytest.mark.parametrize("corners", [40, 700])
def test_one_long_route_goes_round_a_polygon(corners):
    perimeter = corners * 200 * sin(pi / corners)
    assert best(circle(corners), 30_000).value == pytest.approx(perimeter)


def test_the_same_seed_and_iterations_give_the_same_plan_and_another_seed_another():
    problem = airlift.generate(60)
    first, again, other = (best(problem, 60_000, seed=seed).plan for seed in (1, 1, 2))
    assert first == again
    assert first != other


@pytest.mark.parametrize("threads", [1, 2])
def test_the_iteration_limit_is_kept(threads):
    problem = airlift.generate(150)
    budget = Budget(time.monotonic() + 600, threads, 0, 1_234)
    done = search(problem, Incumbent(problem), budget, threading.Event())
    assert 1_234 <= done < 1_234 + threads


@pytest.mark.parametrize(("stops", "threads"), [(40, 3), (200, 2), (2_500, 1)])
@pytest.mark.parametrize("objective", ["distance", "makespan"])
def test_threads_and_regions_improve_on_the_first_plan(stops, threads, objective):
    problem = airlift.generate(stops, objective=objective)
    first, improved = best(problem, 0), best(problem, 30_000, threads=threads)
    assert improved.feasible
    assert not first.feasible or improved.value < first.value


def test_a_first_plan_comes_even_when_the_time_is_up():
    problem = airlift.generate(30)
    incumbent = Incumbent(problem)
    search(problem, incumbent, Budget(time.monotonic()), threading.Event())
    assert incumbent.best.routes


@pytest.mark.parametrize("threads", [1, 2])
def test_stop_ends_a_search_that_has_no_other_limit(threads):
    problem, stopping = airlift.generate(50), threading.Event()
    incumbent = Incumbent(problem, on_improvement=stopping.set)
    search(problem, incumbent, Budget(time.monotonic() + 1e6, threads), stopping)
    assert incumbent.best.routes


def test_a_long_search_has_a_good_plan_after_a_twentieth_of_its_iterations(monkeypatch):
    problem, stopping, count = airlift.generate(600), threading.Event(), Meter.count

    def count_and_stop(meter, iterations):
        count(meter, iterations)
        if meter.iterations >= 100_000:
            stopping.set()

    short = best(problem, 20_000)
    monkeypatch.setattr(Meter, "count", count_and_stop)
    incumbent = Incumbent(problem)
    search(problem, incumbent, Budget(time.monotonic() + 1e6, 1, 0, 2_000_000), stopping)
    assert incumbent.best.value < short.value


def test_many_small_vehicles_give_way_to_one_large_when_that_is_cheaper():
    stops = [stop(f"s{at}", at, delivery=1) for at in range(61, 101)]
    small = van("small", holds=4, count=10, fixed_cost=10)
    large = van("large", holds=40, fixed_cost=500, distance_cost=2)
    plan = best(problem_of(stops, small, large, objective=Objective.COST))
    assert plan.value == 500 + 2 * 200


def test_an_exactly_full_fleet_is_packed():
    sizes = [7, 3, 6, 4, 5, 5, 2, 8] * 3
    stops = [stop(f"s{at}", 1 + 37 * at % 100, delivery=size) for at, size in enumerate(sizes)]
    assert best(problem_of(stops, van(holds=10, count=12))).feasible


@pytest.mark.parametrize("diagnosed", [False, True])
def test_too_small_a_fleet_serves_as_many_stops_as_fit(diagnosed):
    stops = [stop(f"s{at}", at, delivery=1 if at > 20 else 4) for at in range(1, 41)]
    problem = problem_of(stops, van(holds=12, count=2))
    plan = best(problem, 20_000, diagnosis=diagnose(problem) if diagnosed else None)
    assert plan.routes_valid
    assert plan.summary.stops_served == 21


def test_optional_stops_that_pay_only_together_are_served():
    stops = [stop(f"s{at}", at, penalty=15) for at in range(81, 101)]
    assert best(problem_of(stops), 20_000).value == 200


def test_every_vehicle_is_used_when_that_is_required():
    stops = [stop(f"s{at}", at) for at in range(1, 31)]
    plan = best(problem_of(stops, van(count=4), use_all_vehicles=True))
    assert plan.feasible
    assert plan.value == 2 * (1 + 2 + 3 + 30)


def test_makespan_is_followed_by_the_least_distance():
    stops = [stop(f"s{at}", at) for at in range(1, 31)]
    plan = best(problem_of(stops, van(count=5), objective=Objective.MAKESPAN), 20_000)
    assert (plan.value, plan.summary.distance) == (60, 60)


def test_replanning_keeps_locks_and_loads_nothing_on_a_departed_vehicle():
    problem = airlift.generate(80)
    earlier = best(problem).plan
    vehicles = [
        replace(
            problem.vehicles[route.vehicle],
            id=str(index),
            count=1,
            locked_stops=route.stops[:2],
            departed=index % 4 == 0,
        )
        for index, route in enumerate(earlier)
    ]
    reserve = replace(problem.vehicles[-1], id="reserve", count=10)
    start = tuple(Route(index, route.stops) for index, route in enumerate(earlier))
    later = replace(problem, vehicles=(*vehicles, reserve), initial_routes=start)
    assert not evaluate(later, start).feasible
    assert best(later).feasible


def test_a_lock_that_cannot_be_kept_does_not_stop_the_other_vehicles():
    stops = [stop("heavy", 50, delivery=11), *(stop(f"s{at}", at) for at in range(1, 21))]
    plan = best(problem_of(stops, van("stuck", locked_stops=(0,)), van("free")))
    assert plan.unserved == (0,)
    assert plan.summary.distance == 40


def test_a_ring_road_is_found_among_missing_legs():
    size = 25
    ring = [[3 if b == (a + 1) % size else None for b in range(size)] for a in range(size)]
    stops = [stop(f"s{at}", at) for at in range(1, size)]
    assert best(problem_of(stops, matrix=ring), 20_000).value == 3 * size


def test_nothing_is_served_when_the_only_vehicle_has_a_lock_that_cannot_be_kept():
    stops = [stop("heavy", 50, delivery=11), stop("light", 1)]
    problem = problem_of(stops, van(locked_stops=(0,)), objective=Objective.MAKESPAN)
    assert best(problem).unserved == (0, 1)


def test_a_stop_that_nothing_can_carry_costs_the_others_nothing():
    stops = [stop(f"s{at}", at, delivery=1) for at in range(1, 41)]
    problem = problem_of([*stops, stop("heavy", 99, delivery=11)], van(count=6))
    plan = best(problem, 20_000, diagnosis=diagnose(problem))
    assert plan.unserved == (40,)
    assert plan.summary.distance == 2 * (10 + 20 + 30 + 40)
