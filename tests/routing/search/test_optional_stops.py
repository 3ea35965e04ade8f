"""Stops that pay only together, and charges that dwarf travel."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks import airlift, days
from combiroute.routing.model.network import Network
from combiroute.routing.model.problem import Objective, Problem, Stop, Vehicle
from tests.support.searches import best


def cluster(size, away, penalty, **vehicle):
    """Optional stops in a square of side 10, whose tour is about 8 times the root of `size`."""
    points = np.random.default_rng(size).uniform(0, 10, (size + 1, 2)) + np.array([away, 0])
    points[0] = 0
    stops = tuple(Stop(str(at), at, penalty=penalty) for at in range(1, size + 1))
    network = Network(tuple(map(str, range(size + 1))), points)
    return Problem(network, (Vehicle("v", 0, 0, **vehicle),), stops, objective=Objective.COST)


@pytest.mark.parametrize("size", [25, 150, 900])
@pytest.mark.parametrize("barrier", ["distance", "fixed_cost"])
def test_a_cluster_is_served_if_it_pays_as_a_whole_and_dropped_if_not(size, barrier):
    def problem(share):
        price = share * 100 * size
        if barrier == "distance":
            return cluster(size, price / 2, 100)
        return cluster(size, 0, 100, fixed_cost=price)

    served = best(problem(0.9), 20_000)
    assert served.summary.stops_served == size
    dropped = best(replace(problem(1.02), initial_routes=served.plan), 20_000)
    assert dropped.summary.stops_served == 0


def test_vehicles_are_opened_one_after_another_while_each_pays():
    plan = best(cluster(130, 0, 100, fixed_cost=3_000, max_stops=40, count=5), 20_000)
    assert (plan.summary.vehicles_used, plan.summary.stops_served) == (3, 120)


@pytest.mark.parametrize("fixed_cost", [1e9, 1e12])
def test_a_huge_fixed_cost_leaves_the_routes_as_short(fixed_cost):
    plain = cluster(60, 0, None, max_stops=12, count=5)
    costly = replace(plain, vehicles=(replace(plain.vehicles[0], fixed_cost=fixed_cost, count=9),))
    plan = best(costly, 60_000)
    assert plan.summary.vehicles_used == 5
    assert plan.summary.distance < 1.005 * best(plain, 60_000).summary.distance


def test_huge_penalties_on_stops_that_all_fit_leave_the_routes_as_short():
    plain = airlift.generate(60)
    optional = replace(plain, stops=tuple(replace(stop, penalty=1e12) for stop in plain.stops))
    ours, usual = (
        np.mean([best(problem, 20_000, seed=seed).value for seed in range(6)])
        for problem in (optional, plain)
    )
    assert ours < 1.01 * usual


def test_a_fleet_that_is_too_small_serves_the_dearest_stops_after_few_iterations():
    day = days.with_breaks(80, 1)
    van = replace(day.vehicles[0], count=2, breaks=())
    stops = [replace(s, penalty=2.0**40 if at % 4 else 2.0**50) for at, s in enumerate(day.stops)]
    plan = best(replace(day, vehicles=(van,), stops=tuple(stops)), 500)
    assert all(stop % 4 for stop in plan.unserved)
    assert 45 < plan.summary.stops_served < 80
