"""Sums up what follows each stop, so that a changed head is costed without walking to the end."""

from math import inf

from combiroute.routing.jit import inlined, subroutine
from combiroute.routing.search.kernels.solution import cost, segments
from combiroute.routing.search.kernels.solution.cost import Usage
from combiroute.routing.search.kernels.solution.instance import NOWHERE, Instance, is_left_behind
from combiroute.routing.search.kernels.solution.segments import (
    Load,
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
from combiroute.routing.search.kernels.whole_day.closing import go_home, usage_of
from combiroute.routing.search.kernels.whole_day.heads import (
    call_span,
    close_trip,
    copy_head,
    follow,
    hold_back,
    measure,
    spare_head,
)
from combiroute.routing.search.kernels.whole_day.places import nearest_end


@subroutine
def summarise_tail(instance: Instance, state: State, vehicle_type: int, stop: int) -> None:
    """From the tail of the next stop, if there is one."""
    walk, node, tail = state.walk, state.nodes[stop], state.walk.tails[stop]
    closes_trip = node.reload != NOWHERE or not is_stop(state, node.next)
    tail.last, tail.left_behind = stop, is_left_behind(instance, vehicle_type, stop)
    tail.release = instance.stops[stop].release
    place, span = _next_call(instance, state, vehicle_type, stop)
    _, tail.trip_range, time = measure(instance, vehicle_type, node.location, place)
    write_span(walk.tail_spans[stop], _after(time, span))
    if not closes_trip:
        following = walk.tails[node.next]
        tail.last, tail.release = following.last, max(tail.release, following.release)
        tail.left_behind += following.left_behind
        tail.trip_range += following.trip_range
    for kind in range(len(walk.needs)):
        load = stop_load(instance, stop, kind)
        if not closes_trip:
            load = join_loads(load, read_load(walk.tail_loads[node.next, kind]))
        write_load(walk.tail_loads[stop, kind], load)


@inlined
def _next_call(instance: Instance, state: State, vehicle_type: int, stop: int) -> tuple[int, Span]:
    """Where the vehicle goes from the stop, and the span from its arrival there to the end."""
    node, following = state.nodes[stop], state.nodes[state.nodes[stop].next]
    if not is_stop(state, node.next):
        end = segments.end_span(instance.vehicle_types[vehicle_type])
        return nearest_end(instance, vehicle_type, node.location), end
    origin = node.location if node.reload == NOWHERE else node.reload
    span = call_span(instance, vehicle_type, origin, node.next, following.window)
    span = join_spans(span, 0.0, read_span(state.walk.tail_spans[node.next]))
    if node.reload == NOWHERE:
        return following.location, span
    release = state.walk.tails[node.next].release
    call = Span(instance.day.rules[vehicle_type].reload_time, 0.0, release, inf)
    _, _, time = measure(instance, vehicle_type, origin, following.location)
    return node.reload, join_spans(call, time, span)


@inlined
def _after(time: float, span: Span) -> Span:
    return Span(time + span.duration, span.warp, span.earliest - time, span.latest - time)


@subroutine
def completed_cost(
    instance: Instance, state: State, row: int, via: int, node: int, limit: float
) -> float:
    """Of a spare head that goes on to `node` and from there as that node's route does.

    A cost of `limit` or more may be understated.
    """
    vehicle_type = state.walk.heads[row].vehicle_type
    vehicle = instance.vehicle_types[vehicle_type]
    if is_stop(state, node):
        follow(instance, state, row, via, node)
        if instance.day.rules[vehicle_type].break_count == 0:
            return cost.route_cost(instance, state, vehicle, _join(instance, state, row, node))
        # Tails know nothing of breaks, so only a walk can confirm a promising change.
        trial = spare_head(state, 0)
        copy_head(instance, state, row, trial)
        floor = cost.route_cost(instance, state, vehicle, _join(instance, state, trial, node))
        if floor >= limit:
            return floor
        while is_stop(state, state.nodes[node].next):
            follow(instance, state, row, state.nodes[node].reload, state.nodes[node].next)
            node = state.nodes[node].next
    return cost.route_cost(instance, state, vehicle, go_home(instance, state, row))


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
            rest: Load = read_load(walk.tail_loads[following, kind])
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
    return usage_of(instance, state, row, read_span(walk.tail_spans[stop]), False)
