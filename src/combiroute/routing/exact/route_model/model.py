"""The route model: column generation for a bound, then enumeration of the routes within the gap."""

from dataclasses import replace
from math import inf

import numpy as np

from combiroute.routing.evaluation.reports import Evaluation
from combiroute.routing.exact.common.claims import TooLargeError
from combiroute.routing.exact.common.demand import demand_of
from combiroute.routing.exact.common.kinds import Kind, ceiling
from combiroute.routing.exact.common.proof import Goal
from combiroute.routing.exact.common.routes import Routes
from combiroute.routing.exact.lp.cuts import Cuts
from combiroute.routing.exact.route_model.generation import Certificate, Generation
from combiroute.routing.exact.route_model.graphs import graph_of
from combiroute.routing.exact.route_model.kernels.fronts import Completions
from combiroute.routing.exact.route_model.kernels.labels import Graph
from combiroute.routing.exact.route_model.master import Partition
from combiroute.routing.exact.route_model.partitioning import best_partition
from combiroute.routing.exact.route_model.pricing import Pricer, nearest_neighbours
from combiroute.routing.model.arrays import Floats
from combiroute.routing.model.problem import Objective

MAX_STOPS = 200
LISTABLE_STOPS = 13
MAX_LEGS = 4_000_000
MAX_ROUTES = 1_000_000
# Labels for the first try at the whole gap, and for any later one.
FEW_LABELS, MANY_LABELS = 2**18, 2**22
_GAP_GROWTH = 1.5
_FEW_ROUTES = 3_000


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
        self._known = _routes_of(start, kinds)

    def minimise(
        self,
        goal: Goal,
        skip_cost: Floats,
        latest_end: float = inf,
        *,
        free_routes: bool = False,
        budget_share: Floats | None = None,
        relaxed: bool = False,
    ) -> float:
        """Returns a bound on plans that end by `latest_end`, which is the cutoff if all went well.

        Routes cost what their kind says, or nothing. If `relaxed`, the only question is whether
        the linear program rules out every plan.
        """
        graphs = [graph_of(kind, latest_end, loose=self.loose) for kind in self.kinds]
        if free_routes:
            graphs = [g._replace(cost=np.where(np.isfinite(g.cost), 0.0, inf)) for g in graphs]
        pricers = [Pricer(g, index, self._neighbours[index]) for index, g in enumerate(graphs)]
        partition = Partition(self.kinds, self._demand, skip_cost, budget_share)

        most = ceiling(self.kinds, [*map(_dearest_legs, graphs)], skip_cost)

        def attempt(goal: Goal) -> float:
            bound = None if self.loose else _from_all_routes(partition, pricers, goal)
            if bound is not None:
                return bound
            generation = Generation(partition, pricers, goal, self._start(graphs, latest_end))
            if relaxed:
                certificate = generation.run_until_feasible()
            else:
                # Cuts pay by closing in on a known plan.
                certificate = generation.run(with_cuts=goal.cutoff() < most)
            routes = generation.master.routes
            self._known = routes[routes.kind < len(self.kinds)]
            if certificate is None and (relaxed or goal.cutoff() <= 0):
                return 0.0
            if certificate is None:
                raise TooLargeError("its routes are too long to be priced within the memory cap")
            if relaxed or self.loose or certificate.bound >= goal.cutoff():
                return min(certificate.bound, goal.cutoff())
            return _close_gap(partition, pricers, certificate, goal)

        return goal.pursue(most, attempt)

    def _start(self, graphs: list[Graph], latest_end: float) -> Routes:
        start = self._known[self._known.end <= latest_end]
        if self.problem.objective is not Objective.MAKESPAN:
            return start
        # The last question may have been about other costs.
        costs = np.array([graph.cost for graph in graphs])
        costs[:, -1, -1] = 0.0
        return replace(start, cost=costs[start.kind[:, None], *start.legs()].sum(axis=1))


