"""The linear program at one node of the tree.

The simplex method sees only the routes that matter to it. The others are priced by inspection, and
discarded as soon as their reduced cost shows that they cannot beat the cutoff.
"""

from typing import NamedTuple

import numpy as np

from combiroute.routing.exact.common.routes import Routes
from combiroute.routing.exact.lp.cuts import Cuts
from combiroute.routing.exact.lp.kernels.simplex import DUAL_TOLERANCE
from combiroute.routing.exact.lp.linear import Entries
from combiroute.routing.exact.lp.simplex import MOST_VARIABLES, Bounds, Simplex, certified, jittered
from combiroute.routing.exact.route_model.master import Partition
from combiroute.routing.exact.route_model.partitioning.kernels.coefficients import (
    Rows,
    coefficients,
    subtract_duals,
)
from combiroute.routing.exact.route_model.partitioning.rows import (
    first_rows,
    joined,
    rows_of,
    selected,
)
from combiroute.routing.model.arrays import Flags, Floats, Ints

WORKING_PER_STOP, _ENTERING_PER_STOP = 10, 2


class Node(NamedTuple):
    """`alive` and `working` are routes of the pool. `basic` numbers the rows, then the working."""

    alive: Ints
    rows: Rows
    working: Ints
    basic: Ints


class Pool:
    def __init__(self, partition: Partition, routes: Routes, cutoff: float) -> None:
        self.partition, self.routes, self.stops = partition, routes, routes.depot
        self.traits = np.column_stack([routes.paths, routes.depot + 1 + routes.kind]).astype(
            np.int16
        )
        self.spending, self.rows = partition.spending(routes), first_rows(partition)
        self.budget_row = len(self.rows.most) - 1
        self.scale = cutoff if cutoff > 0 else 1.0
        self.working_cost = jittered(routes.cost / self.scale)

    def root(self, cuts: Cuts) -> Node:
        rows, nothing = joined([self.rows, rows_of(cuts, self.rows)]), np.arange(0)
        return Node(np.arange(len(self.routes)), rows, nothing, nothing)

    def flags(self, indices: Ints) -> Flags:
        flags = np.zeros(len(self.routes), np.bool_)
        flags[indices] = True
        return flags


class Relaxation:
    """Once it is solved, `routes` and `shares` are those in use, and `sums` the rows' totals."""

    def __init__(self, pool: Pool, node: Node) -> None:
        self.pool, self._budget = pool, pool.budget_row
        self.alive, self.rows, self.working = node.alive, node.rows, node.working
        # A budget is met to within 1e-9.
        tolerance = 1e-9 if pool.partition.budget_share is None else 1e-11
        self._simplex = Simplex(len(self.rows.most), tolerance)
        self._load()
        self._simplex.start_from(node.basic)

    def solve(self, cutoff: float) -> float:
        """Returns a bound on the plans of this node."""
        pool, best, count = self.pool, 0.0, len(self.rows.most)
        while True:
            values, duals = self._simplex.solve(1.001 * cutoff / pool.scale)
            bound, reduced = self._certify(duals * pool.scale)
            if (best := max(best, bound)) >= cutoff:
                return best
            is_useful = bound + reduced <= cutoff
            self.alive, self._reduced = self.alive[is_useful], reduced[is_useful]
            outside = np.flatnonzero(~pool.flags(self.working)[self.alive])
            gains = self._reduced[outside]
            is_full = len(values) + _ENTERING_PER_STOP * pool.stops > MOST_VARIABLES
            if is_full or gains.min(initial=0.0) >= -10 * DUAL_TOLERANCE * pool.scale:
                break
            entering = outside[_least(gains, _ENTERING_PER_STOP * pool.stops)]
            self.working = np.append(self.working, self.alive[entering])
            self._load()
        self.sums, shares = values[:count].clip(self.rows.lower, self.rows.upper), values[count:]
        self.routes, self.shares = pool.routes[self.working[shares > 1e-9]], shares[shares > 1e-9]
        self.value = float(np.einsum("r,r->", pool.working_cost[self.working], shares)) * pool.scale
        self._allowed = pool.flags(self.alive)[self.working]
        return best

    @property
    def is_plan(self) -> bool:
        return bool((self.routes.visits().sum(axis=0) == 1).all())

    @property
    def tight_rows(self) -> int:
        return int((self._simplex.basic >= len(self.rows.most)).sum())

    def node(self, rows: Rows, cuts: Rows | None = None) -> Node:
        """Its own rows, within any limits, with these cuts in place of the slack ones."""
        basic, count = self._simplex.basic, len(self.rows.most)
        is_slack = np.isin(np.arange(count), basic)
        kept = ~is_slack | (np.arange(count) <= self._budget)
        rows = selected(rows, kept)
        rows = rows if cuts is None else joined([rows, cuts])
        sums = np.append(np.flatnonzero(is_slack[kept]), np.arange(kept.sum(), len(rows.most)))
        in_basis = self.working[basic[basic >= count] - count]
        nearest = self.alive[_least(self._reduced, WORKING_PER_STOP * self.pool.stops)]
        working = np.append(in_basis, nearest[~self.pool.flags(in_basis)[nearest]])
        basic = np.append(sums, len(rows.most) + np.arange(len(in_basis)))
        return Node(self.alive, rows, working, basic)

    def probe(self, rows: Rows, allowed: Flags, cutoff: float, pivots: int) -> float:
        """A guess at the rise in value within these rows' limits, and of these working routes."""
        scale = self.pool.scale
        bounds = _bounds(rows, allowed & self._allowed)
        return self._simplex.probe(bounds, cutoff / scale, pivots) * scale - self.value

    def _load(self) -> None:
        pool, working = self.pool, self.working
        matrix = np.empty((len(self.rows.most), len(working)), np.int16)
        coefficients(pool.traits, working, self.rows, matrix)
        matrix[self._budget] = pool.spending[working] != 0
        row, column = np.divmod(cells := np.flatnonzero(matrix != 0), len(working))
        value = np.where(row == self._budget, pool.spending[working][column], matrix.ravel()[cells])
        bounds = _bounds(self.rows, pool.flags(self.alive)[working])
        self._simplex.set_columns(Entries(row, column, value), pool.working_cost[working], bounds)

    def _certify(self, duals: Floats) -> tuple[float, Floats]:
        """The Lagrangian's least value, with no route taken twice, and the reduced costs."""
        pool, rows = self.pool, self.rows
        reduced = pool.routes.cost[self.alive] - duals[self._budget] * pool.spending[self.alive]
        subtract_duals(pool.traits, self.alive, rows, duals, reduced)
        return certified(duals, Bounds(rows.lower, rows.upper), reduced[reduced < 0]), reduced


def _bounds(rows: Rows, allowed: Flags) -> Bounds:
    return Bounds(np.append(rows.lower, np.zeros(len(allowed))), np.append(rows.upper, allowed))


def _least(values: Floats, most: int) -> Ints:
    return np.argpartition(values, most)[:most] if len(values) > most else np.arange(len(values))
