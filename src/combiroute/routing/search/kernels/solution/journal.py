"""Remembers what an iteration changes, so that undoing it costs no more than doing it."""

from combiroute.routing.jit import inlined, subroutine
from combiroute.routing.search.kernels.solution.cost import skipping_cost
from combiroute.routing.search.kernels.solution.instance import NO_TYPE, Instance
from combiroute.routing.search.kernels.solution.measures import remeasure
from combiroute.routing.search.kernels.solution.state import UNASSIGNED, State
from combiroute.routing.search.kernels.solution.summaries import anchor, forget, is_ordered


@inlined
def save_node(state: State, node: int) -> None:
    if not state.nodes[node].saved:
        control = state.control[0]
        state.saved_node_ids[control.saved_nodes] = node
        state.saved_nodes[control.saved_nodes] = state.nodes[node]
        control.saved_nodes += 1
        state.nodes[node].saved = True


@inlined
def save_route(state: State, route: int) -> None:
    if not state.routes[route].saved:
        control = state.control[0]
        state.saved_route_ids[control.saved_routes] = route
        state.saved_routes[control.saved_routes] = state.routes[route]
        for compartment in range(state.loads.shape[1]):
            state.saved_loads[control.saved_routes, compartment] = state.loads[route, compartment]
        control.saved_routes += 1
        state.routes[route].saved = True


@subroutine
def total_change(instance: Instance, state: State) -> float:
    """Large terms are summed apart, so that when they cancel they take no small ones with them."""
    control = state.control[0]
    routes, skipping, opened = 0.0, 0.0, 0
    for entry in range(control.saved_routes):
        before, after = state.saved_routes[entry], state.routes[state.saved_route_ids[entry]]
        routes += after.cost - before.cost
        opened += int(after.size > 0) - int(before.size > 0)
    for entry in range(control.saved_nodes):
        node = state.saved_node_ids[entry]
        was_out = state.saved_nodes[entry].route == UNASSIGNED
        if was_out != (state.nodes[node].route == UNASSIGNED):
            skipping += skipping_cost(instance, state, node) * (-1 if was_out else 1)
    return routes + (skipping - opened * instance.idle_price)


@subroutine
def commit(state: State) -> None:
    control = state.control[0]
    for entry in range(control.saved_nodes):
        state.nodes[state.saved_node_ids[entry]].saved = False
    for entry in range(control.saved_routes):
        state.routes[state.saved_route_ids[entry]].saved = False
    control.saved_nodes = control.saved_routes = control.pending = 0
    control.change = 0.0


@subroutine
def undo(instance: Instance, state: State) -> None:
    control = state.control[0]
    if is_ordered(instance):
        for entry in range(control.saved_nodes):
            forget(state, state.saved_node_ids[entry], state.saved_node_ids[entry])
    for entry in range(control.saved_nodes):
        state.nodes[state.saved_node_ids[entry]] = state.saved_nodes[entry]
    for entry in range(control.saved_routes):
        route = state.saved_route_ids[entry]
        hand_over(state, route, state.saved_routes[entry].vehicle_type)
        state.routes[route] = state.saved_routes[entry]
        for compartment in range(state.loads.shape[1]):
            state.loads[route, compartment] = state.saved_loads[entry, compartment]
        if state.routes[route].size and instance.features.whole_day:
            # The walk chooses among ends and schedules, under weights that may have changed.
            remeasure(instance, state, route)
        elif state.routes[route].size:
            anchor(instance, state, route)
    control.saved_nodes = control.saved_routes = control.pending = 0
    control.change = 0.0


@inlined
def hand_over(state: State, index: int, vehicle_type: int) -> None:
    """Sends the route's vehicle home and takes one of another type; either may be `NO_TYPE`."""
    route = state.routes[index]
    if route.vehicle_type != NO_TYPE:
        state.spare[route.vehicle_type] += 1
    if vehicle_type != NO_TYPE:
        state.spare[vehicle_type] -= 1
    route.vehicle_type = vehicle_type
