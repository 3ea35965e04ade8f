"""A route's true measure."""

from combiroute.routing.jit import subroutine
from combiroute.routing.search.kernels.solution import cost
from combiroute.routing.search.kernels.solution.instance import Instance
from combiroute.routing.search.kernels.solution.state import State, end_of, is_stop, start_of
from combiroute.routing.search.kernels.whole_day.closing import go_home
from combiroute.routing.search.kernels.whole_day.heads import begin, copy_head, follow
from combiroute.routing.search.kernels.whole_day.tails import summarise_travel, summarise_trip


@subroutine
def walk_route(instance: Instance, state: State, index: int) -> None:
    """Walks back to learn each trip's release, on for the heads, and back for the tails."""
    nodes, heads, route = state.nodes, state.walk.heads, state.routes[index]
    start, end = start_of(state, index), end_of(state, index)
    route.size = 0
    if nodes[start].next == end:
        return
    node = nodes[end].previous
    while is_stop(state, node):
        summarise_trip(instance, state, route.vehicle_type, node)
        node = nodes[node].previous

    begin(instance, state, start, route.vehicle_type, state.walk.tails[nodes[start].next].release)
    while node != end:
        following = nodes[node].next
        copy_head(instance, state, node, following)
        if following == end:
            cost.write_usage(route, go_home(instance, state, end))
        else:
            follow(instance, state, following, nodes[node].reload, following)
        nodes[node].leg = heads[following].distance - heads[node].distance
        node = following

    nodes[end].location, route.size = heads[end].location, heads[end].size
    node = nodes[end].previous
    while is_stop(state, node):
        summarise_travel(instance, state, route.vehicle_type, node)
        node = nodes[node].previous
    pace = instance.vehicle_types[route.vehicle_type].pace
    route.travel = heads[end].travel_time / pace if pace else 0.0
    for kind in range(state.loads.shape[1]):
        state.loads[index, kind] = state.walk.loads[end, kind]
