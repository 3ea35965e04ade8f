"""Finds the cheapest pair of places in a route for a shipment's pickup and its delivery.

A head is carried along the route with the shipment on board, and tries to deliver it at each leg.
On a leg that has a reload, either end may go before the reload or after it.
"""

from math import inf

from combiroute.routing.jit import inlined, subroutine
from combiroute.routing.search.kernels.moves.choice import Placement, blinks
from combiroute.routing.search.kernels.moves.day_insertion import call_at, lateness, misfit, way_on
from combiroute.routing.search.kernels.solution import cost
from combiroute.routing.search.kernels.solution.instance import NOWHERE, Instance, may_serve
from combiroute.routing.search.kernels.solution.state import State, end_of, is_stop, start_of
from combiroute.routing.search.kernels.whole_day.heads import copy_head, follow, spare_head
from combiroute.routing.search.kernels.whole_day.places import by_way_of, refuelling
from combiroute.routing.search.kernels.whole_day.tails import completed_cost, walked_cost


@subroutine
def in_nearby_routes(instance: Instance, state: State, pickup: int, best: Placement) -> Placement:
    delivery, tried = instance.stops[pickup].partner, 0
    for rank in range(2 * instance.neighbours.shape[1]):
        neighbour = instance.neighbours[delivery if rank % 2 else pickup, rank // 2].stop
        index = state.nodes[neighbour].route
        if index >= 0 and state.routes[index].seen != state.control[0].insertions:
            best, tried = _in_route(instance, state, pickup, index, best), tried + 1
            if tried == instance.tuning.shipment_routes:
                break
    return best


@subroutine
def in_far_routes(instance: Instance, state: State, pickup: int, best: Placement) -> Placement:
    """For as long as there is no decent place."""
    control = state.control[0]
    for index in range(control.slots):
        if best.cost < instance.tuning.desperation * instance.typical_cost:
            break
        if state.routes[index].size and state.routes[index].seen != control.insertions:
            best = _in_route(instance, state, pickup, index, best)
    return best


@subroutine
def _in_route(
    instance: Instance, state: State, pickup: int, index: int, best: Placement
) -> Placement:
    route, delivery = state.routes[index], instance.stops[pickup].partner
    route.seen, vehicle_type = state.control[0].insertions, route.vehicle_type
    if not (
        may_serve(instance, vehicle_type, pickup) and may_serve(instance, vehicle_type, delivery)
    ):
        return best
    route.least_extra = -inf if instance.features.tiny else 0.0
    _note_detours(instance, state, delivery, index, best.cost - route.least_extra)
    before = start_of(state, index)
    while before != end_of(state, index):
        node = state.nodes[before]
        fits = route.least_extra + misfit(instance, state, pickup, before) < best.cost
        if fits and not state.nodes[node.next].locked:
            best = _pick_up(instance, state, pickup, before, (NOWHERE, node.reload), best)
            via = (
                node.reload
                if node.reload != NOWHERE
                else refuelling(instance, vehicle_type, pickup)
            )
            if via != NOWHERE and is_stop(state, before):
                best = _pick_up(instance, state, pickup, before, (via, NOWHERE), best)
            if via != node.reload:
                best = _pick_up(instance, state, pickup, before, (NOWHERE, via), best)
        before = node.next
    return best


@inlined
def _note_detours(
    instance: Instance, state: State, delivery: int, index: int, limit: float
) -> None:
    """The least that delivering after each stop could cost."""
    route, detours = state.routes[index], state.walk.detours
    least = detours[end_of(state, index)].least = inf
    stop = state.nodes[end_of(state, index)].previous
    while is_stop(state, stop):
        via, charge, detour = state.nodes[stop].reload, misfit(instance, state, delivery, stop), inf
        if charge < limit:
            detour = route.rate * _detour(instance, state, stop, delivery, (NOWHERE, via))
            if via != NOWHERE:
                detour = min(
                    detour, route.rate * _detour(instance, state, stop, delivery, (via, NOWHERE))
                )
        least = min(least, detour + charge)
        detours[stop].here, detours[stop].least = detour, least
        stop = state.nodes[stop].previous


@inlined
def _detour(
    instance: Instance, state: State, before: int, stop: int, reloads: tuple[int, int]
) -> float:
    node, here = state.nodes[before], state.nodes[stop].location
    vehicle_type = state.routes[node.route].vehicle_type
    inward = by_way_of(instance, vehicle_type, node.location, reloads[0], here)
    return inward + way_on(instance, state, here, reloads[1], node.next) - float(node.leg)


@inlined
def _charge_for_lateness(
    instance: Instance, state: State, row: int, stop: int, index: int
) -> float:
    late = lateness(instance, state, row, stop)
    return float(state.control[0].time_weight * max(late - state.routes[index].warp, 0.0))


@inlined
def _charge_so_far(instance: Instance, state: State, row: int, index: int) -> float:
    """For the rules that a head breaks by more than its whole route did."""
    control, route, overload = state.control[0], state.routes[index], 0.0
    for kind in range(len(state.walk.needs)):
        peak = state.walk.loads[row, kind].peak
        overload += cost.overload(instance, route.vehicle_type, kind, peak)
    warp = state.walk.schedules[row, 0].warp - route.warp
    charge = control.load_weight * max(overload - route.overload, 0.0)
    return float(charge + control.time_weight * max(warp, 0.0))


@inlined
def _pick_up(
    instance: Instance,
    state: State,
    pickup: int,
    before: int,
    reloads: tuple[int, int],
    best: Placement,
) -> Placement:
    node, delivery = state.nodes[before], instance.stops[pickup].partner
    route, detours = state.routes[node.route], state.walk.detours
    here, there = state.nodes[pickup].location, state.nodes[delivery].location
    inward = by_way_of(instance, route.vehicle_type, node.location, reloads[0], here) - node.leg
    apart = inward + way_on(instance, state, here, reloads[1], node.next)
    together = inward + by_way_of(instance, route.vehicle_type, here, NOWHERE, there)
    together += way_on(instance, state, there, NOWHERE, node.next)
    floors = route.least_extra + route.rate * together, route.least_extra + route.rate * apart
    for window in range(instance.stops[pickup].window_count):
        if floors[0] < best.cost or floors[1] + detours[node.next].least < best.cost:
            start = Placement(best.cost, before, window, route.vehicle_type)
            found = _carry(instance, state, pickup, start, reloads, floors)
            if found < best.cost:
                best = Placement(found, before, window, route.vehicle_type)
                state.walk.choice[0].reload_before, state.walk.choice[0].reload_after = reloads
    return best


@subroutine
def _carry(
    instance: Instance,
    state: State,
    pickup: int,
    start: Placement,
    reloads: tuple[int, int],
    floors: tuple[float, float],
) -> float:
    """The least cost with the pickup at `start`, if that is below `start.cost`."""
    row, delivery, least = spare_head(state, 2), instance.stops[pickup].partner, start.cost
    index, following = state.nodes[start.before].route, state.nodes[start.before].next
    copy_head(instance, state, start.before, row)
    call_at(instance, state, row, reloads[0], pickup, start.window, following)
    before, via, floor = pickup, reloads[1], floors[0]
    while True:
        charge = _charge_so_far(instance, state, row, index)
        charge += _charge_for_lateness(instance, state, row, delivery, index)
        if floor + charge < least:
            leg, onward = (before, following), via if is_stop(state, following) else NOWHERE
            least = _deliver(instance, state, delivery, leg, (NOWHERE, onward), least)
            if via != NOWHERE:
                least = _deliver(instance, state, delivery, leg, (via, NOWHERE), least)
        if not is_stop(state, following):
            return least
        detours = state.walk.detours[following]
        if floors[1] + max(detours.least, charge) >= least:
            return least
        follow(instance, state, row, via, following)
        before, via, floor = following, state.nodes[following].reload, floors[1] + detours.here
        following = state.nodes[following].next


@subroutine
def _deliver(
    instance: Instance,
    state: State,
    delivery: int,
    leg: tuple[int, int],
    reloads: tuple[int, int],
    least: float,
) -> float:
    carrier, row, choice = spare_head(state, 2), spare_head(state, 1), state.walk.choice[0]
    before, following = leg
    old = state.routes[state.nodes[following].route].cost
    for window in range(instance.stops[delivery].window_count):
        copy_head(instance, state, carrier, row)
        call_at(instance, state, row, reloads[0], delivery, window, following)
        extra = completed_cost(instance, state, row, reloads[1], following) - old
        if extra < least and instance.day.rules[state.walk.heads[row].vehicle_type].limits_load:
            copy_head(instance, state, carrier, row)
            call_at(instance, state, row, reloads[0], delivery, window, following)
            extra = walked_cost(instance, state, row, reloads[1], following) - old
        if extra < least and not blinks(state):
            least, choice.partner_before, choice.partner_window = extra, before, window
            choice.partner_reload_before, choice.partner_reload_after = reloads
    return least
