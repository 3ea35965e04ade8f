"""What a leg costs a vehicle, as one matrix and a rate, which the kernels take for its distance."""

from math import inf
from typing import NamedTuple

import numpy as np

from combiroute.routing.model.arrays import Floats
from combiroute.routing.model.network import Network
from combiroute.routing.model.problem import Objective, Problem, Vehicle

# Past this, a profile's vehicles share one mean tariff. The search's costs are then estimates.
_MOST_CELLS = 3e7


class Tariff(NamedTuple):
    """The weights of a profile's matrices, which add up to 1."""

    profile: str
    distances: float = 1.0
    durations: float = 0.0
    costs: float = 0.0

    @property
    def is_distance(self) -> bool:
        return self.distances == 1

    def matrix(self, network: Network) -> Floats:
        own = network.matrices[self.profile]
        parts = zip(self[1:], (own.distances, own.durations, own.costs), strict=True)
        weighted = [(weight, part) for weight, part in parts if weight and part is not None]
        if len(weighted) == 1 and not self.costs:
            return weighted[0][1]
        total = np.where(np.isinf(own.distances), inf, 0.0)
        for weight, part in weighted:
            total += weight * part
        return total


def tariffs_of(problem: Problem, vehicles: list[Vehicle]) -> tuple[list[Tariff], list[float]]:
    """Each vehicle's tariff, and the rate that it pays on it."""
    pairs = [_tariff(problem, vehicle) for vehicle in vehicles]
    tariffs = [tariff for tariff, _ in pairs]
    if len(set(tariffs)) * len(problem.network.location_ids) ** 2 > _MOST_CELLS:
        means = {
            profile: np.mean([t[1:] for t in set(tariffs) if t.profile == profile], axis=0).tolist()
            for profile in {tariff.profile for tariff in tariffs}
        }
        tariffs = [Tariff(tariff.profile, *means[tariff.profile]) for tariff in tariffs]
    return tariffs, [rate for _, rate in pairs]


def _tariff(problem: Problem, vehicle: Vehicle) -> tuple[Tariff, float]:
    if problem.objective is not Objective.COST:
        return Tariff(vehicle.profile), float(problem.objective is Objective.DISTANCE)
    per_distance, per_duration = vehicle.distance_cost, 0.0
    if problem.network.duration_matrix(vehicle.profile) is not None:
        per_duration = vehicle.travel_time_cost / vehicle.speed_factor
    elif vehicle.speed is not None:
        per_distance += vehicle.travel_time_cost * problem.units.hour / vehicle.speed
    weights = (per_distance, per_duration, float(vehicle.pays_leg_costs))
    if not (rate := sum(weights)):
        return Tariff(vehicle.profile), 0.0
    return Tariff(vehicle.profile, *(float(f"{weight / rate:.13g}") for weight in weights)), rate
