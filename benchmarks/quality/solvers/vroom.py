"""VROOM, at the highest exploration level that suits the time. It may end well before the limit."""

import time
from datetime import timedelta

import numpy as np
import vroom

from benchmarks.quality.runs import Run
from benchmarks.quality.solvers import Answer, Solve
from benchmarks.quality.solvers.bisection import shortest_shift
from benchmarks.quality.solvers.integers import FOREVER, IntegerModel
from combiroute.routing.model.plan import Plan, Route
from combiroute.routing.model.problem import Problem

# VROOM refuses a problem whose total cost could overflow 32 bits.
_MAX_TOTAL_COST = 2e9


def prepare(problem: Problem, run: Run) -> Solve:
    model = IntegerModel(problem)
    if model.makespan:

        def probe(shift: int, deadline: float) -> Plan:
            level = 0 if shift == FOREVER else None
            return _solve(model, _input(model, shift), run.threads, deadline, level)

        return lambda deadline: Answer(shortest_shift(model, probe, deadline))
    given = _input(model, FOREVER)
    return lambda deadline: Answer(_solve(model, given, run.threads, deadline))


def _solve(
    model: IntegerModel, given: vroom.Input, threads: int, deadline: float, level: int | None = None
) -> Plan:
    seconds = max(0.001, deadline - time.monotonic())
    if level is None:
        level = _exploration_level(len(model.locations), seconds * threads)
    steps = given.solve(level, threads, timedelta(seconds=seconds)).routes
    if steps.empty:
        return ()
    types = model.useful_vehicles()
    routes = steps[steps["type"].isin(["job", "pickup", "delivery"])].groupby("vehicle_id")["id"]
    return tuple(Route(types[vehicle], tuple(map(int, stops))) for vehicle, stops in routes)


def _exploration_level(stops: int, seconds: float) -> int:
    """A higher level splits the time among more starts, each of which builds a plan in full."""
    share = seconds / (2 * (stops / 100) ** 2.3)
    return 5 if share >= 1 else 3 if share >= 0.25 else 1 if share >= 0.05 else 0


def _input(model: IntegerModel, shift: int) -> vroom.Input:
    given, types = vroom.Input(), model.useful_vehicles()
    dearest = max(kind.distance_cost for kind in model.types) * int(model.distances.max())
    shrink = min(1.0, _MAX_TOTAL_COST / (dearest * (len(model.locations) + 2 * len(types))))
    profiles = [f"{kind.profile}x{kind.distance_cost}" for kind in model.types]
    for profile, kind in dict(zip(profiles, model.types, strict=True)).items():
        given.set_durations_matrix(profile, _matrix(model.times[kind.profile]))
        given.set_costs_matrix(profile, _matrix(model.distances * (kind.distance_cost * shrink)))
    for number, index in enumerate(types):
        kind, hours = model.types[index], None
        if (latest := min(kind.latest, shift)) < FOREVER:
            hours = vroom.TimeWindow(kind.earliest, latest)
        costs = vroom.VehicleCosts(fixed=round(kind.fixed_cost * shrink))
        given.add_vehicle(
            vroom.Vehicle(
                number,
                kind.depot,
                kind.depot,
                profiles[index],
                kind.capacity,
                time_window=hours,
                costs=costs,
                breaks=[
                    vroom.Break(order, [vroom.TimeWindow(*window)], duration)
                    for order, (duration, window) in enumerate(kind.breaks)
                ],
            )
        )
    given.add_job([_job(model, stop) for stop in model.lone_stops])
    for shipment in model.problem.shipments:
        ends = (_step(model, stop) for stop in (shipment.pickup, shipment.delivery))
        given.add_shipment(*ends, vroom.Amount(model.pickups[shipment.pickup].tolist()))
    return given


def _job(model: IntegerModel, stop: int) -> vroom.Job:
    return vroom.Job(
        stop,
        model.locations[stop],
        default_service=model.service[stop],
        delivery=model.deliveries[stop].tolist(),
        pickup=model.pickups[stop].tolist(),
        time_windows=[vroom.TimeWindow(*model.windows[stop])] if model.has_windows else [],
    )


def _step(model: IntegerModel, stop: int) -> vroom.ShipmentStep:
    return vroom.ShipmentStep(
        stop,
        model.locations[stop],
        default_service=model.service[stop],
        time_windows=[vroom.TimeWindow(*model.windows[stop])],
    )


def _matrix(values: np.ndarray) -> np.ndarray:
    return np.ascontiguousarray(np.rint(values), np.uint32)
