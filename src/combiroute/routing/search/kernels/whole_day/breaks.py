"""A head's schedules: for each number of breaks taken, the best way found to have taken them.

Breaks are no part of the plan, so they fall anew into the best places whenever a route changes.
Where duration is limited or charged, a second set of schedules is kept, which prefers short ones.
"""

from math import inf

from combiroute.routing.jit import inlined, subroutine
from combiroute.routing.search.kernels.solution.instance import Instance, Record
from combiroute.routing.search.kernels.solution.segments import (
    Span,
    join_spans,
    read_span,
    write_span,
)
from combiroute.routing.search.kernels.solution.state import State

NO_TIME = Span(0.0, 0.0, -inf, inf)


@inlined
def start_schedules(instance: Instance, state: State, row: int, release: float) -> None:
    """Breaks may be taken before the departure, which then waits for them."""
    vehicle_type = state.walk.heads[row].vehicle_type
    vehicle, rules = instance.vehicle_types[vehicle_type], instance.day.rules[vehicle_type]
    for column in range(rules.schedules):
        taken = column % (rules.break_count + 1) if column else 0
        rested = instance.day.breaks[rules.first_break + taken - 1].done_by if taken else -inf
        earliest, latest = max(vehicle.shift_start, release, rested), vehicle.latest_departure
        warp = max(earliest - latest, 0.0) if rested < inf else inf
        write_span(
            state.walk.schedules[row, column], Span(warp, warp, min(earliest, latest), latest)
        )


@inlined
def after_end(instance: Instance, rules: Record, column: int) -> Span:
    """The breaks that a schedule has yet to take come after the route's end, if they can."""
    taken = column % (rules.break_count + 1) if column else 0
    if taken == rules.break_count:
        return NO_TIME
    latest = instance.day.breaks[rules.first_break + taken].begin_by
    return Span(0.0, 0.0, -inf, latest) if latest > -inf else Span(0.0, inf, -inf, inf)


@subroutine
def drive_with_breaks(
    instance: Instance, state: State, row: int, time: float, call: Span, ahead: int
) -> None:
    """Extends each schedule by a leg and a call. The tail `ahead` has the deliveries on board."""
    rules = instance.day.rules[state.walk.heads[row].vehicle_type]
    schedules, stages = state.walk.schedules, rules.break_count + 1
    for first in range(0, rules.schedules, stages):
        # From the last stage back, so that each is extended before anything is written over it.
        for taken in range(stages - 1, -1, -1):
            before = read_span(schedules[row, first + taken])
            if before.warp == inf:
                continue
            write_span(schedules[row, first + taken], join_spans(before, time, call))
            rests, resting = NO_TIME, 0.0
            for further in range(taken, rules.break_count):
                entry = rules.first_break + further
                resting += instance.day.breaks[entry].duration
                rests, after = _rest(instance, entry, rests, (before, call), time + resting, first)
                if instance.day.breaks[entry].limits_load:
                    excess = _excess_load(instance, state, row, entry, ahead)
                    rests, after = _charged(rests, excess), _charged(after, excess)
                stored = schedules[row, first + further + 1]
                if _is_better(after, read_span(stored), first > 0):
                    write_span(stored, after)


@inlined
def _rest(
    instance: Instance, entry: int, rests: Span, ends: tuple[Span, Span], busy: float, first: int
) -> tuple[Span, Span]:
    """Adds a break to those on a leg, in its best window. Also gives the schedule that results."""
    rest, best_rests, best = instance.day.breaks[entry], rests, Span(0.0, inf, 0.0, 0.0)
    for index in range(rest.first_window, rest.first_window + rest.window_count):
        window = instance.day.break_windows[index]
        chain = Span(rest.duration, 0.0, window.opens, window.closes)
        chain = chain if rests.earliest == -inf else join_spans(rests, 0.0, chain)
        whole = join_spans(join_spans(ends[0], 0.0, _leg_with(chain, busy)), 0.0, ends[1])
        if _is_better(whole, best, first > 0):
            best_rests, best = chain, whole
    return best_rests, best


@subroutine
def precede_with_breaks(instance: Instance, state: State, stop: int, time: float) -> None:
    """Puts a leg before each of the stop's tails, with the breaks that are best taken on it.

    The first set of tails may be begun latest. The second suits the route as it now is.
    """
    rules = instance.day.rules[state.walk.heads[stop].vehicle_type]
    tails, stages = state.walk.tail_spans, rules.break_count + 1
    for first in range(0, rules.schedules, stages):
        for taken in range(stages):
            head = read_span(state.walk.schedules[stop, taken])
            head = head if first and head.warp < inf else NO_TIME
            best = after_leg(time, read_span(tails[stop, first + taken]))
            rests, resting = NO_TIME, 0.0
            for further in range(taken, rules.break_count):
                entry, rest = (
                    rules.first_break + further,
                    read_span(tails[stop, first + further + 1]),
                )
                resting += instance.day.breaks[entry].duration
                known = rest if rest.warp < inf else NO_TIME
                rests, _ = _rest(instance, entry, rests, (head, known), time + resting, first)
                tail = join_spans(_leg_with(rests, time + resting), 0.0, known)
                if rest.warp < inf and _suits_better(head, tail, best):
                    best = tail
            write_span(tails[stop, first + taken], best)


@inlined
def after_leg(time: float, span: Span) -> Span:
    return Span(time + span.duration, span.warp, span.earliest - time, span.latest - time)


@inlined
def _leg_with(rests: Span, busy: float) -> Span:
    """The vehicle drives while it waits for a break, which may so fall anywhere on the leg."""
    duration = max(busy, rests.duration)
    return Span(duration, rests.warp, rests.earliest + rests.duration - duration, rests.latest)


@inlined
def _suits_better(head: Span, one: Span, other: Span) -> bool:
    if head.earliest == -inf or other.warp == inf:
        return (one.warp, -one.latest) < (other.warp, -other.latest)
    first, second = join_spans(head, 0.0, one), join_spans(head, 0.0, other)
    return (first.warp, first.duration, -one.latest) < (second.warp, second.duration, -other.latest)


@inlined
def _excess_load(instance: Instance, state: State, row: int, entry: int, ahead: int) -> float:
    """As a time, since it is weighed against the lateness of other places for the break."""
    excess, awaited = 0.0, state.walk.heads[row].awaited
    for kind in range(len(state.walk.needs)):
        load = state.walk.loads[row, kind].pickup
        load += state.walk.tail_loads[ahead, kind].delivery if ahead >= 0 else 0.0
        load += instance.demands[awaited, kind].delivery if awaited >= 0 else 0.0
        excess += max(load - instance.day.break_loads[entry, kind], 0.0)
    return excess * instance.typical_time


@inlined
def _charged(span: Span, warp: float) -> Span:
    """The duration grows too, so that the span still ends when it did."""
    return Span(span.duration + warp, span.warp + warp, span.earliest, span.latest)


@inlined
def _is_better(one: Span, other: Span, shortest: bool) -> bool:
    if one.warp != other.warp:
        return one.warp < other.warp
    ends, other_ends = one.earliest + one.duration, other.earliest + other.duration
    if shortest and one.duration != other.duration:
        return one.duration < other.duration
    return ends < other_ends or (ends == other_ends and one.latest > other.latest)
