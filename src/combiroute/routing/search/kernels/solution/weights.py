"""Adapts the charges for broken rules, so that the search works along the edge of feasibility."""

from combiroute.routing.jit import inlined, subroutine
from combiroute.routing.search.kernels.solution.instance import Instance
from combiroute.routing.search.kernels.solution.measures import reprice
from combiroute.routing.search.kernels.solution.state import State
from combiroute.routing.search.kernels.solution.totals import survey

HARD = 1e40  # a weight at which no breach pays
_SLIGHT = 1e-3


@subroutine
def adapt(instance: Instance, state: State, clean: tuple[float, float, float]) -> None:
    """`clean` is the share of recent plans that kept the load, time and distance rules."""
    control, now = state.control[0], state.totals[0]
    floor = _SLIGHT * control.temperature
    # Were an overload cheaper than carrying the load, routes would merge and be slow to part.
    carrying = min(instance.tuning.load_floor * now.travel / control.members, control.load_weight)
    control.load_weight = _adjusted(instance, control.load_weight, clean[0], max(floor, carrying))
    per_time, per_distance = _SLIGHT * floor / instance.typical_time, floor / instance.typical_leg
    control.time_weight = _adjusted(instance, control.time_weight, clean[1], per_time)
    control.distance_weight = _adjusted(instance, control.distance_weight, clean[2], per_distance)
    for entry in range(now.absent):
        if instance.stops[state.absent[entry]].required:
            state.prices[state.absent[entry]] += control.insistence
    recharge(instance, state)


@subroutine
def recharge(instance: Instance, state: State) -> None:
    """Prices every route under the present weights."""
    if instance.features.makespan:
        _follow_makespan(instance, state)
    for index in range(state.control[0].slots):
        reprice(instance, state, index)
    state.control[0].change, state.control[0].rest = 0.0, 0
    survey(instance, state)


@inlined
def _adjusted(instance: Instance, weight: float, clean: float, floor: float) -> float:
    share = instance.tuning.feasible_share
    step = 3.0 if instance.features.tiny else instance.tuning.weight_step
    error = (share - clean) / share if clean < share else (share - clean) / (1 - share)
    error *= instance.tuning.relief if error < 0 else 1.0
    return min(max(weight * float(step**error), floor), HARD)


@inlined
def _follow_makespan(instance: Instance, state: State) -> None:
    """Puts the knee just before the last end, and scales penalties to the routes' joint charge."""
    control, makespan = state.control[0], state.totals[0].makespan
    control.width = max(control.relative_width * makespan, _SLIGHT * control.temperature)
    control.knee = makespan - control.width
    pressure = 0.0
    for index in range(control.slots):
        route = state.routes[index]
        if route.size:
            pressure += max(route.end - control.knee, 0.0) / control.width
            pressure += instance.vehicle_types[route.vehicle_type].time_cost
    control.penalty_scale = max(pressure, 1.0)
