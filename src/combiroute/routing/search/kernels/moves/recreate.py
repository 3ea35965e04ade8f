"""Puts the pending stops back, one by one, each at its cheapest place."""

from math import inf

from combiroute.routing.jit import inlined, subroutine
from combiroute.routing.search.kernels.moves.choice import NO_NODE, Placement
from combiroute.routing.search.kernels.moves.insertion import try_alone
from combiroute.routing.search.kernels.moves.placement import cheapest_placement
from combiroute.routing.search.kernels.solution.cost import skipping_cost
from combiroute.routing.search.kernels.solution.editing import insert, open_route, splice
from combiroute.routing.search.kernels.solution.instance import NO_PARTNER, NO_TYPE, Instance
from combiroute.routing.search.kernels.solution.journal import hand_over, save_route
from combiroute.routing.search.kernels.solution.measures import remeasure
from combiroute.routing.search.kernels.solution.state import (
    ELSEWHERE,
    PENDING,
    UNASSIGNED,
    State,
    below,
    uniform,
)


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
    return insert_pending(instance, state, allowance, eager, opening)


@subroutine
def insert_pending(
    instance: Instance, state: State, allowance: float, eager: int, opening: bool
) -> bool:
    """The first `eager` go in whether or not they pay; if `opening`, the first in a new route."""
    control = state.control[0]
    for turn in range(control.pending):
        stop = state.pending[turn]
        if state.nodes[stop].route != PENDING:
            continue
        price = inf if turn < eager else price_of(instance, state, stop)
        left = allowance - control.change
        if turn == 0 and opening and _start_route(instance, state, stop):
            continue
        if not place(instance, state, stop, min(price, left)):
            if price >= left and left < inf:
                return False
            control.change += price_of(instance, state, stop)
    return True


@inlined
def price_of(instance: Instance, state: State, stop: int) -> float:
    """Of leaving the stop out, and with it the other end of its shipment."""
    price, partner = skipping_cost(instance, state, stop), instance.stops[stop].partner
    return price if partner == NO_PARTNER else price + skipping_cost(instance, state, partner)


@subroutine
def place(instance: Instance, state: State, stop: int, limit: float) -> bool:
    """Leaves the stop unassigned if no place costs less than `limit`."""
    if _is_parted(instance, state, stop):
        state.nodes[stop].route = UNASSIGNED
        return False
    stop = _pickup_of(instance, stop)
    return _carry_out(instance, state, stop, cheapest_placement(instance, state, stop, limit))


@inlined
def _start_route(instance: Instance, state: State, stop: int) -> bool:
    """A new route seldom pays for its first stop, so greed alone would not open one."""
    vehicle_type = below(state, len(state.spare))
    if state.spare[vehicle_type] == 0 or _is_parted(instance, state, stop):
        return False
    stop = _pickup_of(instance, stop)
    alone = try_alone(instance, state, stop, vehicle_type, Placement(inf, NO_NODE, 0, NO_TYPE))
    return _carry_out(instance, state, stop, alone)


@inlined
def _pickup_of(instance: Instance, stop: int) -> int:
    facts = instance.stops[stop]
    return int(facts.partner) if facts.partner != NO_PARTNER and facts.shipping < 0 else stop


@inlined
def _is_parted(instance: Instance, state: State, stop: int) -> bool:
    partner = instance.stops[stop].partner
    return bool(partner != NO_PARTNER and state.nodes[partner].route == ELSEWHERE)


@subroutine
def _carry_out(instance: Instance, state: State, stop: int, placement: Placement) -> bool:
    partner = instance.stops[stop].partner
    if placement.vehicle_type == NO_TYPE:
        state.nodes[stop].route = UNASSIGNED
        if partner != NO_PARTNER:
            state.nodes[partner].route = UNASSIGNED
        return False
    before = placement.before
    if before == NO_NODE:
        before = open_route(instance, state, placement.vehicle_type)
    index = state.nodes[before].route
    save_route(state, index)
    hand_over(state, index, placement.vehicle_type)
    if not instance.features.whole_day:
        insert(instance, state, stop, before, placement.window)
        return True
    choice = state.walk.choice[0]
    splice(state, stop, before, placement.window, (choice.reload_before, choice.reload_after))
    if partner != NO_PARTNER:
        reloads = choice.partner_reload_before, choice.partner_reload_after
        splice(state, partner, choice.partner_before, choice.partner_window, reloads)
    remeasure(instance, state, index)
    return True


@inlined
def _sort_pending(instance: Instance, state: State) -> None:
    pending, keys = state.pending, state.keys
    order = uniform(state) * (14 if instance.features.windows else 11)
    dearest_first = state.totals[0].absent > 0 and uniform(state) < instance.tuning.price_order_rate
    for count in range(state.control[0].pending):
        stop, slot = pending[count], count
        key = _sort_key(instance, state, stop, order)
        if dearest_first:
            key = -price_of(instance, state, stop) * (1 + 0.3 * uniform(state))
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
