"""What each route counts for in each row, worked out for a block of routes at a time."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from combiroute.routing.jit import inlined, kernel
from combiroute.routing.model.arrays import Floats, Ints

SHIFT = 6
WHOLE = 1 << SHIFT
_BLOCK = 512

Shorts = NDArray[np.int16]


class Rows(NamedTuple):
    """`weight` is by row and trait: each stop, a filler, and each kind.

    A route counts for the whole part of its traits' weights over `WHOLE`, and for `most` at most.
    The routes of a plan total from `lower` to `upper`.
    """

    weight: Shorts
    most: Shorts
    lower: Floats
    upper: Floats


@kernel
def subtract_duals(traits: Shorts, routes: Ints, rows: Rows, duals: Floats, costs: Floats) -> None:
    has, counts = np.empty((rows.weight.shape[1], _BLOCK), np.int16), np.empty(_BLOCK, np.int16)
    for first in range(0, len(routes), _BLOCK):
        block = costs[first : first + _BLOCK]
        _mark(traits, routes[first : first + _BLOCK], has)
        for row, dual in enumerate(duals):
            if dual != 0:
                _count(has, rows, row, counts)
                for route in range(len(block)):
                    block[route] -= dual * counts[route]


@kernel
def coefficients(traits: Shorts, routes: Ints, rows: Rows, out: Shorts) -> None:
    """Rows by routes."""
    has = np.empty((rows.weight.shape[1], len(routes)), np.int16)
    _mark(traits, routes, has)
    for row in range(len(out)):
        _count(has, rows, row, out[row])


@inlined
def _mark(traits: Shorts, routes: Ints, has: Shorts) -> None:
    for trait in range(has.shape[0]):
        for place in range(has.shape[1]):
            has[trait, place] = 0
    for place, route in enumerate(routes):
        for trait in traits[route]:
            has[trait, place] = 1


@inlined
def _count(has: Shorts, rows: Rows, row: int, counts: Shorts) -> None:
    for place in range(len(counts)):
        counts[place] = 0
    for trait, weight in enumerate(rows.weight[row]):
        if weight:
            for place in range(len(counts)):
                counts[place] += weight * has[trait, place]
    most = rows.most[row]
    for place in range(len(counts)):
        count = np.int16(counts[place] >> SHIFT)
        counts[place] = count if count < most else most
