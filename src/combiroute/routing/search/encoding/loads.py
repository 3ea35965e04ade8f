"""Everything that fills up along a route, as compartments in units of the mean demand."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from combiroute.routing.model.arrays import Floats
from combiroute.routing.model.problem import TOLERANCE, Problem, Vehicle
from combiroute.routing.search.kernels.solution.instance import DEMAND, Records

# Inside the evaluator's tolerance, so that the two never disagree over rounding.
LEEWAY = 1 + 0.9 * TOLERANCE


class Loads(NamedTuple):
    demands: Records
    capacities: Floats
    mixed: bool


def encode_loads(problem: Problem, vehicles: Sequence[Vehicle]) -> Loads:
    weights = np.array([commodity.unit_weight for commodity in problem.commodities])
    ones = np.ones(len(problem.stops))
    deliveries = np.column_stack([problem.deliveries, problem.deliveries @ weights, ones])
    pickups = np.column_stack([problem.pickups, problem.pickups @ weights, 0 * ones])
    capacities = np.array([(*v.capacity, v.max_payload, v.max_stops) for v in vehicles], np.float64)

    totals = np.maximum(deliveries, pickups).sum(axis=0)
    binding = capacities.min(axis=0) < totals
    deliveries, pickups = deliveries[:, binding], pickups[:, binding]
    unit = totals[binding] / len(problem.stops)

    # Where loads go only one way the peak is their sum, so pickups may pass for deliveries.
    one_way = ~deliveries.any(axis=0)
    demands = np.zeros(deliveries.shape, DEMAND)
    demands["delivery"] = _summable(np.where(one_way, pickups, deliveries) / unit)
    demands["pickup"] = _summable(np.where(one_way, 0.0, pickups) / unit)
    capacities = np.ascontiguousarray(capacities[:, binding] / unit * LEEWAY)
    return Loads(demands, capacities, bool(demands["pickup"].any()))


def _summable(amounts: Floats) -> Floats:
    """Rounds up in the last few bits, so that sums are exact and running totals never drift."""
    grain = 2.0 ** (np.ceil(np.log2(len(amounts) + 1)) - 52)
    return np.asarray(np.ceil(amounts / grain) * grain)
