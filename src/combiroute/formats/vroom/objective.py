"""VROOM's strict order of aims as one sum: most priority, then most tasks, then least cost.

One more task served must outweigh any plan's cost, and one more point of priority all the tasks.
"""

from functools import cache
from math import ceil, frexp, gcd, ldexp, log2
from typing import NamedTuple

import numpy as np

from combiroute.formats.vroom.model import TICKS, Matrices, Problem, Task, Vehicle
from combiroute.routing.model.network import Network, Units

# Before the roads are known, legs are taken to average no more than this many times the widest
# straight line plus this many metres, and to be driven at no less than a metre a second.
_DETOUR, _DETOUR_METRES = 10, 100_000
# The exact models keep penalties apart from costs only where they are this far above them.
_MARGIN = 32


class Weights(NamedTuple):
    """A shipment's penalty is under its pickup. Every cost is to be multiplied by `scale`."""

    penalties: dict[Task, float]
    scale: float


class _Reach(NamedTuple):
    """The most that any one leg takes."""

    duration: float
    distance: float
    cost: float | None


def weigh(problem: Problem, max_value: float) -> Weights:
    """The unit of penalties and the scale are powers of two, which round nothing."""
    tasks = problem.tasks.values()
    step = gcd(*(task.priority for task in tasks)) or 1
    ranks = {
        task: (task.priority // step * (len(tasks) + 1) + 1) * (1 if task.type == "job" else 2)
        for task in tasks
        if task.type != "delivery"
    }
    common = gcd(*ranks.values())
    unit = ldexp(1.0, frexp(_MARGIN * max(_most_cost(problem), 1.0))[1])
    largest = unit * (max(ranks.values()) // common)
    scale = ldexp(1.0, -max(ceil(log2(largest / max_value)), 0))
    return Weights({task: rank // common * unit * scale for task, rank in ranks.items()}, scale)


def fixed_cost(vehicle: Vehicle) -> float:
    """A vehicle in use takes all its breaks, and VROOM charges their time as it does a task's."""
    resting = sum(pause.service for pause in vehicle.breaks)
    return vehicle.costs.fixed + vehicle.costs.per_task_hour * resting / 3600


def _most_cost(problem: Problem) -> float:
    @cache
    def reach(profile: str) -> _Reach:
        return _reach(problem, problem.profiles[profile])

    tasks, vehicles = problem.tasks.values(), problem.vehicles
    legs = len(tasks) + min(len(tasks), len(vehicles))
    work = sum(
        max([task.setup, *task.setup_per_type.values()])
        + max([task.service, *task.service_per_type.values()])
        for task in tasks
    )
    return (
        sum(map(fixed_cost, vehicles))
        + legs * max(_leg_cost(vehicle, reach(vehicle.profile)) for vehicle in vehicles)
        + work * max(vehicle.costs.per_task_hour for vehicle in vehicles) / 3600
    )


def _leg_cost(vehicle: Vehicle, reach: _Reach) -> float:
    if reach.cost is not None:
        return reach.cost
    hours = reach.duration * vehicle.pace / TICKS / 3600
    return vehicle.costs.per_hour * hours + vehicle.costs.per_km * reach.distance / 1000


def _reach(problem: Problem, matrices: Matrices) -> _Reach:
    if matrices.durations is None:
        points = np.array([place.coordinates for place in problem.places.values()])[:, ::-1]
        network = Network((), points, geographic=True, units=Units(distance="m"))
        radius = network.distances("", 0, np.arange(len(points))).max()
        metres = _DETOUR * 2 * float(radius) + _DETOUR_METRES
        return _Reach(metres, metres, None)
    return _Reach(
        float(matrices.durations.max()),
        0.0 if matrices.distances is None else float(matrices.distances.max()),
        None if matrices.costs is None else float(matrices.costs.max()),
    )
