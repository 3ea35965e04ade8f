"""Matrices from a router: every leg for a job, or only those that one plan drives."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import cast

import numpy as np
from numpy.typing import ArrayLike

from combiroute.roads.routers.router import Router
from combiroute.routing.evaluation.itinerary import lay_out
from combiroute.routing.model.arrays import Floats
from combiroute.routing.model.network import KM_PER_UNIT, UNITS_PER_HOUR, Matrices, Units
from combiroute.routing.model.plan import Route
from combiroute.routing.model.problem import Problem

Leg = tuple[int, int]


def all_legs(router: Router, points: Floats, units: Units) -> Matrices:
    distances, durations = router.matrices(points)
    metres, seconds = _sizes(units)
    distances /= metres
    durations /= seconds
    return Matrices(distances, durations)


def some_legs(router: Router, points: Floats, units: Units, legs: Iterable[Leg]) -> Matrices:
    wanted = [leg for leg in legs if leg[0] != leg[1]]
    values = router.legs(points[np.array(wanted, np.intp).reshape(-1, 2)]) / _sizes(units)
    found = dict(zip(wanted, values, strict=True))
    return _SparseMatrices(cast(Floats, _Sparse(found, 0)), cast(Floats, _Sparse(found, 1)))


def legs_of(problem: Problem, route: Route) -> Iterator[Leg]:
    """With a leg to each end that it may choose."""
    places = lay_out(problem, route).locations
    yield from pairwise(places)
    yield from ((places[-1], end) for end in problem.vehicles[route.vehicle].ends)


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
