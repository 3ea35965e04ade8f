"""Branch and cut over the legs that the merged model's bound leaves."""

from math import inf

import numpy as np

from combiroute.routing.exact.arc_flow.merged_tree.branching import Brancher
from combiroute.routing.exact.arc_flow.merged_tree.paths import Paths
from combiroute.routing.exact.arc_flow.merged_tree.relaxation import Node, Relaxation
from combiroute.routing.exact.arc_flow.merged_tree.rows import Legs, Rows, whole
from combiroute.routing.exact.arc_flow.two_index import TwoIndex
from combiroute.routing.exact.common.demand import demand_of_pieces
from combiroute.routing.exact.lp.cuts import Cuts, capacity_cuts
from combiroute.routing.exact.lp.simplex import jittered
from combiroute.routing.exact.lp.tree import branch_and_bound
from combiroute.routing.model.arrays import Ints

ROOT_ROUNDS, NODE_ROUNDS = 60, 3
# A pivot's time grows with the square of the rows.
_ROWS_PER_STOP = 5


class MergedTree:
    def __init__(self, merged: TwoIndex) -> None:
        (self._kind,), self._merged, self._goal = merged.kinds, merged, merged.goal
        self._stops, cutoff = merged.depot, merged.goal.cutoff()
        cost = np.where(merged.useful_legs(), merged.cost, inf)
        np.fill_diagonal(cost[:-1], np.where(merged.skip_cost <= cutoff, merged.skip_cost, inf))
        cost[-1, -1] = inf
        tail, head = np.nonzero(np.isfinite(cost))
        self._legs = Legs(tail, head, cost[tail, head], merged.most[head])
        self._scale = cutoff if cutoff > 0 else 1.0
        self._guide = jittered(self._legs.cost / self._scale)
        self._demand = demand_of_pieces(self._kind.problem)
        self._paths = Paths(self._kind, symmetric=merged.symmetric)
        self._brancher, self._rounds = Brancher(self._stops + 1), ROOT_ROUNDS

    def search(self) -> float:
        """Offers the best plan, and returns a bound."""
        columns = np.arange(len(self._legs.cost))
        rows = self._first_rows(columns).joined(self._rows_of(self._merged.program.cuts, columns))
        # A node has its columns, its basis, and a dozen cuts that no other shares.
        node_bytes = 16 * len(columns) + 100 * self._stops + 4_000
        root = Node(columns, rows, np.arange(0))
        return branch_and_bound(root, self._expand, self._goal, node_bytes)

    def _first_rows(self, columns: Ints) -> Rows:
        """Each stop is entered once and left once, or is left out, and the fleet has its count."""
        legs, kind, stops = self._legs, self._kind, self._stops
        halves = legs.pieces(np.eye(stops, stops + 1, dtype=np.bool_), columns)
        if not self._merged.symmetric:
            halves += [whole(columns[legs.tail == stop]) for stop in range(stops)]
        at_depot = columns[(legs.tail == stops) | (legs.head == stops)].astype(np.uint16)
        fleet = Rows.of([at_depot], kind.count * kind.must_drive, kind.count, is_cut=False)
        return Rows.of(halves, 1.0, 1.0, is_cut=False).joined(fleet)

    def _rows_of(self, cuts: Cuts, columns: Ints) -> Rows:
        size, halves = cuts.member.sum(axis=1), self._legs.pieces(cuts.member, columns)
        return Rows.of(halves, size - cuts.limit, size, is_cut=True)

    def _expand(self, node: Node) -> tuple[float, list[Node]]:
        goal, bound = self._goal, 0.0
        rounds, self._rounds = self._rounds, NODE_ROUNDS
        while True:
            relaxation = Relaxation(self._legs, self._guide, self._scale, node)
            before, bound = bound, max(bound, relaxation.solve(goal.cutoff()))
            if bound >= goal.cutoff():
                return bound, []
            is_whole, rounds = relaxation.is_whole, rounds - 1
            cuts = self._cuts(relaxation) if is_whole or rounds >= 0 else None
            if is_whole and cuts is None and (cuts := self._judge(relaxation)) is None:
                return bound, []
            if cuts is None:
                return bound, self._brancher.children(relaxation, goal.cutoff())
            # Among solutions of one value, a dropped cut could be broken again and again.
            is_level = bound < before + 1e-9 * self._scale
            has_room = len(node.rows.halves) < _ROWS_PER_STOP * (self._stops + 10)
            node = relaxation.node(cuts, keeps_slack=is_level and has_room)

    def _cuts(self, relaxation: Relaxation) -> Rows | None:
        flow, most = relaxation.flow(self._stops + 1), 10 + self._stops // 3
        cuts = capacity_cuts(self._demand, flow, most, with_rests=True)
        return self._rows_of(cuts, relaxation.columns) if len(cuts) else None

    def _judge(self, relaxation: Relaxation) -> Rows | None:
        """Offers the solution as a plan, or cuts off its paths that overload either way round."""
        paths, columns = self._paths.of(relaxation.flow(self._stops + 1)), relaxation.columns
        if not (overloaded := list(filter(None, map(self._paths.shortest_overloaded, paths)))):
            self._goal.offer(self._paths.plan(paths))
            return None
        legs = self._legs.tail[columns], self._legs.head[columns]
        halves = [whole(columns[self._paths.legs(path)[legs]]) for path in overloaded]
        return Rows.of(halves, 0.0, [len(path) - 2 for path in overloaded], is_cut=True)
