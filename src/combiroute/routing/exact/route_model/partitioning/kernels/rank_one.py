"""Looks for the sets of stops whose rank-1 cuts the routes in use break most."""

from typing import NamedTuple

import numpy as np

from combiroute.routing.exact.route_model.partitioning.kernels.coefficients import SHIFT, Shorts
from combiroute.routing.jit import inlined, kernel, subroutine
from combiroute.routing.model.arrays import Floats, Ints

_SWEEPS = 4


class Support(NamedTuple):
    """The routes in use. `visits` is stops by routes, and `paths` are filled out with the depot."""

    paths: Shorts
    visits: Shorts
    shares: Floats


@kernel
def improve_sets(support: Support, weights: Shorts, sets: Ints, totals: Floats) -> None:
    """Swaps each set's stops in turn for the best there are, and fills in the routes' totals."""
    load, gains = np.empty(len(support.shares), np.int16), np.empty(len(support.visits) + 1)
    for index, stops in enumerate(sets):
        load[:] = 0
        for place, stop in enumerate(stops):
            _add(support.visits[stop], weights[place], load)
        unchanged = 0
        for turn in range(_SWEEPS * len(stops)):
            place = (turn + 1) % len(stops)
            before = stops[place]
            _add(support.visits[before], -weights[place], load)
            stops[place] = _best_stop(support, load, weights[place], stops, before, gains)
            _add(support.visits[stops[place]], weights[place], load)
            unchanged = unchanged + 1 if stops[place] == before else 1
            if unchanged == len(stops):
                break
        totals[index] = 0.0
        for route, share in enumerate(support.shares):
            totals[index] += share * (load[route] >> SHIFT)


@inlined
def _add(visits: Shorts, weight: int, load: Shorts) -> None:
    for route in range(len(load)):
        load[route] += weight * visits[route]


@subroutine
def _best_stop(
    support: Support, load: Shorts, weight: int, taken: Ints, best: int, gains: Floats
) -> int:
    for stop in range(len(gains)):
        gains[stop] = 0.0
    for route in range(len(load)):
        if (load[route] + weight) >> SHIFT > load[route] >> SHIFT:
            for stop in support.paths[route]:
                gains[stop] += support.shares[route]
    most = gains[best] + 1e-9
    for stop in taken:
        gains[stop] = 0.0
    for stop in range(len(gains) - 1):
        if gains[stop] > most:
            best, most = stop, gains[stop]
    return best
