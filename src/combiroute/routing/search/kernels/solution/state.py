"""A plan under search: routes as linked lists, with the scratch space that one thread needs."""

from typing import NamedTuple

import numpy as np

from combiroute.routing.jit import inlined
from combiroute.routing.model.arrays import Floats
from combiroute.routing.search.kernels.solution.instance import (
    NO_TYPE,
    NOWHERE,
    Indices,
    Instance,
    Records,
    record,
)

# What a stop has in place of a route.
UNASSIGNED = -1
PENDING = -2  # waiting to be inserted
ELSEWHERE = -3  # in a region that another state holds

NODE = record(
    next=int,
    previous=int,
    route=int,
    location=int,
    window=int,  # the choice among a stop's windows is part of the plan
    reload=int,  # the place called at on the way to the next node
    leg=float,  # distance to the next node
    travel=float,  # and the time of that leg, before pace
    ready=float,  # it cannot be left before this, whatever the route
    closes=float,  # nor be reached after this
    locked=bool,
    saved=bool,
)
ROUTE = record(
    vehicle_type=int,
    size=int,
    seen=int,  # the last insertion that looked at it
    least_extra=float,  # what that insertion would cost here apart from its detour
    offered_type=int,  # and with which vehicle
    offered_rate=float,
    rate=float,  # the least that a further unit of distance costs
    cost=float,  # as the search sees it, with the charges for broken rules
    distance=float,
    travel=float,
    work=float,
    end=float,
    duration=float,
    warp=float,
    overload=float,
    overrun=float,
    service_cost=float,
    saved=bool,
)
LOAD = record(delivery=float, pickup=float, peak=float)
SPAN = record(duration=float, warp=float, earliest=float, latest=float)
KNOWN = record(head=bool, tail=bool)  # never set for a start or an end, whose own always hold
TOTALS = record(
    missing=int,
    idle=int,
    charges=float,  # penalties and fixed costs, which may dwarf the rest of the value
    travel=float,  # that rest
    distance=float,
    makespan=float,
    cost=float,
    routes=int,
    last_route=int,  # to end
    absent=int,
    overloaded=bool,
    overtime=bool,
    overrun=bool,
)
CONTROL = record(
    random=np.uint64,
    members=int,
    slots=int,  # routes in use or once used
    pending=int,
    saved_nodes=int,
    saved_routes=int,
    insertions=int,
    rest=int,  # iterations before another best plan is written out
    change=float,  # in cost since the last accepted plan
    threshold=float,  # the change below which this iteration is accepted
    blink_rate=float,
    temperature=float,
    cooling=float,  # multiplies the temperature at each iteration
    load_weight=float,
    time_weight=float,
    distance_weight=float,
    knee=float,  # routes that end after this are charged for makespan
    width=float,  # and this much later the charge rises by one per unit of time
    relative_width=float,
    penalty_scale=float,
    generosity=float,  # multiplies penalties, so that stops which pay only together get in
    constructing=bool,
    upgrading=bool,
    insistence=float,  # added to the price of a required stop while it stays out
)
# A plan outside the kernels: its routes one after another, then the stops left out.
VISIT = record(stop=int, window=int, reload=int, vehicle_type=int, first=bool)
# A route from its start to the departure from some place. Overload and overrun are of past trips.
HEAD = record(
    vehicle_type=int,
    location=int,
    size=int,
    reloads=int,
    shipments=int,  # on board
    awaited=int,  # a stop that is being inserted further on, whose delivery is on board too
    distance=float,
    range=float,
    trip_range=float,
    travel_time=float,
    work=float,
    release=float,
    overload=float,
    overrun=float,
)
# The rest of a trip, from the arrival at a stop.
TAIL = record(
    last=int,  # the stop before the next reload or the end
    left_behind=int,
    trip_range=float,
    release=float,
    latest=float,  # arrival, for the rest of the whole route to be on time
)
CARGO = record(shipped=float, highest=float)  # now on board, and the peak of past trips
# What the best placement so far does besides putting a stop after a node.
CHOICE = record(
    reload_before=int,
    reload_after=int,
    partner_before=int,
    partner_window=int,
    partner_reload_before=int,
    partner_reload_after=int,
)
DETOUR = record(here=float, least=float)  # after this node, and after it or any later one
VERDICT = record(key=float, fits=bool)
SPARE_HEADS = 3


class Walk(NamedTuple):
    """The heads and tails of `whole_day`. Heads have a row for each node, then spare ones."""

    heads: Records
    loads: Records  # of the trip under way, by compartment
    cargo: Records
    schedules: Records  # one for each number of breaks taken
    trips: Records  # the span of the trip under way
    tails: Records
    tail_loads: Records
    tail_spans: Records  # from the departure to the route's end, like `schedules`
    choice: Records
    detours: Records
    needs: Floats  # by compartment
    levels: Floats  # by set of assignable compartments
    verdicts: Records  # on loads that were hard to stow


