"""The linear program at one node of the tree."""

from typing import NamedTuple

import numpy as np

from combiroute.routing.exact.arc_flow.merged_tree.rows import Legs, Rows
from combiroute.routing.exact.lp.linear import Entries
from combiroute.routing.exact.lp.simplex import Bounds, Simplex, certified
from combiroute.routing.model.arrays import Floats, Ints

_TOLERANCE = 1e-9


class Node(NamedTuple):
    """`columns` are the legs still of use. `basic` numbers the rows, then those columns."""

    columns: Ints
    rows: Rows
    basic: Ints


class Relaxation:
    """`guide` has the legs' costs as the simplex method sees them, in units of `scale`.

    Once it is solved, `used` are the legs with a share, `shares`, and `value` is what they cost.
    """

    def __init__(self, legs: Legs, guide: Floats, scale: float, node: Node) -> None:
        self.legs, self._guide, self._scale = legs, guide, scale
        self.columns, self.rows = columns, rows = node.columns, node.rows
        place = np.full(len(legs.cost), -1)
        place[columns] = np.arange(len(columns))
        column = place[np.concatenate(rows.halves)]
        row = np.repeat(np.arange(len(rows.halves)), [len(each) for each in rows.halves])
        is_alive = column >= 0
        self._entries = Entries(row[is_alive], column[is_alive], np.full(is_alive.sum(), 0.5))
        self._bounds = Bounds(
            np.append(rows.lower, np.zeros(len(columns))), np.append(rows.upper, legs.most[columns])
        )
        self._simplex = Simplex(len(rows.halves), _TOLERANCE)
        self._simplex.set_columns(self._entries, guide[columns], self._bounds)
        self._simplex.start_from(node.basic)

    def solve(self, cutoff: float) -> float:
        """Returns a bound on the plans of this node."""
        values, duals = self._simplex.solve(1.001 * cutoff / self._scale)
        bound, reduced = self._certify(duals * self._scale)
        self._is_useful, self._values = bound + reduced <= cutoff, values[len(duals) :]
        is_used = self._values > 1e-7
        self.used, self.shares = self.columns[is_used], self._values[is_used]
        self.value = float((self._guide[self.used] * self.shares).sum()) * self._scale
        return bound

    @property
    def is_whole(self) -> bool:
        """Whether its legs are whole, and meet every row exactly."""
        rounded = self._values.round()
        if np.abs(self._values - rounded).max(initial=0.0) > 1e-6:
            return False
        row, column, value = self._entries
        sums = np.bincount(row, value * rounded[column], len(self.rows.halves))
        values = np.append(sums, rounded)
        return bool(((self._bounds.lower <= values) & (values <= self._bounds.upper)).all())

    def flow(self, nodes: int) -> Floats:
        flow = np.zeros((nodes, nodes))
        flow[self.legs.tail[self.used], self.legs.head[self.used]] = self.shares
        np.fill_diagonal(flow, 0.0)
        return flow

    def node(self, more: Rows, *, keeps_slack: bool = False) -> Node:
        """With more rows, and without the slack cuts and the legs that no better plan has."""
        count, is_basic = len(self.rows.halves), np.zeros(len(self._bounds.lower), np.bool_)
        is_basic[self._simplex.basic] = True
        rows = ~(is_basic[:count] & self.rows.is_cut) | keeps_slack
        columns = is_basic[count:] | self._is_useful
        basic = is_basic[:count][rows], np.ones_like(more.is_cut), is_basic[count:][columns]
        joined = self.rows.where(rows).joined(more)
        return Node(self.columns[columns], joined, np.flatnonzero(np.concatenate(basic)))

    def rises(self, splits: Rows, counts: Floats, cutoff: float, pivots: int) -> Floats:
        """Guesses, by row and side: the rise in value if its count is rounded down, and up."""
        trial = Relaxation(self.legs, self._guide, self._scale, self.node(splits))
        values = np.empty((len(counts), 2))
        for split, count in enumerate(counts):
            row = len(trial.rows.halves) - len(counts) + split
            lower, upper = trial._bounds.lower.copy(), trial._bounds.upper.copy()
            lower[row], upper[row] = np.ceil(count), np.floor(count)
            sides = trial._bounds._replace(upper=upper), trial._bounds._replace(lower=lower)
            values[split] = [trial._simplex.probe(s, cutoff / self._scale, pivots) for s in sides]
        return values * self._scale - self.value

    def _certify(self, duals: Floats) -> tuple[float, Floats]:
        """The Lagrangian's least value, and the reduced costs."""
        (row, column, value), rows = self._entries, self.rows
        most, earned = self.legs.most[self.columns], value * duals[row]
        reduced = self.legs.cost[self.columns] - np.bincount(column, earned, len(most))
        gains = np.minimum(reduced, 0.0) * most
        return certified(duals, Bounds(rows.lower, rows.upper), gains), reduced
