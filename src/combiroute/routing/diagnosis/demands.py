"""The stops as arrays: the least that each asks of whichever vehicle comes."""

from collections import Counter
from collections.abc import Sequence
from math import inf

import numpy as np

from combiroute.routing.diagnosis.conditions import Indices, Lists, is_over, over
from combiroute.routing.model.arrays import Floats
from combiroute.routing.model.problem import Problem

Windows = Sequence[tuple[float, float]]
_ALWAYS = ((-inf, inf),)


class Demands:
    """`other_end` is the stop itself unless it is an end of a shipment."""

    def __init__(self, problem: Problem) -> None:
        stops = problem.stops
        self.location = np.array([stop.location for stop in stops], np.intp)
        self.release = np.array([stop.release_time for stop in stops], np.float64)
        self.drops = problem.deliveries
        self.collects = problem.pickups + np.abs(problem.shipped)
        self.work = problem.handling_times + _least_work(problem)
        self.awaits_loading = np.array([any(stop.delivery) for stop in stops], np.bool_)
        self.awaits_loading[list(problem.reserved | problem.locked_to.keys())] = False
        self.other_end = np.arange(len(stops))
        self.ships = np.zeros(len(stops), np.bool_)
        for shipment in problem.shipments:
            self.other_end[shipment.pickup] = shipment.delivery
            self.other_end[shipment.delivery] = shipment.pickup
            self.ships[shipment.pickup] = True
        self.windows = [_windows(problem, stop) for stop in range(len(stops))]
        self.last_close = np.array([last_close(own) for own in self.windows])
        self._windows = Lists(self.windows)

    def beginnings(self, stops: Indices, arrival: Floats) -> Floats:
        """The soonest that service can begin. A vehicle that is too late begins at once."""
        rows, owners, first = self._windows.pick(stops)
        opens, closes = self._windows.items[rows].T
        soonest = np.minimum.reduceat(np.where(over(arrival[owners], closes), inf, opens), first)
        return np.where(soonest == inf, arrival, np.maximum(arrival, soonest))


def beginning(windows: Windows, arrival: float) -> float:
    """The soonest time inside a window, or infinity if all have closed."""
    still_open = [opens for opens, closes in windows or _ALWAYS if not is_over(arrival, closes)]
    return max(arrival, min(still_open, default=inf))


def last_close(windows: Windows) -> float:
    return max((closes for _, closes in windows), default=inf)


def _windows(problem: Problem, stop: int) -> Windows:
    windows = problem.stops[stop].time_windows or _ALWAYS
    if stop in problem.locked_to and problem.vehicles[problem.locked_to[stop]].running_late:
        return (*windows, (last_close(windows), inf))
    return windows


def _least_work(problem: Problem) -> Floats:
    """Service and set-up. The set-up is certain only where no other visit has the same place."""
    types = {vehicle.type for vehicle in problem.vehicles}
    visits = Counter(stop.location for stop in problem.stops)
    for vehicle in problem.vehicles:
        visits.update(() if vehicle.open_start else (vehicle.start,))
        visits.update(vehicle.reload.locations if vehicle.reload else ())

    def least(own: float, by_type: tuple[tuple[str, float], ...]) -> float:
        if not by_type:
            return own
        times = [time for name, time in by_type if name in types]
        return min(times) if times and len(times) == len(types) else min([own, *times])

    return np.array(
        [
            least(stop.service_time, stop.service_time_by_type)
            + least(stop.setup_time, stop.setup_time_by_type) * (visits[stop.location] == 1)
            for stop in problem.stops
        ]
    )
