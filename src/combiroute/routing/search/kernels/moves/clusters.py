"""Serves or drops many optional stops at once.

A vehicle or a far cluster may need hundreds of stops to break even, and no ruin is that large.
"""

from math import inf

from combiroute.routing.jit import inlined, subroutine
from combiroute.routing.search.kernels.moves.recreate import insert_pending, recreate
from combiroute.routing.search.kernels.moves.ruin import settle, string_around
from combiroute.routing.search.kernels.moves.vehicle_change import right_size
from combiroute.routing.search.kernels.solution.editing import enqueue, remove
from combiroute.routing.search.kernels.solution.instance import Instance
from combiroute.routing.search.kernels.solution.state import UNASSIGNED, State, below, uniform


@inlined
def cluster_size(instance: Instance, state: State) -> int:
    """Of any size, or 0. The larger are the rarer, so that each order of size takes equal time."""
    least, members = instance.tuning.mean_removed, state.control[0].members
    size = least * max(2 * members / least, 1.0) ** uniform(state)
    return int(size) if uniform(state) * size < least else 0


@inlined
def dear_absentee(state: State) -> int:
    dearest = state.absent[below(state, state.totals[0].absent)]
    for _ in range(below(state, 8)):
        stop = state.absent[below(state, state.totals[0].absent)]
        dearest = stop if state.prices[stop] > state.prices[dearest] else dearest
    return int(dearest)


@subroutine
def move_cluster(instance: Instance, state: State, size: int) -> bool:
    """Serves a cluster, or drops or refills a long string or a route. False if it cannot."""
    control, chance = state.control[0], uniform(state) if state.totals[0].absent else 1.0
    if chance < 0.5:
        _gather(instance, state, state.absent[below(state, state.totals[0].absent)], size)
        settle(instance, state)
        # The first few go in at any price. Once the way there is paid for, the others may pay.
        eager = int(control.pending ** uniform(state))
        insert_pending(instance, state, inf, eager, uniform(state) < 0.5)
    else:
        seed = state.members[below(state, control.members)]
        if chance < 0.8:
            absentee = dear_absentee(state)
            _gather(instance, state, absentee, 1 + below(state, size))
            seed = _served_near(instance, state, absentee)
        if state.nodes[seed].route < 0 or state.nodes[seed].locked:
            return False
        first, length = string_around(state, seed, size)
        remove(instance, state, first, length)
        settle(instance, state)
        recreate(instance, state, inf)
    if instance.features.siblings:
        right_size(instance, state)
    return True


@inlined
def _gather(instance: Instance, state: State, seed: int, size: int) -> None:
    """Queues stops that are left out, spreading from neighbour to neighbour."""
    control, turn = state.control[0], 0
    enqueue(state, seed)
    while turn < control.pending < size:
        for rank in range(instance.neighbours.shape[1]):
            stop = instance.neighbours[state.pending[turn], rank].stop
            if state.nodes[stop].route == UNASSIGNED and control.pending < size:
                enqueue(state, stop)
        turn += 1


@inlined
def _served_near(instance: Instance, state: State, stop: int) -> int:
    """One of the nearest stops that have a route, or else the stop itself."""
    for rank in range(instance.neighbours.shape[1]):
        neighbour = instance.neighbours[stop, rank].stop
        if state.nodes[neighbour].route >= 0 and uniform(state) < 0.3:
            return int(neighbour)
    return stop
