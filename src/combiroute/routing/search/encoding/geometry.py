"""Lays the network out for the kernels: as matrices if given or small, else as points."""

from collections.abc import Hashable, Iterable, Sequence
from math import inf
from typing import NamedTuple

import numpy as np

from combiroute.routing.model.arrays import Floats
from combiroute.routing.model.network import Network
from combiroute.routing.model.problem import Problem, Vehicle
from combiroute.routing.model.rounding import Rounding
from combiroute.routing.search.encoding.tariffs import Tariff, tariffs_of
from combiroute.routing.search.kernels.solution.instance import Geometry

# Beyond these sizes a matrix outgrows the processor's cache, and measuring each leg is quicker.
_LARGEST_PLANE_MATRIX = 500
_LARGEST_SPHERE_MATRIX = 1200
MEASURED = -1
_ROUNDING_SIGNS = {Rounding.NONE: 0.0, Rounding.NEAREST: 1.0, Rounding.DOWN: 1.0, Rounding.UP: -1.0}


class LegTables(NamedTuple):
    """The lists are by vehicle. `rates` are paid on `profiles`, which may hold costs."""

    geometry: Geometry
    profiles: list[int]
    rates: list[float]
    range_profiles: list[int]
    duration_profiles: list[int]
    longest_distance: float
    longest_duration: float
    has_missing_legs: bool
    has_shortcuts: bool


def lay_out(problem: Problem, vehicles: list[Vehicle]) -> LegTables:
    network, (tariffs, rates) = problem.network, tariffs_of(problem, vehicles)
    ranges = [
        Tariff(vehicle.profile) if _needs_true_distances(network, vehicle) else tariff
        for vehicle, tariff in zip(vehicles, tariffs, strict=True)
    ]
    wanted = sorted({*tariffs, *ranges})
    distances = {t: matrix for t in wanted if (matrix := _distances(network, t)) is not None}
    durations = {
        name: matrix
        for name in sorted({vehicle.profile for vehicle in vehicles})
        if (matrix := network.duration_matrix(name)) is not None
    }
    points = _points(network) if len(distances) < len(wanted) else np.zeros((1, 3))
    # No arc on a sphere is as much as twice its chord.
    across = 2 * float(np.linalg.norm(np.ptp(points, axis=0)))
    across = float(network.rounding.apply(np.array(across), network.rounding_scale))
    longest = max([across, *map(_top, distances.values())])
    slowest = max(map(_top, durations.values()), default=0.0)
    legs = (len(problem.stops) + 1) * (2 if any(vehicle.reload for vehicle in vehicles) else 1)
    geometry = Geometry(
        distances=_stack(list(distances.values())),
        durations=_stack(list(durations.values())),
        points=points,
        radius=network.units.earth_radius if network.geographic else 0.0,
        rounding_scale=network.rounding_scale * _ROUNDING_SIGNS[network.rounding],
        rounding_offset=0.5 * (network.rounding is Rounding.NEAREST),
        missing_leg=2.0 * legs * max(longest, slowest) or 1.0,
    )
    return LegTables(
        geometry,
        _positions(tariffs, distances),
        rates,
        _positions(ranges, distances),
        _positions([vehicle.profile for vehicle in vehicles], durations),
        longest,
        slowest,
        any(np.isinf(matrix.max()) for matrix in distances.values()),
        any(map(_has_shortcuts, [*distances.values(), *durations.values()])),
    )


def _needs_true_distances(network: Network, vehicle: Vehicle) -> bool:
    by_speed = network.duration_matrix(vehicle.profile) is None and vehicle.speed is not None
    return by_speed or min(vehicle.max_distance, vehicle.max_trip_distance) < inf


def _positions(keys: Sequence[Hashable], matrices: Iterable[Hashable]) -> list[int]:
    position = {key: at for at, key in enumerate(matrices)}
    return [position.get(key, MEASURED) for key in keys]


def _distances(network: Network, tariff: Tariff) -> Floats | None:
    if tariff.profile in network.matrices:
        return tariff.matrix(network)
    largest = _LARGEST_SPHERE_MATRIX if network.geographic else _LARGEST_PLANE_MATRIX
    if len(network.location_ids) > largest:
        return None
    return network.distance_matrix(tariff.profile)


def _points(network: Network) -> Floats:
    assert network.coordinates is not None
    if not network.geographic:
        return np.ascontiguousarray(np.pad(network.coordinates, ((0, 0), (0, 1))), np.float64)
    lat, lon = np.radians(network.coordinates).T
    unit = np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
    return np.ascontiguousarray(network.units.earth_radius * unit)


def _top(matrix: Floats) -> float:
    top = float(matrix.max())
    return top if np.isfinite(top) else float(matrix.max(where=np.isfinite(matrix), initial=0.0))


def _has_shortcuts(matrix: Floats) -> bool:
    """Whether a way round is often much shorter than the direct leg, judging by a sample."""
    here, via, there = np.random.default_rng(0).integers(len(matrix), size=(3, 1000))
    return bool(
        np.mean(matrix[here, there] > 1.1 * (matrix[here, via] + matrix[via, there])) > 0.01
    )


def _stack(matrices: list[Floats]) -> Floats:
    """A single matrix is not copied. Any other layout than this one would compile new kernels."""
    if len(matrices) == 1:
        return np.require(matrices[0], np.float64, ["C", "W"])[None]
    return np.ascontiguousarray(matrices, np.float64) if matrices else np.zeros((0, 0, 0))
