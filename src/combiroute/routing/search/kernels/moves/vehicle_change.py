"""Moves that give a whole route to another type of vehicle."""

from math import inf

from combiroute.routing.jit import inlined, subroutine
from combiroute.routing.search.kernels.solution import cost
from combiroute.routing.search.kernels.solution.editing import may_serve_from, rebuild, remove
from combiroute.routing.search.kernels.solution.instance import NO_TYPE, Instance, distance
from combiroute.routing.search.kernels.solution.journal import hand_over, save_route
from combiroute.routing.search.kernels.solution.measures import reprice, route_overload
from combiroute.routing.search.kernels.solution.state import State, below, end_of, start_of, uniform

_SAMPLED = 8


@subroutine
def shake_fleet(instance: Instance, state: State, seed: int) -> None:
    """Gives the seed's route another vehicle, suitable or not, for the ruin to adapt it to."""
    index = state.nodes[seed].route
    if index < 0:
        return
    vehicle_type = below(state, len(state.spare))
    if state.spare[vehicle_type] > 0:
        if _may_take(instance, state, index, vehicle_type):
            _assign(instance, state, index, vehicle_type)
            _shed_overload(instance, state, index)
        return
    other = _partner(instance, state, seed)
    if other >= 0 and _may_swap(instance, state, index, other):
        _swap(instance, state, index, other)
        _shed_overload(instance, state, index)
        _shed_overload(instance, state, other)


@subroutine
def refit(instance: Instance, state: State) -> None:
    """Moves each changed route to a vehicle that suits it better, spare or another route's."""
    control = state.control[0]
    for entry in range(control.saved_routes):
        index = state.saved_route_ids[entry]
        if state.routes[index].size:
            _take_better_spare(instance, state, index)
            for earlier in range(entry):
                _swap_if_better(instance, state, index, state.saved_route_ids[earlier])
            _swap_if_better(instance, state, index, below(state, control.slots))


@subroutine
def right_size(instance: Instance, state: State) -> None:
    """Moves each changed route to the cheapest of its vehicle's spare siblings."""
    for entry in range(state.control[0].saved_routes):
        index = state.saved_route_ids[entry]
        route = state.routes[index]
        if route.size == 0:
            continue
        best, least = route.vehicle_type, route.cost
        sibling = instance.vehicle_types[best].sibling
        while sibling != route.vehicle_type:
            vehicle = instance.vehicle_types[sibling]
            if state.spare[sibling] > 0:
                overload = route_overload(instance, state, index, sibling)
                usage = cost.with_sibling(instance, vehicle, route, overload)
                price = cost.route_cost(instance, state, vehicle, usage)
                if price < least:
                    best, least = sibling, price
            sibling = vehicle.sibling
        if best != route.vehicle_type:
            hand_over(state, index, best)
            reprice(instance, state, index)


@inlined
def _partner(instance: Instance, state: State, seed: int) -> int:
    """A nearby route with another type of vehicle or, half of the time, any route."""
    own = state.routes[state.nodes[seed].route].vehicle_type
    if uniform(state) < 0.5:
        for rank in range(instance.neighbours.shape[1]):
            other = state.nodes[instance.neighbours[seed, rank].stop].route
            if other >= 0 and state.routes[other].vehicle_type != own:
                return int(other)
    return below(state, state.control[0].slots)


@subroutine
def _shed_overload(instance: Instance, state: State, index: int) -> None:
    route, from_front = state.routes[index], uniform(state) < 0.5
    for _ in range(int(2 * instance.tuning.mean_removed)):
        if route.overload == 0 or instance.features.whole_day:
            return
        first, last = state.nodes[start_of(state, index)], state.nodes[end_of(state, index)]
        remove(instance, state, first.next if from_front else last.previous, 1)


@inlined
def _take_better_spare(instance: Instance, state: State, index: int) -> None:
    route, types = state.routes[index], len(state.spare)
    own, before, best, least = route.vehicle_type, route.cost, NO_TYPE, route.cost
    offset = below(state, types)
    for step in range(min(types, _SAMPLED)):
        vehicle_type = (offset + step) % types
        if vehicle_type != own and state.spare[vehicle_type] > 0:
            estimate = _estimate(instance, state, index, vehicle_type)
            if estimate < least and _may_take(instance, state, index, vehicle_type):
                best, least = vehicle_type, estimate
    if best != NO_TYPE:
        _assign(instance, state, index, best)
        if route.cost > before:
            _assign(instance, state, index, own)


@subroutine
def _swap_if_better(instance: Instance, state: State, one: int, two: int) -> None:
    first, second = state.routes[one], state.routes[two]
    if second.size == 0 or first.vehicle_type == second.vehicle_type:
        return
    before = first.cost + second.cost
    estimate = _estimate(instance, state, one, second.vehicle_type)
    estimate += _estimate(instance, state, two, first.vehicle_type)
    if estimate < before and _may_swap(instance, state, one, two):
        _swap(instance, state, one, two)
        if first.cost + second.cost > before:
            _swap(instance, state, one, two)


@subroutine
def _estimate(instance: Instance, state: State, index: int, vehicle_type: int) -> float:
    """The route's cost with another vehicle, if it kept its waiting and its inner legs."""
    route, vehicle = state.routes[index], instance.vehicle_types[vehicle_type]
    own = instance.vehicle_types[route.vehicle_type]
    if vehicle.locked or own.locked:
        return inf
    length = route.distance
    if vehicle.start != own.start or vehicle.end != own.end:
        start = state.nodes[start_of(state, index)]
        first, last = (
            state.nodes[start.next],
            state.nodes[state.nodes[end_of(state, index)].previous],
        )
        length += distance(instance.geometry, vehicle.profile, vehicle.start, first.location)
        length += distance(instance.geometry, vehicle.profile, last.location, vehicle.end)
        length -= start.leg + last.leg
    overload = route_overload(instance, state, index, vehicle_type)
    travel = route.travel * length / route.distance if route.distance > 0 else route.travel
    busy = route.duration + travel * vehicle.pace - route.travel * own.pace
    usage = cost.unscheduled(vehicle, length, overload, busy)
    unchanged = state.control[0].time_weight * route.warp if instance.features.windows else 0.0
    return cost.route_cost(instance, state, vehicle, usage) + float(unchanged)


@subroutine
def _may_take(instance: Instance, state: State, index: int, vehicle_type: int) -> bool:
    own, types = state.routes[index].vehicle_type, instance.vehicle_types
    if own in (NO_TYPE, vehicle_type) or vehicle_type == NO_TYPE:
        return False
    if types[own].locked or types[vehicle_type].locked:
        return False
    return may_serve_from(instance, state, vehicle_type, state.nodes[start_of(state, index)].next)


@inlined
def _may_swap(instance: Instance, state: State, one: int, two: int) -> bool:
    first, second = state.routes[one].vehicle_type, state.routes[two].vehicle_type
    return _may_take(instance, state, one, second) and _may_take(instance, state, two, first)


@inlined
def _swap(instance: Instance, state: State, one: int, two: int) -> None:
    first, second = state.routes[one].vehicle_type, state.routes[two].vehicle_type
    _assign(instance, state, one, second)
    _assign(instance, state, two, first)


@subroutine
def _assign(instance: Instance, state: State, index: int, vehicle_type: int) -> None:
    save_route(state, index)
    hand_over(state, index, vehicle_type)
    rebuild(instance, state, index)
