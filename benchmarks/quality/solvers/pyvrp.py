"""PyVRP with its penalties fitted to runs of seconds. It runs on one thread."""

import time

import numpy as np
import pyvrp
from pyvrp.constants import MAX_VALUE

from benchmarks.quality.runs import Run
from benchmarks.quality.solvers import Answer, Solve
from benchmarks.quality.solvers.bisection import shortest_shift
from benchmarks.quality.solvers.integers import FOREVER, IntegerModel
from combiroute.routing.model.plan import Plan, Route
from combiroute.routing.model.problem import Problem

_INFEASIBLE_COST = 2**63 - 1


def prepare(problem: Problem, run: Run) -> Solve:
    model = IntegerModel(problem)
    data, params = _data(model), pyvrp.SolveParams(penalty=_penalties(model))

    def solve(deadline: float) -> Answer:
        if model.makespan:
            return Answer(shortest_shift(model, _Probe(problem, data, run.seed), deadline))
        result = pyvrp.solve(
            data, lambda _: time.monotonic() >= deadline, run.seed, False, params=params
        )
        return Answer(_plan(problem, result.best) if result.is_feasible() else ())

    return solve


def _penalties(model: IntegerModel) -> pyvrp.PenaltyParams:
    """The defaults start at 50,000 a unit, and take tens of thousands of iterations to come down.

    These start where a typical load or travel time in excess costs as much as a leg.
    """
    loads = np.maximum(model.deliveries, model.pickups).mean(axis=0)
    start = ((model.leg_cost / loads).tolist(), model.leg_cost / max(1, model.times[0].mean()), 1)

    class Penalties(pyvrp.PenaltyParams):
        def midpoint_penalties(self, _data: pyvrp.ProblemData) -> tuple[list[float], float, float]:
            return start

    return Penalties(solutions_between_updates=50)


class _Probe(pyvrp.IteratedLocalSearchCallbacks):
    """Carries the search on from where the last probe left it, until it is feasible.

    The default penalties suit this, as they put feasibility first.
    """

    def __init__(self, problem: Problem, data: pyvrp.ProblemData, seed: int) -> None:
        self._problem, self._data, self._seed = problem, data, seed
        self._current: pyvrp.Solution | None = None

    def on_iteration(self, current: pyvrp.Solution, *_: object) -> None:
        self._current = current

    def __call__(self, shift: int, deadline: float) -> Plan:
        def stop(best_cost: int) -> bool:
            return best_cost < _INFEASIBLE_COST or time.monotonic() >= deadline

        types = [kind.replace(shift_duration=shift) for kind in self._data.vehicle_types()]
        data, start = self._data.replace(vehicle_types=types), None
        if self._current is not None:
            plan = _plan(self._problem, self._current)
            routes = [pyvrp.Route(data, list(r.stops), r.vehicle) for r in plan]
            start = pyvrp.Solution(data, routes)
        self._seed += 1
        params = pyvrp.SolveParams(pyvrp.IteratedLocalSearchParams(callbacks=self))
        result = pyvrp.solve(data, stop, self._seed, False, params=params, initial_solution=start)
        if not result.is_feasible():
            return ()
        self._current = result.best
        return _plan(self._problem, result.best)


def _data(model: IntegerModel) -> pyvrp.ProblemData:
    depots = sorted({kind.depot for kind in model.types})
    clients = [
        pyvrp.Client(
            model.locations[stop],
            model.deliveries[stop].tolist(),
            model.pickups[stop].tolist(),
            model.service[stop],
            **_window(*model.windows[stop]),
            release_time=model.releases[stop],
            prize=model.prizes[stop] or 0,
            required=model.prizes[stop] is None,
        )
        for stop in model.lone_stops
    ]
    shipments = [
        pyvrp.Shipment(
            model.locations[shipment.pickup],
            model.locations[shipment.delivery],
            *model.windows[shipment.pickup],
            model.service[shipment.pickup],
            *model.windows[shipment.delivery],
            model.service[shipment.delivery],
            model.pickups[shipment.pickup].tolist(),
        )
        for shipment in model.problem.shipments
    ]
    profiles = list(dict.fromkeys((kind.profile, kind.barred) for kind in model.types))
    types = [
        pyvrp.VehicleType(
            kind.count,
            kind.capacity,
            start_depot=depots.index(kind.depot),
            end_depot=depots.index(kind.depot),
            fixed_cost=kind.fixed_cost,
            unit_distance_cost=kind.distance_cost,
            profile=profiles.index((kind.profile, kind.barred)),
            reload_depots=[depots.index(kind.depot)] if kind.reloads else [],
            **_window(kind.earliest, kind.latest),
            **({} if kind.longest == FOREVER else {"shift_duration": kind.longest}),
        )
        for kind in model.types
    ]
    points = model.problem.network.coordinates
    points = [(0, 0)] * len(model.distances) if points is None else points
    return pyvrp.ProblemData(
        [pyvrp.Location(x, y) for x, y in points],
        clients,
        [pyvrp.Depot(location) for location in depots],
        types,
        [_without(model.distances, barred) for _, barred in profiles],
        [model.times[profile] for profile, _ in profiles],
        shipments=shipments,
    )


def _without(distances: np.ndarray, barred: tuple[int, ...]) -> np.ndarray:
    """Keeps a vehicle from these locations, in the way that PyVRP's own reader does."""
    if barred:
        distances = distances.copy()
        distances[barred, :] = distances[:, barred] = MAX_VALUE
        np.fill_diagonal(distances, 0)
    return distances


def _window(opens: int, closes: int) -> dict[str, int]:
    """Left at its default when open, which lets PyVRP skip its time checks."""
    return {"tw_early": opens} | ({} if closes == FOREVER else {"tw_late": closes})


def _plan(problem: Problem, solution: pyvrp.Solution) -> Plan:
    """No set has both shipments and other stops, so a client's index is its stop's."""
    plan = []
    for route in solution.routes():
        stops, reloads = [], {}
        for visit in route:
            if visit.is_client():
                stops.append(visit.idx)
            elif visit.is_shipment():
                shipment = problem.shipments[visit.idx]
                stops.append(shipment.pickup if visit.is_pickup() else shipment.delivery)
            elif stops:
                reloads[stops[-1]] = problem.vehicles[route.vehicle_type()].start
        del reloads[stops[-1]]
        plan.append(Route(route.vehicle_type(), tuple(stops), reloads=tuple(reloads.items())))
    return tuple(plan)
