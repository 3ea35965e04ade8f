"""The schedule that a route gets, whether or not one keeps every rule."""

from collections.abc import Sequence
from dataclasses import replace
from math import inf

from combiroute.routing.evaluation.timing.breaks import (
    choices_with_breaks,
    drive_with_breaks,
    fronts,
)
from combiroute.routing.evaluation.timing.calls import Call, Schedule, after, closing, open_until
from combiroute.routing.evaluation.timing.windows import (
    Choice,
    best_departure,
    choices_without_breaks,
    drive,
)
from combiroute.routing.model.problem import Vehicle

# Each takes a few passes over the route. Late stops past these are reached no later for it.
_MOST_STOPS_HASTENED = 16


def schedule(
    vehicle: Vehicle, calls: Sequence[Call], excused: Sequence[int], *, shortest_first: bool
) -> Schedule:
    """The calls at the positions in `excused` may begin after their last window has closed."""
    relaxed = _extended(calls, dict.fromkeys(excused, inf))
    best = _schedule(vehicle, relaxed, shortest_first)
    if any(after(_begin(best, at), closing(calls[at].windows)) for at in excused):
        return _least_late(vehicle, calls, excused, best, shortest_first)
    return best


def _schedule(vehicle: Vehicle, calls: Sequence[Call], shortest_first: bool) -> Schedule:
    if not vehicle.breaks:
        choices = choices_without_breaks(vehicle, calls)
        return drive(best_departure(vehicle, choices, shortest_first=shortest_first), calls)
    departure = vehicle.shift_start
    if choices := choices_with_breaks(vehicle, calls) or _choices_at_fault(vehicle, calls):
        departure = best_departure(vehicle, choices, shortest_first=shortest_first)
    return drive_with_breaks(vehicle, departure, calls)


def _choices_at_fault(vehicle: Vehicle, calls: Sequence[Call]) -> list[Choice]:
    """The ways that are no later anywhere than the one that leaves first."""
    first = drive_with_breaks(vehicle, vehicle.shift_start, calls)
    calls = _extended(calls, {at: timing.arrival for at, timing in enumerate(first.timings)})
    breaks = list(vehicle.breaks)
    for rest in first.rests:
        windows = open_until(breaks[rest.which].time_windows, rest.begin)
        breaks[rest.which] = replace(breaks[rest.which], time_windows=windows)
        calls[rest.call] = calls[rest.call]._replace(barred=calls[rest.call].barred - {rest.which})
    return choices_with_breaks(replace(vehicle, breaks=tuple(breaks)), calls)


def _least_late(
    vehicle: Vehicle,
    calls: Sequence[Call],
    excused: Sequence[int],
    best: Schedule,
    shortest_first: bool,
) -> Schedule:
    """Of the schedules as good as `best`, the one that is soonest at each late stop in turn."""
    longest = best.duration if shortest_first else max(best.duration, vehicle.max_duration)
    earliest = min(max(vehicle.shift_start, best.end - longest), best.departure)
    faults, end = best.faults, best.end

    def within(deadlines: dict[int, float]) -> Schedule | None:
        trial = _schedule(vehicle, _extended(calls, deadlines), shortest_first)
        worse = trial.faults > faults or after(trial.end, end)
        return None if worse or after(trial.duration, longest, end) else trial

    unbroken = drive(earliest, calls)
    if soonest := within({at: _begin(unbroken, at) for at in excused}):
        return soonest
    # A break is in the way, and putting it off for one stop may delay another.
    deadlines = dict.fromkeys(excused, inf)
    leaving_first, hastened = replace(vehicle, shift_start=earliest), 0
    for at in excused:
        begin = _begin(best, at)
        if after(begin, closing(calls[at].windows)) and hastened < _MOST_STOPS_HASTENED:
            hastened += 1
            ways = fronts(leaving_first, _extended(calls, deadlines)[: at + 1])
            for time in sorted({way[0].ready - calls[at].work for _, way in ways if way}):
                if after(begin, time) and (sooner := within(deadlines | {at: time})):
                    best, begin = sooner, time
                    break
        deadlines[at] = begin
    return best


def _begin(driven: Schedule, call: int) -> float:
    return driven.timings[call].arrival + driven.timings[call].waiting


def _extended(calls: Sequence[Call], deadlines: dict[int, float]) -> list[Call]:
    extended = list(calls)
    for at, time in deadlines.items():
        extended[at] = calls[at]._replace(windows=open_until(calls[at].windows, time))
    return extended
