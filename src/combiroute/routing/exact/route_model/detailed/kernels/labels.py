"""A partial route with all that the rules need to know of it, and when one makes another needless.

A set of stops is an integer with a bit for each.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from combiroute.routing.exact.route_model.kernels.durations import keeps_up
from combiroute.routing.jit import inlined, subroutine
from combiroute.routing.model.arrays import Flags, Floats, Ints

LABEL = np.dtype(
    [
        # What two labels must share to be compared. `node` is the last stop, or else the depot.
        ("place", np.int32),
        ("node", np.int32),
        ("breaks", np.int32),
        ("layout", np.int32),
        # The stops at which the shipments on board come off.
        ("due", np.int64),
        ("visited", np.int64),
        # The visited stops that it may not return to, and those whose goods this trip lacks.
        ("memory", np.int64),
        ("barred", np.int64),
        ("reduced_cost", np.float64),
        ("cost", np.float64),
        # Leaving the start at `t <= latest_departure` frees the vehicle at `max(ready, t + busy)`.
        ("ready", np.float64),
        ("busy", np.float64),
        ("latest_departure", np.float64),
        ("distance", np.float64),
        ("trip_distance", np.float64),
        ("driving", np.float64),
        ("reloads", np.int32),
        ("stops", np.int32),
        ("parent", np.int32),
        ("next_in_slot", np.int32),
        ("dropped", np.bool_),
    ],
    align=True,
)

# The rows of a label's loads. Less is better in each.
COLLECTED = 0  # The pickups of this trip.
PEAK = 1  # The most on board during this trip.
OVERFLOW = 2  # The most that has been on board beyond the fixed capacity, in compartments.
OVER_BREAK_LOAD = 3  # The most by which a break of this trip has more than its `max_load`.
LOAD_ROWS = 4


class Breaks(NamedTuple):
    """`last_end[k]` is the latest end that leaves time, off the route, for all but the first k."""

    duration: Floats
    cost: Floats
    max_load: Floats
    windows: NDArray[Any]
    first_window: Ints
    last_end: Floats


class Holds(NamedTuple):
    """`capacity` is by layout, and counts every compartment that a commodity may have.

    `shipped` is what comes off at a stop. `takes` is compartments by commodities.
    """

    delivery: Floats
    pickup: Floats
    shipped: Floats
    capacity: Floats
    fixed_capacity: Floats
    compartments: Floats
    takes: Flags


class Day(NamedTuple):
    """One kind of vehicle, between `Places`. What nothing limits or charges for is all zeros.

    `work` is by leg, since it includes the set-up. A reload has a window for each release time, and
    `barred` has, by window, the stops that are not released by then. `last_ready` is places by
    stops: the latest time to leave the one and still reach the other. `drop_off` has, by stop, the
    other end of the shipment that begins there.
    """

    cost: Floats
    distance: Floats
    travel: Floats
    driving: Floats
    work: Floats
    time_home: Floats
    last_ready: Floats
    windows: NDArray[Any]
    first_window: Ints
    barred: Ints
    drop_off: Ints
    drop_offs: int
    depot: int
    first_end: int
    shift_end: float
    max_distance: float
    max_trip_distance: float
    max_travel_time: float
    max_duration: float
    max_stops: float
    max_reloads: float
    waiting_cost: float
    end_cost: float
    tracks_duration: bool


class Labels(NamedTuple):
    """`slots` is a hash table of those that are not dropped.

    When `listing`, only labels that have visited the same stops are compared, by their true costs.
    """

    state: NDArray[Any]
    loads: Floats
    slots: NDArray[np.int32]
    listing: bool


@subroutine
def is_dominated(day: Day, labels: Labels, new: int, rivals: Labels, lead: float) -> bool:
    """Whether one of `rivals` makes the label needless, even if it were dearer by `lead`."""
    label = labels.state[new]
    slot = _slot(day, rivals, label)
    before, other = label, rivals.slots[slot]
    while other >= 0:
        rival = rivals.state[other]
        saving = _saving(rivals, rival, label) - lead
        if saving >= 0 and _dominates(day, rivals, other, labels, new, saving):
            # It is likely to dominate the next label too, so it moves to the front.
            if other != rivals.slots[slot]:
                before.next_in_slot = rival.next_in_slot
                rival.next_in_slot, rivals.slots[slot] = rivals.slots[slot], other
            return True
        before, other = rival, rival.next_in_slot
    return False


@subroutine
def keep(day: Day, labels: Labels, new: int) -> None:
    """Puts the label in its slot, and drops those there that it dominates."""
    label = labels.state[new]
    slot = _slot(day, labels, label)
    label.next_in_slot, labels.slots[slot] = labels.slots[slot], new
    before, other = label, label.next_in_slot
    while other >= 0:
        rival = labels.state[other]
        saving = _saving(labels, label, rival)
        if saving >= 0 and _dominates(day, labels, new, labels, other, saving):
            rival.dropped, before.next_in_slot = True, rival.next_in_slot
        else:
            before = rival
        other = rival.next_in_slot


@inlined
def _saving(labels: Labels, one: Any, other: Any) -> float:
    return float(other.cost - one.cost if labels.listing else other.reduced_cost - one.reduced_cost)


@inlined
def _dominates(day: Day, ones: Labels, one: int, others: Labels, other: int, saving: float) -> bool:
    """Whether each way to finish `other` finishes `one` no dearer, if so far it saves `saving`."""
    first, second = ones.state[one], others.state[other]
    if second.place >= day.first_end:
        return bool(first.place >= day.first_end and first.visited == second.visited)
    # A label that is being listed forgets nothing, so it does not mind what it has visited.
    irrelevant = second.visited if others.listing else 0
    if not (
        first.memory & ~second.memory == 0
        and first.ready <= second.ready
        and (first.visited == second.visited or not ones.listing)
        and first.place == second.place
        and first.node == second.node
        and first.due == second.due
        and first.breaks == second.breaks
        and first.layout == second.layout
        and first.barred & ~second.barred & ~irrelevant == 0
        and first.distance <= second.distance
        and first.trip_distance <= second.trip_distance
        and first.driving <= second.driving
        and first.reloads <= second.reloads
        and first.stops <= second.stops
    ):
        return False
    if day.tracks_duration and not keeps_up(
        first, second, saving, day.waiting_cost, day.max_duration
    ):
        return False
    for row in range(LOAD_ROWS):
        for commodity in range(ones.loads.shape[2]):
            if ones.loads[one, row, commodity] > others.loads[other, row, commodity]:
                return False
    return True


@inlined
def _slot(day: Day, labels: Labels, label: Any) -> int:
    key = np.uint64(label.visited if labels.listing or label.place >= day.first_end else 0)
    if label.place < day.first_end:
        key = _mix(_mix(key, label.due), label.place << 24 ^ label.node << 16 ^ label.breaks << 8)
        key = _mix(key, label.layout)
    return int(np.int64(_mix(key, 0) % np.uint64(len(labels.slots))))


@inlined
def _mix(key: np.uint64, word: int) -> np.uint64:
    mixed = (key + np.uint64(word)) * np.uint64(0x9E3779B97F4A7C15)
    return mixed ^ mixed >> np.uint64(29)
