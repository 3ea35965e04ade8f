"""The generated sets. An instance is named `<stops>-<seed>`."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import starmap

import numpy as np

from benchmarks import airlift, days
from combiroute.routing.model.options import Options
from combiroute.routing.model.plan import Plan, Route
from combiroute.routing.model.problem import Layout, Objective, Problem, Stop, Vehicle

ADDED_STOPS = 3
_LOCKED_STOPS = 2
# Seats and kilograms, as shares of the usual.
LAYOUTS = {"seats": (1.5, 0.5), "mixed": (1.0, 1.0), "pallets": (0.5, 1.5)}


def one_vehicle(stops: int, seed: int) -> Problem:
    """A single aircraft with just the room for the larger of all deliveries and all pickups."""
    problem = airlift.generate(stops, seed)
    totals = zip(problem.deliveries.sum(axis=0), problem.pickups.sum(axis=0), strict=True)
    capacity = tuple(float(max(pair)) for pair in totals)
    return replace(problem, vehicles=(Vehicle("freighter", 0, 0, capacity, speed=610),))


def combi_airlift(stops: int, seed: int, layout: str | None = None) -> Problem:
    """Passengers mostly go east, and goods west. Without `layout`, each aircraft has a choice."""
    problem = airlift.generate(stops, seed)
    assert problem.network.coordinates is not None
    eastward = problem.network.coordinates[:, 0] / airlift.SIDE_KM

    def skewed(stop: Stop) -> Stop:
        shares = 0.2 + 1.6 * np.array([eastward[stop.location], 1 - eastward[stop.location]])
        delivery, pickup = (np.ceil(shares * own).tolist() for own in (stop.delivery, stop.pickup))
        return replace(stop, delivery=tuple(delivery), pickup=tuple(pickup))

    def combi(vehicle: Vehicle) -> Vehicle:
        holds = {
            name: tuple(np.multiply(vehicle.capacity, s).tolist()) for name, s in LAYOUTS.items()
        }
        vehicle = replace(vehicle, count=3 * vehicle.count)
        if layout:
            return replace(vehicle, capacity=holds[layout])
        return replace(vehicle, capacity=(0.0, 0.0), layouts=tuple(starmap(Layout, holds.items())))

    vehicles = tuple(map(combi, problem.vehicles))
    return replace(problem, vehicles=vehicles, stops=tuple(map(skewed, problem.stops)))


def replanning(stops: int, seed: int) -> Problem:
    from combiroute.routing.solver import solve

    problem = airlift.generate(stops, seed)
    morning = replace(problem, stops=problem.stops[:-ADDED_STOPS])
    return under_way(problem, solve(morning, Options(time_limit_seconds=1)).evaluation.plan)


def under_way(problem: Problem, plan: Plan) -> Problem:
    """Locks the beginning of each route. Every other one has left, with its deliveries aboard."""
    vehicles, stops = [], list(problem.stops)
    for number, route in enumerate(plan):
        departed = number % 2 == 0
        vehicle = replace(problem.vehicles[route.vehicle], id=f"flight{number}", count=1)
        locked = route.stops[:_LOCKED_STOPS]
        vehicles.append(replace(vehicle, locked_stops=locked, departed=departed))
        for stop in route.stops if departed else ():
            stops[stop] = replace(stops[stop], allowed_vehicles=frozenset({number}))
    for index, vehicle in enumerate(problem.vehicles):
        if spare := vehicle.count - sum(route.vehicle == index for route in plan):
            vehicles.append(replace(vehicle, count=spare))
    earlier = tuple(Route(number, route.stops) for number, route in enumerate(plan))
    return replace(problem, vehicles=tuple(vehicles), stops=tuple(stops), initial_routes=earlier)


GENERATORS: dict[str, Callable[[int, int], Problem]] = {
    "airlift_distance": partial(airlift.generate, objective=Objective.DISTANCE),
    "airlift_makespan": partial(airlift.generate, objective=Objective.MAKESPAN),
    "scale": airlift.generate,
    "one_vehicle": one_vehicle,
    "replanning": replanning,
    "breaks": days.with_breaks,
    "whole_day": days.with_everything,
    "layouts": combi_airlift,
    **{f"layouts_{name}": partial(combi_airlift, layout=name) for name in LAYOUTS},
}
