"""What it costs to put one stop at one place, in constant time per compartment."""

from math import inf

from combiroute.routing.jit import inlined, subroutine
from combiroute.routing.search.kernels.moves import day_insertion
from combiroute.routing.search.kernels.moves.choice import NO_NODE, Placement, blinks
from combiroute.routing.search.kernels.solution import cost, segments
from combiroute.routing.search.kernels.solution.instance import (
    NO_TYPE,
    Instance,
    distance,
    may_reload,
    may_serve,
    travel,
)
from combiroute.routing.search.kernels.solution.segments import (
    join_loads,
    join_spans,
    read_load,
    read_span,
    stop_load,
    stop_span,
)
from combiroute.routing.search.kernels.solution.state import State
from combiroute.routing.search.kernels.solution.summaries import is_ordered, recall


@inlined
def make_offer(instance: Instance, state: State, stop: int, index: int) -> None:
    """Sets the route's `least_extra`: a floor, apart from the detour, under any place in it."""
    route = state.routes[index]
    route.offered_type, route.offered_rate = route.vehicle_type, route.rate
    if not may_serve(instance, route.vehicle_type, stop):
        route.least_extra = inf
        return
    overload = _least_overload(instance, state, stop, index, route.vehicle_type)
    if instance.features.whole_day and may_reload(instance, route.vehicle_type):
        overload = 0.0
    route.least_extra = state.control[0].load_weight * (overload - route.overload)
    if instance.features.siblings and overload > route.overload and state.control[0].upgrading:
        _offer_upgrade(instance, state, stop, index)
    if not instance.features.regular:
        # Here a stop can mend a route, as by bridging a missing leg.
        broken = route.distance > instance.vehicle_types[route.vehicle_type].max_distance
        if broken or instance.features.tiny:
            route.least_extra = -inf


@subroutine
def _offer_upgrade(instance: Instance, state: State, stop: int, index: int) -> None:
    """A larger spare vehicle may cost less than the overload."""
    route = state.routes[index]
    sibling = instance.vehicle_types[route.vehicle_type].sibling
    while sibling != route.vehicle_type:
        vehicle = instance.vehicle_types[sibling]
        if state.spare[sibling] > 0:
            overload = _least_overload(instance, state, stop, index, sibling)
            usage = cost.with_sibling(instance, vehicle, route, overload)
            extra = cost.route_cost(instance, state, vehicle, usage) - route.cost
            if extra < route.least_extra:
                route.least_extra, route.offered_type = extra, sibling
                route.offered_rate = cost.marginal_rate(instance, state, vehicle, usage)
        sibling = vehicle.sibling


@inlined
def _least_overload(
    instance: Instance, state: State, stop: int, index: int, vehicle_type: int
) -> float:
    overload = 0.0
    for compartment in range(state.loads.shape[1]):
        load, demand = state.loads[index, compartment], instance.demands[stop, compartment]
        peak = load.peak + demand.delivery
        if instance.features.mixed_loads:
            at_ends = max(load.delivery + demand.delivery, load.pickup + demand.pickup)
            peak = max(at_ends, load.peak + min(demand.delivery, demand.pickup))
        overload += cost.overload(instance, vehicle_type, compartment, peak)
    return overload


@inlined
def try_after(
    instance: Instance, state: State, stop: int, before: int, best: Placement
) -> Placement:
    """The better of `best` and the place after `before`, whose route has made its offer."""
    if instance.features.whole_day:
        return day_insertion.try_after(instance, state, stop, before, best)
    node = state.nodes[before]
    following, route = state.nodes[node.next], state.routes[node.route]
    vehicle, here = instance.vehicle_types[route.offered_type], state.nodes[stop].location
    inward = distance(instance.geometry, vehicle.profile, node.location, here)
    outward = distance(instance.geometry, vehicle.profile, here, following.location)
    floor = route.least_extra + route.offered_rate * (inward + outward - node.leg)
    if floor >= best.cost or following.locked:
        return best
    if instance.features.linear and not instance.features.mixed_loads:
        found = Placement(floor, before, 0, route.offered_type)
    else:
        time_in = travel(instance.geometry, vehicle, node.location, here, inward)
        time_out = travel(instance.geometry, vehicle, here, following.location, outward)
        times = vehicle.pace * time_in, vehicle.pace * time_out
        if floor + _least_lateness(instance, state, stop, before, times) >= best.cost:
            return best
        length = route.distance - node.leg + inward + outward
        found = _appraise(instance, state, stop, before, (length, times[0], times[1]))
    if found.cost < best.cost and not blinks(state):
        return found
    return best


