"""How long a label's route lasts, while its departure is still open.

Leaving the start at `t <= latest_departure` frees the vehicle at `max(ready, t + busy)`.
"""

from typing import Any

import numpy as np

from combiroute.routing.jit import inlined


@inlined
def duration_of(label: Any) -> float:
    """The least that it can have been out for."""
    return float(max(label.busy, label.ready - label.latest_departure))


@inlined
def keeps_up(first: Any, second: Any, saving: float, time_cost: float, max_duration: float) -> bool:
    """Whether the first, which is ready no later, can afford to leave so early that it stays so."""
    earlier = first.busy - duration_of(second)
    if first.latest_departure < np.inf:
        earlier = max(earlier, second.latest_departure - first.latest_departure)
    if earlier > 0 and max_duration < np.inf:
        return False
    # The time that each has been busy is in its cost already.
    return bool(saving >= time_cost * (earlier + second.busy - first.busy))
