"""Loads and capacities, with a limited payload as one more commodity."""

from math import inf
from operator import add

import numpy as np

from combiroute.routing.exact.common.places import reloads_of
from combiroute.routing.model.arrays import Floats
from combiroute.routing.model.problem import TOLERANCE, Problem, Vehicle

STRETCH = 1 + TOLERANCE


def loads(problem: Problem) -> tuple[Floats, Floats]:
    """The deliveries from the depot and the pickups for it, by node."""
    return by_node(problem, problem.deliveries), by_node(problem, problem.pickups)


def by_node(problem: Problem, amounts: Floats) -> Floats:
    """Adds the payload's column and the depot's row to amounts by stop and commodity."""
    if any(vehicle.max_payload < inf for vehicle in problem.vehicles):
        weights = np.array([commodity.unit_weight for commodity in problem.commodities])
        amounts = np.column_stack([amounts, (amounts * weights).sum(axis=1)])
    return np.pad(amounts, ((0, 1), (0, 0)))


def layouts_of(vehicle: Vehicle) -> Floats:
    """A row of capacities for each layout, or just one, with the tolerance that the rules allow.

    Each commodity has every compartment that may take it. The payload is always the last column.
    """
    flexible = [
        sum(c.capacity for c in vehicle.compartments if commodity in c.commodities)
        for commodity in range(len(vehicle.capacity))
    ]
    fixed = [layout.capacity for layout in vehicle.layouts] or [vehicle.capacity]
    rows: Floats = np.array([[*map(add, row, flexible), vehicle.max_payload] for row in fixed])
    return rows * STRETCH


def trips_of(problem: Problem, vehicle: Vehicle) -> int:
    """The most that one route can have, since each serves a stop."""
    return int(max(min(reloads_of(vehicle) + 1, vehicle.max_stops, len(problem.stops)), 1))


def route_capacity(problem: Problem, vehicle: Vehicle) -> Floats:
    """No route has more still to deliver and already collected, over all its trips."""
    return np.asarray(layouts_of(vehicle).max(axis=0) * trips_of(problem, vehicle))
