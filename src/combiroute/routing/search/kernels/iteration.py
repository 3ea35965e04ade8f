"""The search's inner loop."""

from math import inf, log

from combiroute.routing.jit import by_reference, inlined, kernel, subroutine
from combiroute.routing.search.kernels.moves.clusters import (
    cluster_size,
    dear_absentee,
    move_cluster,
)
from combiroute.routing.search.kernels.moves.construction import complete, load
from combiroute.routing.search.kernels.moves.cross_exchange import cross_exchange
from combiroute.routing.search.kernels.moves.recreate import recreate
from combiroute.routing.search.kernels.moves.reloads import (
    exchange_trips,
    move_reload,
    review_reloads,
)
from combiroute.routing.search.kernels.moves.ruin import ruin
from combiroute.routing.search.kernels.moves.two_opt import exchange
from combiroute.routing.search.kernels.moves.vehicle_change import refit, right_size, shake_fleet
from combiroute.routing.search.kernels.solution.cost import skipping_cost
from combiroute.routing.search.kernels.solution.instance import Instance, Records
from combiroute.routing.search.kernels.solution.journal import commit, total_change, undo
from combiroute.routing.search.kernels.solution.measures import remeasure
from combiroute.routing.search.kernels.solution.state import (
    UNASSIGNED,
    State,
    below,
    start_of,
    uniform,
)
from combiroute.routing.search.kernels.solution.totals import NOTHING_VALID, survey, write_visits
from combiroute.routing.search.kernels.solution.weights import adapt, recharge


@kernel
def anneal(instance: Instance, state: State, visits: Records, limit: int, halt: Records) -> int:
    """Advances `visits` by up to `limit` iterations, and returns how many it made.

    With a limit of 0 it inserts the unassigned stops instead. Another thread may set `halt`.
    """
    return _anneal(by_reference(instance), by_reference(state), visits, limit, halt)


@subroutine
def _anneal(instance: Instance, state: State, visits: Records, limit: int, halt: Records) -> int:
    load(instance, state, visits)
    state.best_totals[0].missing = NOTHING_VALID
    state.control[0].constructing = limit == 0
    if limit == 0:
        state.control[0].upgrading = True
        complete(instance, state, halt)
    survey(instance, state)
    recharge(instance, state)
    period = max(int(instance.tuning.period * len(visits)), 20)
    done = 0
    while done < limit and not halt[0]:
        done += _run_period(instance, state, min(period, limit - done), halt)
    write_visits(state, visits)
    return done


@inlined
def _run_period(instance: Instance, state: State, limit: int, halt: Records) -> int:
    now = state.totals[0]
    done = loads = times = distances = 0
    while done == 0 or (done < limit and not halt[0]):
        _iterate(instance, state)
        done += 1
        loads += not now.overloaded
        times += not now.overtime
        distances += not now.overrun
    adapt(instance, state, (loads / done, times / done, distances / done))
    return done


@subroutine
def _iterate(instance: Instance, state: State) -> None:
    control, tiny = state.control[0], instance.features.tiny
    # Drawn first, so that a recreation which cannot meet it is abandoned early.
    slack = control.threshold = -control.temperature * log(1.0 - uniform(state))
    control.temperature *= control.cooling
    control.rest -= 1
    control.blink_rate = 0.5 * uniform(state) ** 2 if tiny else instance.tuning.blink_rate
    if not _propose(instance, state, slack):
        undo(instance, state)
        return
    if not instance.features.regular:
        for entry in range(control.saved_routes):
            if state.routes[state.saved_route_ids[entry]].size:
                remeasure(instance, state, state.saved_route_ids[entry])
    change = total_change(instance, state)
    if tiny:
        survey(instance, state)
    if change < control.threshold:
        commit(state)
        if abs(change) > 1e-9 * control.temperature or state.totals[0].absent:
            survey(instance, state)
    else:
        undo(instance, state)
        if tiny:
            survey(instance, state)


@inlined
def _propose(instance: Instance, state: State, slack: float) -> bool:
    """Ruins and recreates, now and then after a larger change. False if it gave up."""
    control, tuning = state.control[0], instance.tuning
    if instance.features.optional and uniform(state) < tuning.cluster_rate:
        size = cluster_size(instance, state)
        if size:
            control.upgrading = instance.features.siblings
            return move_cluster(instance, state, size)
    seed = _choose_seed(instance, state)
    control.threshold = slack * instance.stops[seed].warmth
    trading = instance.features.whole_day and uniform(state) < tuning.trip_rate
    if trading and exchange_trips(instance, state, seed):
        return True
    control.upgrading = instance.features.siblings and uniform(state) < tuning.resize_rate
    refitting = len(state.spare) > 1 and uniform(state) < tuning.fleet_rate
    if refitting:
        if uniform(state) < 0.5:
            shake_fleet(instance, state, seed)
    else:
        joint = _rejoin(instance, state, slack)
        if joint >= 0:
            control.threshold = slack * instance.stops[joint].warmth
            if control.upgrading:
                right_size(instance, state)
            if control.change < control.threshold or uniform(state) < 0.5:
                return True
            seed = joint
    reload_rate = 0.2 if instance.features.tiny else tuning.reload_rate
    if instance.features.whole_day and uniform(state) < reload_rate:
        move_reload(instance, state, seed)
    ruin(instance, state, seed)
    if control.upgrading and uniform(state) < tuning.downsize_rate:
        right_size(instance, state)
    hopeful = refitting or not instance.features.regular
    allowance = inf if hopeful else control.threshold + _stake(instance, state)
    if not recreate(instance, state, allowance):
        return False
    if instance.features.whole_day:
        review_reloads(instance, state)
    if refitting:
        refit(instance, state)
    elif instance.features.siblings:
        right_size(instance, state)
    return True


@inlined
def _rejoin(instance: Instance, state: State, slack: float) -> int:
    """May cut routes and join them another way. Returns a stop at a new joint, or else -1."""
    chance, tuning = uniform(state) if len(state.members) > 1 else 1.0, instance.tuning
    if chance < tuning.exchange_rate:
        return exchange(instance, state)
    if chance < tuning.exchange_rate + tuning.cross_rate and not instance.features.whole_day:
        return cross_exchange(instance, state, slack)
    return -1


@inlined
def _choose_seed(instance: Instance, state: State) -> int:
    """Any stop, but more often one that is left out or on the route that sets the makespan."""
    now = state.totals[0]
    if now.missing and uniform(state) < 0.5:
        return int(state.absent[below(state, now.absent)])
    if now.absent and uniform(state) < instance.tuning.absentee_rate:
        return dear_absentee(state)
    if instance.features.makespan and uniform(state) < instance.tuning.bottleneck_rate:
        node, size = start_of(state, now.last_route), state.routes[now.last_route].size
        if size:
            for _ in range(1 + below(state, size)):
                node = state.nodes[node].next
            return node
    return int(state.members[below(state, state.control[0].members)])


@inlined
def _stake(instance: Instance, state: State) -> float:
    """What the iteration could win by serving stops, and using vehicles, that were left out."""
    stake: float = instance.idle_price * state.totals[0].idle
    if state.totals[0].absent:
        for entry in range(state.control[0].saved_nodes):
            node = state.saved_node_ids[entry]
            if state.saved_nodes[entry].route == UNASSIGNED:
                stake += skipping_cost(instance, state, node)
    return stake
