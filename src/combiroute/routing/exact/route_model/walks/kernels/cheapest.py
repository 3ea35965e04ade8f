"""The cheapest walk over every leg, which is what the bound rests on.

No walk goes straight back to the stop that it came from (Christofides, Mingozzi and Toth 1981).
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from combiroute.routing.jit import inlined, kernel
from combiroute.routing.model.arrays import Floats, Ints

_BANDS = 8


class Levels(NamedTuple):
    """One resource in whole steps. A leg between stops takes at least one.

    A walk leaves the depot at level 0. It waits at a stop until that `opens`, and reaches no node
    after it `closes`.
    """

    step: NDArray[np.int16]
    opens: Ints
    closes: Ints


class Arrivals(NamedTuple):
    """By level and node: the cheapest walk there, and the cheapest from another `origin`."""

    best: Floats
    origin: NDArray[np.int16]
    second: Floats


@kernel
def cheapest_walks(levels: Levels, prices: Floats, arrivals: Arrivals) -> float:
    """Fills infinite `arrivals` with those at each level or below, and returns the least price."""
    depot, top = len(prices) - 1, levels.closes[-1]
    best, origin, second = arrivals
    least = np.inf
    for head in range(depot):
        _drive(levels, arrivals, depot, head, 0, prices[depot, head])
    for level in range(top + 1):
        for stop in range(depot):
            before = second_before = np.inf
            if level:
                before, second_before = best[level - 1, stop], second[level - 1, stop]
                _offer(arrivals, level, stop, origin[level - 1, stop], before)
                second[level, stop] = min(second[level, stop], second_before)
            cost, back = best[level, stop], origin[level, stop]
            # A walk that is no cheaper than one at a lower level has nothing to add.
            if cost < before:
                for head in range(depot):
                    if head != back:
                        _drive(levels, arrivals, stop, head, level, cost + prices[stop, head])
                least = min(least, cost + prices[stop, depot])
            if back != depot and second[level, stop] < second_before:
                _drive(
                    levels, arrivals, stop, back, level, second[level, stop] + prices[stop, back]
                )
    return least


@inlined
def _drive(
    levels: Levels, arrivals: Arrivals, tail: int, head: int, level: int, cost: float
) -> None:
    level = max(level + levels.step[tail, head], levels.opens[head])
    if level <= levels.closes[head] and cost < arrivals.second[level, head]:
        _offer(arrivals, level, head, tail, cost)


@inlined
def _offer(arrivals: Arrivals, level: int, stop: int, origin: int, cost: float) -> None:
    best = arrivals.best[level, stop]
    if origin != arrivals.origin[level, stop]:
        arrivals.second[level, stop] = min(arrivals.second[level, stop], max(best, cost))
    if cost <= best:
        arrivals.best[level, stop], arrivals.origin[level, stop] = cost, origin


@kernel
def through_stops(heads: Arrivals, tails: Arrivals, out: Floats) -> None:
    """By level and stop: the cheapest walk through it, given the arrivals from either end."""
    top, depot = len(out) - 1, out.shape[1]
    for level in range(top + 1):
        for stop in range(depot):
            back = heads.origin[level, stop]
            onward = _avoiding(tails, top - level, stop, back if back != depot else -1)
            out[level, stop] = min(
                heads.best[level, stop] + onward,
                heads.second[level, stop] + tails.best[top - level, stop],
            )


@kernel
def through_legs(
    levels: Levels, prices: Floats, heads: Arrivals, tails: Arrivals, by_stop: Floats, out: Floats
) -> None:
    """Lowers `out` to about the cheapest walk through each leg, from its tail's best levels."""
    depot, top = len(prices) - 1, levels.closes[-1]
    for stop in range(depot):
        first, last = levels.opens[stop], levels.closes[stop]
        width = max(last - first, 0) // _BANDS + 1
        for band in range(first, last + 1, width):
            level = band
            for other in range(band, min(band + width, last + 1)):
                level = other if by_stop[other, stop] < by_stop[level, stop] else level
            for head in range(depot):
                left = top - level - levels.step[stop, head]
                if left >= 0:
                    ends = _avoiding(heads, level, stop, head) + _avoiding(tails, left, head, stop)
                    out[stop, head] = min(out[stop, head], ends + prices[stop, head])


@inlined
def _avoiding(arrivals: Arrivals, level: int, stop: int, origin: int) -> float:
    is_barred = arrivals.origin[level, stop] == origin
    return float(arrivals.second[level, stop] if is_barred else arrivals.best[level, stop])
