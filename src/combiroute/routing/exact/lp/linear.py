"""A linear or mixed-integer program on python-mip's CBC, built from arrays.

python-mip's expression objects cost more than solving these programs does, so this calls its
bindings to CBC directly. Rows and costs are kept here too, to check CBC's answers against.
"""

from itertools import pairwise
from math import inf
from typing import Any, NamedTuple

import mip
import numpy as np
from mip.cbc import cbclib, ffi
from numpy.typing import ArrayLike, NDArray

from combiroute.routing.model.arrays import Flags, Floats, Ints

# CBC's tolerances are absolute, near 1e-6, so the value at stake is shown to it as this much.
WORKING_VALUE = 1e4
# The share of the terms' magnitude that a sum of floats is assumed to have lost.
ROUNDING = 1e-12
# What it costs to leave a row unmet, in cutoffs. The program is then never infeasible, and
# "no plan" is a bound above the cutoff like any other.
ARTIFICIAL_COST = 100.0

_OPTIMAL, _INFEASIBLE = 0, 2


class SolverError(Exception):
    """CBC ended without an answer."""


class Entries(NamedTuple):
    """Non-zero coefficients. The rows or columns being added are numbered from 0."""

    row: Ints
    column: Ints
    value: Floats

    @classmethod
    def of(cls, *terms: tuple[ArrayLike, ArrayLike, ArrayLike]) -> "Entries":
        """From (rows, columns, values) that broadcast. Repeated entries are added up."""
        parts = [[part.ravel() for part in np.broadcast_arrays(*term)] for term in terms]
        row, column, value = (np.concatenate(part) for part in zip(*parts, strict=True))
        keys, key = np.unique(row.astype(np.int64) << 32 | column.astype(int), return_inverse=True)
        total = np.bincount(key, value, len(keys)).astype(np.float64)
        keys, total = keys[total != 0], total[total != 0]
        return cls(keys >> 32, keys & (2**32 - 1), total)

    @classmethod
    def from_dense(cls, matrix: NDArray[Any]) -> "Entries":
        row, column = np.nonzero(matrix)
        return cls(row, column, matrix[row, column].astype(np.float64))

    def where(self, keep: NDArray[Any]) -> "Entries":
        return Entries(self.row[keep], self.column[keep], self.value[keep])


class Relaxation(NamedTuple):
    values: Floats
    duals: Floats
    objective: float


