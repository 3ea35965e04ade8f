"""The route model: column generation for a bound, then enumeration of the routes within the gap."""

from dataclasses import replace
from math import inf

import numpy as np

from combiroute.routing.evaluation.evaluator import evaluate
from combiroute.routing.evaluation.reports import Evaluation
from combiroute.routing.exact.common.claims import TooLargeError
from combiroute.routing.exact.common.demand import demand_of
from combiroute.routing.exact.common.kinds import Kind, ceiling
from combiroute.routing.exact.common.places import scaled
from combiroute.routing.exact.common.proof import Goal
from combiroute.routing.exact.common.routes import NO_RELOAD, Routes
from combiroute.routing.exact.lp.cuts import Cuts
from combiroute.routing.exact.route_model.detailed import pricing as detailed
from combiroute.routing.exact.route_model.detailed.pricing import DetailedPricer
from combiroute.routing.exact.route_model.effort import Pricing
from combiroute.routing.exact.route_model.gap import close_gap, from_all_routes
from combiroute.routing.exact.route_model.generation import Generation, charge
from combiroute.routing.exact.route_model.graphs import graph_of, tolls_of
from combiroute.routing.exact.route_model.master import Partition
from combiroute.routing.exact.route_model.pricing import Pricer, nearest_neighbours
from combiroute.routing.model.arrays import Floats
from combiroute.routing.model.problem import Objective

MAX_STOPS = 400
MAX_LEGS = 4_000_000


class RouteModel:
    """Answers any number of questions about one problem, each from the routes of the last.

    A `loose` model limits one load of each vehicle. It prices far faster, and gives only bounds.
    """

    def __init__(self, kinds: list[Kind], start: Evaluation, *, loose: bool = False) -> None:
        self.loose = loose
        self.kinds, self.problem = kinds, kinds[0].problem
        stops = len(self.problem.stops)
        if stops > MAX_STOPS:
            raise TooLargeError(f"it has {stops:,} stops, and the model takes {MAX_STOPS}")
        if len(kinds) * stops**2 > MAX_LEGS:
            raise TooLargeError(f"it has {len(kinds):,} kinds of vehicle for {stops:,} stops")
        self._demand = demand_of(self.problem)
        self._neighbours = [nearest_neighbours(kind.distance) for kind in kinds]
        # From the last question in which routes had their costs, and the last in which not.
        self._known = {False: _routes_of(start, kinds), True: Routes.none(stops)}

    def minimise(
        self,
        goal: Goal,
        skip_cost: Floats,
        latest_end: float = inf,
        *,
        free_routes: bool = False,
        budget_share: Floats | None = None,
        relaxed: bool = False,
        duals: Floats | None = None,
    ) -> float:
        """Returns a bound on plans that end by `latest_end`, which is the cutoff if all went well.

        Routes cost what their kind says, or nothing. If `relaxed`, the only question is whether
        the linear program rules out every plan. `duals` are a guess at the stops'.
        """
        indices = range(len(self.kinds))
        pricers = [self._pricer(index, latest_end, free=free_routes) for index in indices]
        partition = Partition(self.kinds, self._demand, skip_cost, budget_share)
        dearest = [scaled(kind.dearest(kind.fixed_cost), not free_routes) for kind in self.kinds]
        most = ceiling(self.kinds, dearest, skip_cost)

        def attempt(goal: Goal) -> float:
            charge(pricers, tolls_of(Cuts.empty(len(skip_cost) + 1), np.empty(0)))
            bound = None if self.loose else from_all_routes(partition, pricers, goal)
            if bound is not None:
                return bound
            generation = Generation(
                partition, pricers, goal, self._start(latest_end, free=free_routes)
            )
            if duals is not None:
                generation.start_near(duals)
            if relaxed:
                certificate = generation.run_until_feasible()
            else:
                # Cuts pay by closing in on a known plan.
                certificate = generation.run(with_cuts=goal.cutoff() < most)
            routes = generation.master.routes
            self._known[free_routes] = routes[routes.kind < len(self.kinds)]
            if certificate is None and (relaxed or goal.cutoff() <= 0):
                return 0.0
            if certificate is None:
                raise TooLargeError("its routes are too long to be priced within the memory cap")
            if relaxed or self.loose or certificate.bound >= goal.cutoff():
                return min(certificate.bound, goal.cutoff())
            return close_gap(generation)

        return goal.pursue(most, attempt)

    def _pricer(self, index: int, latest_end: float, *, free: bool) -> Pricing:
        """The plain labelling is far quicker. For a kind that is not plain, it is a relaxation."""
        kind = self.kinds[index]
        if not (kind.is_plain or self.loose or len(self.problem.stops) > detailed.MAX_STOPS):
            return DetailedPricer(kind, index, latest_end, free=free)
        graph = graph_of(kind, latest_end, loose=self.loose)
        return Pricer(
            graph._replace(cost=scaled(graph.cost, not free)), index, self._neighbours[index]
        )

    def _start(self, latest_end: float, *, free: bool) -> Routes:
        known = self._known[False]
        if free:
            known = Routes.joined([known, self._known[True]])
            known = replace(known, cost=np.zeros(len(known)))
        return known[known.end <= latest_end]


def _routes_of(start: Evaluation, kinds: list[Kind]) -> Routes:
    problem = kinds[0].problem
    kind_of = {vehicle: index for index, kind in enumerate(kinds) for vehicle in kind.members}
    parts = [Routes.none(len(problem.stops))]
    # The problem's fixed costs may have been shrunk since the plan was evaluated.
    plan = evaluate(problem, start.plan)
    for route, report in zip(plan.plan, plan.routes, strict=True):
        cost = report.cost if problem.objective is Objective.COST else report.distance
        figures = (
            np.array([kind_of[route.vehicle]]),
            np.array([cost]),
            np.array([report.end or 0.0]),
        )
        places = [[dict(route.reloads).get(stop, NO_RELOAD) for stop in route.stops]]
        reloads = np.array(places, np.int32) if route.reloads else None
        parts.append(Routes(parts[0].depot, np.array([route.stops], np.int16), *figures, reloads))
    return Routes.joined(parts)
