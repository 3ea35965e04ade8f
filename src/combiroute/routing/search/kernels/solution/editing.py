"""The edits that every move is made of. Each is written to the journal."""

from combiroute.routing.jit import inlined, subroutine
from combiroute.routing.search.kernels.solution.instance import (
    NO_TYPE,
    NOWHERE,
    Instance,
    may_serve,
)
from combiroute.routing.search.kernels.solution.journal import hand_over, save_node, save_route
from combiroute.routing.search.kernels.solution.measures import (
    measure_leg,
    remeasure,
    reprice,
)
from combiroute.routing.search.kernels.solution.state import (
    PENDING,
    State,
    end_of,
    is_stop,
    start_of,
)
from combiroute.routing.search.kernels.solution.summaries import forget, is_ordered, summarise
from combiroute.routing.search.kernels.whole_day.places import fitting_reload


@inlined
def link(state: State, origin: int, destination: int) -> None:
    save_node(state, origin)
    save_node(state, destination)
    state.nodes[origin].next = destination
    state.nodes[destination].previous = origin


@inlined
def enqueue(state: State, stop: int) -> None:
    control = state.control[0]
    save_node(state, stop)
    state.nodes[stop].route = PENDING
    state.pending[control.pending] = stop
    control.pending += 1


@subroutine
def remove(instance: Instance, state: State, first: int, count: int) -> int:
    """Queues `count` stops from `first` on for insertion, and returns the node after them.

    A walk is dear, so in a whole day the route is not measured until `ruin.settle`.
    """
    index, before = state.nodes[first].route, state.nodes[first].previous
    save_route(state, index)
    route = state.routes[index]
    route.distance -= state.nodes[before].leg
    route.travel -= state.nodes[before].travel
    after, reload = first, state.nodes[before].reload
    for _ in range(count):
        reload = max(reload, state.nodes[after].reload)
        _count_stop(instance, state, index, after, -1.0)
        enqueue(state, after)
        after = state.nodes[after].next
    forget(state, first, state.nodes[after].previous)
    link(state, before, after)
    measure_leg(instance, state, instance.vehicle_types[route.vehicle_type], before)
    route.distance += state.nodes[before].leg
    route.travel += state.nodes[before].travel
    if instance.features.whole_day:
        between_stops = is_stop(state, before) and is_stop(state, after)
        state.nodes[before].reload = reload if between_stops else NOWHERE
    else:
        if is_ordered(instance):
            summarise(instance, state, before)
        reprice(instance, state, index)
    if route.size == 0:
        hand_over(state, index, NO_TYPE)
    return after


@subroutine
def insert(instance: Instance, state: State, stop: int, before: int, window: int) -> None:
    index, after = state.nodes[before].route, state.nodes[before].next
    save_route(state, index)
    route = state.routes[index]
    vehicle = instance.vehicle_types[route.vehicle_type]
    route.distance -= state.nodes[before].leg
    route.travel -= state.nodes[before].travel
    forget(state, after, before)
    link(state, before, stop)
    link(state, stop, after)
    state.nodes[stop].route, state.nodes[stop].window = index, window
    measure_leg(instance, state, vehicle, before)
    measure_leg(instance, state, vehicle, stop)
    route.distance += state.nodes[before].leg
    route.travel += state.nodes[before].travel
    _count_stop(instance, state, index, stop, 1.0)
    if is_ordered(instance):
        summarise(instance, state, stop)
    reprice(instance, state, index)


@inlined
def splice(state: State, stop: int, before: int, window: int, reloads: tuple[int, int]) -> None:
    """Links a stop in, between the given reloads, for a route that will then be walked."""
    index, after = state.nodes[before].route, state.nodes[before].next
    link(state, before, stop)
    link(state, stop, after)
    state.nodes[stop].route, state.nodes[stop].window = index, window
    state.nodes[before].reload, state.nodes[stop].reload = reloads


@subroutine
def open_route(instance: Instance, state: State, vehicle_type: int) -> int:
    """Takes a spare vehicle for a route that is about to get stops, and returns its start."""
    control = state.control[0]
    index = 0
    while index < control.slots and state.routes[index].vehicle_type != NO_TYPE:
        index += 1
    control.slots = max(control.slots, index + 1)
    save_route(state, index)
    link(state, start_of(state, index), end_of(state, index))
    hand_over(state, index, vehicle_type)
    rebuild(instance, state, index)
    return start_of(state, index)


@subroutine
def rebuild(instance: Instance, state: State, index: int) -> None:
    """Measures a route anew after its links or its vehicle have changed wholesale."""
    vehicle = instance.vehicle_types[state.routes[index].vehicle_type]
    node, end = start_of(state, index), end_of(state, index)
    save_node(state, node)
    save_node(state, end)
    state.nodes[node].location, state.nodes[end].location = vehicle.start, vehicle.end
    while node != end:
        save_node(state, node)
        state.nodes[node].route = index
        if state.nodes[node].reload != NOWHERE:
            state.nodes[node].reload = fitting_reload(instance, state, index, node)
        measure_leg(instance, state, vehicle, node)
        node = state.nodes[node].next
    remeasure(instance, state, index)


@subroutine
def may_serve_from(instance: Instance, state: State, vehicle_type: int, node: int) -> bool:
    """Whether the vehicle may serve every stop from `node` to the end of its route."""
    while instance.features.restricted and is_stop(state, node):
        if not may_serve(instance, vehicle_type, node):
            return False
        node = state.nodes[node].next
    return True


@inlined
def _count_stop(instance: Instance, state: State, index: int, stop: int, sign: float) -> None:
    route = state.routes[index]
    route.size += int(sign)
    route.distance += sign * state.nodes[stop].leg
    route.travel += sign * state.nodes[stop].travel
    route.work += sign * instance.stops[stop].work
    for compartment in range(state.loads.shape[1]):
        state.loads[index, compartment].peak += sign * instance.demands[stop, compartment].delivery
