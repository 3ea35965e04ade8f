"""The true answer to a small problem, by trying every route and every way to share the stops.

This is a second reading of the rules. It uses a problem's raw fields and none of the product's
logic, so that a fault there cannot hide by being here too. It suits up to 7 stops, or 5
if vehicles reload.
"""

from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

from combiroute.routing.model.plan import Route
from tests.support.brute_force_routes import Driver
from tests.support.brute_force_times import within


@dataclass(frozen=True)
class Optimum:
    """`value`, `distance` and `plan` are `None` if no plan keeps every rule.

    `distance` is the least among the plans of optimal value, which is makespan's tie-break.
    `most_served` counts the required stops in the best partial plan, and `servable` holds the
    stops that are on at least one valid route.
    """

    value: float | None
    distance: float | None
    plan: tuple[Route, ...] | None
    most_served: int
    servable: frozenset[int]

    @property
    def feasible(self):
        return self.value is not None


class _Part(NamedTuple):
    """Some routes, and what they add up to in the objective before penalties."""

    value: float
    distance: float
    routes: tuple


def optimum(problem):
    options = [_best_routes(problem, index) for index in range(len(problem.vehicles))]
    locked = {stop for vehicle in problem.vehicles for stop in vehicle.locked_stops}
    optional = {stops: price for stops, price in _penalties(problem) if locked.isdisjoint(stops)}
    required = set(range(len(problem.stops))).difference(*optional)
    partial = _share_out(problem, options, may_idle=lambda vehicle: True)
    most_served = max(len(served & required) for served in partial)
    servable = frozenset().union(*partial)

    complete = _share_out(
        problem, options, lambda vehicle: not (problem.use_all_vehicles or vehicle.locked_stops)
    )
    plans = [
        part._replace(value=part.value + sum(optional[s] for s in optional if not s <= served))
        for served, parts in complete.items()
        if required <= served
        for part in parts
    ]
    if not plans:
        return Optimum(None, None, None, most_served, servable)
    value = min(plan.value for plan in plans)
    best = min((p for p in plans if within(p.value, value)), key=lambda plan: plan.distance)
    return Optimum(value, best.distance, best.routes, most_served, servable)


def check_route(problem, vehicle, stops, reloads=()):
    """The `Tour` if the vehicle (an index) can serve these stops in this order, else `None`.

    `reloads` has, for each, the stop that it follows and its location.
    """
    return Driver(problem, vehicle).tour(stops, reloads)


def _penalties(problem):
    """The sets of stops that may be skipped, each with its price."""
    for index, stop in enumerate(problem.stops):
        if stop.penalty is not None:
            yield frozenset({index}), stop.penalty
    for shipment in problem.shipments:
        if shipment.penalty is not None:
            yield frozenset({shipment.pickup, shipment.delivery}), shipment.penalty


def _best_routes(problem, index):
    """For each set of stops, the routes that no other beats in both value and distance."""
    driver = Driver(problem, index)
    found = {}
    for walk in driver.walks():
        rivals = found.get(served := frozenset(walk.stops), [])
        value = driver.least_value(walk)
        if any(rival.value <= value and rival.distance <= walk.distance for rival in rivals):
            continue
        for tour in driver.finish(walk):
            route = Route(index, walk.stops, reloads=walk.reloads)
            part = _Part(tour.value(problem.objective), tour.distance, (route,))
            found[served] = rivals = _undominated([*rivals, part])
    return found


def _undominated(parts):
    kept = []
    for part in sorted(parts):
        if not kept or part.distance < kept[-1].distance:
            kept.append(part)
    return kept


def _share_out(problem, options, may_idle):
    """The best ways to serve each set of stops, giving each copy of a vehicle one route or none."""
    combine = max if problem.objective == "makespan" else sum
    plans = {frozenset(): [_Part(0.0, 0.0, ())]}
    for vehicle, routes in zip(problem.vehicles, options, strict=True):
        for _ in range(min(vehicle.count, len(problem.stops) + 1)):
            grown = {s: list(parts) for s, parts in plans.items()} if may_idle(vehicle) else {}
            for served, stops in product(plans, routes):
                if served.isdisjoint(stops):
                    grown.setdefault(served | stops, []).extend(
                        _Part(
                            combine((a.value, b.value)),
                            a.distance + b.distance,
                            a.routes + b.routes,
                        )
                        for a, b in product(plans[served], routes[stops])
                    )
            plans = {served: _undominated(parts) for served, parts in grown.items()}
    return plans
