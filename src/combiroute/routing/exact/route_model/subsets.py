"""Settles a very small problem by dynamic programming over the sets of stops.

No linear program takes part, so the proof is as exact with a penalty of 1e15 as with one of 10.
"""

from math import inf
from typing import NamedTuple

import numpy as np

from combiroute.routing.exact.common.claims import TooLargeError
from combiroute.routing.exact.common.kinds import Kind, penalties, plan_of
from combiroute.routing.exact.common.proof import Proof
from combiroute.routing.exact.common.routes import Routes
from combiroute.routing.exact.common.value import Value, fixed_cost
from combiroute.routing.exact.route_model.detailed.pricing import NO_BUDGET, DetailedPricer
from combiroute.routing.exact.route_model.kernels.subsets import Cover, add_vehicle
from combiroute.routing.exact.route_model.rest import least_rest
from combiroute.routing.model.arrays import Floats, Ints
from combiroute.routing.model.plan import Plan
from combiroute.routing.model.problem import TOLERANCE, Objective

MAX_STOPS = 16
MAX_LABELS = 2**21
# Each vehicle keeps its choice for every set.
_MAX_CHOICES = 2**23


class _Vehicle(NamedTuple):
    """`route` has, by set of stops, its row in `routes`."""

    routes: Routes
    route: Ints
    taken: Ints


class _Fleet:
    """The best plan for each set of stops, of those that end by `end`.

    It is the cheapest, if it keeps within `budget`. Without one, it is the one that ends first.
    """

    def __init__(self, kinds: list[Kind], end: float, budget: Floats | None, labels: int) -> None:
        self.kinds, self.vehicles, sets = kinds, list[_Vehicle](), 2 ** len(kinds[0].problem.stops)
        self.cover = Cover(np.zeros(sets), np.full(sets, inf), np.zeros(sets, np.int64))
        self.cover.travel[0], latest = 0.0, budget is None
        for index, kind in enumerate(kinds):
            pricer = DetailedPricer(kind, index, end, free=latest, end_cost=float(latest))
            own = NO_BUDGET if budget is None else budget - kind.fixed_cost
            if (routes := pricer.list_all(own, labels)) is None:
                raise TooLargeError("its routes are too many to be listed within the memory cap")
            self._add(kind, routes, latest)

    def _add(self, kind: Kind, routes: Routes, latest: bool) -> None:
        sets = ((routes.paths < routes.depot) << routes.paths.astype(np.int64)).sum(axis=1)
        costs, route = np.full_like(self.cover.travel, inf), np.zeros_like(self.cover.taken)
        costs[sets], route[sets] = routes.cost, np.arange(len(routes))
        for _ in range(min(kind.count, routes.depot + kind.must_drive)):
            before = self.cover
            at_home = np.full_like(costs, inf) if kind.must_drive else before.travel.copy()
            self.cover = Cover(before.fixed.copy(), at_home, np.zeros_like(route))
            add_vehicle(before, costs, kind.fixed_cost, latest, self.cover)
            if not self.cover.taken.any():
                break
            self.vehicles.append(_Vehicle(routes, route, self.cover.taken))
            if len(self.vehicles) * len(route) > _MAX_CHOICES:
                raise TooLargeError("it has too many kinds of vehicle")

    def values(self) -> dict[int, Value]:
        """By set of stops that a plan may serve."""
        prices = penalties(self.kinds[0].problem)
        required = sum(1 << int(stop) for stop in np.flatnonzero(np.isinf(prices)))
        sets, by_stop = np.flatnonzero(np.isfinite(self.cover.travel)), prices.tolist()
        return {
            stops: Value.of(
                self.cover.fixed[stops],
                self.cover.travel[stops],
                *(price for stop, price in enumerate(by_stop) if not stops >> stop & 1),
            )
            for stops in sets[sets & required == required].tolist()
        }

    def plan(self, stops: int) -> Plan:
        parts = [Routes.none(len(self.kinds[0].problem.stops))]
        for vehicle in reversed(self.vehicles):
            if own := int(vehicle.taken[stops]):
                parts.append(vehicle.routes[vehicle.route[[own]]])
                stops ^= own
        return plan_of(self.kinds, Routes.joined(parts).listed())


def best_by_subsets(kinds: list[Kind], proof: Proof, labels: int = MAX_LABELS) -> None:
    # Only plans that are worse than the known one are left out.
    most, latest = proof.value * (1 + TOLERANCE), proof.problem.objective is Objective.MAKESPAN
    if latest:
        fleet = _Fleet(kinds, most, None, labels)
    else:
        fleet = _Fleet(
            kinds, inf, _budget(most, least_rest(kinds, penalties(proof.problem))), labels
        )
    values = fleet.values()
    if not values:
        proof.raise_bound(inf)
        return
    best = min(values, key=values.__getitem__)
    proof.offer(plan := fleet.plan(best))
    # The sum of the fixed costs was rounded, by more than the travel's tolerance if they are huge.
    fixed = [fixed_cost(proof.problem, proof.problem.vehicles[route.vehicle]) for route in plan]
    proof.raise_bound(*Value.of(*values[best], *fixed, -fleet.cover.fixed[best]))
    if latest and proof.settled:
        ties = [stops for stops, value in values.items() if not proof.is_worse(value)]
        _break_tie(kinds, proof, ties, fleet.cover.travel)


def _budget(most: float, rest: Floats) -> Floats:
    return np.subtract(most, rest, out=np.full_like(rest, -inf), where=np.isfinite(rest))


def _break_tie(kinds: list[Kind], proof: Proof, ties: list[int], makespans: Floats) -> None:
    """The least distance for each set of stops that has the best value, at its own makespan."""
    least = proof.distance
    rest = least_rest(kinds, np.where(np.isinf(penalties(proof.problem)), inf, 0.0))
    for end in sorted(set(makespans[ties].tolist())):
        fleet = _Fleet(kinds, end, _budget(least * (1 + TOLERANCE), rest), MAX_LABELS)
        distances = fleet.cover.travel
        best = min((stops for stops in ties if makespans[stops] == end), key=distances.__getitem__)
        if distances[best] < least:
            proof.offer(fleet.plan(best))
            least = float(distances[best])
    proof.bound_distance(least)
