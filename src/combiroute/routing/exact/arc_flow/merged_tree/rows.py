"""The merged model's columns, and sums of them that are whole numbers in every plan."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from combiroute.routing.model.arrays import Flags, Floats, Ints

# The columns of a row. Each counts a half, as often as it is listed.
Halves = NDArray[np.uint16]


class Legs(NamedTuple):
    """The columns. A stop that is left out has a leg to itself."""

    tail: Ints
    head: Ints
    cost: Floats
    most: Floats

    def pieces(self, member: Flags, columns: Ints) -> list[Halves]:
        """For each set, its stops less the legs inside it: its entries and its stops left out.

        Far fewer legs cross a set's border than lie inside it.
        """
        skips = np.tile(columns[self.tail[columns] == self.head[columns]], 2)
        crossing = member[:, self.tail[columns]] ^ member[:, self.head[columns]]
        counted = np.hstack([crossing, member[:, self.tail[skips]]])
        listed = np.append(columns, skips).astype(np.uint16)
        return [listed[row] for row in counted]


def whole(columns: Ints) -> Halves:
    return np.tile(columns, 2).astype(np.uint16)


class Rows(NamedTuple):
    """Nodes share the arrays in `halves`. Only a row that `is_cut` may be dropped."""

    halves: list[Halves]
    lower: Floats
    upper: Floats
    is_cut: Flags

    @classmethod
    def of(
        cls, halves: list[Halves], lower: ArrayLike, upper: ArrayLike, *, is_cut: bool
    ) -> "Rows":
        least, most = (np.full(len(halves), limit, np.float64) for limit in (lower, upper))
        return cls(halves, least, most, np.full(len(halves), is_cut))

    def joined(self, other: "Rows") -> "Rows":
        arrays = (np.concatenate(pair) for pair in zip(self[1:], other[1:], strict=True))
        return Rows(self.halves + other.halves, *arrays)

    def where(self, keep: Flags) -> "Rows":
        halves = [self.halves[row] for row in np.flatnonzero(keep).tolist()]
        return Rows(halves, self.lower[keep], self.upper[keep], self.is_cut[keep])
