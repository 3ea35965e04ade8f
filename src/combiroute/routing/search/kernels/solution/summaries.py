"""A route's heads and tails, worked out only as far as they are needed.

An edit voids the heads after it and the tails before it. The next edit is usually close by, so
few of them are ever asked for again, and a long route costs little more than a short one.
"""

from combiroute.routing.jit import inlined, subroutine
from combiroute.routing.search.kernels.solution import segments
from combiroute.routing.search.kernels.solution.instance import Instance
from combiroute.routing.search.kernels.solution.segments import (
    join_loads,
    join_spans,
    read_load,
    read_span,
    stop_load,
    stop_span,
    write_load,
    write_span,
)
from combiroute.routing.search.kernels.solution.state import State, end_of, is_stop, start_of


@inlined
def is_ordered(instance: Instance) -> bool:
    """Whether heads and tails are kept here. A whole day has its own."""
    features = instance.features
    return (features.windows or features.mixed_loads) and not features.whole_day


@inlined
def anchor(instance: Instance, state: State, index: int) -> None:
    """Writes the head and the tail from which all the route's others follow."""
    if instance.features.windows:
        vehicle = instance.vehicle_types[state.routes[index].vehicle_type]
        write_span(state.time_heads[start_of(state, index)], segments.start_span(vehicle))
        write_span(state.time_tails[end_of(state, index)], segments.end_span(vehicle))


@inlined
def forget(state: State, first: int, last: int) -> None:
    """Voids the heads from `first` on and the tails from `last` back."""
    while state.known[first].head:
        state.known[first].head, first = False, state.nodes[first].next
    while state.known[last].tail:
        state.known[last].tail, last = False, state.nodes[last].previous


@inlined
def recall(instance: Instance, state: State, before: int, after: int) -> None:
    """Makes the head of `before` and the tail of `after` true."""
    if is_stop(state, before) and not state.known[before].head:
        _extend_heads(instance, state, before)
    if is_stop(state, after) and not state.known[after].tail:
        _extend_tails(instance, state, after)


@subroutine
def summarise(instance: Instance, state: State, before: int) -> None:
    """Renews a route's loads and times from the head and the tail that meet after `before`."""
    node = state.nodes[before]
    route = state.routes[node.route]
    recall(instance, state, before, node.next)
    for compartment in range(state.load_heads.shape[1]):
        head = read_load(state.load_heads[before, compartment])
        tail = read_load(state.load_tails[node.next, compartment])
        write_load(state.loads[node.route, compartment], join_loads(head, tail))
    if instance.features.windows:
        leg_time = node.travel * instance.vehicle_types[route.vehicle_type].pace
        whole = join_spans(
            read_span(state.time_heads[before]), leg_time, read_span(state.time_tails[node.next])
        )
        route.duration, route.warp = whole.duration, whole.warp
        route.end = whole.earliest + whole.duration


@subroutine
def _extend_heads(instance: Instance, state: State, last: int) -> None:
    nodes, loads, times = state.nodes, state.load_heads, state.time_heads
    pace = instance.vehicle_types[state.routes[nodes[last].route].vehicle_type].pace
    node = last
    while is_stop(state, node) and not state.known[node].head:
        node = nodes[node].previous
    while node != last:
        before, node = node, nodes[node].next
        state.known[node].head = True
        for compartment in range(loads.shape[1]):
            own = stop_load(instance, node, compartment)
            write_load(
                loads[node, compartment], join_loads(read_load(loads[before, compartment]), own)
            )
        if instance.features.windows:
            visit = stop_span(instance, node, nodes[node].window)
            leg_time = nodes[before].travel * pace
            write_span(times[node], join_spans(read_span(times[before]), leg_time, visit))


@subroutine
def _extend_tails(instance: Instance, state: State, first: int) -> None:
    nodes, loads, times = state.nodes, state.load_tails, state.time_tails
    pace = instance.vehicle_types[state.routes[nodes[first].route].vehicle_type].pace
    node = first
    while is_stop(state, node) and not state.known[node].tail:
        node = nodes[node].next
    while node != first:
        after, node = node, nodes[node].previous
        state.known[node].tail = True
        for compartment in range(loads.shape[1]):
            own = stop_load(instance, node, compartment)
            write_load(
                loads[node, compartment], join_loads(own, read_load(loads[after, compartment]))
            )
        if instance.features.windows:
            visit = stop_span(instance, node, nodes[node].window)
            leg_time = nodes[node].travel * pace
            write_span(times[node], join_spans(visit, leg_time, read_span(times[after])))
