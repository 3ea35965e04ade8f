"""The least that the rest of a plan can cost, for each set of stops that a route has served."""

from functools import reduce
from math import inf

import numpy as np

from combiroute.routing.exact.common.kinds import Kind
from combiroute.routing.model.arrays import Floats


def least_rest(kinds: list[Kind], skip_cost: Floats) -> Floats:
    """By set and by the node that the route has reached (Held and Karp, 1962).

    The rest of this route and then all the other routes make one walk, which may pass the depot at
    will. It has no limits, and each of its legs costs the least that it costs any vehicle.
    """
    depot, legs = len(skip_cost), reduce(np.minimum, map(_legs, kinds))
    sets, bits = np.arange(2**depot), 1 << np.arange(depot)
    rest, sizes = np.full((len(sets), depot + 1), inf), np.bitwise_count(sets)
    for size in range(depot, -1, -1):
        served = sets[sizes == size]
        is_left = served[:, None] & bits == 0
        least = np.full((len(served), depot + 1), inf)
        least[:, depot] = np.where(is_left, skip_cost, 0.0).sum(axis=1)
        # A set that has the stop already is not yet filled in, so it gives infinity.
        for stop in range(depot):
            np.minimum(least, rest[served | bits[stop], stop, None] + legs[:, stop], out=least)
        rest[served] = np.minimum(least, least[:, depot, None] + legs[:, depot])
    return rest


def _legs(kind: Kind) -> Floats:
    legs = np.where(np.isfinite(kind.distance), kind.least(kind.places.whole_costs()), inf)
    legs[-1] += kind.fixed_cost
    return legs
