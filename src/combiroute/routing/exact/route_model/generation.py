"""Column generation: the linear program over all ng-routes, with capacity cuts."""

from math import inf
from typing import NamedTuple

import numpy as np

from combiroute.routing.exact.common.proof import Goal
from combiroute.routing.exact.common.routes import Routes
from combiroute.routing.exact.lp.cuts import Cuts, capacity_cuts, subset_row_cuts
from combiroute.routing.exact.route_model.effort import Effort, Pricing
from combiroute.routing.exact.route_model.graphs import tolls_of
from combiroute.routing.exact.route_model.kernels.tolls import Tolls
from combiroute.routing.exact.route_model.master import Duals, Master, Partition, Solution
from combiroute.routing.exact.route_model.pricing import Pricer
from combiroute.routing.model.arrays import Floats

# Of those that one pricing finds, for each stop.
_FEW_ROUTES, _MANY_ROUTES = 0.2, 0.8
_CUTS_PER_ROUND, _SUBSET_ROWS_PER_ROUND, _QUICK_ROUNDS = 40, 50, 2
_ROUTES_PER_STOP = 40
# In means of the duals that column generation starts near.
_LEEWAYS = (0.05, 0.25)


class Certificate(NamedTuple):
    """A bound from exact pricing, with the legs' prices and the kinds' levels that prove it."""

    bound: float
    prices: list[Floats]
    levels: Floats
    cuts: Cuts
    tolls: Tolls | None = None


def charge(pricers: list[Pricing], tolls: Tolls | None) -> None:
    """Only the plain labelling can, and there are no tolls unless all kinds use it."""
    for pricer in pricers:
        if tolls is not None and isinstance(pricer, Pricer):
            pricer.charge(tolls)


