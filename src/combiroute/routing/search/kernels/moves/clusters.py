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


@subroutine
def move_cluster(instance: Instance, state: State, size: int) -> bool:
    """False if there was none to move."""
    if state.totals[0].absent and uniform(state) < 0.7:
        _serve(instance, state, state.absent[below(state, state.totals[0].absent)], size)
    else:
        seed = state.members[below(state, state.control[0].members)]
        if state.nodes[seed].route < 0 or state.nodes[seed].locked:
            return False
        _drop(instance, state, seed, size)
    if instance.features.siblings:
        right_size(instance, state)
    return True


@inlined
def _serve(instance: Instance, state: State, seed: int, size: int) -> None:
    """The first few go in at any price. Once the way there is paid for, the others may pay."""
    control, turn = state.control[0], 0
    enqueue(state, seed)
    while turn < control.pending < size:
        for rank in range(instance.neighbours.shape[1]):
            stop = instance.neighbours[state.pending[turn], rank].stop
            if state.nodes[stop].route == UNASSIGNED and control.pending < size:
                enqueue(state, stop)
        turn += 1
    settle(instance, state)
    eager = int(control.pending ** uniform(state))
    insert_pending(instance, state, inf, eager, uniform(state) < 0.5)


@inlined
def _drop(instance: Instance, state: State, seed: int, size: int) -> None:
    """Removes a long string, or the whole route, and puts back the stops that pay one by one."""
    first, length = string_around(state, seed, size)
    remove(instance, state, first, length)
    settle(instance, state)
    recreate(instance, state, inf)
