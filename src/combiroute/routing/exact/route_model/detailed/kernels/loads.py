"""What a partial route has on board, and whether that fits."""

from typing import NamedTuple

import numpy as np

from combiroute.routing.exact.route_model.detailed.kernels.labels import (
    COLLECTED,
    OVER_BREAK_LOAD,
    OVERFLOW,
    PEAK,
    Breaks,
    Day,
    Holds,
    Labels,
)
from combiroute.routing.jit import inlined, subroutine
from combiroute.routing.model.arrays import Floats, Ints


class Filling(NamedTuple):
    """By set of compartments: the commodities that it satisfies, and what it holds of the next."""

    satisfied: Ints
    held: Floats


@subroutine
def extend_loads(day: Day, holds: Holds, breaks: Breaks, labels: Labels, child: int) -> bool:
    """A stop's delivery rides on every leg of the trip so far, and so through its breaks."""
    new, loads = labels.state[child], labels.loads
    old, parent = labels.state[new.parent], new.parent
    node = min(new.place, day.depot)
    for commodity in range(loads.shape[2]):
        collected, delivery = loads[parent, COLLECTED, commodity], holds.delivery[node, commodity]
        over = loads[parent, OVER_BREAK_LOAD, commodity]
        for taken in range(old.breaks, new.breaks):
            on_leg = collected + _shipped(holds, old.due, commodity)
            over = max(over, on_leg - breaks.max_load[taken, commodity])
        over, peak = over + delivery, loads[parent, PEAK, commodity] + delivery
        collected += holds.pickup[node, commodity]
        if over > 0:
            return False
        if new.place > day.depot:
            collected, peak, over = 0.0, 0.0, -np.inf
        peak = max(peak, collected + _shipped(holds, new.due, commodity))
        if peak > holds.capacity[new.layout, commodity]:
            return False
        loads[child, COLLECTED, commodity], loads[child, PEAK, commodity] = collected, peak
        loads[child, OVER_BREAK_LOAD, commodity] = over
        overflow = peak - holds.fixed_capacity[commodity] if len(holds.compartments) else 0.0
        loads[child, OVERFLOW, commodity] = max(loads[parent, OVERFLOW, commodity], overflow)
    return True


@inlined
def _shipped(holds: Holds, due: int, commodity: int) -> float:
    """Added up afresh, since subtracting would leave rounding dust in the hold."""
    amount, stop = 0.0, 0
    while due >> stop:
        amount += holds.shipped[stop, commodity] * (due >> stop & 1)
        stop += 1
    return amount


@subroutine
def fits_compartments(holds: Holds, labels: Labels, label: int, filling: Filling) -> bool:
    """Gives compartments to the commodities in turn. Of two ways to use a set, the further wins."""
    loads, parent, commodities = labels.loads, labels.state[label].parent, labels.loads.shape[2]
    grew = False
    for commodity in range(commodities):
        grew |= loads[label, OVERFLOW, commodity] > loads[parent, OVERFLOW, commodity]
    if not grew:
        return True
    for used in range(len(filling.held)):
        satisfied, held = 0, 0.0
        for last in range(len(holds.compartments)):
            if used >> last & 1:
                before = used ^ 1 << last
                commodity, amount = filling.satisfied[before], filling.held[before]
                amount += holds.compartments[last] * holds.takes[last, commodity]
                if commodity > satisfied or (commodity == satisfied and amount > held):
                    satisfied, held = commodity, amount
        while held >= loads[label, OVERFLOW, satisfied]:
            satisfied, held = satisfied + 1, 0.0
            if satisfied == commodities:
                return True
        filling.satisfied[used], filling.held[used] = satisfied, held
    return False
