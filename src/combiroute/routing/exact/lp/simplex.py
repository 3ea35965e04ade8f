"""A small linear program that a tree solves many thousands of times, from a basis of its choice.

CBC spends longer on setting up such a solve than on its pivots, and cannot return to a basis.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from combiroute.routing.exact.lp.kernels.simplex import (
    Basis,
    Box,
    Point,
    Sparse,
    dual_simplex,
    pivot_in,
)
from combiroute.routing.exact.lp.linear import ROUNDING, Entries, safe_sum
from combiroute.routing.model.arrays import Floats, Ints

MOST_VARIABLES = 2**16
_PIVOTS_PER_ROW = 50
_JITTER = 1e-10


class Bounds(NamedTuple):
    lower: Floats
    upper: Floats


class Simplex:
    """The variables are each row's sum, and then the columns. The value at stake is about 1.

    Nothing rests on its accuracy: a bound is recomputed from the duals.
    """

    def __init__(self, rows: int, tolerance: float) -> None:
        self._rows, self._tolerance = rows, tolerance
        self._basis = Basis(np.arange(rows), -np.eye(rows), np.ones(rows))

    @property
    def basic(self) -> Ints:
        return self._basis.basic

    def set_columns(self, entries: Entries, cost: Floats, bounds: Bounds) -> None:
        """Those in the basis must keep their numbers."""
        sums = np.arange(self._rows)
        row, column = np.append(sums, entries.row), np.append(sums, entries.column + len(sums))
        value, cost = np.append(-np.ones(len(sums)), entries.value), np.append(0.0 * sums, cost)
        rows, columns = (
            _sparse(row, column, value, len(sums)),
            _sparse(column, row, value, len(cost)),
        )
        self._box = Box(rows, columns, cost, *bounds)

    def start_from(self, basic: Ints) -> None:
        """Once, before solving. If these make no basis, rows' sums fill in."""
        is_free = np.ones(self._rows, np.bool_)
        is_free[basic[basic < self._rows]] = False
        pivot_in(self._box.columns, basic[basic >= self._rows], self._basis, is_free)

    def solve(self, cutoff: float) -> tuple[Floats, Floats]:
        """The variables' values and the rows' duals. It gives up once those reach the cutoff."""
        point, pivots = self._point(), _PIVOTS_PER_ROW * self._rows
        dual_simplex(self._box, self._basis, point, cutoff, pivots, self._tolerance)
        return point.values, point.duals

    def probe(self, bounds: Bounds, cutoff: float, pivots: int) -> float:
        """The value that so many pivots reach within other bounds. The basis stays as it is."""
        box = self._box._replace(lower=bounds.lower, upper=bounds.upper)
        basis = Basis._make(array.copy() for array in self._basis)
        return min(dual_simplex(box, basis, self._point(), cutoff, pivots, self._tolerance), cutoff)

    def _point(self) -> Point:
        values, side, reduced = np.empty((3, len(self._box.cost)))
        return Point(values, side, reduced, np.empty(self._rows))


def certified(duals: Floats, rows: Bounds, gains: Floats) -> float:
    """The Lagrangian's least value. `gains` has what the columns of negative reduced cost add."""
    terms = np.append(duals * np.where(duals > 0, rows.lower, rows.upper), gains)
    return safe_sum(terms) - ROUNDING * float(np.abs(duals * rows.upper).sum())


def jittered(cost: Floats) -> Floats:
    """Costs that all differ a little keep the simplex method from going in circles."""
    return cost + _JITTER * np.random.default_rng(0).random(len(cost))


def _sparse(vector: Ints, place: Ints, value: Floats, vectors: int) -> Sparse:
    order = np.argsort(vector.astype(np.uint16), kind="stable")
    first: NDArray[np.uint64] = np.zeros(vectors + 1, np.uint64)
    first[1:] = np.bincount(vector, minlength=vectors).cumsum()
    return Sparse(first, place.astype(np.uint16)[order], value[order])
