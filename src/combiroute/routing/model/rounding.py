"""Distances from coordinates, rounded as benchmark instances define them."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from combiroute.routing.model.arrays import Floats
from combiroute.routing.model.network import DEFAULT_PROFILE, Matrices, Network


class Rounding(StrEnum):
    NONE = "none"
    NEAREST = "nearest"
    UP = "up"
    DOWN = "down"


def rounded(network: Network, rounding: Rounding, scale: float = 1.0) -> Network:
    """Takes a network without matrices. Its distances become multiples of 1 / `scale`."""
    if rounding is Rounding.NONE:
        return network
    table = _Table(network, rounding, scale)
    return _RoundedNetwork(
        network.location_ids, network.coordinates, network.geographic, table, network.units
    )


class _Table(Mapping[str, Matrices]):
    """Solvers see an ordinary matrix. It is built when one asks, so the API never holds it."""

    def __init__(self, exact: Network, rounding: Rounding, scale: float) -> None:
        assert exact.coordinates is not None
        self._exact, self._rounding, self._scale = exact, rounding, scale
        self._x, self._y = np.ascontiguousarray(exact.coordinates.T)

    def legs(self, origins: ArrayLike, destinations: ArrayLike) -> Floats:
        distances = self._unrounded(np.asarray(origins, np.intp), np.asarray(destinations, np.intp))
        steps = distances * self._scale
        if self._rounding is Rounding.UP:
            return np.asarray(np.ceil(steps) / self._scale)
        return np.asarray(
            np.floor(steps + 0.5 * (self._rounding is Rounding.NEAREST)) / self._scale
        )

    def _unrounded(self, origins: NDArray[np.intp], destinations: NDArray[np.intp]) -> Floats:
        if self._exact.geographic:
            return self._exact.distances(DEFAULT_PROFILE, origins, destinations)
        # Several times faster than the network's `hypot`, and the table is built on a job's clock.
        dx, dy = self._x[origins] - self._x[destinations], self._y[origins] - self._y[destinations]
        return np.asarray(np.sqrt(dx * dx + dy * dy))

    @cached_property
    def _matrices(self) -> Matrices:
        everywhere = np.arange(len(self._x))
        distances = np.empty((len(everywhere), len(everywhere)))
        for origin in everywhere:
            distances[origin] = self.legs(origin, everywhere)
        return Matrices(distances)

    def __getitem__(self, profile: str) -> Matrices:
        if profile not in self:
            raise KeyError(profile)
        return self._matrices

    def __contains__(self, profile: object) -> bool:
        return profile == DEFAULT_PROFILE

    def __iter__(self) -> Iterator[str]:
        yield DEFAULT_PROFILE

    def __len__(self) -> int:
        return 1


@dataclass(frozen=True, eq=False)
class _RoundedNetwork(Network):
    def distances(self, profile: str, origins: ArrayLike, destinations: ArrayLike) -> Floats:
        if isinstance(self.matrices, _Table):
            return self.matrices.legs(origins, destinations)
        return super().distances(profile, origins, destinations)

    def duration_matrix(self, profile: str) -> None:
        return None
