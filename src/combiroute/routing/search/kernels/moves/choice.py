"""A place for a stop, as the insertions compare them."""

from typing import NamedTuple

from combiroute.routing.jit import inlined
from combiroute.routing.search.kernels.solution.state import State, uniform

NO_NODE = -1


class Placement(NamedTuple):
    """After the node `before`, or without one in a new route; without a type, nowhere.

    In a whole day, `state.walk.choice` has the rest of the best placement so far.
    """

    cost: float
    before: int
    window: int
    vehicle_type: int


@inlined
def blinks(state: State) -> bool:
    """Overlooking a better place now and then keeps the greedy choice from repeating itself."""
    return bool(uniform(state) < state.control[0].blink_rate)