class Program:
    """Minimises over rows that are `=` or `<=`. `magnitude` is about the value at stake."""

    def __init__(self, magnitude: float) -> None:
        self._owner = mip.Model(solver_name=mip.CBC)
        self._owner.verbose = 0
        self._cbc = self._owner.solver._model
        cbclib.Cbc_storeNameIndexes(self._cbc, b"\0")
        self._scale = WORKING_VALUE / magnitude if magnitude > 0 else 1.0
        self._names = 0
        self._cut_off = True
        # CBC silently drops an empty row, so such a row gets this column, which is fixed at 0.
        # It comes first, which puts every other column one further on in CBC than here.
        cbclib.Cbc_addCol(self._cbc, self._name(), 0.0, 0.0, 0.0, b"\0", 0, [], [])
        self.cost, self.lower, self.upper, self.limit = (np.empty(0) for _ in range(4))
        self.is_equation: Flags = np.empty(0, np.bool_)
        self.entries = Entries(np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0))

    def add_columns(self, cost: Floats, upper: ArrayLike, entries: Entries | None = None) -> Ints:
        first, upper = len(self.cost), np.broadcast_to(upper, cost.shape)
        entries = self.entries.where(np.empty(0, np.int64)) if entries is None else entries
        vectors = _vectors(entries.column, entries.row, entries.value, len(cost))
        scaled = (cost * self._scale).tolist()
        for price, most, vector in zip(scaled, upper.tolist(), vectors, strict=True):
            cbclib.Cbc_addCol(self._cbc, self._name(), 0.0, most, price, b"\0", *vector)
        self.cost, self.upper = np.append(self.cost, cost), np.append(self.upper, upper)
        self.lower = np.append(self.lower, np.zeros(len(cost)))
        self._record(entries._replace(column=entries.column + first))
        return np.arange(first, len(self.cost))

    def add_rows(self, entries: Entries, limit: ArrayLike, *, equal: ArrayLike = False) -> Ints:
        first, limit = len(self.limit), np.atleast_1d(np.asarray(limit, np.float64))
        equal = np.broadcast_to(equal, limit.shape)
        vectors = _vectors(entries.row, entries.column + 1, entries.value, len(limit))
        for most, exact, vector in zip(limit.tolist(), equal.tolist(), vectors, strict=True):
            terms = vector if vector[0] else (1, [0], [1.0])
            cbclib.Cbc_addRow(self._cbc, self._name(), *terms, b"E" if exact else b"L", most)
        self.limit, self._cut_off = np.append(self.limit, limit), True
        self.is_equation = np.append(self.is_equation, equal)
        self._record(entries._replace(row=entries.row + first))
        return np.arange(first, len(self.limit))

    def keep_rows(self, keep: Flags) -> None:
        doomed = np.flatnonzero(~keep).tolist()
        cbclib.Cbc_deleteRows(self._cbc, len(doomed), doomed)
        self.limit, self.is_equation = self.limit[keep], self.is_equation[keep]
        entries = self.entries.where(keep[self.entries.row])
        self.entries = entries._replace(row=(np.cumsum(keep) - 1)[entries.row])

    def keep_columns(self, keep: Flags) -> None:
        doomed = (np.flatnonzero(~keep) + 1).tolist()
        cbclib.Cbc_deleteCols(self._cbc, len(doomed), doomed)
        self.cost, self.lower, self.upper = self.cost[keep], self.lower[keep], self.upper[keep]
        entries = self.entries.where(keep[self.entries.column])
        self.entries = entries._replace(column=(np.cumsum(keep) - 1)[entries.column])

    def set_bounds(self, lower: Floats, upper: Floats) -> None:
        for column in np.flatnonzero((lower != self.lower) | (upper != self.upper)).tolist():
            cbclib.Cbc_setColLower(self._cbc, column + 1, lower[column])
            cbclib.Cbc_setColUpper(self._cbc, column + 1, upper[column])
        self.lower, self.upper, self._cut_off = lower.copy(), upper.copy(), True

    def set_costs(self, columns: Ints, cost: Floats) -> None:
        for column, price in zip(columns.tolist(), (cost * self._scale).tolist(), strict=True):
            cbclib.Cbc_setObjCoeff(self._cbc, column + 1, price)
        self.cost[columns] = cost

    def set_tolerance(self, tolerance: float) -> None:
        """By how much CBC may break a row or a bound."""
        cbclib.Cbc_setPrimalTolerance(self._cbc, tolerance)

    def relax(self) -> Relaxation | None:
        """Solves the linear program from the last basis; `None` if it has no solution."""
        # The last solution still holds after new columns, and its duals after anything else.
        method = "dual" if self._cut_off else "primal"
        self._owner.solver.set_lp_reopt_parameter("reoptMethod", method)
        self._cut_off = False
        status = cbclib.Cbc_resolve(self._cbc)
        if status == _INFEASIBLE:
            return None
        if status != _OPTIMAL:
            raise SolverError(f"CBC ended a linear program with status {status}")
        values = _copy(cbclib.Cbc_getColSolution(self._cbc) + 1, len(self.cost))
        duals = _copy(cbclib.Cbc_getRowPrice(self._cbc), len(self.limit)) / self._scale
        duals = np.where(self.is_equation, duals, np.minimum(duals, 0.0))
        return Relaxation(values, duals, float((values * self.cost).sum()))

    def certify(self, duals: Floats) -> tuple[float, Floats]:
        """A bound that holds however inexact the duals are, and the reduced costs behind it.

        It is the Lagrangian's least value over the columns' bounds, which must be finite.
        """
        row, column, value = self.entries
        reduced = self.cost - np.bincount(column, value * duals[row], len(self.cost))
        terms = np.append(
            duals * self.limit, reduced * np.where(reduced > 0, self.lower, self.upper)
        )
        return safe_sum(terms), reduced

    def slack(self, values: Floats) -> Floats:
        row, column, value = self.entries
        return self.limit - np.bincount(row, value * values[column], len(self.limit))

    def solve(self, integers: Ints, cutoff: float, seconds: float = inf) -> "Answer":
        """Branch and cut for a solution below `cutoff`. It uses the program up.

        The answer rests on CBC's word alone, so it is for finding plans and not for proofs.
        """
        for column in integers.tolist():
            cbclib.Cbc_setInteger(self._cbc, column + 1)
        model = self._owner
        model.cutoff = cutoff * self._scale
        model.max_mip_gap, model.max_mip_gap_abs, model.integer_tol = 0.0, 1e-6, 1e-8
        # Preprocessing is where CBC is known to lose solutions.
        model.preprocess = 0
        if seconds < inf:
            model.max_seconds = seconds
        status = model.solver.optimize()
        if status is mip.OptimizationStatus.INFEASIBLE:
            return Answer(None, cutoff)
        if status is not mip.OptimizationStatus.OPTIMAL:
            raise SolverError(f"CBC ended with status {status.name}")
        values = _copy(cbclib.Cbc_getColSolution(self._cbc) + 1, len(self.cost))
        return Answer(values, min(cutoff, float((values * self.cost).sum())))

    def _record(self, entries: Entries) -> None:
        self.entries = Entries._make(map(np.append, self.entries, entries))

    def _name(self) -> bytes:
        self._names += 1
        return b"n%d" % self._names


class Answer(NamedTuple):
    """The best solution found, if any, and the value that no solution is below."""

    values: Floats | None
    bound: float


def safe_sum(terms: Floats) -> float:
    """Certainly not more than the exact sum."""
    total = float(terms.sum())
    return total if np.isinf(total) else total - ROUNDING * float(np.abs(terms).sum())


def _vectors(owner: Ints, index: Ints, value: Floats, count: int) -> list[tuple[int, Any, Any]]:
    order = np.argsort(owner, kind="stable")
    starts = np.searchsorted(owner[order], np.arange(count + 1)).tolist()
    indices, values = index[order].tolist(), value[order].tolist()
    return [
        (last - first, indices[first:last], values[first:last]) for first, last in pairwise(starts)
    ]


def _copy(pointer: Any, size: int) -> Floats:
    return np.frombuffer(ffi.buffer(pointer, 8 * size), np.float64).copy()