@subroutine
def try_alone(
    instance: Instance, state: State, stop: int, vehicle_type: int, best: Placement
) -> Placement:
    """The better of `best` and a new route for this stop alone."""
    if instance.features.whole_day:
        return day_insertion.try_alone(instance, state, stop, vehicle_type, best)
    vehicle, here = instance.vehicle_types[vehicle_type], state.nodes[stop].location
    inward = distance(instance.geometry, vehicle.profile, vehicle.start, here)
    outward = distance(instance.geometry, vehicle.profile, here, vehicle.end)
    floor = vehicle.fixed_cost + vehicle.distance_cost * (inward + outward)
    if floor - instance.idle_price >= best.cost or not may_serve(instance, vehicle_type, stop):
        return best
    overload = 0.0
    for compartment in range(state.loads.shape[1]):
        peak = stop_load(instance, stop, compartment).peak
        overload += cost.overload(instance, vehicle_type, compartment, peak)
    time_in = vehicle.pace * travel(instance.geometry, vehicle, vehicle.start, here, inward)
    time_out = vehicle.pace * travel(instance.geometry, vehicle, here, vehicle.end, outward)
    for window in range(instance.stops[stop].window_count):
        span = join_spans(segments.start_span(vehicle), time_in, stop_span(instance, stop, window))
        span = join_spans(span, time_out, segments.end_span(vehicle))
        usage = cost.scheduled(inward + outward, overload, span)
        extra = cost.route_cost(instance, state, vehicle, usage) - instance.idle_price
        if extra < best.cost and not blinks(state):
            best = Placement(extra, NO_NODE, window, vehicle_type)
    return best


@inlined
def _least_lateness(
    instance: Instance, state: State, stop: int, before: int, times: tuple[float, float]
) -> float:
    """A floor under the added charge, from what is known without a walk along the route."""
    if not instance.features.windows:
        return 0.0
    node, own = state.nodes[before], state.nodes[stop]
    ready, closes = node.ready, state.nodes[node.next].closes
    if state.known[before].head:
        head = state.time_heads[before]
        ready = head.earliest + head.duration - head.warp
    if state.known[node.next].tail:
        closes = state.time_tails[node.next].latest
    leaves = max(ready + times[0] + instance.stops[stop].work, own.ready)
    warp = max(ready + times[0] - own.closes, leaves + times[1] - closes)
    return float(state.control[0].time_weight * max(warp - state.routes[node.route].warp, 0.0))


@inlined
def _appraise(
    instance: Instance, state: State, stop: int, before: int, measures: tuple[float, float, float]
) -> Placement:
    """`measures` are the route's new length, and the times to the stop and on from it."""
    node, (length, time_in, time_out) = state.nodes[before], measures
    route = state.routes[node.route]
    vehicle = instance.vehicle_types[route.offered_type]
    if is_ordered(instance):
        recall(instance, state, before, node.next)
    overload = _overload_with(instance, state, stop, before)
    if not instance.features.windows:
        busy = vehicle.pace * (route.travel - node.travel) + route.work + time_in + time_out
        usage = cost.unscheduled(vehicle, length, overload, busy + instance.stops[stop].work)
        extra = cost.route_cost(instance, state, vehicle, usage) - route.cost
        return Placement(extra, before, 0, route.offered_type)
    best = Placement(inf, before, 0, NO_TYPE)
    head, tail = read_span(state.time_heads[before]), read_span(state.time_tails[node.next])
    for window in range(instance.stops[stop].window_count):
        span = join_spans(head, time_in, stop_span(instance, stop, window))
        usage = cost.scheduled(length, overload, join_spans(span, time_out, tail))
        extra = cost.route_cost(instance, state, vehicle, usage) - route.cost
        if extra < best.cost:
            best = Placement(extra, before, window, route.offered_type)
    return best


@inlined
def _overload_with(instance: Instance, state: State, stop: int, before: int) -> float:
    node = state.nodes[before]
    vehicle_type = state.routes[node.route].offered_type
    overload = 0.0
    for compartment in range(state.loads.shape[1]):
        load = stop_load(instance, stop, compartment)
        if instance.features.mixed_loads:
            load = join_loads(read_load(state.load_heads[before, compartment]), load)
            peak = join_loads(load, read_load(state.load_tails[node.next, compartment])).peak
        else:
            peak = state.loads[node.route, compartment].peak + load.delivery
        overload += cost.overload(instance, vehicle_type, compartment, peak)
    return overload
