"""Seeded problems of an ordinary day in a city, in kilometres and minutes."""

from dataclasses import replace
from math import ceil

import numpy as np

from benchmarks import days
from combiroute.routing.model.problem import Objective, Problem

_STOPS_PER_VAN, _STOPS_PER_TRUCK = 35, 60


def generate(stops: int, seed: int = 0) -> Problem:
    """Clustered shops with four-hour windows and returns, served by vans and trucks for cost.

    A route has about 25 stops.
    """
    day = days.with_breaks(stops, seed)
    van = replace(
        day.vehicles[0],
        breaks=(),
        capacity=(100.0, 100.0),
        count=ceil(stops / _STOPS_PER_VAN) + 1,
        fixed_cost=60.0,
        distance_cost=0.8,
    )
    truck = replace(
        van,
        id="truck",
        capacity=(150.0, 150.0),
        count=ceil(stops / _STOPS_PER_TRUCK),
        fixed_cost=90.0,
        distance_cost=1.1,
    )
    return replace(day, vehicles=(van, truck), objective=Objective.COST)


def with_penalties(stops: int, seed: int = 0) -> Problem:
    """The same day without windows and with vans alone, where any shop may be left for a price."""
    day, rng = generate(stops, seed), np.random.default_rng([seed, stops, 2])
    shops = [replace(s, time_windows=(), penalty=float(rng.integers(3, 20))) for s in day.stops]
    return replace(day, vehicles=day.vehicles[:1], stops=tuple(shops))


def with_mixed_fleet(stops: int, seed: int = 0) -> Problem:
    """The same day without windows, and with vehicles of a third the size."""
    day = generate(stops, seed)
    fleet = [
        replace(v, capacity=tuple(c // 3 for c in v.capacity), count=3 * v.count)
        for v in day.vehicles
    ]
    shops = [replace(shop, time_windows=()) for shop in day.stops]
    return replace(day, vehicles=tuple(fleet), stops=tuple(shops))
