"""How good a state's plan really is, and the best valid plan that it has held."""

from combiroute.routing.jit import inlined, subroutine
from combiroute.routing.search.kernels.solution import cost
from combiroute.routing.search.kernels.solution.instance import (
    NO_TYPE,
    NOWHERE,
    Instance,
    Record,
    Records,
)
from combiroute.routing.search.kernels.solution.state import UNASSIGNED, State, is_stop, start_of

NOTHING_VALID = 1 << 40  # more missing stops than any plan has
_SAME = 1e-11
_WRITTEN_PER_ITERATION = 50  # stops at most, or a large plan would be copied more than searched


@subroutine
def survey(instance: Instance, state: State) -> None:
    """Renews `totals`, and keeps the plan if it is the best so far."""
    now = state.totals[0]
    now.charges = now.travel = now.distance = now.makespan = now.cost = 0.0
    now.routes = now.missing = now.absent = now.idle = served = 0
    now.overloaded = now.overtime = now.overrun = False
    for index in range(state.control[0].slots):
        if state.routes[index].size:
            _add_route(instance, now, state.routes[index])
            if state.routes[index].end == now.makespan:
                now.last_route = index
            served += state.routes[index].size
    if instance.features.makespan:
        now.travel = now.makespan
    if served < state.control[0].members:
        _add_absent(instance, state, now)
    if instance.idle_price > 0:
        for spare in state.spare:
            now.idle += spare
    valid = not (now.overloaded or now.overtime or now.overrun)
    if valid and state.control[0].rest <= 0 and _beats(now, state.best_totals[0]):
        state.best_totals[0] = now
        state.control[0].rest = state.control[0].members // _WRITTEN_PER_ITERATION
        write_visits(state, state.best)


@subroutine
def write_visits(state: State, visits: Records) -> None:
    count = 0
    for index in range(state.control[0].slots):
        if state.routes[index].size:
            node = first = state.nodes[start_of(state, index)].next
            while is_stop(state, node):
                visit = visits[count]
                visit.stop, visit.first = node, node == first
                visit.window, visit.reload = state.nodes[node].window, state.nodes[node].reload
                visit.vehicle_type = state.routes[index].vehicle_type
                node, count = state.nodes[node].next, count + 1
    for entry in range(state.totals[0].absent):
        visit = visits[count + entry]
        visit.stop, visit.window, visit.vehicle_type = state.absent[entry], 0, NO_TYPE
        visit.first, visit.reload = True, NOWHERE


@inlined
def _add_route(instance: Instance, now: Record, route: Record) -> None:
    vehicle, usage = instance.vehicle_types[route.vehicle_type], cost.usage_of(route)
    now.routes += 1
    now.cost += route.cost
    now.charges += vehicle.fixed_cost
    now.travel += cost.running_cost(vehicle, usage)
    now.distance += route.distance
    now.makespan = max(now.makespan, route.end)
    now.overloaded |= route.overload > 0
    now.overtime |= cost.overtime(vehicle, usage) > 0
    now.overrun |= cost.overrun(vehicle, usage) > 0


@inlined
def _add_absent(instance: Instance, state: State, now: Record) -> None:
    for entry in range(state.control[0].members):
        stop = state.members[entry]
        if state.nodes[stop].route == UNASSIGNED:
            state.absent[now.absent] = stop
            now.absent += 1
            # A route without a stop that it owes is void, which is worse than any other loss.
            owed = len(instance.stops) * instance.stops[stop].owed
            now.missing += instance.stops[stop].required + owed
            now.charges += instance.stops[stop].penalty
            now.cost += cost.skipping_cost(instance, state, stop)


@inlined
def _beats(now: Record, best: Record) -> bool:
    if now.missing != best.missing:
        return bool(now.missing < best.missing)
    if now.idle != best.idle:
        return bool(now.idle < best.idle)
    difference = (now.charges - best.charges) + (now.travel - best.travel)
    if abs(difference) > _SAME * best.travel:
        return bool(difference < 0)
    return bool(now.distance < best.distance * (1 - _SAME))
