"""A route's cost and feasibility, in one place. Rules are soft: breaking one is charged."""

from typing import NamedTuple

from combiroute.routing.jit import inlined
from combiroute.routing.search.kernels.solution.instance import Instance, Record
from combiroute.routing.search.kernels.solution.segments import Span
from combiroute.routing.search.kernels.solution.state import State


class Usage(NamedTuple):
    """All that a route's cost depends on."""

    distance: float
    overload: float
    duration: float
    end: float
    warp: float
    overrun: float  # of the limits that `distance` does not show
    service_cost: float


@inlined
def usage_of(route: Record) -> Usage:
    return Usage(
        route.distance,
        route.overload,
        route.duration,
        route.end,
        route.warp,
        route.overrun,
        route.service_cost,
    )


@inlined
def write_usage(route: Record, usage: Usage) -> None:
    route.distance, route.overload, route.duration, route.end, route.warp = usage[:5]
    route.overrun, route.service_cost = usage.overrun, usage.service_cost


@inlined
def unscheduled(vehicle: Record, distance: float, overload: float, busy: float) -> Usage:
    """The usage of a route that never waits."""
    end = vehicle.shift_start + busy
    return Usage(distance, overload, busy, end, max(end - vehicle.shift_end, 0.0), 0.0, 0.0)


@inlined
def scheduled(distance: float, overload: float, span: Span) -> Usage:
    end = span.earliest + span.duration
    return Usage(distance, overload, span.duration, end, span.warp, 0.0, 0.0)


@inlined
def with_sibling(instance: Instance, vehicle: Record, route: Record, overload: float) -> Usage:
    if instance.features.windows:
        return Usage(route.distance, overload, route.duration, route.end, route.warp, 0.0, 0.0)
    return unscheduled(vehicle, route.distance, overload, route.travel * vehicle.pace + route.work)


@inlined
def overload(instance: Instance, vehicle_type: int, compartment: int, peak: float) -> float:
    """Convex, so that an excess spreads until it finds room, and routes do not merge wholesale."""
    excess = max(peak - float(instance.capacities[vehicle_type, compartment]), 0.0)
    return excess * (1 + instance.tuning.overload_curve * excess)


@inlined
def overtime(vehicle: Record, usage: Usage) -> float:
    return usage.warp + max(usage.duration - float(vehicle.max_duration), 0.0)


@inlined
def overrun(vehicle: Record, usage: Usage) -> float:
    return usage.overrun + max(usage.distance - float(vehicle.max_distance), 0.0)


@inlined
def running_cost(vehicle: Record, usage: Usage) -> float:
    variable = vehicle.distance_cost * usage.distance + vehicle.time_cost * usage.duration
    return float(variable + usage.service_cost)


@inlined
def route_cost(instance: Instance, state: State, vehicle: Record, usage: Usage) -> float:
    control = state.control[0]
    cost = float(vehicle.fixed_cost) + running_cost(vehicle, usage)
    cost += float(control.load_weight) * usage.overload
    if instance.features.linear:
        return cost
    cost += float(control.time_weight) * overtime(vehicle, usage)
    cost += float(control.distance_weight) * overrun(vehicle, usage)
    if instance.features.makespan:
        # Charging only the last route would leave the search blind to all the others.
        cost += makespan_slope(state, usage) * (usage.end - float(control.knee)) / 2
    return cost


@inlined
def makespan_slope(state: State, usage: Usage) -> float:
    return float(max(usage.end - state.control[0].knee, 0.0) / state.control[0].width)


@inlined
def marginal_rate(instance: Instance, state: State, vehicle: Record, usage: Usage) -> float:
    """The least that `route_cost` rises with each further unit of distance."""
    if instance.features.windows or vehicle.duration_profile >= 0:
        return float(vehicle.distance_cost)
    slope = makespan_slope(state, usage) if instance.features.makespan else 0.0
    return float(vehicle.distance_cost + (vehicle.time_cost + slope) * vehicle.pace)


@inlined
def skipping_cost(instance: Instance, state: State, stop: int) -> float:
    control = state.control[0]
    scale = 1.0 if instance.stops[stop].required else control.penalty_scale * control.generosity
    return float(state.prices[stop] * scale)
