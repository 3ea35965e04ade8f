"""Brings a plan into a state, and completes it greedily."""

from combiroute.routing.jit import subroutine
from combiroute.routing.search.kernels.moves.recreate import place, price_of
from combiroute.routing.search.kernels.solution.editing import link, open_route, rebuild
from combiroute.routing.search.kernels.solution.instance import NO_TYPE, NOWHERE, Instance, Records
from combiroute.routing.search.kernels.solution.journal import commit, undo
from combiroute.routing.search.kernels.solution.state import (
    ELSEWHERE,
    UNASSIGNED,
    State,
    end_of,
    start_of,
)


@subroutine
def load(instance: Instance, state: State, visits: Records) -> None:
    """`state.spare` must count every vehicle that the state may use, on the road or not."""
    _clear(state)
    state.control[0].members = len(visits)
    before = 0
    for entry in range(len(visits)):
        visit = visits[entry]
        state.members[entry] = visit.stop
        state.nodes[visit.stop].route, state.nodes[visit.stop].window = UNASSIGNED, visit.window
        state.nodes[visit.stop].reload = visit.reload
        if visit.vehicle_type == NO_TYPE:
            continue
        if visit.first:
            before = open_route(instance, state, visit.vehicle_type)
        link(state, before, visit.stop)
        before = visit.stop
        if entry + 1 == len(visits) or visits[entry + 1].first:
            index = state.control[0].slots - 1
            link(state, before, end_of(state, index))
            rebuild(instance, state, index)
    commit(state)


@subroutine
def complete(instance: Instance, state: State, halt: Records) -> None:
    """Tries each unassigned stop once, in the order in which they were loaded."""
    for entry in range(state.control[0].members):
        stop = state.members[entry]
        if state.nodes[stop].route == UNASSIGNED and not halt[0]:
            price = price_of(instance, state, stop)
            place(instance, state, stop, price)
            # In a whole day a place's cost is an estimate, which the route's walk may belie.
            if (
                instance.features.whole_day
                and state.control[0].change > price + instance.idle_price
            ):
                undo(instance, state)
            commit(state)


@subroutine
def _clear(state: State) -> None:
    control = state.control[0]
    for entry in range(control.members):
        stop = state.members[entry]
        state.nodes[stop].route = ELSEWHERE
        state.known[stop].head = state.known[stop].tail = False
    for index in range(control.slots):
        route = state.routes[index]
        route.vehicle_type, route.size, route.cost = NO_TYPE, 0, 0.0
        state.nodes[start_of(state, index)].reload = NOWHERE
    control.slots = 0
