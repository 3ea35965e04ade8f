"""What a head costs as a whole route."""

from math import inf

from combiroute.routing.jit import inlined, subroutine
from combiroute.routing.search.kernels.solution import cost, segments
from combiroute.routing.search.kernels.solution.cost import Usage
from combiroute.routing.search.kernels.solution.instance import Instance
from combiroute.routing.search.kernels.solution.segments import Span, join_spans, read_span
from combiroute.routing.search.kernels.solution.state import State
from combiroute.routing.search.kernels.whole_day.breaks import latest_end
from combiroute.routing.search.kernels.whole_day.heads import (
    NOTHING_AHEAD,
    close_trip,
    copy_head,
    drive,
    spare_head,
)
from combiroute.routing.search.kernels.whole_day.holds import shortfall


@subroutine
def go_home(instance: Instance, state: State, row: int) -> Usage:
    """Drives the head to the end that costs least."""
    vehicle_type, trial = state.walk.heads[row].vehicle_type, spare_head(state, 0)
    vehicle, rules = instance.vehicle_types[vehicle_type], instance.day.rules[vehicle_type]
    best, least = rules.first_end, inf
    if rules.end_count > 1:
        for end in range(rules.first_end, rules.first_end + rules.end_count):
            copy_head(instance, state, row, trial)
            usage = _end_at(instance, state, trial, instance.day.places[end])
            # Distance breaks the ties of a makespan that another route sets.
            price = cost.route_cost(instance, state, vehicle, usage) + 1e-12 * usage.distance
            if price < least:
                best, least = end, price
    return _end_at(instance, state, row, instance.day.places[best])


@subroutine
def _end_at(instance: Instance, state: State, row: int, place: int) -> Usage:
    vehicle = instance.vehicle_types[state.walk.heads[row].vehicle_type]
    drive(instance, state, row, place, segments.end_span(vehicle), NOTHING_AHEAD)
    close_trip(instance, state, row)
    return usage_of(instance, state, row, Span(0.0, 0.0, -inf, inf), True)


@subroutine
def usage_of(instance: Instance, state: State, row: int, rest: Span, ended: bool) -> Usage:
    """Of a head whose trips are closed, under the best of its schedules, each followed by `rest`.

    Unless the head has `ended`, the breaks that remain are overlooked.
    """
    head = state.walk.heads[row]
    rules, overload = instance.day.rules[head.vehicle_type], head.overload
    overload += max(head.size - rules.max_stops, 0.0) + max(head.reloads - rules.max_reloads, 0.0)
    if rules.layout_count + rules.compartment_count:
        overload += shortfall(instance, state, row)
    span = _best_schedule(instance, state, row, rest, ended)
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
def _best_schedule(instance: Instance, state: State, row: int, rest: Span, ended: bool) -> Span:
    vehicle_type = state.walk.heads[row].vehicle_type
    vehicle, rules = instance.vehicle_types[vehicle_type], instance.day.rules[vehicle_type]
    best = join_spans(read_span(state.walk.schedules[row, 0]), 0.0, rest)
    if rules.break_count == 0:
        return best
    least = (inf, inf)
    for column in range(rules.schedules):
        span = read_span(state.walk.schedules[row, column])
        latest = latest_end(instance, rules, column) if ended else rest.latest
        if span.warp < inf and latest > -inf:
            span = join_spans(span, 0.0, Span(rest.duration, rest.warp, rest.earliest, latest))
            usage = cost.scheduled(0.0, 0.0, span)
            price = usage.end if instance.features.makespan else usage.duration
            if (cost.overtime(vehicle, usage), price) < least:
                best, least = span, (cost.overtime(vehicle, usage), price)
    return best
