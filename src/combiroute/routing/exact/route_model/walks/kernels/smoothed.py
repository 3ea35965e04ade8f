"""A soft minimum over the walks on some of the legs, and how much it uses each leg.

The soft minimum of costs c is -log(sum(exp(-c))). It only guides the duals, and proves nothing.
Every stop has the same number of legs into it, so that the loops over stops are vectorised.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from combiroute.routing.jit import inlined, kernel, subroutine
from combiroute.routing.model.arrays import Floats, Ints

# A walk that is dearer than another by this much has no weight beside it.
_NEGLIGIBLE = 16.0
_BEST = -1.0


class Lattice(NamedTuple):
    """The legs into each stop, by slot and stop. Each continues the walks in a cell of the tables.

    That is the cell with the flat index `source` if the leg ends at level 0, and one level up for
    each level more.
    """

    source: NDArray[np.int64]
    opens: Ints
    closes: Ints


class Tables(NamedTuple):
    """By level, slot and node.

    A slot's `cost` is for the walks at the stop that came by any other leg, and the last slot's is
    for all of them. The depot's has the start, at level 0. `flow` is what leaves each cell.

    A leg's `weight` is beside the second-best one, since the best may outweigh the others by more
    than a float holds. The last slot has the weight of the second-best beside the best.
    """

    cost: Floats
    flow: Floats
    weight: Floats


@kernel
def soft_minimum(lattice: Lattice, prices: Floats, tables: Tables, used: Floats) -> float:
    """`prices` is by slot and stop, with a last row for the legs home.

    `used` is alike. It is given as zeros, and gets the use of each leg times a common factor.
    """
    stops, scratch = len(lattice.opens), np.empty((4, len(lattice.opens)))
    cost, flow = tables.cost.reshape(-1), tables.flow.reshape(-1)
    tables.cost[:, :, stops] = np.inf
    tables.cost[0, -1, stops] = 0.0
    for level in range(len(tables.cost)):
        _arrive(lattice, prices, cost, level, tables.weight[level])
        _merge(tables.weight[level], tables.cost[level], scratch)
    least = _go_home(prices[-1], tables, used[-1])
    if least < np.inf:
        for level in range(len(tables.cost) - 1, -1, -1):
            _split(tables.weight[level], tables.flow[level], scratch)
            _pass_back(lattice, cost, flow, level, tables.flow[level], used)
    return least


@subroutine
def _arrive(lattice: Lattice, prices: Floats, cost: Floats, level: int, ways: Floats) -> None:
    """The cost of being at each stop by each of its legs."""
    slots, stops = lattice.source.shape
    for slot in range(slots):
        for stop in range(stops):
            cell = lattice.source[slot, stop] + level * ways.size
            ways[slot, stop] = prices[slot, stop] + cost[np.uint64(cell if cell >= 0 else stops)]
    for stop in range(stops):
        if level < lattice.opens[stop] or level > lattice.closes[stop]:
            for slot in range(slots):
                ways[slot, stop] = np.inf
        elif level == lattice.opens[stop]:
            for slot in range(slots):
                cell = lattice.source[slot, stop] + level * ways.size
                ways[slot, stop] = prices[slot, stop] + _after_waiting(cost, cell, ways.size)


@inlined
def _after_waiting(cost: Floats, cell: int, stride: int) -> float:
    """Over the cell and those at every lower level."""
    least, weight = np.inf, 0.0
    for below in range(cell, -1, -stride):
        least = min(least, cost[below])
    for below in range(cell, -1, -stride):
        weight += _weight(cost[below] - least)
    return float(least - np.log(weight))


@subroutine
def _merge(ways: Floats, cost: Floats, scratch: Floats) -> None:
    """Fills a level of `cost`, and turns `ways` into weights."""
    slots, stops = len(ways) - 1, scratch.shape[1]
    least, second, others, share = scratch[0], scratch[1], scratch[2], scratch[3]
    for stop in range(stops):
        least[stop], second[stop], others[stop] = np.inf, np.inf, -1.0
    for slot in range(slots):
        way = ways[slot]
        for stop in range(stops):
            second[stop] = _lower(second[stop], -_lower(-least[stop], -way[stop]))
            least[stop] = _lower(least[stop], way[stop])
    for slot in range(slots):
        way = ways[slot]
        for stop in range(stops):
            excess = way[stop] - second[stop]
            weight = _weight(excess)
            way[stop] = _BEST if excess < 0 else weight
            others[stop] += abs(way[stop])
    ratio, whole = ways[slots], cost[slots]
    for stop in range(stops):
        ratio[stop] = _weight(second[stop] - least[stop])
        share[stop] = ratio[stop] / (1 + ratio[stop] * others[stop])
    for stop in range(stops):
        whole[stop] = least[stop] - _log(1 + ratio[stop] * others[stop])
        second[stop] -= _log(abs(others[stop]))
    for slot in range(slots):
        way, without = ways[slot], cost[slot]
        for stop in range(stops):
            part, best = way[stop] * share[stop], second[stop]
            rest = whole[stop] + _twice_atanh(part / (2 - part))
            without[stop] = best if way[stop] < 0 else rest


@subroutine
def _go_home(prices: Floats, tables: Tables, used: Floats) -> float:
    """Ends every walk, and starts the flows from there."""
    least, weight = np.inf, 0.0
    for level in range(len(tables.cost)):
        whole = tables.cost[level, -1]
        for stop in range(len(prices)):
            used[stop] = _lower(used[stop] if level else np.inf, whole[stop] + prices[stop])
    for stop in range(len(prices)):
        least, used[stop] = min(least, used[stop]), 0.0
    for level in range(len(tables.cost)):
        whole, flow = tables.cost[level, -1], tables.flow[level, -1]
        for stop in range(len(prices)):
            flow[stop] = _weight(whole[stop] + prices[stop] - least)
            used[stop] += flow[stop]
    for stop in range(len(prices)):
        weight += used[stop]
    return float(least - np.log(weight))


@subroutine
def _split(weights: Floats, flow: Floats, scratch: Floats) -> None:
    """Turns what leaves each stop into what enters by each leg, but the one that it retraces."""
    slots, stops = len(weights) - 1, scratch.shape[1]
    others, share, spared = scratch[0], scratch[1], scratch[2]
    ratio, shared = weights[slots], flow[slots]
    for stop in range(stops):
        others[stop], spared[stop] = -1.0, 0.0
    for slot in range(slots):
        weight = weights[slot]
        for stop in range(stops):
            others[stop] += abs(weight[stop])
    for stop in range(stops):
        share[stop] = 1 / (1 + ratio[stop] * others[stop])
    for slot in range(slots):
        weight, own = weights[slot], flow[slot]
        for stop in range(stops):
            is_best, leaving = weight[stop] < 0, own[stop]
            raised = leaving / (1 - weight[stop] * ratio[stop] * share[stop])
            spared[stop] += leaving if is_best else 0.0
            own[stop] = 0.0 if is_best else raised
            shared[stop] += own[stop]
    for stop in range(stops):
        spared[stop] /= -_lower(-others[stop], -1.0)
    for slot in range(slots):
        weight, own = weights[slot], flow[slot]
        for stop in range(stops):
            entering = (shared[stop] - own[stop]) * share[stop]
            beside_best = weight[stop] * (entering * ratio[stop] + spared[stop])
            own[stop] = entering if weight[stop] < 0 else beside_best


@subroutine
def _pass_back(
    lattice: Lattice, cost: Floats, flow: Floats, level: int, entering: Floats, used: Floats
) -> None:
    """Sends what enters each stop to where it came from, and leaves the level's flows at zero."""
    (slots, stops), stride = lattice.source.shape, entering.size
    for stop in range(stops):
        for slot in range(slots if level == lattice.opens[stop] else 0):
            cell = lattice.source[slot, stop] + level * stride
            whole = _after_waiting(cost, cell, stride)
            for below in range(cell, -1, -stride):
                flow[below] += entering[slot, stop] * _weight(cost[below] - whole)
            used[slot, stop] += entering[slot, stop]
            entering[slot, stop] = 0.0
    for slot in range(slots):
        for stop in range(stops):
            cell, amount = lattice.source[slot, stop] + level * stride, entering[slot, stop]
            flow[np.uint64(cell if cell >= 0 else stops)] += amount
            used[slot, stop] += amount
            entering[slot, stop] = 0.0


@inlined
def _weight(excess: float) -> float:
    """exp(-excess), closely enough. It is 0 for the difference of two infinite costs, too."""
    x = excess * (-1 / 32)
    root = 1 + x * (1 + x * (1 / 2 + x * (1 / 6 + x * (1 / 24))))
    root *= root
    root *= root
    root *= root
    root *= root
    root *= root
    return root if excess < _NEGLIGIBLE else 0.0


@inlined
def _log(weight: float) -> float:
    """Closely enough, from 1 to the number of slots."""
    root = np.sqrt(np.sqrt(weight))
    return 4 * _twice_atanh((root - 1) / (root + 1))


@inlined
def _twice_atanh(z: float) -> float:
    square = z * z
    return z * (2 + square * (2 / 3 + square * (2 / 5 + square * (2 / 7))))


@inlined
def _lower(one: float, other: float) -> float:
    """Unlike `min`, it is one instruction."""
    return one if one < other else other
