"""Problems that can be worked out in the head: places on a line, at 1 km a minute."""

import numpy as np

from combiroute.routing.model.network import DEFAULT_PROFILE, Matrices, Network
from combiroute.routing.model.problem import Commodity, Problem, Stop, Vehicle

GOODS = Commodity("goods", "kg", unit_weight=2.0)


def stop(name, at, delivery=0, pickup=0, **fields):
    """`at` is both the location's index and, on the line, its distance from the depot."""
    return Stop(name, at, (delivery,), (pickup,), **fields)


def van(name="van", holds=10, **fields):
    return Vehicle(name, **{"start": 0, "end": 0, "capacity": (holds,), "speed": 60} | fields)


def problem_of(stops, *vehicles, matrix=None, **fields):
    """A `None` in `matrix` is a missing leg."""
    if matrix is None:
        points = np.array([(x, 0) for x in range(101)], float)
        network = Network(tuple(f"km{x}" for x in range(101)), points)
    else:
        legs = np.nan_to_num(np.array(matrix, float), nan=np.inf)
        ids = tuple(f"p{index}" for index in range(len(matrix)))
        network = Network(ids, matrices={DEFAULT_PROFILE: Matrices(legs)})
    return Problem(
        network, vehicles or (van(),), tuple(stops), **{"commodities": (GOODS,)} | fields
    )
