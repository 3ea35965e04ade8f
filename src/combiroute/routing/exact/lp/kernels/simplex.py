"""The dual simplex method on a dense inverse, for a few hundred rows and bounded variables.

It has steepest-edge pricing (Forrest and Goldfarb 1992) and flips bounds in the ratio test.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from combiroute.routing.jit import inlined, kernel, subroutine
from combiroute.routing.model.arrays import Floats, Ints

# Of reduced costs, where the value at stake is 1.
DUAL_TOLERANCE = 1e-12
_LEAST_PIVOT, _LEAST_FIRST_PIVOT = 1e-7, 1e-5


class Sparse(NamedTuple):
    """Vectors end to end. Each one's entries begin at its `first`."""

    first: NDArray[np.uint64]
    place: NDArray[np.uint16]
    value: Floats


class Box(NamedTuple):
    """The least `cost` within the bounds, at which every row adds up to 0."""

    rows: Sparse
    columns: Sparse
    cost: Floats
    lower: Floats
    upper: Floats


class Basis(NamedTuple):
    """`inverse` is transposed, and `weight` has the squared length of each of its columns."""

    basic: Ints
    inverse: Floats
    weight: Floats


class Point(NamedTuple):
    """`side` is 1 for a variable that may rise from its bound, -1 if it may fall, and else 0."""

    values: Floats
    side: Floats
    reduced: Floats
    duals: Floats


@kernel
def pivot_in(columns: Sparse, wanted: Ints, basis: Basis, is_free: NDArray[np.bool_]) -> None:
    """Gives each wanted variable a free place in the basis, unless it depends on the others."""
    column = np.empty(len(is_free))
    for variable in wanted:
        _solve_column(columns, variable, basis, column)
        row = int(np.argmax(np.abs(column) * is_free))
        if abs(column[row]) * is_free[row] > _LEAST_FIRST_PIVOT:
            _exchange(basis, row, variable, column)
            is_free[row] = False


@kernel
def dual_simplex(
    box: Box, basis: Basis, point: Point, cutoff: float, pivots: int, tolerance: float
) -> float:
    """Returns the duals' value, once that is the least or the cutoff, or the pivots are spent."""
    column, slopes = np.empty(len(basis.basic)), np.empty(len(box.cost))
    direction, candidates = np.empty(len(basis.basic)), np.empty(len(box.cost), np.uint16)
    value = _settle(box, basis, point, column)
    for _ in range(pivots):
        row, excess = _leaving(box, basis, point, tolerance)
        if row < 0 or value >= cutoff:
            break
        leaving, sign = basis.basic[row], np.sign(excess)
        for other in range(len(direction)):
            direction[other] = sign * basis.inverse[other, row]
        _combine(box.rows, direction, slopes)
        entering, step, gain = _entering(box, basis, point, slopes, abs(excess), candidates, column)
        if entering < 0:
            # No solution exists, so the duals can go as far as they like.
            bound = box.upper[leaving] if sign > 0 else box.lower[leaving]
            slope = max(abs(point.values[leaving] - bound), tolerance)
            step += max(2 * cutoff - value - gain, 0.0) / slope
        for other in range(len(direction)):
            point.duals[other] += step * direction[other]
        if entering < 0:
            return cutoff
        for variable in range(len(slopes)):
            point.reduced[variable] -= step * slopes[variable]
        value += gain
        _solve_column(box.columns, entering, basis, column)
        bound = box.upper[leaving] if sign > 0 else box.lower[leaving]
        _move(basis, point, entering, (point.values[leaving] - bound) / column[row], column)
        point.side[entering] = 0.0
        point.side[leaving] = -sign * (box.lower[leaving] < box.upper[leaving])
        _exchange(basis, row, entering, column)
    return value


@subroutine
def _settle(box: Box, basis: Basis, point: Point, scratch: Floats) -> float:
    """Puts each variable outside the basis on the bound that its reduced cost favours."""
    rows, values = len(basis.basic), point.values
    for row in range(rows):
        scratch[row] = box.cost[basis.basic[row]]
    for row in range(rows):
        dual = 0.0
        for place in range(rows):
            dual += basis.inverse[row, place] * scratch[place]
        point.duals[row] = dual
    _combine(box.rows, point.duals, point.reduced)
    for variable in range(len(values)):
        point.reduced[variable] = box.cost[variable] - point.reduced[variable]
        is_high = point.reduced[variable] < -10 * DUAL_TOLERANCE
        values[variable] = box.upper[variable] if is_high else box.lower[variable]
        point.side[variable] = (1 - 2 * is_high) * (box.lower[variable] < box.upper[variable])
    for variable in basis.basic:
        values[variable] = point.side[variable] = 0.0
    _combine(box.columns, values, scratch)
    for row in range(rows):
        for place in range(rows * (scratch[row] != 0)):
            values[basis.basic[place]] -= basis.inverse[row, place] * scratch[row]
    value = 0.0
    for variable in range(len(values)):
        value += box.cost[variable] * values[variable]
    return value


