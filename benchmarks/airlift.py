"""Seeded problems of the paper's kind: passengers and goods on three types of aircraft.

There is an aircraft for every five stops, and the deliveries fill about four fifths of the fleet.
"""

import heapq
from math import ceil

import numpy as np

from combiroute.routing.model.network import Network
from combiroute.routing.model.plan import Plan, Route
from combiroute.routing.model.problem import Commodity, Objective, Problem, Stop, Vehicle

COMMODITIES = (
    Commodity("passengers", "persons", handling_time=1.0),
    Commodity("goods", "kg", handling_time=0.01),
)
# The aircraft of Kim, Kim and Cho (2013): seats, kilograms and km/h.
AIRCRAFT = {"fast": (80, 12_000, 610), "light": (50, 8_000, 450), "slow": (40, 12_000, 280)}
STOPS_PER_AIRCRAFT = 5
SIDE_KM = 4_000


def generate(stops: int, seed: int = 0, objective: Objective | str = Objective.DISTANCE) -> Problem:
    return generate_with_plan(stops, seed, objective)[0]


def generate_with_plan(stops: int, seed: int, objective: Objective | str) -> tuple[Problem, Plan]:
    """A problem, and a plan that shows it to be feasible and pays no heed to distance."""
    rng = np.random.default_rng([seed, stops])
    base = rng.uniform(0.25 * SIDE_KM, 0.75 * SIDE_KM, (1, 2))
    places = np.vstack([base, rng.uniform(0, SIDE_KM, (stops, 2))]).round(1)
    deliveries = np.column_stack([rng.integers(2, 17, stops), 100 * rng.integers(5, 30, stops)])
    pickups = np.column_stack([rng.integers(1, 15, stops), 100 * rng.integers(3, 26, stops)])
    fleet = _fleet(max(len(AIRCRAFT), ceil(stops / STOPS_PER_AIRCRAFT)))
    plan = _trim_to_fit(deliveries, pickups, fleet)

    names = [f"s{number}" for number in range(1, stops + 1)]
    loads = zip(deliveries.astype(float).tolist(), pickups.astype(float).tolist(), strict=True)
    problem = Problem(
        Network(("base", *names), places),
        fleet,
        tuple(
            Stop(names[i], i + 1, tuple(out), tuple(back)) for i, (out, back) in enumerate(loads)
        ),
        COMMODITIES,
        Objective(objective),
    )
    return problem, plan


def _fleet(size: int) -> tuple[Vehicle, ...]:
    counts = [len(range(kind, size, len(AIRCRAFT))) for kind in range(len(AIRCRAFT))]
    return tuple(
        Vehicle(name, 0, 0, (float(seats), float(goods)), count, float(speed))
        for (name, (seats, goods, speed)), count in zip(AIRCRAFT.items(), counts, strict=True)
    )


def _trim_to_fit(deliveries: np.ndarray, pickups: np.ndarray, fleet: tuple[Vehicle, ...]) -> Plan:
    """Adds each stop to the emptiest aircraft's route, and cuts the few loads that overflow."""
    types = [index for index, vehicle in enumerate(fleet) for _ in range(vehicle.count)]
    capacity = np.array([fleet[index].capacity for index in types], np.int64)
    peak, collected = np.zeros_like(capacity), np.zeros_like(capacity)
    routes: list[list[int]] = [[] for _ in types]
    by_fullness = [(0.0, aircraft) for aircraft in range(len(types))]
    for stop in range(len(deliveries)):
        _, k = by_fullness[0]
        deliveries[stop] = np.minimum(deliveries[stop], capacity[k] - peak[k])
        pickups[stop] = np.minimum(pickups[stop], capacity[k] - collected[k])
        collected[k] += pickups[stop]
        peak[k] = np.maximum(peak[k] + deliveries[stop], collected[k])
        routes[k].append(stop)
        heapq.heapreplace(by_fullness, (float((peak[k] / capacity[k]).max()), k))
    return tuple(Route(index, tuple(route)) for index, route in zip(types, routes, strict=True))
