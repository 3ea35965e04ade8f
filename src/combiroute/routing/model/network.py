"""Locations and the legs between them."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike, NDArray

from combiroute.routing.model.arrays import Floats
from combiroute.routing.model.rounding import Rounding

DEFAULT_PROFILE = "default"
EARTH_RADIUS_KM = 6371.0088
KM_PER_UNIT = {"m": 0.001, "km": 1.0, "mi": 1.609344, "nmi": 1.852}
UNITS_PER_HOUR = {"s": 3600.0, "min": 60.0, "h": 1.0}
_ROWS_AT_ONCE = 32


@dataclass(frozen=True)
class Units:
    distance: str = "km"
    time: str = "min"

    @property
    def earth_radius(self) -> float:
        return EARTH_RADIUS_KM / KM_PER_UNIT[self.distance]

    @property
    def hour(self) -> float:
        return UNITS_PER_HOUR[self.time]


@dataclass(frozen=True, eq=False)
class Matrices:
    """One profile's legs; a row is the origin, and infinity means that there is no such leg.

    The arrays are taken over and normalised in place, since they can be very large: the diagonal
    becomes 0 unless it is kept, and a leg that one matrix lacks is missing from all.
    """

    distances: Floats
    durations: Floats | None = None
    costs: Floats | None = None
    keep_diagonal: bool = False

    def __post_init__(self) -> None:
        others = [matrix for matrix in (self.durations, self.costs) if matrix is not None]
        if not self.keep_diagonal:
            for matrix in (self.distances, *others):
                np.fill_diagonal(matrix, 0.0)
        for matrix in others:
            self.distances[np.isinf(matrix)] = np.inf
        for matrix in others:
            matrix[np.isinf(self.distances)] = np.inf


@dataclass(frozen=True, eq=False)
class Network:
    """A profile without matrices is measured from `coordinates`.

    `coordinates` has a row per location: (lat, lon) if `geographic`, else (x, y). A location that
    was given without any has NaN there, which is possible only beside matrices. Measured legs are
    rounded to multiples of 1 / `rounding_scale`, after which a way round may be the shorter one.
    """

    location_ids: tuple[str, ...]
    coordinates: Floats | None = None
    geographic: bool = False
    matrices: Mapping[str, Matrices] = field(default_factory=dict)
    units: Units = field(default_factory=Units)
    rounding: Rounding = Rounding.NONE
    rounding_scale: float = 1.0

    def distances(self, profile: str, origins: ArrayLike, destinations: ArrayLike) -> Floats:
        """The legs between two arrays of location indices, which broadcast against each other."""
        origins, destinations = np.asarray(origins, np.intp), np.asarray(destinations, np.intp)
        if profile in self.matrices:
            return np.asarray(self.matrices[profile].distances[origins, destinations])
        return self.rounding.apply(self._measured(origins, destinations), self.rounding_scale)

    def _measured(self, origins: NDArray[np.intp], destinations: NDArray[np.intp]) -> Floats:
        assert self.coordinates is not None
        if self.geographic:
            here, there = self.coordinates[origins], self.coordinates[destinations]
            return self.units.earth_radius * _central_angle(np.radians(here), np.radians(there))
        x, y = self.coordinates.T
        dx, dy = x[origins] - x[destinations], y[origins] - y[destinations]
        if self.rounding is Rounding.NONE:
            return np.asarray(np.hypot(dx, dy))
        # As the instances define it. A last bit's difference could round the other way.
        return np.asarray(np.sqrt(dx * dx + dy * dy))

    def distance_matrix(self, profile: str) -> Floats:
        """The profile's own, or else a new one, which only a small network has the memory for."""
        if profile in self.matrices:
            return self.matrices[profile].distances
        everywhere = np.arange(len(self.location_ids))
        matrix = np.empty((len(everywhere), len(everywhere)))
        for first in range(0, len(everywhere), _ROWS_AT_ONCE):
            rows = slice(first, first + _ROWS_AT_ONCE)
            matrix[rows] = self.distances(profile, everywhere[rows, None], everywhere)
        return matrix

    @property
    def rounding_loss(self) -> float:
        """The most by which a measured leg falls short of the straight line."""
        return self.rounding.greatest_loss(self.rounding_scale)

    def longest_leg(self, profile: str) -> float:
        """An upper bound. It builds no matrix."""
        if profile in self.matrices:
            return largest_finite(self.matrices[profile].distances)
        from_first = self.distances(profile, 0, np.arange(len(self.location_ids)))
        # Any two places are joined by way of the first. Rounding moves each of three legs by 1.
        return 2 * largest_finite(from_first) + 3

    def duration_matrix(self, profile: str) -> Floats | None:
        return self.matrices[profile].durations if profile in self.matrices else None


def largest_finite(legs: Floats) -> float:
    return float(legs.max(where=np.isfinite(legs), initial=0.0))


def _central_angle(here: Floats, there: Floats) -> Floats:
    sines = np.sin((there - here) / 2) ** 2
    haversine = sines[..., 0] + np.cos(here[..., 0]) * np.cos(there[..., 0]) * sines[..., 1]
    return np.asarray(2 * np.arcsin(np.sqrt(np.clip(haversine, 0.0, 1.0))))
