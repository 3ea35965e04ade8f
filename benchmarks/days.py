"""Seeded problems of a delivery fleet's day in a city, in kilometres and minutes."""

from dataclasses import replace
from math import ceil

import numpy as np

from combiroute.routing.model.network import Network
from combiroute.routing.model.problem import (
    Break,
    Commodity,
    Compartment,
    Layout,
    Objective,
    Problem,
    Reload,
    Shipment,
    Stop,
    Vehicle,
)

COMMODITIES = (Commodity("dry", "cases"), Commodity("chilled", "cases"))
SIDE_KM, SPEED = 40, 40.0
SHIFT_MINUTES = 600.0
BREAKS = (
    Break("coffee", 15.0, ((90.0, 180.0),), on_route=True),
    Break("lunch", 30.0, ((240.0, 330.0),), on_route=True),
)
_DEPOTS = 3
_SHOPS_PER_DISTRICT = 25


def with_breaks(stops: int, seed: int) -> Problem:
    """Clustered shops with four-hour windows and returns, and vans that take two breaks."""
    rng = np.random.default_rng([seed, stops])
    districts = rng.uniform(0, SIDE_KM, (ceil(stops / _SHOPS_PER_DISTRICT), 2))
    shops = districts[rng.integers(len(districts), size=stops)] + rng.normal(0, 2.5, (stops, 2))
    depots = SIDE_KM * np.array([[0.5, 0.5], [0.2, 0.3], [0.8, 0.7]])
    opens = 30.0 * rng.integers(1, 11, stops)
    shop_stops = tuple(
        Stop(
            f"s{number}",
            _DEPOTS + number,
            tuple(rng.integers(1, 9, 2).astype(float).tolist()),
            tuple(rng.integers(0, 4, 2).astype(float).tolist()),
            float(rng.integers(5, 16)),
            ((float(opens[number]), float(opens[number] + 240)),),
        )
        for number in range(stops)
    )
    names = (*(f"depot{number}" for number in range(_DEPOTS)), *(s.id for s in shop_stops))
    van = Vehicle("van", 0, 0, (130.0, 130.0), ceil(stops / 15) + 2, SPEED, shift_end=SHIFT_MINUTES)
    network = Network(names, np.vstack([depots, shops]).round(2))
    return Problem(network, (replace(van, breaks=BREAKS),), shop_stops, COMMODITIES)


def with_everything(stops: int, seed: int) -> Problem:
    """The same day with shipments, reloads, releases, set-ups, flexible holds and three ends."""
    day, rng = with_breaks(stops, seed), np.random.default_rng([seed, stops, 1])
    shops = [
        replace(
            shop,
            location=shop.location - (number % 5 == 1),
            setup_time=4.0,
            release_time=max(shop.time_windows[0][0] - 90, 0.0) * (number % 7 == 0),
        )
        for number, shop in enumerate(day.stops)
    ]
    shipments = []
    for first in range(0, stops // 5 - 1, 2):
        ends = sorted((first, first + 1), key=lambda end: shops[end].time_windows)
        for end in ends:
            shops[end] = replace(shops[end], delivery=(0, 0), pickup=(0, 0), release_time=0.0)
        shipments.append(Shipment(f"x{first}", *ends, (float(rng.integers(1, 9)), 0.0)))
    van = replace(
        day.vehicles[0],
        capacity=(0.0, 0.0),
        count=ceil(stops / 25) + 1,
        other_ends=(1, 2),
        reload=Reload(tuple(range(_DEPOTS)), time=15.0),
        max_trip_distance=120.0,
        fixed_cost=80.0,
        time_cost=0.4,
    )
    layouts = tuple(Layout(f"{dry:g} dry", (dry, 120 - dry)) for dry in (40.0, 60.0, 80.0))
    bays = tuple(Compartment(f"bay{n}", 10.0 + 2 * n, frozenset({0, 1})) for n in range(8))
    fleet = replace(van, layouts=layouts), replace(van, id="truck", start=1, compartments=bays)
    return replace(
        day,
        vehicles=fleet,
        stops=tuple(shops),
        shipments=tuple(shipments),
        objective=Objective.COST,
    )
