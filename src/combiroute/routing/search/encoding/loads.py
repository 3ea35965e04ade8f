"""Everything that fills up along a route, as compartments in units of the mean demand."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from combiroute.routing.model.arrays import Flags, Floats
from combiroute.routing.model.problem import TOLERANCE, Problem, Vehicle
from combiroute.routing.search.kernels.solution.instance import DEMAND, Records

# Inside the evaluator's tolerance, so that the two never disagree over rounding.
LEEWAY = 1 + 0.9 * TOLERANCE


class Loads(NamedTuple):
    """Of the commodities, the payload and the count of stops, only the `binding` are kept.

    Where a hold can be arranged in several ways, `capacities` are the most that any of them gives.
    """

    demands: Records
    capacities: Floats
    binding: Flags
    unit: Floats

    @property
    def mixed(self) -> bool:
        return bool(self.demands["pickup"].any())

    def scaled(self, limits: Sequence[Sequence[float]]) -> Floats:
        """Rows of limits by commodity, as limits by compartment."""
        table = np.full((len(limits), len(self.binding)), np.inf)
        table[:, :-2] = np.reshape(limits, table[:, :-2].shape)
        return np.ascontiguousarray(table[:, self.binding] / self.unit * LEEWAY)


def encode_loads(problem: Problem, vehicles: Sequence[Vehicle], *, whole_day: bool) -> Loads:
    weights = np.array([commodity.unit_weight for commodity in problem.commodities])
    # A walk counts stops itself, since a reload would empty them like any other compartment.
    counted = np.full(len(problem.stops), float(not whole_day))
    collected = problem.pickups + problem.shipped
    deliveries = np.column_stack([problem.deliveries, problem.deliveries @ weights, counted])
    pickups = np.column_stack([collected, collected @ weights, 0 * counted])
    least = np.array([(*_least_room(v), v.max_payload, v.max_stops) for v in vehicles], np.float64)
    most = np.array([(*_most_room(v), v.max_payload, v.max_stops) for v in vehicles], np.float64)

    totals = np.maximum(deliveries, pickups).sum(axis=0)
    binding = least.min(axis=0) < totals
    deliveries, pickups = deliveries[:, binding], pickups[:, binding]
    unit = totals[binding] / len(problem.stops)

    # Where loads go only one way the peak is their sum, so pickups may pass for deliveries.
    one_way = ~deliveries.any(axis=0) & (not whole_day)
    demands = np.zeros(deliveries.shape, DEMAND)
    demands["delivery"] = _summable(np.where(one_way, pickups, deliveries) / unit)
    demands["pickup"] = _summable(np.where(one_way, 0.0, pickups) / unit)
    return Loads(demands, np.ascontiguousarray(most[:, binding] / unit * LEEWAY), binding, unit)


def _least_room(vehicle: Vehicle) -> Sequence[float]:
    """For each commodity, what is sure to be allowed on board at any time."""
    limits = [layout.capacity for layout in vehicle.layouts] or [vehicle.capacity]
    limits += [rest.max_load for rest in vehicle.breaks if rest.max_load is not None]
    return [min(column) for column in zip(*limits, strict=True)]


def _most_room(vehicle: Vehicle) -> Sequence[float]:
    limits = [layout.capacity for layout in vehicle.layouts] or [vehicle.capacity]
    return [
        max(column) + sum(t.capacity for t in vehicle.compartments if kind in t.commodities)
        for kind, column in enumerate(zip(*limits, strict=True))
    ]


def _summable(amounts: Floats) -> Floats:
    """Rounds up in the last few bits, so that sums are exact and running totals never drift."""
    grain = 2.0 ** (np.ceil(np.log2(len(amounts) + 1)) - 52)
    return np.asarray(np.sign(amounts) * np.ceil(np.abs(amounts) / grain) * grain)
