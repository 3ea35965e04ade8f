"""What the readers share."""

from collections.abc import Sequence
from math import inf

import numpy as np
from numpy.typing import ArrayLike

from combiroute.routing.model.network import DEFAULT_PROFILE, Matrices, Network, Units
from combiroute.routing.model.problem import Commodity
from combiroute.routing.model.rounding import Rounding

MAX_VEHICLES = 2_000
GOODS = (Commodity("goods"),)
# With time in hours, a speed of 1 makes each travel time exactly its distance.
UNIT_SPEED = 1.0
_UNITS = Units(time="h")


def plane(points: ArrayLike, rounding: Rounding = Rounding.NONE, scale: float = 1.0) -> Network:
    coordinates = np.array(points, np.float64)
    ids = _ids(len(coordinates))
    return Network(ids, coordinates, units=_UNITS, rounding=rounding, rounding_scale=scale)


def tabulated(matrices: Matrices) -> Network:
    ids = _ids(len(matrices.distances))
    return Network(ids, matrices={DEFAULT_PROFILE: matrices}, units=_UNITS)


def ample_count(stops: int, types: int = 1) -> int:
    """Copies of each type in a fleet that is meant to be unlimited."""
    return min(stops, MAX_VEHICLES // types)


def limit(value: float | str) -> float:
    """The files write "no limit" as 0 or 999999."""
    return inf if float(value) in (0, 999_999) else float(value)


def numbers(rows: Sequence[Sequence[str]]) -> list[list[float]]:
    return [[float(word) for word in row] for row in rows]


def _ids(count: int) -> tuple[str, ...]:
    return tuple(str(index) for index in range(count))
