"""Moves a string beside a near stop, alone or for a string of that route (Taillard et al., 1997).

A ruin puts stops back one by one, and seldom finds its way to a long string's new place.
"""

from math import inf
from typing import NamedTuple

from combiroute.routing.jit import inlined, subroutine
from combiroute.routing.search.kernels.moves.two_opt import near_pair
from combiroute.routing.search.kernels.solution.editing import insert, remove
from combiroute.routing.search.kernels.solution.instance import Instance, distance, may_serve
from combiroute.routing.search.kernels.solution.state import State, is_movable, uniform


class String(NamedTuple):
    """The `length` stops that follow the node `anchor`, going forward or back."""

    anchor: int
    forward: bool
    length: int


@subroutine
def cross_exchange(instance: Instance, state: State, slack: float) -> int:
    """Returns a stop at a new joint, or -1 if no exchange promised to be accepted."""
    for _ in range(instance.tuning.cross_tries):
        stop, other = near_pair(instance, state)
        if min(state.nodes[stop].route, state.nodes[other].route) < 0:
            continue
        forward = uniform(state) < 0.5
        onward = forward if instance.features.windows else uniform(state) < 0.5
        given, taken = String(stop, forward, 0), String(_step(state, other, not onward), onward, 0)
        if taken.anchor == stop or not (is_movable(state, stop) and is_movable(state, other)):
            continue
        most = slack * instance.stops[stop].warmth
        given_length, taken_length = _best_lengths(instance, state, given, taken, most)
        strings = String(stop, forward, given_length), String(taken.anchor, onward, taken_length)
        if taken_length and _swap(instance, state, strings[0], strings[1]):
            return int(stop)
    return -1


@inlined
def _best_lengths(
    instance: Instance, state: State, given: String, taken: String, least: float
) -> tuple[int, int]:
    """By an estimate, which takes legs as symmetric and all loads as one."""
    nodes, best = state.nodes, (0, 0)
    one, two = nodes[given.anchor].route, nodes[taken.anchor].route
    profile = instance.vehicle_types[state.routes[one].vehicle_type].profile
    first_given = _step(state, given.anchor, given.forward)
    first_taken = _step(state, taken.anchor, taken.forward)
    opening = _between(instance, state, profile, given.anchor, first_taken)
    opening -= _leg(state, given.anchor, given.forward) + _leg(state, taken.anchor, taken.forward)
    if opening >= 0 or first_given == first_taken:
        return best
    crossing = _between(instance, state, profile, taken.anchor, first_given)
    trading = one != two and opening + crossing < instance.tuning.cross_slack * instance.typical_leg
    rooms = _room(instance, state, one), _room(instance, state, two)
    rate, weight = state.routes[one].rate, state.control[0].load_weight * (one != two)
    last_taken, load_taken = first_taken, 0.0
    for taken_length in range(1, instance.tuning.cross_length + 1):
        if not is_movable(state, last_taken) or last_taken in (given.anchor, first_given):
            break
        load_taken += instance.stops[last_taken].bulk
        beyond = _step(state, last_taken, taken.forward)
        cut = opening - _leg(state, last_taken, taken.forward)
        last_given, moved = given.anchor, load_taken
        for given_length in range(instance.tuning.cross_length + 1 if trading else 1):
            after = _step(state, last_given, given.forward)
            excess = max(moved - rooms[0], 0.0) + max(-moved - rooms[1], 0.0)
            excess -= max(-rooms[0], 0.0) + max(-rooms[1], 0.0)
            if weight * excess < -rate * opening:
                added = cut + _between(instance, state, profile, last_taken, after)
                if given_length:
                    added += crossing + _between(instance, state, profile, last_given, beyond)
                    added -= _leg(state, last_given, given.forward)
                else:
                    added += _between(instance, state, profile, taken.anchor, beyond)
                if rate * added + weight * excess < least:
                    best, least = (given_length, taken_length), rate * added + weight * excess
            if not is_movable(state, after) or -moved > rooms[1]:
                break
            last_given, moved = after, moved - instance.stops[after].bulk
        last_taken = beyond
    return best


@subroutine
def _swap(instance: Instance, state: State, given: String, taken: String) -> bool:
    one, two = state.nodes[given.anchor].route, state.nodes[taken.anchor].route
    emptied = taken.length == state.routes[two].size
    if (emptied and given.length) or not (
        _may_move(instance, state, given, two) and _may_move(instance, state, taken, one)
    ):
        return False
    _lift(instance, state, taken)
    _lift(instance, state, given)
    _set_down(instance, state, 0, taken, given)
    _set_down(instance, state, taken.length, given, taken)
    state.control[0].pending = 0
    return True


@subroutine
def _may_move(instance: Instance, state: State, string: String, index: int) -> bool:
    node = string.anchor
    for _ in range(string.length):
        node = _step(state, node, string.forward)
        if not may_serve(instance, state.routes[index].vehicle_type, node):
            return False
    return True


@subroutine
def _lift(instance: Instance, state: State, string: String) -> None:
    first = string.anchor
    for _ in range(1 if string.forward else string.length):
        first = _step(state, first, string.forward)
    if string.length:
        remove(instance, state, first, string.length)


@subroutine
def _set_down(instance: Instance, state: State, queued: int, string: String, gap: String) -> None:
    """Puts the string, which is pending from `queued` on, with its first stop by `gap`'s anchor."""
    node = gap.anchor
    for turn in range(string.length):
        stop = state.pending[queued + (turn if string.forward else string.length - 1 - turn)]
        before = node if gap.forward else state.nodes[node].previous
        insert(instance, state, stop, before, state.nodes[stop].window)
        node = stop


@inlined
def _room(instance: Instance, state: State, index: int) -> float:
    room, kind = inf, state.routes[index].vehicle_type
    for compartment in range(state.loads.shape[1]):
        room = min(
            room, instance.capacities[kind, compartment] - state.loads[index, compartment].peak
        )
    return room


@inlined
def _step(state: State, node: int, forward: bool) -> int:
    return int(state.nodes[node].next if forward else state.nodes[node].previous)


@inlined
def _leg(state: State, node: int, forward: bool) -> float:
    return float(state.nodes[node if forward else state.nodes[node].previous].leg)


@inlined
def _between(instance: Instance, state: State, profile: int, one: int, two: int) -> float:
    return distance(
        instance.geometry, profile, state.nodes[one].location, state.nodes[two].location
    )
