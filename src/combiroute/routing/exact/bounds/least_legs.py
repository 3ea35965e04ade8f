"""One metric for a whole fleet, in which no leg is dearer than it is for any vehicle."""

from collections import defaultdict
from functools import reduce
from typing import NamedTuple

import numpy as np

from combiroute.routing.exact.bounds.kernels.sweeps import Metric
from combiroute.routing.exact.common.places import scaled
from combiroute.routing.model.arrays import Floats
from combiroute.routing.model.network import Network
from combiroute.routing.model.problem import Problem, Vehicle
from combiroute.routing.model.rounding import Rounding

_UNUSED = np.empty((0, 0))
_MOST_ROWS = 3_000


class Rates(NamedTuple):
    """What a vehicle pays per unit of distance, of driving and of service, and for leaving."""

    distance: float
    time: float
    service: float
    fixed: float


class LeastLegs(NamedTuple):
    """A leg costs at least `scale` times its length in `metric`, less `blur` for rounding.

    A whole plan may cost less than its legs by the `discount`.
    """

    metric: Metric
    scale: float
    blur: float = 0.0
    discount: float = 0.0


def least_legs(problem: Problem, rates: list[Rates]) -> LeastLegs:
    network = problem.network
    by_profile = defaultdict(list)
    for vehicle, own in zip(problem.vehicles, rates, strict=True):
        by_profile[vehicle.profile].append(_weights(problem, vehicle, own))
    weights = {profile: np.min(rows, axis=0).tolist() for profile, rows in by_profile.items()}
    tabulated = network.rounding is not Rounding.NONE and len(network.location_ids) <= _MOST_ROWS
    if not (tabulated or weights.keys() & network.matrices.keys()):
        least = min(rate for rate, _ in weights.values())
        # Rounding shortens each of a plan's legs: one to each stop, and one to end each route.
        stops, routes = len(problem.stops), sum(vehicle.count for vehicle in problem.vehicles)
        discount = least * network.rounding_loss * (stops + min(routes, stops))
        return _straight_lines(network, least)._replace(discount=discount)
    terms = [_terms(network, profile, *pair) for profile, pair in weights.items()]
    if len(terms) == 1 and len(terms[0]) == 1:
        # The usual case needs no copy of what may be a very large matrix.
        matrix, scale = terms[0][0]
    else:
        sums = (reduce(np.add, (scaled(*term) for term in own)) for own in terms)
        matrix, scale = reduce(np.minimum, sums), 1.0
    return LeastLegs(Metric(np.ascontiguousarray(matrix, np.float64), _UNUSED), scale)


def _weights(problem: Problem, vehicle: Vehicle, rates: Rates) -> tuple[float, float]:
    """Of the vehicle's matrices of distances and of durations."""
    if problem.network.duration_matrix(vehicle.profile) is not None:
        return rates.distance, rates.time / vehicle.speed_factor
    time_per_distance = problem.units.hour / vehicle.speed if vehicle.speed else 0.0
    return rates.distance + rates.time * time_per_distance, 0.0


def _terms(
    network: Network, profile: str, per_distance: float, per_duration: float
) -> list[tuple[Floats, float]]:
    distances, durations = network.distance_matrix(profile), network.duration_matrix(profile)
    if durations is None or not per_duration:
        return [(distances, per_distance)]
    return [(durations, per_duration), *([(distances, per_distance)] if per_distance else [])]


def _straight_lines(network: Network, scale: float) -> LeastLegs:
    assert network.coordinates is not None
    if not network.geographic:
        points = np.zeros((len(network.coordinates), 3))
        points[:, :2] = network.coordinates
        return LeastLegs(Metric(_UNUSED, points), scale)
    # A chord through the Earth is shorter than the way round.
    lat, lon = np.radians(network.coordinates).T
    points = np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
    return LeastLegs(Metric(_UNUSED, points), scale * network.units.earth_radius, blur=1e-14)
