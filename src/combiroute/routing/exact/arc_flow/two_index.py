"""The arc-flow model with all vehicles merged and capacity cuts in place of the load flows.

Each leg costs the least that it costs any vehicle, so this is a relaxation of every problem.
"""

from math import inf

import numpy as np

from combiroute.routing.exact.arc_flow.leg_program import LegProgram
from combiroute.routing.exact.common.kinds import Kind
from combiroute.routing.exact.common.proof import Goal
from combiroute.routing.exact.common.resources import Demand
from combiroute.routing.exact.lp.linear import ARTIFICIAL_COST, Entries, SolverError, safe_sum
from combiroute.routing.model.arrays import Flags, Floats

FIRST_NEIGHBOURS = 6
_STALL_ROUNDS = 10
_GUIDE_STEP = 0.2


class TwoIndex:
    """Starts with the shortest legs and prices the others in. Symmetric legs share a column.

    Its first rows count the legs that leave each node, then those that enter (the same rows if
    symmetric), and then one row keeps the vehicles that must drive from staying at home.
    """

    def __init__(
        self, kinds: list[Kind], demand: Demand, cost: Floats, skip_cost: Floats, goal: Goal
    ) -> None:
        self.kinds, self.goal, self.depot = kinds, goal, len(skip_cost)
        cutoff = goal.cutoff()
        both = np.isfinite(cost) & np.isfinite(cost.T)
        self.symmetric = bool(np.allclose(cost[both], cost.T[both], rtol=1e-12, atol=0))
        cost = np.where(cost <= cutoff, cost, inf)
        if self.symmetric:
            cost = np.where(np.tri(len(cost), dtype=np.bool_), inf, np.minimum(cost, cost.T))
        self.cost, self.skip_cost, self.bound = cost, skip_cost, 0.0
        self.program = LegProgram(demand, cutoff)
        self._entering = 0 if self.symmetric else self.depot + 1
        self._fleet_row = self._entering + self.depot + 1
        # A symmetric leg to the depot is driven twice by a route with one stop.
        self.most = np.append(np.ones(self.depot), 1 + self.symmetric)
        self._present: Flags = np.zeros(cost.shape, np.bool_)
        self._reduced, self._reduced_base = np.where(np.isfinite(cost), 0.0, inf), 0.0
        self._add_degree_rows(skip_cost, cutoff)
        self._add_legs(self._shortest_legs())

    def tighten(self, rounds: float = inf) -> float:
        """Adds legs and cuts until the bound stops rising, and returns it."""
        program, guide = self.program, np.zeros_like(self.cost)
        history: list[float] = []
        while self.bound < self.goal.cutoff() and len(history) < rounds:
            relaxation = program.relax()
            if relaxation is None:
                raise SolverError("CBC found no solution to a program that always has one")
            values, entering = relaxation.values, self._price(relaxation.duals)
            # Cuts that a running mean of the solutions breaks stop them from zigzagging.
            guide += (program.flow(values) - guide) * max(_GUIDE_STEP, 1 / (len(history) + 1))
            history.append(relaxation.objective)
            has_cut = False
            if not self._stalled(history):
                if len(history) % 3 == 0:
                    program.drop_slack_cuts(values)
                has_cut = program.separate(values, guide) or program.separate(values)
            if entering.any():
                self._add_legs(entering)
            elif not has_cut:
                break
        return min(self.bound, self.goal.cutoff())

    def _stalled(self, history: list[float]) -> bool:
        gap = min(self.goal.cutoff() - history[-1], 0.1 * history[-1])
        return len(history) > _STALL_ROUNDS and bool(np.ptp(history[-_STALL_ROUNDS:]) < 0.01 * gap)

    def useful_legs(self) -> Flags:
        """Nodes by nodes: the legs that a plan below the cutoff could contain."""
        useful = self._reduced_base + self._reduced <= self.goal.cutoff()
        return useful | useful.T if self.symmetric else useful

    def _add_degree_rows(self, skip_cost: Floats, cutoff: float) -> None:
        ends, program = 1 + self.symmetric, self.program
        fleet = sum(kind.count for kind in self.kinds)
        must_drive = sum(kind.count for kind in self.kinds if kind.must_drive)
        degrees = np.tile(ends * np.append(np.ones(self.depot), fleet), 3 - ends)
        is_stop = np.tile(np.arange(self.depot + 1) < self.depot, 3 - ends)
        program.add_rows(program.entries, degrees, equal=is_stop)
        program.add_rows(program.entries, -ends * must_drive)

        optional = np.flatnonzero(skip_cost <= cutoff)
        columns = np.arange(len(optional))
        skips = Entries.of((optional, columns, 1.0), (self._entering + optional, columns, 1.0))
        program.add_columns(skip_cost[optional], 1.0, skips)
        rows = np.append(np.flatnonzero(is_stop), self._fleet_row)
        artificial = Entries.of((rows, np.arange(len(rows)), np.sign(program.limit[rows])))
        most = np.abs(program.limit[rows]) + 1
        program.add_columns(np.full(len(rows), ARTIFICIAL_COST * cutoff), most, artificial)

    def _shortest_legs(self) -> Flags:
        apart = np.minimum(self.cost, self.cost.T)
        chosen = np.zeros(apart.shape, np.bool_)
        np.put_along_axis(chosen, np.argsort(apart, axis=1)[:, :FIRST_NEIGHBOURS], True, axis=1)
        chosen[-1] = True
        return np.asarray((chosen | chosen.T) & np.isfinite(self.cost))

    def _add_legs(self, chosen: Flags) -> None:
        tail, head = np.nonzero(chosen)
        columns, member = np.arange(len(tail)), self.program.cuts.member
        cut, inside = np.nonzero(member[:, tail] & member[:, head])
        entries = Entries.of(
            (tail, columns, 1.0),
            (self._entering + head, columns, 1.0),
            (self._fleet_row, columns[head == self.depot], -1.0),
            (self.program.first_cut + cut, inside, 1.0),
        )
        self.program.add_legs(tail, head, self.cost[chosen], self.most[head], entries)
        self._present |= chosen

    def _price(self, duals: Floats) -> Flags:
        """Certifies a bound over all legs, and picks absent ones that would lower the program's."""
        nodes = self.depot + 1
        reduced = self.cost + self.program.cuts.leg_prices(duals[self.program.first_cut :])
        reduced -= duals[:nodes, None] + duals[self._entering : self._entering + nodes]
        reduced[:, -1] += duals[self._fleet_row]
        gains = np.where(self._present, 0.0, np.minimum(reduced, 0.0))
        bound = self.program.certify(duals)[0] + safe_sum(gains * self.most)
        if bound > self.bound:
            self.bound = self._reduced_base = bound
            self._reduced = np.maximum(reduced, 0.0)
            self.goal.raise_bound(min(bound, self.goal.cutoff()))
        entering = gains < -1e-9 * self.goal.cutoff()
        if entering.sum() > nodes:
            entering &= gains <= np.partition(gains[entering], nodes)[nodes]
        return entering
