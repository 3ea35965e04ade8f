"""How many vehicles a set of stops needs at the least."""

import numpy as np

from combiroute.routing.exact.common.holds import loads, route_capacity
from combiroute.routing.exact.common.kinds import penalties
from combiroute.routing.exact.common.resources import Demand
from combiroute.routing.model.arrays import Floats, Ints
from combiroute.routing.model.problem import Problem


def demand_of(problem: Problem) -> Demand:
    required = np.append(np.isinf(penalties(problem)), False)
    counts = np.array([vehicle.count for vehicle in problem.vehicles])
    held = np.column_stack([_largest(each, counts, len(required)) for each in _limits(problem).T])
    return Demand(amounts_of(problem) * required[:, None], _totals(held))


def demand_of_pieces(problem: Problem) -> Demand:
    """Of optional stops too, for a count in which a stop that is left out passes for a vehicle."""
    amounts, largest = amounts_of(problem), _limits(problem).max(axis=0)
    held = np.tile(largest, (len(amounts), 1))
    return Demand(np.where(amounts <= largest, amounts, 0.0), _totals(held))


def amounts_of(problem: Problem) -> Floats:
    """Nodes by resources, for optional stops too."""
    stops = len(problem.stops)
    return np.column_stack([*loads(problem), np.arange(stops + 1) < stops])


def _limits(problem: Problem) -> Floats:
    fleet, width = problem.vehicles, loads(problem)[0].shape[1]
    holds = np.array([route_capacity(problem, vehicle)[:width] for vehicle in fleet])
    return np.column_stack([holds, holds, [vehicle.max_stops for vehicle in fleet]])


def _totals(held: Floats) -> Floats:
    return np.pad(held.cumsum(0), ((1, 1), (0, 0)), constant_values=((0.0, np.inf), (0.0, 0.0)))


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
