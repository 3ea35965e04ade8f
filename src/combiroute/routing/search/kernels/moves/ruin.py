"""Removes adjacent strings of stops (Christiaens and Vanden Berghe, 2020)."""

from combiroute.routing.jit import inlined, subroutine
from combiroute.routing.search.kernels.solution.editing import enqueue, remove
from combiroute.routing.search.kernels.solution.instance import NO_PARTNER, Instance
from combiroute.routing.search.kernels.solution.measures import remeasure
from combiroute.routing.search.kernels.solution.state import (
    UNASSIGNED,
    State,
    below,
    is_movable,
    uniform,
)


@subroutine
def ruin(instance: Instance, state: State, seed: int) -> None:
    _ruin_around(instance, state, seed)
    if state.totals[0].absent:
        # Room may have come free far from the stop that needs it.
        stop = state.absent[below(state, state.totals[0].absent)]
        if state.nodes[stop].route == UNASSIGNED:
            enqueue(state, stop)
    settle(instance, state)


@subroutine
def settle(instance: Instance, state: State) -> None:
    """In a whole day, queues the other end of each pending shipment and measures what is left."""
    if not instance.features.whole_day:
        return
    control = state.control[0]
    for turn in range(control.pending):
        partner = instance.stops[state.pending[turn]].partner
        if partner != NO_PARTNER and state.nodes[partner].route >= 0:
            remove(instance, state, partner, 1)
        elif partner != NO_PARTNER and state.nodes[partner].route == UNASSIGNED:
            enqueue(state, partner)
    for entry in range(control.saved_routes):
        remeasure(instance, state, state.saved_route_ids[entry])


@inlined
def _ruin_around(instance: Instance, state: State, seed: int) -> None:
    """Takes a string from each of a few routes near `seed`, and the unassigned stops among them."""
    control, totals, tuning = state.control[0], state.totals[0], instance.tuning
    served = control.members - totals.absent
    longest = min(tuning.longest_string, max(served / max(totals.routes, 1), 1.0))
    mean_removed = min(tuning.mean_removed, 1 + control.members / 3)
    strings = 1 + int(uniform(state) * (4 * mean_removed / (1 + longest) - 1))
    absentees = 1 + below(state, int(tuning.mean_removed))
    control.insertions += 1
    for rank in range(-1, instance.neighbours.shape[1]):
        stop = seed if rank < 0 else instance.neighbours[seed, rank].stop
        index = state.nodes[stop].route
        if index == UNASSIGNED and absentees:
            enqueue(state, stop)
            absentees -= 1
        elif index >= 0 and not state.nodes[stop].locked:
            if strings == 0:
                return
            route = state.routes[index]
            if route.seen != control.insertions or route.size > tuning.long_route:
                length = 1 + int(uniform(state) * min(route.size, longest))
                _remove_string(instance, state, stop, length)
                route.seen = control.insertions
                strings -= 1


@inlined
def _remove_string(instance: Instance, state: State, stop: int, length: int) -> None:
    """Sometimes the string is split: a run of stops in its middle stays in place."""
    kept = 0
    if length > 1 and uniform(state) < instance.tuning.split_rate:
        kept = 1
        while uniform(state) < instance.tuning.split_growth:
            kept += 1
    first, found = string_around(state, stop, length + kept)
    length = min(length, found)
    if found == length or length == 1:
        remove(instance, state, first, length)
        return
    leading = 1 + below(state, length - 1)
    node = remove(instance, state, first, leading)
    for _ in range(found - length):
        node = state.nodes[node].next
    remove(instance, state, node, length - leading)


@inlined
def string_around(state: State, stop: int, length: int) -> tuple[int, int]:
    """The first stop and the length of a random string through `stop`, cut short if need be."""
    nodes = state.nodes
    first, last, found = stop, stop, 1
    ahead = below(state, length)
    while found <= ahead and is_movable(state, nodes[last].next):
        last, found = nodes[last].next, found + 1
    while found < length and is_movable(state, nodes[first].previous):
        first, found = nodes[first].previous, found + 1
    while found < length and is_movable(state, nodes[last].next):
        last, found = nodes[last].next, found + 1
    return first, found
