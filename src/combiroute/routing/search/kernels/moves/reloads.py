"""Moves that add, shift and drop reloads. Insertions add them too, beside the stop inserted."""

from math import inf

from combiroute.routing.jit import inlined, subroutine
from combiroute.routing.search.kernels.moves.choice import NO_NODE
from combiroute.routing.search.kernels.moves.two_opt import reconnect
from combiroute.routing.search.kernels.solution.editing import may_serve_from, open_route
from combiroute.routing.search.kernels.solution.instance import NOWHERE, Instance, may_reload
from combiroute.routing.search.kernels.solution.journal import save_node, save_route
from combiroute.routing.search.kernels.solution.measures import remeasure
from combiroute.routing.search.kernels.solution.state import (
    State,
    below,
    is_movable,
    is_stop,
    start_of,
    uniform,
)
from combiroute.routing.search.kernels.whole_day.heads import copy_head, spare_head
from combiroute.routing.search.kernels.whole_day.places import nearest_reload
from combiroute.routing.search.kernels.whole_day.tails import completed_cost

_PLACES_SAMPLED = 4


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
def exchange_trips(instance: Instance, state: State, seed: int) -> bool:
    """Gives the trips after the seed's to a spare vehicle, or exchanges them for another route's.

    That costs nothing by itself, and changes which vehicle has time to spare when.
    """
    nodes, index = state.nodes, state.nodes[seed].route
    if index < 0 or not may_reload(instance, state.routes[index].vehicle_type):
        return False
    one, spare = state.walk.tails[seed].last, below(state, len(state.spare))
    if state.spare[spare] and is_movable(state, nodes[one].next) and uniform(state) < 0.5:
        if state.walk.heads[one].shipments or not may_serve_from(
            instance, state, spare, nodes[one].next
        ):
            return False
        two = open_route(instance, state, spare)
        state.walk.heads[two].shipments = 0
    else:
        two = _trip_before(instance, state, below(state, state.control[0].slots), nodes[one].next)
    if two == NO_NODE or not reconnect(instance, state, one, two, False):
        return False
    for joint in (one, two):
        node = nodes[joint]
        if is_stop(state, joint) and is_stop(state, node.next) and node.reload == NOWHERE:
            kind = state.routes[node.route].vehicle_type
            node.reload = nearest_reload(instance, kind, node.location, nodes[node.next].location)
            remeasure(instance, state, node.route)
    return True


@inlined
def _trip_before(instance: Instance, state: State, index: int, node: int) -> int:
    """The route's start, or the end of one of its trips, from which `node` may be in time."""
    route, tails = state.routes[index], state.walk.tails
    if route.size == 0 or not may_reload(instance, route.vehicle_type):
        return NO_NODE
    joint, deadline = start_of(state, index), tails[node].latest if is_stop(state, node) else inf
    while is_stop(state, state.nodes[joint].next):
        last = tails[state.nodes[joint].next].last
        span = state.walk.schedules[last, 0]
        if span.earliest + span.duration > deadline or uniform(state) < 0.3:
            break
        joint = last
    # Two vehicles have more time than one, so routes are joined only to save a fixed cost.
    joins = joint == start_of(state, index) and not is_stop(state, node)
    return NO_NODE if joins and not instance.vehicle_types[route.vehicle_type].fixed_cost else joint


@subroutine
def review_reloads(instance: Instance, state: State) -> None:
    """Gives each reload of a changed route its best place, which may be none.

    In a tiny problem every leg is tried, since there a reload may even be a shortcut.
    """
    for entry in range(state.control[0].saved_routes):
        index = state.saved_route_ids[entry]
        route, stop = state.routes[index], state.nodes[start_of(state, index)].next
        while route.size and may_reload(instance, route.vehicle_type):
            stop = stop if instance.features.tiny else state.walk.tails[stop].last
            if not is_stop(state, state.nodes[stop].next):
                break
            _review_leg(instance, state, stop)
            stop = state.nodes[stop].next


@inlined
def _review_leg(instance: Instance, state: State, stop: int) -> None:
    node, row = state.nodes[stop], spare_head(state, 1)
    route = state.routes[node.route]
    rules, best, least = instance.day.rules[route.vehicle_type], node.reload, route.cost
    offset = below(state, rules.reload_count)
    for turn in range(-1, min(rules.reload_count, _PLACES_SAMPLED)):
        row_of_place = rules.first_reload + (offset + turn) % rules.reload_count
        place = NOWHERE if turn < 0 else instance.day.places[row_of_place]
        if place != node.reload:
            copy_head(instance, state, stop, row)
            price = completed_cost(instance, state, row, place, node.next)
            if price < least or (price == least and place == NOWHERE):
                best, least = place, price
    if best != node.reload:
        save_node(state, stop)
        node.reload = best
        remeasure(instance, state, node.route)
