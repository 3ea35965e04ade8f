"""Finds the cheapest place for a stop, looking near it first and further only if need be."""

from combiroute.routing.jit import inlined, subroutine
from combiroute.routing.search.kernels.moves.choice import NO_NODE, Placement
from combiroute.routing.search.kernels.moves.day_insertion import try_between_trips
from combiroute.routing.search.kernels.moves.insertion import make_offer, try_after, try_alone
from combiroute.routing.search.kernels.moves.shipment_insertion import (
    in_far_routes,
    in_nearby_routes,
)
from combiroute.routing.search.kernels.solution.instance import NO_PARTNER, NO_TYPE, Instance
from combiroute.routing.search.kernels.solution.state import State, below, end_of, start_of

_TYPES_SAMPLED = 12


@subroutine
def cheapest_placement(instance: Instance, state: State, stop: int, limit: float) -> Placement:
    """Nowhere, if no place costs less than `limit`. A shipment is placed by its pickup."""
    state.control[0].insertions += 1
    best = Placement(limit, NO_NODE, 0, NO_TYPE)
    if instance.stops[stop].partner != NO_PARTNER:
        best = in_nearby_routes(instance, state, stop, best)
        best = _in_new_route(instance, state, stop, best, False)
        return in_far_routes(instance, state, stop, best)
    best, settled = _beside_neighbours(instance, state, stop, best)
    best = _in_new_route(instance, state, stop, best, settled)
    if state.control[0].constructing and instance.features.regular:
        # A first plan is better with too many routes than with routes that roam.
        settled |= best.vehicle_type != NO_TYPE
    return best if settled else _in_other_routes(instance, state, stop, best)


@inlined
def _beside_neighbours(
    instance: Instance, state: State, stop: int, best: Placement
) -> tuple[Placement, bool]:
    """Also says whether the best place is so cheap that further ones are unlikely to beat it."""
    control, tried = state.control[0], 0
    reach = instance.typical_cost / instance.typical_leg
    for rank in range(instance.neighbours.shape[1]):
        neighbour = instance.neighbours[stop, rank]
        node = state.nodes[neighbour.stop]
        if node.route < 0:
            continue
        if tried >= instance.tuning.least_neighbours and best.cost < reach * neighbour.distance:
            return best, not instance.features.tiny
        if tried == instance.tuning.most_neighbours:
            break
        tried += 1
        route = state.routes[node.route]
        if route.seen != control.insertions:
            best = _enter_route(instance, state, stop, node.route, best)
        # A leg whose other end is nearer has been tried, so here both ways are at least this long.
        room = best.cost - route.least_extra - route.offered_rate * 2 * neighbour.distance
        if room + route.offered_rate * node.leg > 0:
            best = try_after(instance, state, stop, neighbour.stop, best)
        if room + route.offered_rate * state.nodes[node.previous].leg > 0:
            best = try_after(instance, state, stop, node.previous, best)
    return best, False


@inlined
def _enter_route(
    instance: Instance, state: State, stop: int, index: int, best: Placement
) -> Placement:
    """Tries the first and last legs, which are long and pass stops that neighbour neither end."""
    route = state.routes[index]
    route.seen = state.control[0].insertions
    make_offer(instance, state, stop, index)
    if route.least_extra < best.cost:
        best = try_after(instance, state, stop, start_of(state, index), best)
        best = try_after(instance, state, stop, state.nodes[end_of(state, index)].previous, best)
        if instance.features.whole_day:
            best = try_between_trips(instance, state, stop, index, best)
    return best


@inlined
def _in_new_route(
    instance: Instance, state: State, stop: int, best: Placement, sample: bool
) -> Placement:
    types = len(state.spare)
    vehicle_type = below(state, types)
    for _ in range(min(types, _TYPES_SAMPLED) if sample else types):
        if state.spare[vehicle_type] > 0:
            best = try_alone(instance, state, stop, vehicle_type, best)
        vehicle_type = vehicle_type + 1 if vehicle_type + 1 < types else 0
    return best


@subroutine
def _in_other_routes(instance: Instance, state: State, stop: int, best: Placement) -> Placement:
    """Their first and last legs, and every leg if there is still no decent place."""
    control = state.control[0]
    desperate = best.cost > instance.tuning.desperation * instance.typical_cost
    thorough = desperate or control.constructing or instance.features.tiny
    for index in range(control.slots):
        route = state.routes[index]
        if route.size == 0 or (route.seen == control.insertions and not thorough):
            continue
        best = _enter_route(instance, state, stop, index, best)
        if thorough and route.least_extra < best.cost:
            before = start_of(state, index)
            for _ in range(route.size + 1):
                best = try_after(instance, state, stop, before, best)
                before = state.nodes[before].next
    return best