@inlined
def _leaving(box: Box, basis: Basis, point: Point, tolerance: float) -> tuple[int, float]:
    """The row whose variable is furthest outside its bounds, for its weight, and by how much."""
    best, best_excess, steepest = -1, 0.0, 0.0
    for row, variable in enumerate(basis.basic):
        value = point.values[variable]
        excess = value - min(max(value, box.lower[variable]), box.upper[variable])
        if (abs(excess) > tolerance) & (excess * excess > steepest * basis.weight[row]):
            best, best_excess, steepest = row, excess, excess * excess / basis.weight[row]
    return best, best_excess


@subroutine
def _entering(
    box: Box,
    basis: Basis,
    point: Point,
    slopes: Floats,
    excess: float,
    candidates: NDArray[np.uint16],
    column: Floats,
) -> tuple[int, float, float]:
    """The variable, or -1, with the duals' step and its gain. Those passed on the way flip."""
    count, step, gain = 0, 0.0, 0.0
    for variable in range(len(slopes)):
        candidates[count] = variable
        count += point.side[variable] * slopes[variable] > _LEAST_PIVOT
    while count:
        place, ratio = _nearest(point, slopes, candidates[:count])
        variable, count = int(np.int64(candidates[place])), count - 1
        candidates[place] = candidates[count]
        gain += excess * max(ratio - step, 0.0)
        step, span = max(step, ratio), box.upper[variable] - box.lower[variable]
        excess -= abs(slopes[variable]) * span
        if excess <= _LEAST_PIVOT:
            return variable, step, gain
        _solve_column(box.columns, variable, basis, column)
        _move(basis, point, variable, point.side[variable] * span, column)
        point.side[variable] *= -1
    return -1, step, gain


@inlined
def _nearest(point: Point, slopes: Floats, candidates: NDArray[np.uint16]) -> tuple[int, float]:
    """Whose reduced cost reaches 0 first. The tolerance lets the largest pivot win a tie."""
    best, nearest = 0, np.inf
    for place, variable in enumerate(candidates):
        room = max(point.side[variable] * point.reduced[variable], 0.0) + DUAL_TOLERANCE
        if room < nearest * abs(slopes[variable]):
            best, nearest = place, room / abs(slopes[variable])
    return best, point.reduced[candidates[best]] / slopes[candidates[best]]


@inlined
def _move(basis: Basis, point: Point, variable: int, change: float, column: Floats) -> None:
    point.values[variable] += change
    for row, basic in enumerate(basis.basic):
        point.values[basic] -= change * column[row]


@subroutine
def _combine(vectors: Sparse, factors: Floats, out: Floats) -> None:
    for place in range(len(out)):
        out[place] = 0.0
    for vector, factor in enumerate(factors):
        if factor != 0:
            for entry in range(vectors.first[vector], vectors.first[vector + 1]):
                out[vectors.place[entry]] += factor * vectors.value[entry]


@subroutine
def _solve_column(columns: Sparse, variable: int, basis: Basis, out: Floats) -> None:
    for row in range(len(out)):
        out[row] = 0.0
    for entry in range(columns.first[variable], columns.first[variable + 1]):
        part, factor = basis.inverse[columns.place[entry]], columns.value[entry]
        for row in range(len(out)):
            out[row] += factor * part[row]


@subroutine
def _exchange(basis: Basis, row: int, variable: int, column: Floats) -> None:
    """`column` is the variable's under the old basis, and is used up."""
    pivot, weight = column[row], basis.weight
    basis.basic[row], column[row] = variable, pivot - 1
    for place in range(len(weight)):
        weight[place] = 0.0
    for other in range(len(weight)):
        part = basis.inverse[other]
        factor = part[row] / pivot
        for place in range(len(weight)):
            entry = part[place] - factor * column[place]
            part[place] = entry
            weight[place] += entry * entry
