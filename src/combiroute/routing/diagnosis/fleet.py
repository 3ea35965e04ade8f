"""The vehicles as arrays, each in the state in which its locked stops leave it."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from combiroute.routing.model.arrays import Floats
from combiroute.routing.model.problem import TOLERANCE, Problem, Vehicle

Indices = NDArray[np.intp]
Flags = NDArray[np.bool_]

OPEN_END = -1
# Wider than the evaluator's margin, so that adding in another order cannot make a proof false.
MARGIN = 1 + 4 * TOLERANCE


class Fleet:
    """The arrays have a row per entry of `problem.vehicles`, and an absent limit is infinite."""

    def __init__(self, problem: Problem) -> None:
        def column(read: Callable[[Vehicle], object]) -> Floats:
            return np.array([read(vehicle) for vehicle in problem.vehicles], np.float64)

        size, kinds = len(problem.vehicles), len(problem.commodities)
        self.problem = problem
        self.count = column(lambda vehicle: vehicle.count)
        self.capacity = column(lambda vehicle: vehicle.capacity).reshape(size, kinds)
        self.max_payload = column(lambda vehicle: vehicle.max_payload)
        self.max_stops = column(lambda vehicle: vehicle.max_stops)
        self.max_distance = column(lambda vehicle: vehicle.max_distance)
        self.max_duration = column(lambda vehicle: vehicle.max_duration)
        self.latest_end = column(_latest_end)
        self.working_time = column(_working_time)
        self.end = column(lambda v: OPEN_END if v.end is None else v.end).astype(np.intp)
        self.skills = {skill for vehicle in problem.vehicles for skill in vehicle.skills}
        self.unit_weights = np.array([commodity.unit_weight for commodity in problem.commodities])
        self.stop_locations = np.array([stop.location for stop in problem.stops], np.intp)

        # What follows is moved on by `locks.follow_locks`.
        self.usable = np.ones(size, np.bool_)
        self.position = column(lambda vehicle: vehicle.start).astype(np.intp)
        self.ready = column(lambda vehicle: vehicle.shift_start)
        self.busy, self.distance, self.stops_made = np.zeros((3, size))
        self.peak_load, self.last_load = np.zeros((2, size, kinds))
        self.peak_payload, self.last_payload = np.zeros((2, size))


def _latest_end(vehicle: Vehicle) -> float:
    if vehicle.departed:
        return min(vehicle.shift_end, vehicle.shift_start + vehicle.max_duration)
    return vehicle.shift_end


def _working_time(vehicle: Vehicle) -> float:
    """The margin on the end of a late shift can be large beside the shift's length."""
    return max(0.0, min(vehicle.shift_end * MARGIN - vehicle.shift_start, vehicle.max_duration))
