"""Reversals and tail exchanges: they move more of a long route than a ruin ever removes."""

from combiroute.routing.jit import inlined, subroutine
from combiroute.routing.search.kernels.solution.editing import link, may_serve_from, rebuild
from combiroute.routing.search.kernels.solution.instance import NO_TYPE, NOWHERE, Instance, distance
from combiroute.routing.search.kernels.solution.journal import hand_over, save_route
from combiroute.routing.search.kernels.solution.state import (
    State,
    below,
    end_of,
    is_movable,
    is_stop,
    start_of,
    uniform,
)

_NEAREST = 10


@subroutine
def exchange(instance: Instance, state: State) -> int:
    """Cuts two nearby legs and joins their ends the other way, if that adds little distance.

    Returns a stop at the new joint, or -1 if it changed nothing.
    """
    for _ in range(instance.tuning.exchange_tries):
        stop, other = near_pair(instance, state)
        if state.nodes[stop].route < 0 or state.nodes[other].route < 0:
            continue
        one = stop if uniform(state) < 0.5 else state.nodes[stop].previous
        two = other if uniform(state) < 0.5 else state.nodes[other].previous
        reversing = (one == stop) == (two == other)
        slack = instance.tuning.exchange_slack * instance.typical_leg * uniform(state)
        if _added_distance(instance, state, one, two, reversing) < slack and reconnect(
            instance, state, one, two, reversing
        ):
            return int(stop)
    return -1


@inlined
def near_pair(instance: Instance, state: State) -> tuple[int, int]:
    stop = state.members[below(state, state.control[0].members)]
    rank = below(state, min(_NEAREST, len(state.members) - 1))
    return stop, instance.neighbours[stop, rank].stop


@inlined
def _added_distance(instance: Instance, state: State, one: int, two: int, reversing: bool) -> float:
    """An estimate: it takes distances as symmetric and both routes as sharing their depots."""
    first, second = state.nodes[one], state.nodes[two]
    after_first, after_second = state.nodes[first.next].location, state.nodes[second.next].location
    profile = instance.vehicle_types[state.routes[first.route].vehicle_type].profile
    if reversing:
        added = distance(instance.geometry, profile, first.location, second.location)
        added += distance(instance.geometry, profile, after_first, after_second)
    else:
        added = distance(instance.geometry, profile, first.location, after_second)
        added += distance(instance.geometry, profile, second.location, after_first)
    return float(added - first.leg - second.leg)


@subroutine
def reconnect(instance: Instance, state: State, one: int, two: int, reversing: bool) -> bool:
    nodes = state.nodes
    if one == two or nodes[nodes[one].next].locked or nodes[nodes[two].next].locked:
        return False
    if nodes[one].route == nodes[two].route:
        return reversing and _reverse_between(instance, state, one, two)
    return _exchange_tails(instance, state, one, two, reversing)


@subroutine
def _reverse_between(instance: Instance, state: State, one: int, two: int) -> bool:
    """2-opt."""
    nodes, index = state.nodes, state.nodes[one].route
    if nodes[one].next == two or nodes[two].next == one:
        return False
    node = nodes[one].next
    while is_stop(state, node) and node != two:
        node = nodes[node].next
    before, last = (one, two) if node == two else (two, one)
    if not _is_reversible(instance, state, before, last):
        return False
    save_route(state, index)
    _reverse(state, nodes[before].next, last)
    rebuild(instance, state, index)
    return True


@subroutine
def _exchange_tails(instance: Instance, state: State, one: int, two: int, reversing: bool) -> bool:
    """2-opt*, if `reversing` with the second route turned round first."""
    nodes = state.nodes
    first, second = nodes[one].route, nodes[two].route
    leading = nodes[start_of(state, second)].next
    start, last = start_of(state, second), nodes[end_of(state, second)].previous
    if reversing and not (
        is_movable(state, leading) and _is_reversible(instance, state, start, last)
    ):
        return False
    if (
        instance.features.whole_day
        and state.walk.heads[one].shipments + state.walk.heads[two].shipments
    ):
        return False
    taken = leading if reversing else nodes[two].next
    if not (
        may_serve_from(instance, state, state.routes[first].vehicle_type, taken)
        and may_serve_from(instance, state, state.routes[second].vehicle_type, nodes[one].next)
    ):
        return False
    save_route(state, first)
    save_route(state, second)
    if reversing:
        two = nodes[two].next if is_stop(state, nodes[two].next) else start
        _reverse(state, leading, last)
    first_tail = nodes[one].next, nodes[end_of(state, first)].previous
    second_tail = nodes[two].next, nodes[end_of(state, second)].previous
    _attach(instance, state, one, second_tail)
    _attach(instance, state, two, first_tail)
    return True


@subroutine
def _attach(instance: Instance, state: State, before: int, tail: tuple[int, int]) -> None:
    index = state.nodes[before].route
    if is_stop(state, tail[0]):
        link(state, before, tail[0])
        before = tail[1]
    link(state, before, end_of(state, index))
    rebuild(instance, state, index)
    if state.routes[index].size == 0:
        hand_over(state, index, NO_TYPE)


@subroutine
def _is_reversible(instance: Instance, state: State, before: int, last: int) -> bool:
    """Whether the stops after `before`, up to `last`, are of one trip and have no shipment."""
    node = before
    while instance.features.whole_day and node != last:
        following = state.nodes[node].next
        if state.nodes[node].reload != NOWHERE or instance.stops[following].shipping:
            return False
        node = following
    return bool(state.nodes[last].reload == NOWHERE)


@subroutine
def _reverse(state: State, first: int, last: int) -> None:
    before, after = state.nodes[first].previous, state.nodes[last].next
    node = first
    while after != last:
        following = state.nodes[node].next
        link(state, node, after)
        node, after = following, node
    link(state, before, last)
