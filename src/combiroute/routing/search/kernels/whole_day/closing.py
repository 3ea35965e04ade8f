"""What a head costs as a whole route."""

from math import inf

from combiroute.routing.jit import inlined, subroutine
from combiroute.routing.search.kernels.solution import cost, segments
from combiroute.routing.search.kernels.solution.cost import Usage
from combiroute.routing.search.kernels.solution.instance import Instance
from combiroute.routing.search.kernels.solution.segments import Span, join_spans, read_span
from combiroute.routing.search.kernels.solution.state import State
from combiroute.routing.search.kernels.whole_day.breaks import after_end
from combiroute.routing.search.kernels.whole_day.heads import (
    NOTHING_AHEAD,
    close_trip,
    copy_head,
    drive,
    spare_head,
)
from combiroute.routing.search.kernels.whole_day.holds import shortfall
from combiroute.routing.search.kernels.whole_day.places import nearest_end


@subroutine
def go_home(instance: Instance, state: State, row: int) -> Usage:
    """Drives the head to the end that costs least."""
    vehicle_type, trial = state.walk.heads[row].vehicle_type, spare_head(state, 0)
    vehicle, rules = instance.vehicle_types[vehicle_type], instance.day.rules[vehicle_type]
    best, least = nearest_end(instance, vehicle_type, state.walk.heads[row].location), inf
    # The nearest is also the soonest reached and the cheapest, unless matrices say otherwise.
    if rules.end_count > 1 and (
        vehicle.duration_profile >= 0 or rules.range_profile != vehicle.profile
    ):
        for end in range(rules.first_end, rules.first_end + rules.end_count):
            copy_head(instance, state, row, trial)
            usage = _end_at(instance, state, trial, instance.day.places[end])
            # Distance breaks the ties of a makespan that another route sets.
            price = cost.route_cost(instance, state, vehicle, usage) + 1e-12 * usage.distance
            if price < least:
                best, least = instance.day.places[end], price
    return _end_at(instance, state, row, best)


@subroutine
def _end_at(instance: Instance, state: State, row: int, place: int) -> Usage:
    vehicle = instance.vehicle_types[state.walk.heads[row].vehicle_type]
    drive(instance, state, row, place, segments.end_span(vehicle), NOTHING_AHEAD)
    close_trip(instance, state, row)
    return usage_of(instance, state, row, NOTHING_AHEAD)


@subroutine
def usage_of(instance: Instance, state: State, row: int, stop: int) -> Usage:
    """Of a head whose trips are closed, with the times that follow `stop` if it has not ended."""
    head = state.walk.heads[row]
    rules, overload = instance.day.rules[head.vehicle_type], head.overload
    overload += max(head.size - rules.max_stops, 0.0) + max(head.reloads - rules.max_reloads, 0.0)
    if rules.layout_count + rules.compartment_count:
        overload += shortfall(instance, state, row)
    span = _best_schedule(instance, state, row, stop)
    return Usage(
        head.distance,
        overload,
        span.duration,
        span.earliest + span.duration,
        span.warp + max(head.travel_time - rules.max_travel_time, 0.0),
        head.overrun + max(head.range - rules.max_range, 0.0),
        head.work * rules.service_cost,
    )


@inlined
def _best_schedule(instance: Instance, state: State, row: int, stop: int) -> Span:
    vehicle_type = state.walk.heads[row].vehicle_type
    vehicle, rules = instance.vehicle_types[vehicle_type], instance.day.rules[vehicle_type]
    best, ended = read_span(state.walk.schedules[row, 0]), stop == NOTHING_AHEAD
    if rules.break_count == 0:
        return best if ended else join_spans(best, 0.0, read_span(state.walk.tail_spans[stop, 0]))
    least, stages = (inf, inf), rules.break_count + 1
    for column in range(rules.schedules):
        head = read_span(state.walk.schedules[row, column])
        for other in range(column % stages, rules.schedules, stages):
            rest = after_end(instance, rules, other)
            rest = rest if ended else read_span(state.walk.tail_spans[stop, other])
            if head.warp + rest.warp < inf:
                span = join_spans(head, 0.0, rest)
                usage = cost.scheduled(0.0, 0.0, span)
                price = usage.end if instance.features.makespan else usage.duration
                if (cost.overtime(vehicle, usage), price) < least:
                    best, least = span, (cost.overtime(vehicle, usage), price)
    return best