class State(NamedTuple):
    """Nodes are the stops, then a start and an end for each route.

    A head sums up the route from its start to a node, and a tail from a node to its end.
    """

    control: Records
    nodes: Records
    routes: Records
    loads: Records  # route by compartment
    load_heads: Records  # node by compartment
    load_tails: Records
    time_heads: Records
    time_tails: Records
    known: Records  # which of those are up to date
    walk: Walk
    spare: Indices  # vehicles at home, by type
    prices: Floats  # of leaving each stop out
    members: Indices
    absent: Indices
    pending: Indices
    keys: Floats
    saved_node_ids: Indices
    saved_nodes: Records
    saved_route_ids: Indices
    saved_routes: Records
    saved_loads: Records
    totals: Records
    best_totals: Records
    best: Records


def new_state(instance: Instance, vehicles: int, prices: Floats, seed: int) -> State:
    stops, compartments = instance.demands.shape
    routes = min(vehicles, stops)
    nodes = stops + 2 * routes
    walked = nodes if instance.features.whole_day else 0
    loaded = compartments if instance.features.mixed_loads else 0
    scheduled = nodes - walked if instance.features.windows else 0
    control = np.zeros(1, CONTROL)
    control["random"] = seed | 1
    control["knee"], control["width"], control["penalty_scale"] = 0.0, instance.typical_cost, 1.0
    control["generosity"] = 1.0
    unused = np.zeros(routes, ROUTE)
    unused["vehicle_type"] = NO_TYPE
    return State(
        control=control,
        nodes=_new_nodes(instance, routes),
        routes=unused,
        loads=np.zeros((routes, compartments), LOAD),
        load_heads=np.zeros((nodes - walked, loaded), LOAD),
        load_tails=np.zeros((nodes - walked, loaded), LOAD),
        time_heads=np.zeros(scheduled, SPAN),
        time_tails=np.zeros(scheduled, SPAN),
        known=np.zeros(nodes, KNOWN),
        walk=_new_walk(instance, walked),
        spare=np.zeros(len(instance.vehicle_types), np.int64),
        prices=prices,
        members=np.zeros(stops, np.int64),
        absent=np.zeros(stops, np.int64),
        pending=np.zeros(stops, np.int64),
        keys=np.zeros(stops),
        saved_node_ids=np.zeros(nodes, np.int64),
        saved_nodes=np.zeros(nodes, NODE),
        saved_route_ids=np.zeros(routes, np.int64),
        saved_routes=np.zeros(routes, ROUTE),
        saved_loads=np.zeros((routes, compartments), LOAD),
        totals=np.zeros(1, TOTALS),
        best_totals=np.zeros(1, TOTALS),
        best=np.zeros(stops, VISIT),
    )


def _new_nodes(instance: Instance, routes: int) -> Records:
    nodes = np.zeros(len(instance.stops) + 2 * routes, NODE)
    stops, ends = np.split(nodes, [len(instance.stops)])
    for name in ("location", "locked", "closes"):
        stops[name] = instance.stops[name]
    stops["route"], stops["ready"] = ELSEWHERE, instance.stops["opens"] + instance.stops["work"]
    ends["route"], ends["reload"], ends["closes"] = np.arange(2 * routes) // 2, NOWHERE, np.inf
    return nodes


def _new_walk(instance: Instance, nodes: int) -> Walk:
    rows, compartments, rules = nodes + SPARE_HEADS, instance.demands.shape[1], instance.day.rules
    return Walk(
        heads=np.zeros(rows, HEAD),
        loads=np.zeros((rows, compartments), LOAD),
        cargo=np.zeros((rows, compartments), CARGO),
        schedules=np.zeros((rows, rules["schedules"].max()), SPAN),
        trips=np.zeros(rows, SPAN),
        tails=np.zeros(nodes, TAIL),
        tail_loads=np.zeros((nodes, compartments), LOAD),
        tail_spans=np.zeros((nodes, rules["schedules"].max()), SPAN),
        choice=np.zeros(1, CHOICE),
        detours=np.zeros(nodes, DETOUR),
        verdicts=np.zeros(4096 if rules["compartment_count"].any() else 0, VERDICT),
        needs=np.zeros(compartments),
        levels=np.zeros(2 ** rules["compartment_count"].max()),
    )


@inlined
def start_of(state: State, route: int) -> int:
    return len(state.members) + 2 * route


@inlined
def end_of(state: State, route: int) -> int:
    return start_of(state, route) + 1


@inlined
def is_stop(state: State, node: int) -> bool:
    return node < len(state.members)


@inlined
def is_movable(state: State, node: int) -> bool:
    return is_stop(state, node) and not state.nodes[node].locked


@inlined
def uniform(state: State) -> float:
    """In [0, 1), by Marsaglia's xorshift. Each state has its own stream, so runs repeat."""
    control = state.control[0]
    bits = control.random
    bits ^= bits << np.uint64(13)
    bits ^= bits >> np.uint64(7)
    bits ^= bits << np.uint64(17)
    control.random = bits
    return float(np.int64(bits >> np.uint64(11))) * 2.0**-53


@inlined
def below(state: State, limit: int) -> int:
    return int(uniform(state) * limit)
