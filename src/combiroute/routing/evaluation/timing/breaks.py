"""The places of a vehicle's breaks: before the departure, along any leg, or after the end.

Both passes go leg by leg, and keep apart the ways that have taken different numbers of breaks.
Driving fills the time before and between the breaks of a leg, so the leg ends with its last break
or after all its driving and breaks together, whichever is later.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from math import inf
from typing import NamedTuple

from combiroute.routing.evaluation.timing.calls import (
    Call,
    Rest,
    Schedule,
    Timing,
    after,
    attend,
    begin_in,
    closing,
)
from combiroute.routing.evaluation.timing.windows import Choice, extend, front, setting_off
from combiroute.routing.model.problem import Break, Vehicle


def choices_with_breaks(vehicle: Vehicle, calls: Sequence[Call]) -> list[Choice]:
    """The ways that keep every window, the breaks' included. There may be none."""
    return [
        choice
        for taken, choices in fronts(vehicle, calls)
        for choice in choices
        if _fit_after(vehicle.breaks[taken:], choice.ready)
    ]


def fronts(vehicle: Vehicle, calls: Sequence[Call]) -> Iterator[tuple[int, list[Choice]]]:
    """The ways through the calls, each with the number of breaks that it has behind it."""
    rests = [Call(0.0, each.duration, each.time_windows) for each in vehicle.breaks]
    deadlines = [*(closing(rest.windows) for rest in rests), inf]
    for before, earliest in _beginnings(vehicle):
        ways = {before: [setting_off(vehicle, earliest)]}
        for call in calls:
            arrived = defaultdict(list)
            for taken, choices in ways.items():
                for choice in choices:
                    if not after(choice.ready, deadlines[taken]):
                        for total, arrival in _arrivals(choice, call, rests, taken):
                            arrived[total].append(arrival)
            there = Call(0.0, call.work, call.windows)
            ways = {taken: extend(front(each), there) for taken, each in arrived.items()}
        yield from ways.items()


def _arrivals(
    choice: Choice, call: Call, rests: list[Call], taken: int
) -> Iterator[tuple[int, Choice]]:
    driven = choice.ready + call.travel
    yield taken, Choice(driven, choice.latest_departure, choice.busy + call.travel)
    rested = [choice]
    for which in range(taken, len(rests)):
        if which in call.barred or not (rested := extend(rested, rests[which])):
            return
        driven += rests[which].work
        for ready, latest, busy in rested:
            yield which + 1, Choice(max(ready, driven), latest, busy + call.travel)


def _beginnings(vehicle: Vehicle) -> Iterator[tuple[int, float]]:
    """Each number of breaks that can come before the departure, with the earliest departure."""
    yield 0, vehicle.shift_start
    free = -inf
    for taken, each in enumerate(vehicle.breaks, 1):
        begin, lateness = begin_in(each.time_windows, free)
        free = begin + each.duration
        if each.on_route or lateness or (vehicle.departed and after(free, vehicle.shift_start)):
            return
        yield taken, vehicle.shift_start if vehicle.departed else max(free, vehicle.shift_start)


def _fit_after(breaks: Sequence[Break], end: float) -> bool:
    for each in breaks:
        begin, lateness = begin_in(each.time_windows, end)
        if each.on_route or lateness:
            return False
        end = begin + each.duration
    return True


class _Way(NamedTuple):
    """A schedule up to some call. `faults` counts the broken breaks, and then all lateness."""

    faults: tuple[int, float]
    ready: float
    rests: tuple[Rest, ...] = ()
    timing: Timing | None = None
    previous: "_Way | None" = None


def drive_with_breaks(vehicle: Vehicle, departure: float, calls: Sequence[Call]) -> Schedule:
    """Ends as early as it can, leaving at `departure` or once the breaks before that are over.

    If that cannot keep every window, it keeps the breaks' before the stops'.
    """
    way = _best_way(vehicle, departure, calls, strict=True)
    way = way or _best_way(vehicle, departure, calls, strict=False)
    assert way is not None
    timings, rests = [], way.rests
    while way.previous and way.timing:
        timings.append(way.timing)
        way = way.previous
    return Schedule(way.ready, timings[::-1], rests)


def _best_way(
    vehicle: Vehicle, departure: float, calls: Sequence[Call], *, strict: bool
) -> _Way | None:
    breaks = vehicle.breaks
    ways = {taken: _Way((0, 0.0), max(departure, time)) for taken, time in _beginnings(vehicle)}
    for position, call in enumerate(calls):
        onward: dict[int, _Way] = {}
        for taken in sorted(ways):
            for total, way in _steps(ways[taken], position, call, breaks, taken, strict):
                # Of equals, the first stays: it put its break off, and reached its stops sooner.
                if total not in onward or _beats(way, onward[total]):
                    onward[total] = way
        ways = onward
    best = None
    for taken, way in sorted(ways.items(), reverse=True):
        if _fit_after(breaks[taken:], way.ready) and (best is None or _beats(way, best)):
            best = way
    return best


def _beats(way: _Way, other: _Way) -> bool:
    if way.faults != other.faults:
        return way.faults < other.faults
    return after(other.ready - way.ready, 0.0, other.ready)


def _steps(
    way: _Way, position: int, call: Call, breaks: Sequence[Break], taken: int, strict: bool
) -> Iterator[tuple[int, _Way]]:
    (broken, late), rests = way.faults, way.rests
    free, driven = way.ready, way.ready + call.travel
    for total in range(taken, len(breaks) + 1):
        timing = attend(call, max(free, driven))
        if strict and timing.lateness:
            return
        yield total, _Way((broken, late + timing.lateness), timing.departure, rests, timing, way)
        if total == len(breaks):
            return
        begin, lateness = begin_in(breaks[total].time_windows, free)
        overloaded = total in call.barred
        if lateness or overloaded:
            if strict:
                return
            broken, late = broken + 1, late + lateness
        rests += (Rest(total, position, begin, lateness, overloaded),)
        free, driven = begin + breaks[total].duration, driven + breaks[total].duration
