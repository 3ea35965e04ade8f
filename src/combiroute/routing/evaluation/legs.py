"""The legs of a route, and the ends that it might take."""

from math import fsum, inf
from typing import NamedTuple

import numpy as np

from combiroute.routing.model.problem import Problem, Vehicle


class Legs(NamedTuple):
    """One leaves each place of the itinerary. Those of an open start or end count as 0.

    So does a leg in `missing`, which does not exist: the route's other figures then stay finite.
    """

    end: int | None
    distances: list[float]
    times: list[float] | None
    cost: float
    missing: list[int]


def measure(problem: Problem, vehicle: Vehicle, locations: list[int], end: int | None) -> Legs:
    places = np.array([*locations, locations[-1] if end is None else end], np.intp)
    origins, destinations = places[:-1], places[1:]
    lengths = problem.network.distances(vehicle.profile, origins, destinations)
    distances, times = lengths.tolist(), None
    if problem.has_times(vehicle):
        times = problem.travel_times(vehicle, origins, destinations, lengths).tolist()
    costs = None
    if vehicle.pays_leg_costs:
        costs = problem.leg_costs(vehicle, origins, destinations).tolist()
    undriven = [0] * vehicle.open_start + [len(distances) - 1] * (end is None)
    missing = [leg for leg, far in enumerate(distances) if far == inf and leg not in undriven]
    for figures in filter(None, (distances, times, costs)):
        for leg in undriven + missing:
            figures[leg] = 0.0
    return Legs(end, distances, times, fsum(costs or ()), missing)


def ends_worth_trying(problem: Problem, vehicle: Vehicle, origin: int) -> list[int]:
    """Leaves out an end if another is no farther, no slower and no dearer to reach."""
    ends = vehicle.ends
    distances = problem.network.distances(vehicle.profile, origin, ends)
    times = problem.travel_times(vehicle, origin, ends) if problem.has_times(vehicle) else distances
    costs = problem.leg_costs(vehicle, origin, ends)
    kept: list[tuple[float, float, int]] = []
    for position in np.lexsort((costs, times, distances)):
        time, cost = times[position], costs[position]
        if not any(other[0] <= time and other[1] <= cost for other in kept):
            kept.append((time, cost, ends[position]))
    return [end for _, _, end in kept]
