"""Keeps a route's totals true to its links."""

from combiroute.routing.jit import inlined, subroutine
from combiroute.routing.search.kernels.solution import cost
from combiroute.routing.search.kernels.solution.instance import (
    NO_TYPE,
    Instance,
    Record,
    distance,
    travel,
)
from combiroute.routing.search.kernels.solution.state import State, end_of, is_stop, start_of
from combiroute.routing.search.kernels.solution.summaries import anchor, is_ordered, summarise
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
    if instance.features.whole_day:
        walk_route(instance, state, index)
    else:
        _add_up(instance, state, index)
    if is_ordered(instance) and state.routes[index].vehicle_type != NO_TYPE:
        anchor(instance, state, index)
        summarise(instance, state, state.nodes[end_of(state, index)].previous)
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
        state.known[node].head = state.known[node].tail = False
        route.size += 1
        route.distance += state.nodes[node].leg
        route.travel += state.nodes[node].travel
        route.work += instance.stops[node].work
        for compartment in range(state.loads.shape[1]):
            state.loads[index, compartment].peak += instance.demands[node, compartment].delivery
        node = state.nodes[node].next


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
        return cost.Usage(route.distance, overload, route.duration, route.end, route.warp, 0.0, 0.0)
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
