"""The OR-Tools routing library, with guided local search. It runs on one thread.

Legs and loads are registered as tables, so the search never calls back into Python.
"""

import time

import numpy as np
from ortools.constraint_solver import pywrapcp, routing_enums_pb2

from benchmarks.quality.runs import Run
from benchmarks.quality.solvers import Answer, Solve
from benchmarks.quality.solvers.integers import FOREVER, IntegerModel
from combiroute.routing.model.plan import Plan, Route
from combiroute.routing.model.problem import Problem

_SPAN_COST = 100


def prepare(problem: Problem, _run: Run) -> Solve:
    return _Routing(IntegerModel(problem)).solve


class _Routing:
    """The nodes are the stops in their order, then the depots."""

    def __init__(self, model: IntegerModel) -> None:
        self.model, self.types = model, model.useful_vehicles()
        self.fleet = [model.types[index] for index in self.types]
        self.stops = len(model.locations)
        depots = sorted({kind.depot for kind in model.types})
        self.nodes = model.locations + depots
        homes = [self.stops + depots.index(kind.depot) for kind in self.fleet]
        self.manager = pywrapcp.RoutingIndexManager(len(self.nodes), len(homes), homes, homes)
        self.routing = pywrapcp.RoutingModel(self.manager)
        self._add_costs()
        for commodity in range(model.deliveries.shape[1]):
            self._add_compartment(commodity)
        if model.timed:
            self._add_times()

    def solve(self, deadline: float) -> Answer:
        parameters = pywrapcp.DefaultRoutingSearchParameters()
        parameters.first_solution_strategy = self._first_solution_strategy()
        metaheuristics = routing_enums_pb2.LocalSearchMetaheuristic
        parameters.local_search_metaheuristic = metaheuristics.GUIDED_LOCAL_SEARCH
        parameters.time_limit.FromMilliseconds(round(1000 * (deadline - time.monotonic())))
        solution = self.routing.SolveWithParameters(parameters)
        return Answer(self._plan(solution) if solution else ())

    def _first_solution_strategy(self) -> int:
        strategies, model = routing_enums_pb2.FirstSolutionStrategy, self.model
        if model.pickups.any() or model.makespan:
            return strategies.PARALLEL_CHEAPEST_INSERTION
        return strategies.SAVINGS if len(model.types) == 1 else strategies.PATH_CHEAPEST_ARC

    def _add_costs(self) -> None:
        legs = self._between_nodes(self.model.distances)
        rates = {kind.distance_cost for kind in self.fleet}
        tables = {r: self.routing.RegisterTransitMatrix((legs * r).tolist()) for r in rates}
        for vehicle, kind in enumerate(self.fleet):
            self.routing.SetArcCostEvaluatorOfVehicle(tables[kind.distance_cost], vehicle)
            self.routing.SetFixedCostOfVehicle(kind.fixed_cost, vehicle)
        # Stops may be dropped at a prohibitive price, or a tight fleet gets no first plan at all.
        price = 100 * (int(legs.max()) * max(rates) + max(kind.fixed_cost for kind in self.fleet))
        if self.model.makespan:
            price += 100 * _SPAN_COST * max(int(times.max()) for times in self.model.times)
        for stop in range(self.stops):
            self.routing.AddDisjunction([self.manager.NodeToIndex(stop)], price)

    def _add_compartment(self, commodity: int) -> None:
        """With pickups, a second dimension holds the load, and starts at the route's deliveries."""
        deliveries, pickups = self.model.deliveries[:, commodity], self.model.pickups[:, commodity]
        capacities = [kind.capacity[commodity] for kind in self.fleet]

        def dimension(name: str, changes: np.ndarray, from_zero: bool) -> pywrapcp.RoutingDimension:
            table = self.routing.RegisterUnaryTransitVector(self._at_nodes(changes).tolist())
            name = f"{name}{commodity}"
            self.routing.AddDimensionWithVehicleCapacity(table, 0, capacities, from_zero, name)
            return self.routing.GetDimensionOrDie(name)

        delivered = dimension("delivered", deliveries, from_zero=True)
        if pickups.any():
            dimension("collected", pickups, from_zero=True)
            load = dimension("load", pickups - deliveries, from_zero=False)
            for vehicle in range(len(self.fleet)):
                start, end = self.routing.Start(vehicle), self.routing.End(vehicle)
                self.routing.solver().Add(load.CumulVar(start) == delivered.CumulVar(end))

    def _add_times(self) -> None:
        model, routing = self.model, self.routing
        service = self._at_nodes(np.array(model.service))[:, None]
        tables = [
            routing.RegisterTransitMatrix((self._between_nodes(times) + service).tolist())
            for times in model.times
        ]
        transits = [tables[kind.profile] for kind in self.fleet]
        waiting = FOREVER if model.has_windows else 0
        routing.AddDimensionWithVehicleTransits(transits, waiting, FOREVER, model.makespan, "time")
        clock = routing.GetDimensionOrDie("time")
        for stop, window in enumerate(model.windows):
            clock.CumulVar(self.manager.NodeToIndex(stop)).SetRange(*window)
        for vehicle, kind in enumerate(self.fleet):
            clock.CumulVar(routing.Start(vehicle)).SetMin(kind.earliest)
            clock.CumulVar(routing.End(vehicle)).SetMax(kind.latest)
        if model.makespan:
            clock.SetGlobalSpanCostCoefficient(_SPAN_COST)

    def _between_nodes(self, matrix: np.ndarray) -> np.ndarray:
        return matrix[np.ix_(self.nodes, self.nodes)]

    def _at_nodes(self, per_stop: np.ndarray) -> np.ndarray:
        return np.pad(per_stop, (0, len(self.nodes) - self.stops))

    def _plan(self, solution: pywrapcp.Assignment) -> Plan:
        routes = []
        for vehicle, kind in enumerate(self.types):
            stops, index = [], self.routing.Start(vehicle)
            while not self.routing.IsEnd(index := solution.Value(self.routing.NextVar(index))):
                stops.append(self.manager.IndexToNode(index))
            routes.append(Route(kind, tuple(stops)))
        return tuple(routes)
