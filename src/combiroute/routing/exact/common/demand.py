"""How many vehicles a set of stops needs at the least."""

import numpy as np

from combiroute.routing.exact.common.holds import loads, route_capacity
from combiroute.routing.exact.common.kinds import penalties
from combiroute.routing.exact.common.resources import Demand
from combiroute.routing.model.arrays import Floats, Ints
from combiroute.routing.model.problem import Problem


def demand_of(problem: Problem) -> Demand:
    delivery, pickup = loads(problem)
    required = np.append(np.isinf(penalties(problem)), False)
    amounts = np.column_stack([delivery, pickup, np.ones(len(required))]) * required[:, None]
    fleet, width = problem.vehicles, delivery.shape[1]
    holds = np.array([route_capacity(problem, vehicle)[:width] for vehicle in fleet])
    limits = np.column_stack([holds, holds, [vehicle.max_stops for vehicle in fleet]])
    counts = np.array([vehicle.count for vehicle in fleet])
    held = np.column_stack([_largest(each, counts, len(required)) for each in limits.T]).cumsum(0)
    held = np.pad(held, ((1, 1), (0, 0)), constant_values=((0.0, np.inf), (0.0, 0.0)))
    return Demand(amounts, held)


def _largest(limits: Floats, counts: Ints, most: int) -> Floats:
    """In falling order, one for each copy, but for no more copies than could have a stop."""
    order = np.argsort(-limits)
    copies = np.diff(np.minimum(counts[order].cumsum(), most), prepend=0)
    return np.repeat(limits[order], copies)


def vehicles_needed(demand: Demand, totals: Floats) -> Ints:
    """For each row of `totals`, which has a column per resource."""
    needs = [
        np.searchsorted(held, total) for held, total in zip(demand.held.T, totals.T, strict=True)
    ]
    return np.asarray(np.max(needs, axis=0))
