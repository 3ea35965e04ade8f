"""Passes over every pair of places that need no matrix of their own, for the cheap bounds."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from combiroute.routing.jit import inlined, kernel
from combiroute.routing.model.arrays import Floats

Places = NDArray[np.int64]


class Metric(NamedTuple):
    """Legs are in `matrix` or, if that is empty, straight lines between the rows of `points`."""

    matrix: Floats
    points: Floats


@kernel
def nearest(metric: Metric, origins: Places, targets: Places, back: bool, others: bool) -> Floats:
    """For each target, the shortest leg from an origin, or `back` to one.

    With `others`, the two lists begin alike and a target is not its own origin.
    """
    least = np.empty(len(targets))
    for target in range(len(targets)):
        least[target] = np.inf
    for origin in range(len(origins)):
        for target in range(len(targets)):
            if not (others and origin == target):
                leg = _leg(metric, origins[origin], targets[target], back)
                least[target] = min(least[target], leg)
    return least


@kernel
def shortest_paths(metric: Metric, places: Places, reach: Floats, back: bool) -> None:
    """Dijkstra's algorithm: shortens `reach` by every way through the places."""
    waiting = np.arange(len(places))
    current = int(np.argmin(reach))
    for left in range(len(places) - 1, 0, -1):
        settled = _take(waiting, current, left)
        current = 0
        for position in range(left):
            other = waiting[position]
            through = reach[settled] + _leg(metric, places[settled], places[other], back)
            reach[other] = min(reach[other], through)
            if reach[other] < reach[waiting[current]]:
                current = position


@kernel
def spanning_forest(metric: Metric, places: Places, link: Floats) -> None:
    """Prim's algorithm: turns each place's `link` to the roots into its link in the forest."""
    waiting = np.arange(len(places))
    current = int(np.argmin(link))
    for left in range(len(places) - 1, 0, -1):
        here = places[_take(waiting, current, left)]
        current, shortest = 0, np.inf
        for position in range(left):
            other = waiting[position]
            leg = _leg(metric, here, places[other], False)
            if len(metric.matrix):
                leg = min(leg, _leg(metric, here, places[other], True))
            link[other] = min(link[other], leg)
            if link[other] < shortest:
                current, shortest = position, link[other]


@inlined
def _take(waiting: Places, position: int, left: int) -> int:
    taken = waiting[position]
    waiting[position] = waiting[left]
    return int(taken)


@inlined
def _leg(metric: Metric, origin: int, target: int, back: bool) -> float:
    if len(metric.matrix):
        return float(metric.matrix[target, origin] if back else metric.matrix[origin, target])
    x = metric.points[origin, 0] - metric.points[target, 0]
    y = metric.points[origin, 1] - metric.points[target, 1]
    z = metric.points[origin, 2] - metric.points[target, 2]
    return float(np.sqrt(x * x + y * y + z * z))
