"""The proofs benchmark's peer: OR-Tools CP-SAT on its circuit constraints.

It models loads, mixed fleets, fixed costs and makespan, which is all that the benchmark uses.
"""

import time
from typing import NamedTuple

import numpy as np
from ortools.sat.python import cp_model

from combiroute.routing.evaluation.evaluator import evaluate
from combiroute.routing.model.plan import Route
from combiroute.routing.model.problem import Objective, Problem

# CP-SAT works in whole numbers.
SCALE = 10_000


class Answer(NamedTuple):
    value: float | None
    bound: float
    proven: bool
    seconds: float


def solve(problem: Problem, seconds: float, threads: int) -> Answer:
    """Its clock leaves out building the model. Under makespan it is spared the tie-break."""
    model = _Model(problem)
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, threads
    # One worker for plans and one for routing cuts beat the default on both value and bound.
    solver.parameters.subsolvers.extend(["no_lp", "max_lp"])
    solver.parameters.num_full_subsolvers = threads
    started = time.monotonic()
    status = solver.solve(model.model)
    spent, value = time.monotonic() - started, None
    if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        plan = evaluate(problem, model.plan(solver))
        value = plan.value if plan.feasible else None
    proven = status == cp_model.OPTIMAL and value is not None
    return Answer(value, value if proven else solver.best_objective_bound / SCALE, proven, spent)


class _Model:
    """Node 0 is the depot. Identical vehicles share a circuit unless each one's time counts."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.model = problem, cp_model.CpModel()
        self.nodes = range(len(problem.stops) + 1)
        self.circuits: list[tuple[int, dict]] = []
        self.visits: list[tuple[int, dict]] = []
        makespan = problem.objective is Objective.MAKESPAN
        totals = [
            self._add_circuit(index, size)
            for index, vehicle in enumerate(problem.vehicles)
            for size in ([1] * vehicle.count if makespan else [vehicle.count])
        ]
        for node in self.nodes[1:]:
            self.model.add_exactly_one(visits[node] for _, visits in self.visits)
        for commodity in range(len(problem.commodities)):
            self._add_loads(commodity)
        if makespan:
            latest = self.model.new_int_var(0, 2**40, "")
            for total in totals:
                self.model.add(total <= latest)
        self.model.minimize(latest if makespan else sum(totals))

    def plan(self, solver: cp_model.CpSolver) -> list[Route]:
        routes = []
        for vehicle, legs in self.circuits:
            driven = [leg for leg, literal in legs.items() if solver.value(literal)]
            onward = dict(driven)
            for first in (head for tail, head in driven if tail == 0):
                path = [first]
                while onward[path[-1]]:
                    path.append(onward[path[-1]])
                routes.append(Route(vehicle, tuple(node - 1 for node in path)))
        return routes

    def _add_circuit(self, index: int, size: int) -> cp_model.LinearExpr:
        model, stops = self.model, self.nodes[1:]
        legs = {(i, j): model.new_bool_var("") for i in self.nodes for j in self.nodes if i != j}
        visits = {node: model.new_bool_var("") for node in stops}
        arcs = [(*leg, literal) for leg, literal in legs.items()]
        if len(self.problem.vehicles) > 1 or size < self.problem.vehicles[index].count:
            arcs += [(node, node, ~visits[node]) for node in stops]
        if size == 1:
            model.add_circuit([*arcs, (0, 0, model.new_bool_var(""))])
        else:
            model.add_multiple_circuit(arcs)
        leaving = sum(legs[0, node] for node in stops)
        model.add_linear_constraint(leaving, size * self.problem.use_all_vehicles, size)
        for node in stops:
            model.add(sum(legs[node, j] for j in self.nodes if j != node) == visits[node])
        self.circuits.append((index, legs))
        self.visits.append((index, visits))
        charges = self._charges(index)
        return sum(int(charges[leg]) * literal for leg, literal in legs.items())

    def _charges(self, index: int) -> np.ndarray:
        problem, vehicle = self.problem, self.problem.vehicles[index]
        places = np.array([vehicle.start, *(stop.location for stop in problem.stops)])
        charges = problem.network.distances(vehicle.profile, places[:, None], places)
        if problem.objective is Objective.MAKESPAN:
            work = np.append(0.0, problem.stop_times)
            charges = problem.travel_times(vehicle, places[:, None], places) + work
        elif problem.objective is Objective.COST:
            charges = charges * vehicle.distance_cost
            charges[0] += vehicle.fixed_cost
        return np.round(charges * SCALE)

    def _add_loads(self, commodity: int) -> None:
        """What is undelivered on arriving at each stop, and collected on leaving it."""
        problem, model, stops = self.problem, self.model, self.nodes[1:]
        delivery, pickup = (
            [0, *(round(amount * SCALE) for amount in amounts[:, commodity])]
            for amounts in (problem.deliveries, problem.pickups)
        )
        capacity = [round(vehicle.capacity[commodity] * SCALE) for vehicle in problem.vehicles]
        undelivered = {node: model.new_int_var(delivery[node], max(capacity), "") for node in stops}
        collected = {node: model.new_int_var(pickup[node], max(capacity), "") for node in stops}
        for _, legs in self.circuits:
            for (i, j), literal in legs.items():
                if i and j:
                    model.add(undelivered[i] >= undelivered[j] + delivery[i]).only_enforce_if(
                        literal
                    )
                    model.add(collected[j] >= collected[i] + pickup[j]).only_enforce_if(literal)
        for node in stops:
            room = sum(capacity[index] * visits[node] for index, visits in self.visits)
            model.add(
                undelivered[node] + collected[node] - min(delivery[node], pickup[node]) <= room
            )
