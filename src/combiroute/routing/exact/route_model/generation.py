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

# How far pricing leans towards the best duals so far (Wentges 1997).
SMOOTHING = 0.7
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
        self.master = Master(partition, cutoff, elementary=False)
        start = Routes.joined([partition.skips, start])
        self.master.add_routes(start[start.cost <= 2 * cutoff])
        self.certificate: Certificate | None = None
        self._costs = [np.where(p.cost <= cutoff, p.cost, inf) for p in pricers]
        self._centre: tuple[float, Duals] | None = None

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
        solution = self._converge(Effort.EXACT)
        while with_cuts and self.certificate and not self._settled() and self._cut(solution):
            before = self.certificate.bound
            solution = self._converge(Effort.QUICK)
            while not self._settled() and self._cut(solution):
                solution = self._converge(Effort.QUICK)
            solution = self._converge(Effort.EXACT)
            if self.certificate.bound - before < 0.05 * (self.goal.cutoff() - before):
                break
        return self.certificate

    def strengthen(self) -> bool:
        """Adds a round of subset-row cuts, and says whether more of them are worth trying."""
        if self.certificate is None or not all(isinstance(p, Pricer) for p in self.pricers):
            return False
        before, solution = self.certificate.bound, self.master.solve()
        for _ in range(_QUICK_ROUNDS):
            cuts = subset_row_cuts(solution.routes, solution.shares, _SUBSET_ROWS_PER_ROUND)
            self.master.drop_slack_cuts(solution)
            self.master.add_cuts(cuts)
            self._cut(solution)
            self._centre = None
            solution = self._converge(Effort.QUICK)
        self._converge(Effort.EXACT)
        return self.certificate.bound - before > 0.02 * (self.goal.cutoff() - before)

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
            self._centre = None
        return len(cuts) > 0

    def _converge(self, most: Effort, *, until_feasible: bool = False) -> Solution:
        while True:
            solution = self.master.solve()
            if solution.complete and solution.integral and solution.objective < self.goal.cutoff():
                self.goal.offer(self.partition.plan(solution.chosen))
            if solution.complete and until_feasible:
                return solution
            routes = self._improving_routes(solution.duals, most)
            if routes is None or (most is Effort.EXACT and self._is_close(solution)):
                return solution
            self._drop_dearest_routes(solution.duals)
            self.master.add_routes(routes)

    def _improving_routes(self, duals: Duals, most: Effort) -> Routes | None:
        attempts = [(duals, effort) for effort in Effort if effort <= most]
        if self._centre is not None:
            attempts.insert(0, (duals.towards(self._centre[1], SMOOTHING), Effort.GLANCE))
        for point, effort in attempts:
            if self._settled():
                break
            routes, exact = self._price(point, effort)
            # What the master's own routes seem to gain is CBC's inexactness.
            noise = max(
                self.master.tolerance, -2 * self._gains(self.master.routes, duals).min(initial=0)
            )
            routes = routes[self._gains(routes, duals) < -noise]
            if len(routes):
                return routes
            if exact and point is duals:
                break
        return None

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
        if self._centre is None or estimate > self._centre[0]:
            self._centre = estimate, duals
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
