"""The best way to serve each set of stops, as one more vehicle joins those before it."""

from typing import NamedTuple

import numpy as np

from combiroute.routing.jit import kernel
from combiroute.routing.model.arrays import Floats, Ints


class Cover(NamedTuple):
    """By set of stops. Fixed costs are kept apart, since they may dwarf the travel.

    `taken` has the stops of the last vehicle.
    """

    fixed: Floats
    travel: Floats
    taken: Ints


@kernel
def add_vehicle(before: Cover, routes: Floats, fixed: float, latest: bool, after: Cover) -> None:
    """`routes` has its cost for each set. Costs add up, unless only the `latest` counts."""
    for stops in range(len(routes)):
        own = stops
        while own:
            others = stops ^ own
            if routes[own] < np.inf and before.travel[others] < np.inf:
                so_far, charged = before.travel[others], before.fixed[others] + fixed
                travel = max(so_far, routes[own]) if latest else so_far + routes[own]
                if charged - after.fixed[stops] < after.travel[stops] - travel:
                    after.fixed[stops], after.travel[stops], after.taken[stops] = (
                        charged,
                        travel,
                        own,
                    )
            own = own - 1 & stops
