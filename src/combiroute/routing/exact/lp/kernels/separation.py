"""Looks for sets of stops that a fractional solution enters too seldom.

This is a heuristic: its caller works out each cut's limit afresh.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from combiroute.routing.exact.common.resources import Demand
from combiroute.routing.jit import inlined, kernel, subroutine
from combiroute.routing.model.arrays import Floats, Ints

POLISHING_MOVES = 8
# Class k has the sets that need up to 2**k vehicles, and is grown from fewer seeds as k rises.
SIZE_CLASSES = 6
LEAST_VIOLATION = 0.01


class Support(NamedTuple):
    """The solution's legs between stops, both directions added up, as adjacency lists."""

    first: NDArray[np.int64]
    neighbour: NDArray[np.int64]
    weight: Floats


class Subset(NamedTuple):
    """`attraction` is the weight between each stop and the members; `load` is theirs in all."""

    member: NDArray[np.bool_]
    attraction: Floats
    load: Floats


class Findings(NamedTuple):
    """The most violated set met from each seed, in each class of size."""

    member: NDArray[np.bool_]
    violation: Floats


@kernel
def find_crowded_sets(
    support: Support, demand: Demand, grown: Subset, polished: Subset, findings: Findings, turn: int
) -> None:
    """Grows a set from each stop, and polishes it whenever it comes to need another vehicle."""
    stops = len(grown.member)
    fringe = np.empty(stops + 1, np.int64)
    for seed in range(stops):
        _clear(grown)
        # The weight inside the set less its size: with the vehicles needed, the violation.
        surplus, needed, size_class, stop = 0.0, 1, 0, seed
        while stop >= 0:
            surplus += _flip(support, demand, grown, stop)
            before, needed = needed, _needed(demand, grown, stop, 0.0, needed)
            if needed > 1 << size_class and size_class < SIZE_CLASSES - 1:
                size_class += 1
                if size_class > 1 and (seed + turn) % (1 << size_class - 1):
                    break
            row = SIZE_CLASSES * seed + size_class
            _note(findings, row, grown, surplus + needed)
            if needed > before and surplus + needed > -1:
                _copy(grown, polished)
                _polish(support, demand, polished, surplus, needed, findings, row)
            stop = _most_attracted(support, grown, fringe, seed, stop)


@kernel
def find_crowded_rests(
    support: Support, demand: Demand, grown: Subset, rest: Subset, findings: Findings
) -> None:
    """Grows a set from each stop, and looks at the others.

    In a tight fleet, a route that is not quite full leaves them too much.
    """
    stops = len(grown.member)
    fringe = np.empty(stops + 1, np.int64)
    for seed in range(stops):
        _clear(grown)
        _clear(rest)
        surplus, needed, stop = 0.0, 1, seed
        for other in range(stops):
            surplus += _flip(support, demand, rest, other)
        for _ in range(stops - 1):
            _flip(support, demand, grown, stop)
            surplus += _flip(support, demand, rest, stop)
            needed = _needed(demand, rest, stop, 0.0, needed)
            _note(findings, seed, rest, surplus + needed)
            stop = _most_attracted(support, grown, fringe, seed, stop)


@subroutine
def _polish(
    support: Support,
    demand: Demand,
    subset: Subset,
    surplus: float,
    needed: int,
    findings: Findings,
    row: int,
) -> None:
    """Adds or drops the best stop a few times, never one of the last two again."""
    last = before_last = -1
    for _ in range(POLISHING_MOVES):
        best, best_violation = -1, -1.0
        for stop in range(len(subset.member)):
            sign = -1.0 if subset.member[stop] else 1.0
            changed = surplus + sign * (subset.attraction[stop] - 1)
            hopeful = changed + needed + (sign > 0) > best_violation
            if hopeful and subset.attraction[stop] > 1e-9 and stop != last and stop != before_last:
                violation = changed + _needed(demand, subset, stop, sign, needed)
                if violation > best_violation:
                    best, best_violation = stop, violation
        if best < 0:
            return
        surplus += _flip(support, demand, subset, best)
        needed = _needed(demand, subset, best, 0.0, needed)
        _note(findings, row, subset, surplus + needed)
        last, before_last = best, last


@inlined
def _flip(support: Support, demand: Demand, subset: Subset, stop: int) -> float:
    """Returns the change in the set's surplus."""
    sign = -1.0 if subset.member[stop] else 1.0
    subset.member[stop] = not subset.member[stop]
    for resource in range(len(subset.load)):
        subset.load[resource] += sign * demand.amounts[stop, resource]
    for leg in range(support.first[stop], support.first[stop + 1]):
        subset.attraction[support.neighbour[leg]] += sign * support.weight[leg]
    return float(sign * (subset.attraction[stop] - 1))


@inlined
def _needed(demand: Demand, subset: Subset, stop: int, sign: float, before: int) -> int:
    """The vehicles needed with `sign` times the stop's demand added, if about `before` were."""
    needed = max(1, before - 1)
    for resource in range(len(subset.load)):
        load = subset.load[resource] + sign * demand.amounts[stop, resource]
        while load > demand.held[needed, resource]:
            needed += 1
    return needed


@inlined
def _most_attracted(support: Support, subset: Subset, fringe: Ints, seed: int, last: int) -> int:
    """Ties go to the first stop after the seed, so that each seed breaks them its own way.

    `fringe` has the attracted stops as of the member before `last`, and ends with their count.
    """
    stops, count = len(subset.member), 0 if last == seed else fringe[-1]
    for leg in range(support.first[last], support.first[last + 1]):
        stop = support.neighbour[leg]
        if subset.attraction[stop] == support.weight[leg] and not subset.member[stop]:
            fringe[count], count = stop, count + 1
    best, strongest = 0, -1.0
    for place in range(count):
        stop = fringe[place]
        strength = subset.attraction[stop] - 1e-12 * (stop + stops * (stop < seed))
        if strength > strongest:
            best, strongest = place, strength
    fringe[-1] = max(count - 1, 0)
    if count:
        stop, fringe[best] = fringe[best], fringe[count - 1]
        return int(stop)
    for offset in range(seed, seed + stops):
        if not subset.member[offset % stops]:
            return offset % stops
    return -1


@inlined
def _note(findings: Findings, row: int, subset: Subset, violation: float) -> None:
    if violation > findings.violation[row] + LEAST_VIOLATION:
        findings.violation[row] = violation
        for stop in range(len(subset.member)):
            findings.member[row, stop] = subset.member[stop]


@inlined
def _clear(subset: Subset) -> None:
    for stop in range(len(subset.member)):
        subset.member[stop], subset.attraction[stop] = False, 0.0
    for resource in range(len(subset.load)):
        subset.load[resource] = 0.0


@inlined
def _copy(source: Subset, target: Subset) -> None:
    for stop in range(len(source.member)):
        target.member[stop], target.attraction[stop] = source.member[stop], source.attraction[stop]
    for resource in range(len(source.load)):
        target.load[resource] = source.load[resource]
