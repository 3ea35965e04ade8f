"""Matrices from a router: every leg for a job, or only those that one plan drives."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import cast

import numpy as np
from numpy.typing import ArrayLike

from combiroute.roads.routers.connection import in_parallel
from combiroute.roads.routers.router import Indices, Router, split
from combiroute.routing.model.arrays import Floats
from combiroute.routing.model.network import KM_PER_UNIT, UNITS_PER_HOUR, Matrices, Units
from combiroute.routing.model.plan import Route
from combiroute.routing.model.problem import Problem

Leg = tuple[int, int]

# Each call is a table of this many legs squared, of which only the diagonal is kept.
_LEGS_PER_CALL = 25


def all_legs(router: Router, points: Floats, units: Units) -> Matrices:
    distances, durations = router.matrices(points)
    metres, seconds = _sizes(units)
    distances /= metres
    durations /= seconds
    return Matrices(distances, durations)


def some_legs(router: Router, points: Floats, units: Units, legs: Iterable[Leg]) -> Matrices:
    """They come from tables as a job's do, since a route's own legs are rounded differently."""
    found = {leg: np.full(2, np.inf) for leg in legs if leg[0] != leg[1]}
    on_road = set(np.flatnonzero(~np.isnan(points[:, 0])).tolist())
    wanted = np.array([leg for leg in found if {*leg} <= on_road], np.intp)

    def fetch(block: Indices) -> None:
        tables = router.table(*points[block.T])
        for position, (origin, destination) in enumerate(block.tolist()):
            if np.isfinite(values := tables[:, position, position]).all():
                found[origin, destination] = values / _sizes(units)

    in_parallel(fetch, split(wanted, _LEGS_PER_CALL))
    return _SparseMatrices(cast(Floats, _Sparse(found, 0)), cast(Floats, _Sparse(found, 1)))


def legs_of(problem: Problem, route: Route) -> Iterator[Leg]:
    """With a leg to each end that it may choose."""
    vehicle = problem.vehicles[route.vehicle]
    places = [] if vehicle.open_start else [vehicle.start]
    for stop in route.stops:
        places.append(problem.stops[stop].location)
        places += [location for after, location in route.reloads if after == stop]
    yield from pairwise(places)
    yield from ((places[-1], end) for end in vehicle.ends or places[-1:])


def _sizes(units: Units) -> tuple[float, float]:
    """In metres and in seconds."""
    return 1000 * KM_PER_UNIT[units.distance], UNITS_PER_HOUR["s"] / units.hour


@dataclass(frozen=True)
class _Sparse:
    """Is indexed like a matrix, and takes no room for the legs that it lacks."""

    legs: dict[Leg, Floats]
    column: int

    def __getitem__(self, ends: tuple[ArrayLike, ArrayLike]) -> Floats:
        pairs = np.broadcast(*ends)
        values = [0.0 if a == b else self.legs[a, b][self.column] for a, b in pairs]
        return np.reshape(values, pairs.shape)


class _SparseMatrices(Matrices):
    def __post_init__(self) -> None:
        """There is nothing to normalise."""