def _from_all_routes(partition: Partition, pricers: list[Pricer], goal: Goal) -> float | None:
    """Spares a very small problem the pricing. Returns `None` if the routes are too many."""
    stops = len(partition.skip_cost)
    if stops > LISTABLE_STOPS:
        return None
    costs = [pricer.graph.cost for pricer in pricers]
    ends = [pricer.completions(cost) for pricer, cost in zip(pricers, costs, strict=True)]
    at_cost = Certificate(0.0, costs, np.zeros(len(pricers)), Cuts.empty(stops + 1))
    routes = _enumerate(pricers, at_cost, ends, goal.cutoff(), FEW_LABELS // 4)
    return None if routes is None else best_partition(partition, routes, at_cost.cuts, goal)


def _close_gap(
    partition: Partition, pricers: list[Pricer], certificate: Certificate, goal: Goal
) -> float:
    """Takes the whole gap at once if it holds few routes, and else in widening steps.

    A plan below `target` has only routes whose reduced cost is within `target - bound`, so the
    best partition of those routes either is the optimum or raises the bound to `target`.
    """
    ends = [p.completions(prices) for p, prices in zip(pricers, certificate.prices, strict=True)]
    base = bound = certificate.bound

    def within(target: float, labels: int) -> Routes | None:
        return _enumerate(pricers, certificate, ends, target - base, labels)

    def best_of(routes: Routes, target: float) -> float:
        capped = replace(goal, cutoff=lambda: min(goal.cutoff(), target))
        return best_partition(partition, routes, certificate.cuts, capped)

    target = goal.cutoff()
    if not 0 < base < target / 1.1 and (routes := within(target, FEW_LABELS)) is not None:
        return max(bound, best_of(routes, target))
    gap, listed = min((target - base) / _GAP_GROWTH, 0.005 * base if base > 0 else inf), 0
    while bound < goal.cutoff():
        target = base + gap if base + 1.2 * gap < goal.cutoff() else goal.cutoff()
        if (routes := within(target, MANY_LABELS)) is None:
            break
        if (reached := best_of(routes, target)) < min(target, goal.cutoff()):
            break
        # Wider steps are safe while routes are few, or once nearly all of them are listed.
        is_easy = len(routes) < max(_FEW_ROUTES, 1.5 * listed)
        bound, gap, listed = max(bound, reached), gap * _GAP_GROWTH ** (1 + is_easy), len(routes)
    return bound


def _enumerate(
    pricers: list[Pricer],
    certificate: Certificate,
    completions: list[Completions | None],
    gap: float,
    most_labels: int,
) -> Routes | None:
    parts: list[Routes] = []
    for kind, (pricer, ends) in enumerate(zip(pricers, completions, strict=True)):
        if ends is None:
            return None
        ends = ends._replace(limit=float(certificate.levels[kind] + gap))
        routes = pricer.enumerate(certificate.prices[kind], ends, most_labels)
        if routes is None or sum(map(len, parts)) + len(routes) > MAX_ROUTES:
            return None
        parts.append(routes)
    return Routes.joined(parts)


def _dearest_legs(graph: Graph) -> Floats:
    """The legs' costs, with the longest possible wait charged to those that end a route."""
    legs = graph.cost.copy()
    legs[:, -1] += graph.waiting_cost * graph.windows["opens"].max(initial=0.0)
    return legs


def _routes_of(plan: Evaluation, kinds: list[Kind]) -> Routes:
    depot = len(kinds[0].problem.stops)
    kind_of = {vehicle: index for index, kind in enumerate(kinds) for vehicle in kind.members}
    parts = [Routes.none(depot)]
    for route in plan.routes:
        kind = kinds[index := kind_of[route.vehicle]]
        cost = route.cost if kind.problem.objective is Objective.COST else route.distance
        path, end = np.array([route.stops], np.int16), route.end or 0.0
        parts.append(Routes(depot, path, np.array([index]), np.array([cost]), np.array([end])))
    return Routes.joined(parts)
