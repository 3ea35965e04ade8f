"""Tight towns a long way from the depot, where the number of routes decides the cost."""

import numpy as np

from combiroute.routing.model.network import Network
from combiroute.routing.model.problem import Commodity, Problem, Stop, Vehicle


def far_towns(towns, stops, capacity, **rounding):
    """Each town has `stops` deliveries of one parcel."""
    rng = np.random.default_rng(0)
    centres = rng.uniform(50_000, 55_000, (towns, 1, 2))
    points = (centres + rng.normal(0, 30, (towns, stops, 2))).reshape(-1, 2)
    names = tuple(map(str, range(len(points) + 1)))
    return Problem(
        Network(names, np.vstack([np.zeros(2), points]), **rounding),
        (Vehicle("van", 0, 0, capacity=(capacity,), count=len(points)),),
        tuple(Stop(names[at], at, delivery=(1.0,), pickup=(0.0,)) for at in range(1, len(names))),
        (Commodity("parcels"),),
    )
