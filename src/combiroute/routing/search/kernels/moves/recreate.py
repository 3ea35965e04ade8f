"""Puts the pending stops back, one by one, each at its cheapest place."""

from math import inf

from combiroute.routing.jit import inlined, subroutine
from combiroute.routing.search.kernels.moves.insertion import NO_NODE, Placement, try_alone
from combiroute.routing.search.kernels.moves.placement import cheapest_placement
from combiroute.routing.search.kernels.solution.cost import skipping_cost
from combiroute.routing.search.kernels.solution.editing import insert, open_route
from combiroute.routing.search.kernels.solution.instance import NO_TYPE, Instance
from combiroute.routing.search.kernels.solution.journal import hand_over, save_route
from combiroute.routing.search.kernels.solution.state import UNASSIGNED, State, below, uniform


@subroutine
def recreate(instance: Instance, state: State, allowance: float) -> bool:
    """Gives up, and returns False, once the iteration's change in cost must pass `allowance`."""
    control, tuning = state.control[0], instance.tuning
    _sort_pending(instance, state)
    opening = uniform(state) < (tuning.opening_rate if instance.features.regular else 0.2)
    # Stops that are worth serving, or reachable, only together would never go in one at a time.
    eager = 0
    if state.totals[0].absent and uniform(state) < tuning.eager_rate:
        eager = 1 + below(state, control.pending)
    for turn in range(control.pending):
        stop = state.pending[turn]
        price = inf if turn < eager else skipping_cost(instance, state, stop)
        left = allowance - control.change
        if turn == 0 and opening and _start_route(instance, state, stop):
            continue
        if not place(instance, state, stop, min(price, left)):
            if price >= left and left < inf:
                return False
            control.change += skipping_cost(instance, state, stop)
    return True


@subroutine
def place(instance: Instance, state: State, stop: int, limit: float) -> bool:
    """Leaves the stop unassigned if no place costs less than `limit`."""
    return _carry_out(instance, state, stop, cheapest_placement(instance, state, stop, limit))


@inlined
def _start_route(instance: Instance, state: State, stop: int) -> bool:
    """A new route seldom pays for its first stop, so greed alone would not open one."""
    vehicle_type = below(state, len(state.spare))
    if state.spare[vehicle_type] == 0:
        return False
    alone = try_alone(instance, state, stop, vehicle_type, Placement(inf, NO_NODE, 0, NO_TYPE))
    return _carry_out(instance, state, stop, alone)


@subroutine
def _carry_out(instance: Instance, state: State, stop: int, placement: Placement) -> bool:
    if placement.vehicle_type == NO_TYPE:
        state.nodes[stop].route = UNASSIGNED
        return False
    before = placement.before
    if before == NO_NODE:
        before = open_route(instance, state, placement.vehicle_type)
    save_route(state, state.nodes[before].route)
    hand_over(state, state.nodes[before].route, placement.vehicle_type)
    insert(instance, state, stop, before, placement.window)
    return True


@inlined
def _sort_pending(instance: Instance, state: State) -> None:
    pending, keys = state.pending, state.keys
    order = uniform(state) * (14 if instance.features.windows else 11)
    for count in range(state.control[0].pending):
        stop, slot = pending[count], count
        key = _sort_key(instance, state, stop, order)
        while slot > 0 and keys[slot - 1] > key:
            pending[slot], keys[slot] = pending[slot - 1], keys[slot - 1]
            slot -= 1
        pending[slot], keys[slot] = stop, key


@inlined
def _sort_key(instance: Instance, state: State, stop: int, order: float) -> float:
    """By chance: at random, bulkiest, furthest or nearest first, or by time window."""
    facts = instance.stops[stop]
    if order < 4:
        return uniform(state)
    if order < 8:
        return float(-facts.bulk * (1 + 1e-6 * uniform(state)))
    if order < 11:
        return float(-facts.remoteness if order < 10 else facts.remoteness)
    window = instance.windows[facts.first_window]
    if order < 13:
        return float(window.closes - window.opens)
    return float(window.opens)
