"""CBC's programs over legs, with their capacity cuts, and branch and cut for the full model."""

from collections.abc import Callable
from math import inf
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from combiroute.routing.exact.common.proof import Goal
from combiroute.routing.exact.common.resources import Demand
from combiroute.routing.exact.lp.cuts import Cuts, capacity_cuts
from combiroute.routing.exact.lp.linear import Entries, Program, Relaxation
from combiroute.routing.exact.lp.tree import branch_and_bound
from combiroute.routing.model.arrays import Floats, Ints

NODE_ROUNDS = 4
ROOT_ROUNDS = 100
_TRIALS = 6
_TRUSTED_AFTER = 2


class LegProgram(Program):
    """Column c drives from node `tail[c]` to `head[c]`; for any other column both are the depot.

    The rows of `cuts` come after all the others, and are dropped when they go slack.
    """

    def __init__(self, demand: Demand, magnitude: float) -> None:
        super().__init__(magnitude)
        self.demand, self.depot = demand, len(demand.amounts) - 1
        self.tail: Ints = np.empty(0, np.int64)
        self.head: Ints = np.empty(0, np.int64)
        self.cuts = Cuts.empty(self.depot + 1)

    @property
    def first_cut(self) -> int:
        return len(self.limit) - len(self.cuts)

    def add_columns(self, cost: Floats, upper: ArrayLike, entries: Entries | None = None) -> Ints:
        others = np.full(len(cost), self.depot)
        self.tail, self.head = np.append(self.tail, others), np.append(self.head, others)
        return super().add_columns(cost, upper, entries)

    def add_legs(
        self, tail: Ints, head: Ints, cost: Floats, upper: ArrayLike, entries: Entries | None = None
    ) -> Ints:
        columns = self.add_columns(cost, upper, entries)
        self.tail[columns], self.head[columns] = tail, head
        return columns

    def add_cuts(self, cuts: Cuts) -> None:
        inside = cuts.member[:, self.tail] & cuts.member[:, self.head]
        self.add_rows(Entries.from_dense(inside), cuts.limit)
        self.cuts += cuts

    def forbid(self, columns: Ints, most: float) -> None:
        """A cut that allows these columns `most` in all."""
        self.add_rows(Entries.of((0, columns, 1.0)), most)
        self.cuts += Cuts.empty(self.depot + 1, 1)

    def flow(self, values: Floats) -> Floats:
        flow = np.zeros((self.depot + 1, self.depot + 1))
        np.add.at(flow, (self.tail, self.head), values)
        return flow

    def separate(self, values: Floats, guide: Floats | None = None) -> bool:
        cuts = capacity_cuts(self.demand, self.flow(values), 10 + self.depot // 3, guide)
        if len(cuts):
            self.add_cuts(cuts)
        return len(cuts) > 0

    def drop_slack_cuts(self, values: Floats) -> None:
        keep = self.slack(values) < 1e-3
        keep[: self.first_cut] = True
        self.cuts = self.cuts[keep[self.first_cut :]]
        self.keep_rows(keep)


class _Node(NamedTuple):
    """The bounds of the integer columns."""

    lower: NDArray[np.int8]
    upper: NDArray[np.int8]
    rounds: int


class BranchAndCut:
    """`judge` gets each integer solution that keeps the capacity cuts, and must cut it off."""

    def __init__(
        self, program: LegProgram, integers: Ints, judge: Callable[[Floats], None], goal: Goal
    ) -> None:
        self.program, self.integers, self.judge, self.goal = program, integers, judge, goal
        # By direction and column: how much the bound has risen per unit of rounding, and how often.
        self._rises = np.zeros((2, len(integers)))
        self._trials = np.zeros(len(integers))
        self._tolerated_cuts = len(program.cuts)

    def run(self) -> float:
        upper = self.program.upper[self.integers].astype(np.int8)
        root = _Node(np.zeros_like(upper), upper, ROOT_ROUNDS)
        return branch_and_bound(root, self._expand, self.goal, node_bytes=2 * len(upper) + 400)

    def _expand(self, node: _Node) -> tuple[float, list[_Node]]:
        relaxation, rounds = self._relax(node), node.rounds
        while relaxation is not None:
            bound, reduced = self.program.certify(relaxation.duals)
            if bound >= self.goal.cutoff():
                return bound, []
            self._purge(relaxation.values)
            values = relaxation.values[self.integers]
            if np.abs(values - values.round()).max(initial=0.0) < 1e-6:
                if not self.program.separate(relaxation.values):
                    self.judge(relaxation.values)
            elif (rounds := rounds - 1) < 0 or not self.program.separate(relaxation.values):
                node = self._fix(node, reduced[self.integers], self.goal.cutoff() - bound)
                return bound, self._branch(node, values, relaxation.objective)
            relaxation = self.program.relax()
        return inf, []

    def _relax(self, node: _Node) -> Relaxation | None:
        lower, upper = self.program.lower.copy(), self.program.upper.copy()
        lower[self.integers], upper[self.integers] = node.lower, node.upper
        self.program.set_bounds(lower, upper)
        return self.program.relax()

    def _purge(self, values: Floats) -> None:
        if len(self.program.cuts) > self._tolerated_cuts:
            self.program.drop_slack_cuts(values)
            self._tolerated_cuts = len(self.program.cuts) + 2 * self.program.depot

    @staticmethod
    def _fix(node: _Node, reduced: Floats, gap: float) -> _Node:
        """A column cannot leave its bound if one step would cost more than the gap."""
        lower = np.where(reduced < -gap, node.upper, node.lower)
        return _Node(lower, np.where(reduced > gap, node.lower, node.upper), NODE_ROUNDS)

    def _branch(self, node: _Node, values: Floats, objective: float) -> list[_Node]:
        """Reliability branching: a column is tried out until its record can be trusted."""
        steps = np.array([values - np.floor(values), np.ceil(values) - values])
        fractional = np.flatnonzero((steps.min(axis=0) > 1e-7) & (node.lower < node.upper))
        if not len(fractional):
            return [node]
        # Who serves a stop says more than any one leg does.
        is_leg = (self.program.tail != self.program.head)[self.integers[fractional]]
        fractional = fractional if is_leg.all() else fractional[~is_leg]
        gap = max(self.goal.cutoff() - objective, 1e-9 * abs(objective))
        average = self._rises.sum(axis=1, keepdims=True) / max(self._trials.sum(), 1) + 1e-6 * gap
        rates = np.where(self._trials > 0, self._rises / np.maximum(self._trials, 1), average)
        scores = np.maximum(rates * steps, 1e-6 * gap).prod(axis=0)
        ranked = fractional[np.argsort(-scores[fractional])]
        for column in ranked[self._trials[ranked] < _TRUSTED_AFTER][:_TRIALS]:
            tried = [self._relax(child) for child in _children(node, column, values[column])]
            rises = np.clip([r.objective - objective if r else inf for r in tried], 1e-6 * gap, gap)
            self._rises[:, column] += rises / steps[:, column]
            self._trials[column] += 1
            scores[column] = rises.prod()
        column = ranked[np.argmax(scores[ranked])]
        return _children(node, column, values[column])[::-1]


def _children(node: _Node, column: int, value: float) -> list[_Node]:
    """The one that rounds the column down, and the one that rounds it up."""
    lower, upper = node.lower.copy(), node.upper.copy()
    upper[column] = np.clip(np.floor(value), node.lower[column], node.upper[column] - 1)
    lower[column] = upper[column] + 1
    return [node._replace(upper=upper), node._replace(lower=lower)]
