"""Moves that add, shift and drop reloads. Insertions add them too, beside the stop inserted."""

from combiroute.routing.jit import subroutine
from combiroute.routing.search.kernels.solution.instance import NOWHERE, Instance, may_reload
from combiroute.routing.search.kernels.solution.journal import save_node, save_route
from combiroute.routing.search.kernels.solution.measures import remeasure
from combiroute.routing.search.kernels.solution.state import (
    State,
    below,
    is_stop,
    start_of,
    uniform,
)
from combiroute.routing.search.kernels.whole_day.heads import copy_head, spare_head
from combiroute.routing.search.kernels.whole_day.tails import completed_cost


@subroutine
def move_reload(instance: Instance, state: State, seed: int) -> None:
    """Drops the reload that ends the seed's trip, adds one after the seed, or does both.

    The ruin that follows adapts the trips to it, and measures the route.
    """
    index = state.nodes[seed].route
    if index < 0 or not may_reload(instance, state.routes[index].vehicle_type):
        return
    rules, last = instance.day.rules[state.routes[index].vehicle_type], state.walk.tails[seed].last
    save_route(state, index)
    chance = uniform(state)
    if chance < 2 / 3:
        save_node(state, last)
        state.nodes[last].reload = NOWHERE
    if chance > 1 / 3 and is_stop(state, state.nodes[seed].next):
        save_node(state, seed)
        row = rules.first_reload + below(state, rules.reload_count)
        state.nodes[seed].reload = instance.day.places[row]


@subroutine
def drop_needless_reloads(instance: Instance, state: State) -> None:
    """Joins two trips of a changed route wherever that costs no more."""
    row, nodes, tails = spare_head(state, 1), state.nodes, state.walk.tails
    for entry in range(state.control[0].saved_routes):
        index = state.saved_route_ids[entry]
        route = state.routes[index]
        last = tails[nodes[start_of(state, index)].next].last if route.size else -1
        while route.size and is_stop(state, nodes[last].next):
            copy_head(instance, state, last, row)
            joined = completed_cost(instance, state, row, NOWHERE, nodes[last].next, route.cost)
            if joined <= route.cost:
                save_node(state, last)
                nodes[last].reload = NOWHERE
                remeasure(instance, state, index)
            last = tails[nodes[last].next].last
