"""Branch and cut over a pool of routes."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from combiroute.routing.exact.common.proof import Goal
from combiroute.routing.exact.common.routes import Routes
from combiroute.routing.exact.lp.cuts import Cuts, capacity_cuts
from combiroute.routing.exact.lp.tree import branch_and_bound
from combiroute.routing.exact.route_model.master import Partition
from combiroute.routing.exact.route_model.partitioning import branching
from combiroute.routing.exact.route_model.partitioning.kernels.coefficients import Rows
from combiroute.routing.exact.route_model.partitioning.relaxation import Node, Pool, Relaxation
from combiroute.routing.exact.route_model.partitioning.rows import joined, rank_one_cuts, rows_of

ROOT_ROUNDS, NODE_ROUNDS = 40, 1
# A pivot's time grows with the square of the rows.
_ROWS_PER_STOP = 4

Branch = Callable[[Relaxation], list[Node]]


def best_partition(partition: Partition, routes: Routes, cuts: Cuts, goal: Goal) -> float:
    """Offers the best plan made of these routes, and returns a bound on all such plans."""
    tree = _Tree(partition, routes, goal)
    return tree.search(cuts, lambda relaxation: branching.strongest(relaxation, goal.cutoff()))


def dive(partition: Partition, routes: Routes, cuts: Cuts, goal: Goal, nodes: int) -> None:
    """Offers the plans that so many nodes find, each by settling on one more route."""
    tree = _Tree(partition, routes, replace(goal, raise_bound=lambda _: None), nodes)
    tree.search(cuts, branching.by_likeliest_route)


class _Tree:
    def __init__(
        self, partition: Partition, routes: Routes, goal: Goal, nodes: float = np.inf
    ) -> None:
        routes, cutoff = Routes.joined([partition.skips, routes]), goal.cutoff()
        self._pool = Pool(partition, routes[routes.cost <= cutoff], cutoff)
        self._goal, self._random = goal, np.random.default_rng(0)
        self._nodes, self._most_nodes = 0, nodes

    def search(self, cuts: Cuts, branch: Branch) -> float:
        pool, root = self._pool, self._pool.root(cuts)
        # Few of the routes stay alive far from the root.
        node_bytes = 2 * len(pool.routes) + _ROWS_PER_STOP * pool.rows.weight.nbytes + 2**14
        return branch_and_bound(root, partial(self._expand, branch), self._goal, node_bytes)

    def _expand(self, branch: Branch, node: Node) -> tuple[float, list[Node]]:
        goal, history = self._goal, list[float]()
        self._nodes += 1
        if self._nodes > self._most_nodes:
            return 0.0, []
        while True:
            relaxation = Relaxation(self._pool, node)
            history.append(bound := relaxation.solve(goal.cutoff()))
            if bound < goal.cutoff() and relaxation.is_plan:
                goal.offer(self._pool.partition.plan(relaxation.routes))
            if bound >= goal.cutoff():
                return bound, []
            gap = min(goal.cutoff() - bound, 0.1 * abs(bound))
            has_stalled = len(history) > 3 and bound - history[-4] < 0.05 * gap
            is_last = len(history) > (ROOT_ROUNDS if self._nodes == 1 else NODE_ROUNDS)
            if is_last or has_stalled or not len((cuts := self._cuts(relaxation)).most):
                return max(history), branch(relaxation)
            node = relaxation.node(relaxation.rows, cuts)

    def _cuts(self, relaxation: Relaxation) -> Rows:
        """Capacity cuts are rarely broken below the root."""
        pool, routes, shares = self._pool, relaxation.routes, relaxation.shares
        room = _ROWS_PER_STOP * (pool.stops + 10) + len(pool.partition.kinds)
        most = max(min(pool.stops // 2 + 5, room - relaxation.tight_rows), 0)
        cuts = rank_one_cuts(routes, shares, pool.rows, most, self._random)
        if self._nodes > 1:
            return cuts
        crowded = capacity_cuts(pool.partition.demand, routes.flow(shares), most)
        return joined([cuts, rows_of(crowded, pool.rows)])
