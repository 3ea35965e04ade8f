"""What it costs to put one stop into a whole day, with or without a reload beside it."""

from combiroute.routing.jit import inlined, subroutine
from combiroute.routing.search.kernels.moves.choice import NO_NODE, Placement, blinks
from combiroute.routing.search.kernels.solution import cost
from combiroute.routing.search.kernels.solution.instance import (
    NO_PARTNER,
    NOWHERE,
    Instance,
    may_reload,
    may_serve,
)
from combiroute.routing.search.kernels.solution.state import State, is_stop, start_of
from combiroute.routing.search.kernels.whole_day.closing import go_home
from combiroute.routing.search.kernels.whole_day.heads import (
    NOTHING_AHEAD,
    begin,
    copy_head,
    follow,
    reload,
    spare_head,
    visit,
)
from combiroute.routing.search.kernels.whole_day.places import (
    by_way_of,
    nearest_end,
    nearest_reload,
    refuelling,
)
from combiroute.routing.search.kernels.whole_day.tails import completed_cost, walked_cost


@subroutine
def try_after(
    instance: Instance, state: State, stop: int, before: int, best: Placement
) -> Placement:
    """The better of `best` and the place after `before`, whose route has made its offer."""
    node, here = state.nodes[before], state.nodes[stop].location
    following, vehicle_type = state.nodes[node.next], state.routes[node.route].vehicle_type
    least_extra = state.routes[node.route].least_extra
    if following.locked or least_extra + misfit(instance, state, stop, before) >= best.cost:
        return best
    if node.reload == NOWHERE:
        best = _try_between(instance, state, stop, before, (NOWHERE, NOWHERE), best)
    if not may_reload(instance, vehicle_type):
        return best
    inward = outward = NOWHERE
    if is_stop(state, before):
        inward = nearest_reload(instance, vehicle_type, node.location, here)
        best = _try_between(instance, state, stop, before, (inward, NOWHERE), best)
    if is_stop(state, node.next):
        outward = nearest_reload(instance, vehicle_type, here, following.location)
        best = _try_between(instance, state, stop, before, (NOWHERE, outward), best)
    if node.reload != NOWHERE:
        best = _try_between(instance, state, stop, before, (inward, outward), best)
    return best


@subroutine
def try_between_trips(
    instance: Instance, state: State, stop: int, index: int, best: Placement
) -> Placement:
    """These legs are long, and pass stops that neighbour neither end."""
    last = state.walk.tails[state.nodes[start_of(state, index)].next].last
    while is_stop(state, state.nodes[last].next):
        best = try_after(instance, state, stop, last, best)
        last = state.walk.tails[state.nodes[last].next].last
    return best


@inlined
def way_on(instance: Instance, state: State, origin: int, via: int, node: int) -> float:
    """The distance from a place to a node, which if it is an end may be any of the vehicle's."""
    vehicle_type = state.routes[state.nodes[node].route].vehicle_type
    if is_stop(state, node):
        return by_way_of(instance, vehicle_type, origin, via, state.nodes[node].location)
    return by_way_of(
        instance, vehicle_type, origin, via, nearest_end(instance, vehicle_type, origin)
    )


@inlined
def call_at(
    instance: Instance, state: State, row: int, via: int, stop: int, window: int, ahead: int
) -> None:
    """Extends a head to a stop that is being inserted; `ahead` is the node that would follow."""
    if via != NOWHERE:
        reload(instance, state, row, via, instance.stops[stop].release)
    state.walk.heads[row].awaited = stop
    visit(instance, state, row, stop, window, ahead if is_stop(state, ahead) else NOTHING_AHEAD)
    state.walk.heads[row].awaited = NOTHING_AHEAD


@inlined
def lateness(instance: Instance, state: State, row: int, stop: int) -> float:
    """The least by which a head would miss the stop's last window."""
    span, facts = state.walk.schedules[row, 0], instance.stops[stop]
    return float(span.earliest + span.duration - span.warp - facts.closes)


@inlined
def misfit(instance: Instance, state: State, stop: int, before: int) -> float:
    """A floor, from windows alone, under the charge for a stop that comes too late or too soon."""
    node, late = state.nodes[before], lateness(instance, state, before, stop)
    if is_stop(state, node.next):
        late = max(late, instance.stops[stop].opens - state.walk.tails[node.next].latest)
    return float(state.control[0].time_weight * max(late - state.routes[node.route].warp, 0.0))


