"""Sums up what follows each stop, so that a changed head is costed without walking to the end."""

from math import inf

from combiroute.routing.jit import inlined, subroutine
from combiroute.routing.search.kernels.solution import cost, segments
from combiroute.routing.search.kernels.solution.cost import Usage
from combiroute.routing.search.kernels.solution.instance import NOWHERE, Instance, is_left_behind
from combiroute.routing.search.kernels.solution.segments import (
    Span,
    join_loads,
    join_spans,
    read_load,
    read_span,
    stop_load,
    write_load,
    write_span,
)
from combiroute.routing.search.kernels.solution.state import State, end_of, is_stop
from combiroute.routing.search.kernels.whole_day.breaks import (
    after_end,
    after_leg,
    precede_with_breaks,
)
from combiroute.routing.search.kernels.whole_day.closing import go_home, usage_of
from combiroute.routing.search.kernels.whole_day.heads import (
    call_span,
    close_trip,
    follow,
    hold_back,
    measure,
)


@subroutine
def summarise_trip(instance: Instance, state: State, vehicle_type: int, stop: int) -> None:
    """What the heads need to know of the rest of the trip. The next stop's is known already."""
    walk, node, tail = state.walk, state.nodes[stop], state.walk.tails[stop]
    closes_trip = node.reload != NOWHERE or not is_stop(state, node.next)
    tail.last, tail.left_behind = stop, is_left_behind(instance, vehicle_type, stop)
    tail.release = instance.stops[stop].release
    if not closes_trip:
        following = walk.tails[node.next]
        tail.last, tail.release = following.last, max(tail.release, following.release)
        tail.left_behind += following.left_behind
    for kind in range(len(walk.needs)):
        load = stop_load(instance, stop, kind)
        if not closes_trip:
            load = join_loads(load, read_load(walk.tail_loads[node.next, kind]))
        write_load(walk.tail_loads[stop, kind], load)


@subroutine
def summarise_travel(instance: Instance, state: State, vehicle_type: int, stop: int) -> None:
    """The times from the stop to the end, and the range to the next reload. It needs the heads."""
    walk, node, rules = state.walk, state.nodes[stop], instance.day.rules[vehicle_type]
    place, beyond = state.nodes[node.next].location, 0.0
    if is_stop(state, node.next):
        origin = node.location if node.reload == NOWHERE else node.reload
        call = call_span(instance, vehicle_type, origin, node.next, state.nodes[node.next].window)
        for column in range(rules.schedules):
            _precede(state, stop, column, call, read_span(walk.tail_spans[node.next, column]))
        beyond = walk.tails[node.next].trip_range
    else:
        call = segments.end_span(instance.vehicle_types[vehicle_type])
        for column in range(rules.schedules):
            _precede(state, stop, column, call, after_end(instance, rules, column))
    if node.reload != NOWHERE:
        _precede_with_leg(instance, state, stop, node.reload, place)
        call = Span(rules.reload_time, 0.0, walk.tails[node.next].release, inf)
        for column in range(rules.schedules):
            _precede(state, stop, column, call, read_span(walk.tail_spans[stop, column]))
        place, beyond = node.reload, 0.0
    length = _precede_with_leg(instance, state, stop, node.location, place)
    walk.tails[stop].trip_range = length + beyond
    latest = walk.tail_spans[stop, rules.break_count].latest
    walk.tails[stop].latest = min(latest, instance.stops[stop].closes)


@inlined
def _precede(state: State, stop: int, column: int, call: Span, rest: Span) -> None:
    tail = join_spans(call, 0.0, rest) if rest.warp < inf else rest
    write_span(state.walk.tail_spans[stop, column], tail)


@inlined
def _precede_with_leg(instance: Instance, state: State, stop: int, origin: int, to: int) -> float:
    vehicle_type, stored = state.walk.heads[stop].vehicle_type, state.walk.tail_spans[stop, 0]
    _, length, time = measure(instance, vehicle_type, origin, to)
    if instance.day.rules[vehicle_type].break_count:
        precede_with_breaks(instance, state, stop, time)
    else:
        write_span(stored, after_leg(time, read_span(stored)))
    return length


@subroutine
def completed_cost(instance: Instance, state: State, row: int, via: int, node: int) -> float:
    """Of a spare head that goes on to `node`, and from there as that node's route does."""
    vehicle = instance.vehicle_types[state.walk.heads[row].vehicle_type]
    if not is_stop(state, node):
        return cost.route_cost(instance, state, vehicle, go_home(instance, state, row))
    follow(instance, state, row, via, node)
    return cost.route_cost(instance, state, vehicle, _join(instance, state, row, node))


@subroutine
def walked_cost(instance: Instance, state: State, row: int, via: int, node: int) -> float:
    """Like `completed_cost`, but it heeds the loads during later breaks, which tails cannot."""
    while is_stop(state, node):
        follow(instance, state, row, via, node)
        via, node = state.nodes[node].reload, state.nodes[node].next
    return completed_cost(instance, state, row, NOWHERE, node)


@subroutine
def _join(instance: Instance, state: State, row: int, stop: int) -> Usage:
    """Adds to a head at the stop all that the stop's own route does afterwards."""
    walk, head, tail = state.walk, state.walk.heads[row], state.walk.tails[stop]
    end = end_of(state, state.nodes[stop].route)
    own, whole = walk.heads[stop], walk.heads[end]
    if tail.release > head.release:
        hold_back(instance, state, row, tail.release)
    head.trip_range += tail.trip_range
    if tail.last != stop:
        following = state.nodes[stop].next
        head.overload += walk.tails[following].left_behind if head.reloads == 0 else 0
        for kind in range(len(walk.needs)):
            rest = read_load(walk.tail_loads[following, kind])
            write_load(walk.loads[row, kind], join_loads(read_load(walk.loads[row, kind]), rest))
    close_trip(instance, state, row)

    next_trip = state.nodes[tail.last].next
    if next_trip != end:
        head.overload += whole.overload - walk.heads[next_trip].overload
        head.overrun += whole.overrun - walk.heads[next_trip].overrun
        for kind in range(len(walk.needs)):
            cargo = walk.cargo[row, kind]
            cargo.highest = max(cargo.highest, walk.cargo[end, kind].highest)
    head.size += whole.size - own.size
    head.reloads += whole.reloads - own.reloads
    head.distance += whole.distance - own.distance
    head.range += whole.range - own.range
    head.travel_time += whole.travel_time - own.travel_time
    head.work += whole.work - own.work
    return usage_of(instance, state, row, stop)
