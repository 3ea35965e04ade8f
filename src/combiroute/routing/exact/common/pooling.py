"""A relaxation with fixed holds, in which commodities that compete for room share a limit."""

from dataclasses import replace
from math import inf

import numpy as np

from combiroute.routing.model.arrays import Floats
from combiroute.routing.model.problem import Commodity, Problem, Vehicle

_ROUNDING = 1 + 1e-12


def pooled(problem: Problem) -> Problem:
    """Every plan is a plan of this problem too, and no dearer.

    A vehicle holds the most of each commodity that any choice allows. Further commodities are
    weighted sums of the others, and are limited in the same way.
    """
    if not (pools := _pools(problem)):
        return problem
    weights = np.vstack([np.eye(len(problem.commodities)), *pools])

    def summed(amounts: tuple[float, ...]) -> tuple[float, ...]:
        return (*amounts, *(float((pool * amounts).sum()) for pool in pools))

    def fixed(vehicle: Vehicle) -> Vehicle:
        capacity = tuple(_most(vehicle, own) * _ROUNDING for own in weights)
        return replace(vehicle, capacity=capacity, layouts=(), compartments=(), breaks=())

    return replace(
        problem,
        commodities=(*problem.commodities, *(Commodity("") for _ in pools)),
        vehicles=tuple(map(fixed, problem.vehicles)),
        stops=tuple(
            replace(stop, delivery=summed(stop.delivery), pickup=summed(stop.pickup))
            for stop in problem.stops
        ),
        shipments=tuple(replace(each, amount=summed(each.amount)) for each in problem.shipments),
    )


def _pools(problem: Problem) -> list[Floats]:
    """Compartments count all that they take alike, and layouts each commodity by its most."""
    shared, most = np.zeros((2, len(problem.commodities)))
    for vehicle in problem.vehicles:
        for compartment in vehicle.compartments:
            if len(compartment.commodities) > 1:
                shared[list(compartment.commodities)] = 1.0
        if vehicle.layouts:
            rows = np.array([layout.capacity for layout in vehicle.layouts])
            most = np.maximum(most, np.where((rows != rows[0]).any(axis=0), rows.max(axis=0), 0.0))
    pools = shared, 1 / np.where(most > 0, most, inf)
    return [pool for pool in pools if np.count_nonzero(pool) > 1]


def _most(vehicle: Vehicle, weights: Floats) -> float:
    """Of the weighted sum, under the best layout and with each compartment put to its best use."""
    counted = weights > 0
    rows = np.array([layout.capacity for layout in vehicle.layouts] or [vehicle.capacity])
    flexible = (
        each.capacity * weight
        for each in vehicle.compartments
        if (weight := weights[list(each.commodities)].max(initial=0.0))
    )
    return float((rows[:, counted] * weights[counted]).sum(axis=1).max() + sum(flexible))
