"""Keeps a route's totals, heads and tails true to its links."""

from combiroute.routing.jit import inlined, subroutine
from combiroute.routing.search.kernels.solution import cost, segments
from combiroute.routing.search.kernels.solution.instance import Instance, Record, distance, travel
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
from combiroute.routing.search.kernels.whole_day.walk import walk_route


@inlined
def measure_leg(instance: Instance, state: State, vehicle: Record, origin: int) -> None:
    node = state.nodes[origin]
    destination = state.nodes[node.next].location
    node.leg = distance(instance.geometry, vehicle.profile, node.location, destination)
    node.travel = travel(instance.geometry, vehicle, node.location, destination, node.leg)


@subroutine
def remeasure(instance: Instance, state: State, index: int) -> None:
    """Adds a route up afresh from its legs and stops."""
    if not instance.features.whole_day:
        _add_up(instance, state, index)
    resummarise(instance, state, index)
    reprice(instance, state, index)


@inlined
def _add_up(instance: Instance, state: State, index: int) -> None:
    route, node = state.routes[index], start_of(state, index)
    route.distance, route.travel = state.nodes[node].leg, state.nodes[node].travel
    route.size, route.work = 0, 0.0
    for compartment in range(state.loads.shape[1]):
        state.loads[index, compartment].peak = 0.0
    node = state.nodes[node].next
    while is_stop(state, node):
        route.size += 1
        route.distance += state.nodes[node].leg
        route.travel += state.nodes[node].travel
        route.work += instance.stops[node].work
        for compartment in range(state.loads.shape[1]):
            state.loads[index, compartment].peak += instance.demands[node, compartment].delivery
        node = state.nodes[node].next


@inlined
def resummarise(instance: Instance, state: State, index: int) -> None:
    start, end = start_of(state, index), end_of(state, index)
    summarise(instance, state, index, state.nodes[start].next, state.nodes[end].previous)


@inlined
def summarise(instance: Instance, state: State, index: int, first: int, last: int) -> None:
    """Renews the heads from `first` on and the tails from `last` back; the rest still hold."""
    if instance.features.whole_day:
        walk_route(instance, state, index)
        return
    if instance.features.mixed_loads:
        _summarise_loads(instance, state, index, first, last)
    if instance.features.windows and state.routes[index].size:
        _summarise_times(instance, state, index, first, last)


@subroutine
def reprice(instance: Instance, state: State, index: int) -> None:
    route = state.routes[index]
    state.control[0].change -= route.cost
    if route.size == 0:
        route.cost = route.overload = 0.0
        return
    vehicle, usage = instance.vehicle_types[route.vehicle_type], _usage(instance, state, index)
    cost.write_usage(route, usage)
    route.cost = cost.route_cost(instance, state, vehicle, usage)
    route.rate = cost.marginal_rate(instance, state, vehicle, usage)
    state.control[0].change += route.cost


@inlined
def _usage(instance: Instance, state: State, index: int) -> cost.Usage:
    route = state.routes[index]
    if instance.features.whole_day:
        return cost.usage_of(route)
    overload = route_overload(instance, state, index, route.vehicle_type)
    if instance.features.windows:
        whole = read_span(state.time_heads[end_of(state, index)])
        return cost.scheduled(route.distance, overload, whole)
    vehicle = instance.vehicle_types[route.vehicle_type]
    busy = route.travel * vehicle.pace + route.work
    return cost.unscheduled(vehicle, route.distance, overload, busy)


@inlined
def route_overload(instance: Instance, state: State, index: int, vehicle_type: int) -> float:
    overload = 0.0
    for compartment in range(state.loads.shape[1]):
        peak = state.loads[index, compartment].peak
        overload += cost.overload(instance, vehicle_type, compartment, peak)
    return overload


@subroutine
def _summarise_loads(instance: Instance, state: State, index: int, first: int, last: int) -> None:
    nodes, heads, tails = state.nodes, state.load_heads, state.load_tails
    for compartment in range(state.loads.shape[1]):
        node, load = first, read_load(heads[nodes[first].previous, compartment])
        while is_stop(state, node):
            load = join_loads(load, stop_load(instance, node, compartment))
            write_load(heads[node, compartment], load)
            node = nodes[node].next
        write_load(state.loads[index, compartment], load)
        node, load = last, read_load(tails[nodes[last].next, compartment])
        while is_stop(state, node):
            load = join_loads(stop_load(instance, node, compartment), load)
            write_load(tails[node, compartment], load)
            node = nodes[node].previous


@subroutine
def _summarise_times(instance: Instance, state: State, index: int, first: int, last: int) -> None:
    nodes, heads, tails = state.nodes, state.time_heads, state.time_tails
    vehicle = instance.vehicle_types[state.routes[index].vehicle_type]
    write_span(heads[start_of(state, index)], segments.start_span(vehicle))
    write_span(tails[end_of(state, index)], segments.end_span(vehicle))

    node, span = first, read_span(heads[nodes[first].previous])
    leg_time = nodes[nodes[first].previous].travel * vehicle.pace
    while is_stop(state, node):
        span = join_spans(span, leg_time, stop_span(instance, node, nodes[node].window))
        write_span(heads[node], span)
        node, leg_time = nodes[node].next, nodes[node].travel * vehicle.pace
    write_span(heads[node], join_spans(span, leg_time, segments.end_span(vehicle)))

    node, span = last, read_span(tails[nodes[last].next])
    while is_stop(state, node):
        leg_time = nodes[node].travel * vehicle.pace
        span = join_spans(stop_span(instance, node, nodes[node].window), leg_time, span)
        write_span(tails[node], span)
        node = nodes[node].previous