class Generation:
    def __init__(
        self, partition: Partition, pricers: list[Pricing], goal: Goal, start: Routes
    ) -> None:
        self.partition, self.pricers, self.goal = partition, pricers, goal
        cutoff = goal.cutoff()
        self.master = Master(partition, cutoff)
        start = Routes.joined([partition.skips, start])
        self.master.add_routes(start[start.cost <= 2 * cutoff])
        self.certificate: Certificate | None = None
        self._costs = [np.where(p.cost <= cutoff, p.cost, inf) for p in pricers]
        self._takes_tolls = all(isinstance(pricer, Pricer) for pricer in pricers)

    def run_until_feasible(self) -> Certificate | None:
        """Stops as soon as the linear program has a solution, or is shown to have none."""
        self._converge(Effort.EXACT, until_feasible=True)
        return self.certificate

    def start_near(self, duals: Floats) -> None:
        """Collects routes under caps just above these duals, which keep the first from swinging."""
        for leeway in _LEEWAYS:
            self.master.cap_duals(np.maximum(duals + leeway * np.abs(duals).mean(), 0.0))
            self._converge(Effort.QUICK)
        self.master.cap_duals(np.full(len(duals), inf))

    def run(self, *, with_cuts: bool) -> Certificate | None:
        """Returns the best bound, or `None` if pricing never fitted in memory."""
        while True:
            before = self.certificate.bound if self.certificate else -inf
            if with_cuts:
                solution = self._converge(Effort.QUICK)
                while not self._settled() and self._cut(solution):
                    solution = self._converge(Effort.QUICK)
            solution = self._converge(Effort.EXACT)
            if not with_cuts or self.certificate is None or self._settled():
                return self.certificate
            has_risen = self.certificate.bound - before >= 0.05 * (self.goal.cutoff() - before)
            if not has_risen or self._takes_tolls or not self._cut(solution):
                return self.certificate

    def strengthen(self) -> float:
        """Adds a round of subset-row cuts, and returns the share of the gap that it closes."""
        if self.certificate is None or not self._takes_tolls:
            return 0.0
        before, solution = self.certificate.bound, self.master.solve()
        for _ in range(_QUICK_ROUNDS):
            cuts = subset_row_cuts(solution.routes, solution.shares, _SUBSET_ROWS_PER_ROUND)
            self.master.drop_slack_cuts(solution)
            self.master.add_cuts(cuts)
            self._cut(solution)
            solution = self._converge(Effort.QUICK)
        self._converge(Effort.EXACT)
        gap = self.goal.cutoff() - before
        return (self.certificate.bound - before) / gap if gap > 0 else 0.0

    def _settled(self) -> bool:
        return (self.certificate.bound if self.certificate else 0.0) >= self.goal.cutoff()

    def _is_close(self, solution: Solution) -> bool:
        """Whether more pricing could close only a sliver of the gap."""
        if self.certificate is None or not solution.complete:
            return False
        gap = min(self.goal.cutoff() - solution.objective, 0.1 * solution.objective)
        return solution.objective - self.certificate.bound < 0.05 * gap

    def _cut(self, solution: Solution) -> bool:
        flow = solution.routes.flow(solution.shares)
        cuts = capacity_cuts(self.partition.demand, flow, _CUTS_PER_ROUND)
        if len(cuts):
            self.master.add_cuts(cuts)
        return len(cuts) > 0

    def _converge(self, most: Effort, *, until_feasible: bool = False) -> Solution:
        """Pricing tries harder once it finds few routes, and less hard while it finds many."""
        effort, stops = Effort.GLANCE, self.master.stops
        solution = self._solve()
        while not (self._settled() or (solution.complete and until_feasible)):
            found, exact = self._price(solution.duals, effort)
            routes = self._improving(found, solution.duals)
            if exact and (not len(routes) or self._is_close(solution)):
                break
            if len(routes):
                self._drop_dearest_routes(solution.duals)
                self.master.add_routes(routes)
                solution = self._solve()
            if len(routes) >= _FEW_ROUTES * stops:
                effort = Effort(max(effort - (len(routes) >= _MANY_ROUTES * stops), 0))
            elif effort < most:
                effort = Effort(effort + 1)
            elif most < Effort.EXACT or not len(routes):
                break
        return solution

    def _solve(self) -> Solution:
        solution = self.master.solve()
        if solution.complete and solution.integral and solution.objective < self.goal.cutoff():
            self.goal.offer(self.partition.plan(solution.chosen))
        return solution

    def _improving(self, routes: Routes, duals: Duals) -> Routes:
        # What the master's own routes seem to gain is CBC's inexactness.
        noise = -2 * self._gains(self.master.routes, duals).min(initial=0)
        return routes[self._gains(routes, duals) < -max(self.master.tolerance, noise)]

    def _price(self, duals: Duals, effort: Effort) -> tuple[Routes, bool]:
        legs = self.master.cuts.leg_prices(duals.cut) - (duals.node[:, None] + duals.node) / 2
        prices = [cost + legs for cost in self._costs]
        tolls = tolls_of(self.master.cuts, duals.cut)
        charge(self.pricers, tolls)
        priced = [
            pricer.price(own, effort, float(duals.kind[pricer.kind]))
            for pricer, own in zip(self.pricers, prices, strict=True)
        ]
        skips = self.partition.skips
        skipping = self.master.reduced_costs(skips, duals).min(initial=inf)
        least = np.array([*(result.least for result in priced), skipping])
        estimate, levels = self.master.certify(duals, least)
        exact = all(result.exact for result in priced)
        if exact and (self.certificate is None or estimate > self.certificate.bound):
            binding = self.master.cuts[duals.cut < 0]
            self.certificate = Certificate(estimate, prices, levels, binding, tolls)
            self.goal.raise_bound(min(estimate, self.goal.cutoff()))
        return Routes.joined([skips, *(result.routes for result in priced)]), exact

    def _gains(self, routes: Routes, duals: Duals) -> Floats:
        return self.master.reduced_costs(routes, duals) - duals.kind[routes.kind]

    def _drop_dearest_routes(self, duals: Duals) -> None:
        if len(self.master.routes) > _ROUTES_PER_STOP * self.master.stops + 500:
            gains = self._gains(self.master.routes, duals)
            self.master.keep_routes(gains <= max(np.median(gains), 10 * self.master.tolerance))
