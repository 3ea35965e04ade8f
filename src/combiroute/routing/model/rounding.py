"""How distances from coordinates are rounded, as benchmark instances define it."""

from enum import StrEnum

import numpy as np

from combiroute.routing.model.arrays import Floats


class Rounding(StrEnum):
    NONE = "none"
    NEAREST = "nearest"
    UP = "up"
    DOWN = "down"

    def apply(self, distances: Floats, scale: float) -> Floats:
        """To multiples of 1 / `scale`."""
        if self is Rounding.NONE:
            return distances
        if self is Rounding.UP:
            return np.asarray(np.ceil(distances * scale) / scale)
        return np.asarray(np.floor(distances * scale + 0.5 * (self is Rounding.NEAREST)) / scale)

    def greatest_loss(self, scale: float) -> float:
        """The most by which it shortens a leg."""
        return {Rounding.NEAREST: 0.5, Rounding.DOWN: 1.0}.get(self, 0.0) / scale
