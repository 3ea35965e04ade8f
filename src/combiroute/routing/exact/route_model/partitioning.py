"""Solves set partitioning over a pool of elementary routes, by branch and cut.

CBC sees only the routes that matter to the linear program; the others are priced by inspection,
and discarded as soon as their reduced cost shows that they cannot beat the cutoff.
"""

from math import inf
from typing import NamedTuple

import numpy as np

from combiroute.routing.exact.common.proof import Goal
from combiroute.routing.exact.common.routes import Routes
from combiroute.routing.exact.lp.cuts import Cuts, capacity_cuts, subset_row_cuts
from combiroute.routing.exact.lp.tree import branch_and_bound
from combiroute.routing.exact.route_model.master import Master, Partition, Solution
from combiroute.routing.model.arrays import Flags, Floats, Ints

ROOT_ROUNDS = 40
NODE_ROUNDS = 3
_CANDIDATES = 6


class _Node(NamedTuple):
    alive: Ints
    rounds: int


def best_partition(partition: Partition, routes: Routes, cuts: Cuts, goal: Goal) -> float:
    """Offers the best plan made of these routes, and returns a bound on all such plans."""
    tree = _Tree(partition, Routes.joined([partition.skips, routes]), cuts, goal)
    root = _Node(np.flatnonzero(tree.pool.cost <= goal.cutoff()), ROOT_ROUNDS)
    return branch_and_bound(root, tree.expand, goal, node_bytes=len(routes) + 200)


class _Tree:
    def __init__(self, partition: Partition, pool: Routes, cuts: Cuts, goal: Goal) -> None:
        self.partition, self.pool, self.goal = partition, pool, goal
        self.master = Master(partition, goal.cutoff(), elementary=True)
        self.master.add_cuts(cuts)
        self._batch = 50 + 4 * self.master.stops
        # Where in the pool each of the master's routes is.
        self.columns: Ints = np.empty(0, np.int64)

    def expand(self, node: _Node) -> tuple[float, list[_Node]]:
        alive, history = node.alive, []
        while True:
            solution, bound, alive = self._relax(alive)
            history.append(bound)
            if solution.integral and solution.complete:
                self.goal.offer(self.partition.plan(solution.chosen))
            if bound >= self.goal.cutoff() or not len(solution.routes):
                return max(history), []
            gap = min(self.goal.cutoff() - bound, 0.1 * abs(bound))
            stalled = len(history) > 3 and bound - history[-4] < 0.05 * gap
            if len(history) > node.rounds or stalled or not self._cut(solution):
                return max(history), self._branch(solution, alive)

    def _relax(self, alive: Ints) -> tuple[Solution, float, Ints]:
        """The linear program over the routes alive, its bound, and those that stay alive."""
        self._allow(alive)
        best = 0.0
        while True:
            solution, routes = self.master.solve(), self.pool[alive]
            reduced = self.master.reduced_costs(routes, solution.duals)
            least = np.full(len(self.partition.counts), inf)
            np.minimum.at(least, routes.kind, reduced)
            bound, levels = self.master.certify(solution.duals, least)
            if (best := max(best, bound)) >= self.goal.cutoff():
                return solution, best, alive
            useful = bound + reduced - levels[routes.kind] <= self.goal.cutoff()
            gains = np.where(
                self._flags(self.columns)[alive], 0.0, reduced - solution.duals.kind[routes.kind]
            )
            entering = np.flatnonzero(useful & (gains < -self.master.tolerance))
            if not len(entering):
                self._tidy(solution, alive[useful])
                return solution, best, alive[useful]
            self._add(alive[entering[np.argsort(gains[entering])[: self._batch]]])
            alive = alive[useful]

    def _add(self, indices: Ints) -> None:
        self.master.add_routes(self.pool[indices])
        self.columns = np.append(self.columns, indices)

    def _allow(self, alive: Ints) -> None:
        self.master.allow_routes(self._flags(alive)[self.columns])

    def _flags(self, indices: Ints) -> Flags:
        flags = np.zeros(len(self.pool), np.bool_)
        flags[indices] = True
        return flags

    def _tidy(self, solution: Solution, alive: Ints) -> None:
        """Keeps the master small: what is dropped comes back if it is ever worth it."""
        if len(self.columns) > 20 * self.master.stops + 2 * self._batch:
            routes, duals = self.master.routes, solution.duals
            gains = self.master.reduced_costs(routes, duals) - duals.kind[routes.kind]
            keep = self._flags(alive)[self.columns] & (gains <= np.median(gains))
            keep |= np.abs(gains) <= 10 * self.master.tolerance
            self.master.keep_routes(keep)
            self.columns = self.columns[keep]

    def _cut(self, solution: Solution) -> bool:
        routes, shares, stops = solution.routes, solution.shares, self.master.stops
        cuts = capacity_cuts(self.partition.demand, routes.flow(shares), stops // 2)
        cuts += subset_row_cuts(routes, shares, stops)
        if len(cuts):
            self.master.drop_slack_cuts(solution)
            self.master.add_cuts(cuts)
        return len(cuts) > 0

    def _branch(self, solution: Solution, alive: Ints) -> list[_Node]:
        """Of a few ways to split the routes, the one that raises the master's value most."""
        splits = _splits(solution, self.pool[alive])
        scores = [
            np.prod([self._rise(solution, alive[side]) for side in split]) for split in splits
        ]
        best = splits[int(np.argmax(scores))] if splits else ()
        return [_Node(alive[side], NODE_ROUNDS) for side in best]

    def _rise(self, solution: Solution, alive: Ints) -> float:
        self._allow(alive)
        value = min(self.master.solve().objective, self.goal.cutoff())
        return max(value - solution.objective, self.master.tolerance)


def _splits(solution: Solution, routes: Routes) -> list[tuple[Flags, Flags]]:
    """Pairs of subsets of the routes, such that every plan lies within one of the two.

    Two stops are together or apart (Ryan and Foster 1981), or a stop has one kind or another.
    """
    visits, shares = solution.routes.visits(), solution.shares
    together = np.einsum("r,ri,rj->ij", shares, visits, visits)
    served = together.diagonal()
    apart = (served[:, None] + served) / 2 - together
    kinds = np.arange(solution.routes.kind.max() + 1)
    by_kind = np.einsum("r,ri,rk->ik", shares, visits, solution.routes.kind[:, None] == kinds)

    splits = []
    for one, other in _most_doubtful(np.triu(np.minimum(together, apart), 1)):
        first, second = routes.serve(one), routes.serve(other)
        splits.append((first == second, ~(first & second)))
    for stop, kind in _most_doubtful(np.minimum(by_kind, served[:, None] - by_kind)):
        elsewhere = ~routes.serve(stop)
        splits.append((elsewhere | (routes.kind == kind), elsewhere | (routes.kind != kind)))
    return [split for split in splits if not any(side.all() for side in split)]


def _most_doubtful(doubt: Floats) -> list[tuple[int, int]]:
    """Rows and columns of the largest entries, one to a row."""
    columns, largest = doubt.argmax(axis=1), doubt.max(axis=1)
    rows = np.argsort(-largest)[:_CANDIDATES]
    return [(int(row), int(columns[row])) for row in rows if largest[row] > 1e-9]
