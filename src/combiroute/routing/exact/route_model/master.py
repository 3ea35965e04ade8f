"""The set-partitioning program over some of the routes, and the bound that its duals give."""

from dataclasses import dataclass
from functools import cached_property
from math import inf
from typing import NamedTuple

import numpy as np

from combiroute.routing.exact.common.kinds import Kind, plan_of
from combiroute.routing.exact.common.resources import Demand
from combiroute.routing.exact.common.routes import Routes
from combiroute.routing.exact.lp.cuts import Cuts
from combiroute.routing.exact.lp.linear import (
    ARTIFICIAL_COST,
    Entries,
    Program,
    SolverError,
    safe_sum,
)
from combiroute.routing.model.arrays import Flags, Floats
from combiroute.routing.model.plan import Plan


@dataclass(frozen=True, eq=False)
class Partition:
    """What the routes must add up to.

    Leaving a stop out is a route too: it visits that stop alone, at `skip_cost`, and is of a kind
    after the last. If `budget_share` is given, those of the stops left out may total 1 at most.
    """

    kinds: list[Kind]
    demand: Demand
    skip_cost: Floats
    budget_share: Floats | None = None

    @cached_property
    def skips(self) -> Routes:
        stops = np.flatnonzero(np.isfinite(self.skip_cost))
        paths, kind = stops.astype(np.int16)[:, None], np.full(len(stops), len(self.kinds))
        return Routes(len(self.skip_cost), paths, kind, self.skip_cost[stops], np.zeros(len(stops)))

    @cached_property
    def counts(self) -> Floats:
        """The most routes of each kind, or the exact number if it `must_drive`."""
        stops = len(self.skip_cost)
        counts = [k.count if k.must_drive else min(k.count, stops) for k in self.kinds]
        return np.array([*counts, max(len(self.skips), 1)], np.float64)

    @cached_property
    def must_drive(self) -> Flags:
        return np.array([*(kind.must_drive for kind in self.kinds), False])

    def spending(self, routes: Routes) -> Floats:
        if self.budget_share is None:
            return np.zeros(len(routes))
        return np.where(routes.kind == len(self.kinds), self.budget_share[routes.paths[:, 0]], 0.0)

    def plan(self, routes: Routes) -> Plan:
        return plan_of(self.kinds, routes[routes.kind < len(self.kinds)].listed())


class Duals(NamedTuple):
    """`node` ends with a 0 for the depot. `budget` has one entry."""

    node: Floats
    kind: Floats
    budget: Floats
    cut: Floats


class Solution(NamedTuple):
    """The routes in use, each by its share. It is `complete` if no artificial column is."""

    routes: Routes
    shares: Floats
    duals: Duals
    objective: float
    complete: bool

    @property
    def integral(self) -> bool:
        return bool((np.abs(self.shares - self.shares.round()) < 1e-5).all())

    @property
    def chosen(self) -> Routes:
        return self.routes[self.shares > 0.5]


class Master:
    """Its rows are the stops, the kinds, the budget and then the cuts."""

    def __init__(self, partition: Partition, cutoff: float) -> None:
        self.partition = partition
        self.stops = len(partition.skip_cost)
        self.routes, self.cuts = Routes.none(self.stops), Cuts.empty(self.stops + 1)
        self.tolerance = 1e-9 * cutoff
        self._program = Program(cutoff)
        if partition.budget_share is not None:
            # A budget is met to within 1e-9, which CBC would spend on a negative artificial column.
            self._program.set_tolerance(1e-11)
        limits = np.concatenate([np.ones(self.stops), partition.counts, [1.0]])
        equal = np.concatenate([np.ones(self.stops, np.bool_), partition.must_drive, [False]])
        self._program.add_rows(self._program.entries, limits, equal=equal)
        self._first_cut, self._first_route = len(limits), int(equal.sum())
        artificial = Entries.of((np.flatnonzero(equal), np.arange(self._first_route), 1.0))
        self._unmet_cost = ARTIFICIAL_COST * cutoff
        self._program.add_columns(np.full(self._first_route, self._unmet_cost), inf, artificial)

    def cap_duals(self, most: Floats) -> None:
        """Of the stops, by letting each go unserved at that price."""
        self._program.set_costs(np.arange(self.stops), np.minimum(most, self._unmet_cost))

    def add_routes(self, routes: Routes) -> None:
        columns = np.arange(len(routes))
        in_cuts = Entries.from_dense(self.cuts.by_legs(routes).T)
        entries = Entries.of(
            (routes.paths, columns[:, None], routes.paths < self.stops),
            (self.stops + routes.kind, columns, 1.0),
            (self._first_cut - 1, columns, self.partition.spending(routes)),
            (self._first_cut + in_cuts.row, in_cuts.column, in_cuts.value),
        )
        self._program.add_columns(routes.cost, inf, entries)
        self.routes = Routes.joined([self.routes, routes])

    def keep_routes(self, keep: Flags) -> None:
        self._program.keep_columns(np.append(np.ones(self._first_route, np.bool_), keep))
        self.routes = self.routes[keep]

    def add_cuts(self, cuts: Cuts) -> None:
        entries = Entries.from_dense(cuts.by_legs(self.routes).T)
        entries = entries._replace(column=entries.column + self._first_route)
        self._program.add_rows(entries, cuts.limit)
        self.cuts += cuts

    def drop_slack_cuts(self, solution: Solution) -> None:
        used = self.cuts.by_legs(solution.routes)
        tight = np.einsum("r,rc->c", solution.shares, used) > self.cuts.limit - 1e-4
        self._program.keep_rows(np.append(np.ones(self._first_cut, np.bool_), tight))
        self.cuts = self.cuts[tight]

    def solve(self) -> Solution:
        relaxation = self._program.relax()
        if relaxation is None:
            raise SolverError("CBC found no solution to a program that always has one")
        node, *others = np.split(
            relaxation.duals, [self.stops, self._first_cut - 1, self._first_cut]
        )
        artificial, shares = np.split(relaxation.values, [self._first_route])
        used = shares > 1e-9
        duals, complete = Duals(np.append(node, 0.0), *others), bool(artificial.sum() < 1e-6)
        return Solution(self.routes[used], shares[used], duals, relaxation.objective, complete)

    def reduced_costs(self, routes: Routes, duals: Duals) -> Floats:
        """Under every row but those of the kinds."""
        reduced = routes.cost - duals.node[routes.paths].sum(axis=1)
        reduced -= duals.budget * self.partition.spending(routes)
        if len(binding := np.flatnonzero(duals.cut)):
            reduced -= np.einsum("rc,c->r", self.cuts[binding].by_legs(routes), duals.cut[binding])
        return np.asarray(reduced)

    def certify(self, duals: Duals, least: Floats) -> tuple[float, Floats]:
        """The Lagrangian bound, given the least reduced cost of any route of each kind.

        With it comes a level for each kind: a plan costs at least the bound plus what each of its
        routes' reduced costs is above its kind's level.
        """
        levels = np.where(self.partition.must_drive, least, np.minimum(least, 0.0))
        terms = [
            duals.node,
            duals.budget,
            duals.cut * self.cuts.limit,
            levels * self.partition.counts,
        ]
        return safe_sum(np.concatenate(terms)), levels