@subroutine
def _try_between(
    instance: Instance,
    state: State,
    stop: int,
    before: int,
    reloads: tuple[int, int],
    best: Placement,
) -> Placement:
    node, here, row = state.nodes[before], state.nodes[stop].location, spare_head(state, 1)
    route, choice = state.routes[node.route], state.walk.choice[0]
    detour = by_way_of(instance, route.vehicle_type, node.location, reloads[0], here) - node.leg
    detour += way_on(instance, state, here, reloads[1], node.next)
    if route.least_extra + route.rate * detour >= best.cost:
        return best
    for window in range(instance.stops[stop].window_count):
        copy_head(instance, state, before, row)
        call_at(instance, state, row, reloads[0], stop, window, node.next)
        whole = completed_cost(instance, state, row, reloads[1], node.next)
        if whole - route.cost < best.cost and instance.day.rules[route.vehicle_type].limits_load:
            _retrace(instance, state, row, before, stop if reloads[0] == NOWHERE else NOTHING_AHEAD)
            call_at(instance, state, row, reloads[0], stop, window, node.next)
            whole = walked_cost(instance, state, row, reloads[1], node.next)
        if whole - route.cost < best.cost and not blinks(state):
            best = Placement(whole - route.cost, before, window, route.vehicle_type)
            choice.reload_before, choice.reload_after = reloads
    return best


@subroutine
def _retrace(instance: Instance, state: State, row: int, before: int, awaited: int) -> None:
    """The head at `before`, with another stop's delivery on board during its trip's breaks."""
    node = before
    while is_stop(state, node) and state.nodes[node].reload == NOWHERE:
        node = state.nodes[node].previous
    copy_head(instance, state, node, row)
    state.walk.heads[row].awaited = awaited
    while node != before:
        follow(instance, state, row, state.nodes[node].reload, state.nodes[node].next)
        node = state.nodes[node].next


@subroutine
def try_alone(
    instance: Instance, state: State, stop: int, vehicle_type: int, best: Placement
) -> Placement:
    """The better of `best` and a new route for this stop, or this shipment, alone."""
    vehicle, partner = instance.vehicle_types[vehicle_type], instance.stops[stop].partner
    last = stop if partner == NO_PARTNER else partner
    here, there = state.nodes[stop].location, state.nodes[last].location
    length = by_way_of(instance, vehicle_type, vehicle.start, NOWHERE, here)
    length += by_way_of(
        instance, vehicle_type, there, NOWHERE, nearest_end(instance, vehicle_type, there)
    )
    if vehicle.fixed_cost + vehicle.distance_cost * length - instance.idle_price >= best.cost:
        return best
    if not (may_serve(instance, vehicle_type, stop) and may_serve(instance, vehicle_type, last)):
        return best
    best = _in_own_route(instance, state, (stop, last), NOWHERE, vehicle_type, best)
    via = NOWHERE if last == stop else refuelling(instance, vehicle_type, stop)
    if via != NOWHERE:
        best = _in_own_route(instance, state, (stop, last), via, vehicle_type, best)
    return best


@subroutine
def _in_own_route(
    instance: Instance,
    state: State,
    ends: tuple[int, int],
    via: int,
    vehicle_type: int,
    best: Placement,
) -> Placement:
    (stop, last), vehicle = ends, instance.vehicle_types[vehicle_type]
    row, choice = spare_head(state, 1), state.walk.choice[0]
    for window in range(instance.stops[stop].window_count):
        for second in range(1 if last == stop else instance.stops[last].window_count):
            begin(instance, state, row, vehicle_type, instance.stops[stop].release)
            call_at(instance, state, row, NOWHERE, stop, window, NOTHING_AHEAD)
            if last != stop:
                call_at(instance, state, row, via, last, second, NOTHING_AHEAD)
            usage = go_home(instance, state, row)
            extra = cost.route_cost(instance, state, vehicle, usage) - instance.idle_price
            if extra < best.cost and not blinks(state):
                best = Placement(extra, NO_NODE, window, vehicle_type)
                choice.reload_before = choice.reload_after = choice.partner_reload_after = NOWHERE
                choice.partner_before, choice.partner_window = stop, second
                choice.partner_reload_before = via
    return best
