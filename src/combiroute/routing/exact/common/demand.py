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
    limits = [[*np.tile(route_capacity(problem, v), 2), v.max_stops] for v in problem.vehicles]
    copies = np.repeat(np.array(limits, np.float64), [v.count for v in problem.vehicles], axis=0)
    held = np.sort(copies, axis=0)[::-1].cumsum(axis=0)
    held = np.pad(held, ((1, 1), (0, 0)), constant_values=((0.0, np.inf), (0.0, 0.0)))
    return Demand(amounts, held)


def vehicles_needed(demand: Demand, totals: Floats) -> Ints:
    """For each row of `totals`, which has a column per resource."""
    needs = [
        np.searchsorted(held, total) for held, total in zip(demand.held.T, totals.T, strict=True)
    ]
    return np.asarray(np.max(needs, axis=0))
