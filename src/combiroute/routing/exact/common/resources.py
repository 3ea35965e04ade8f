"""What stops ask of the fleet, apart from `demand` so that kernels need not import the problem."""

from typing import NamedTuple

from combiroute.routing.model.arrays import Floats


class Demand(NamedTuple):
    """Resources are each commodity's deliveries, its pickups, and the count of stops.

    `amounts` is nodes by resources, with zeros for an optional stop. Row k of `held` is what the
    k largest vehicles hold of each; a last row of infinities stands for "more than the fleet".
    """

    amounts: Floats
    held: Floats
