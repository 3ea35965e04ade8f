"""The brute force's schedules: every place for every break, with every choice of windows."""

from itertools import combinations_with_replacement, product
from math import inf
from typing import NamedTuple

ALWAYS = ((-inf, inf),)


class Call(NamedTuple):
    """A leg with `load` on board, then `work` that must begin inside one of `windows`."""

    travel: float
    load: tuple[float, ...]
    windows: tuple[tuple[float, float], ...]
    work: float


def within(amount, limit):
    return amount <= limit + 1e-9 * abs(limit)


def schedules(vehicle, ready, calls):
    """Yields (departure, end) for each choice that works. The last of `calls` is the route's end.

    The vehicle may not leave before `ready`.
    """
    pauses = vehicle.breaks
    # Leg -1 stands for the time before the departure, and the last for the time after the end.
    for legs in combinations_with_replacement(range(-1, len(calls) + 1), len(pauses)):
        if not all(_may_fall(pause, leg, calls) for pause, leg in zip(pauses, legs, strict=True)):
            continue
        for chosen in product(*(pause.time_windows or ALWAYS for pause in pauses)):
            rests = [[] for _ in range(len(calls) + 2)]
            for pause, leg, window in zip(pauses, legs, chosen, strict=True):
                rests[leg + 1].append((*window, pause.duration))
            for windows in product(*(call.windows for call in calls)):
                if schedule := _schedule(vehicle, ready, calls, windows, rests):
                    yield schedule


def preferred(options, *, shortest_first):
    """The earliest end, then the latest departure."""
    if shortest_first:
        least = min(end - departure for departure, end in options)
        # The margin is for the rounding of the subtraction, which is relative to the end.
        options = [(d, end) for d, end in options if within(end - d - 1e-14 * end, least)]
    earliest = min(end for _, end in options)
    return max(option for option in options if within(option[1], earliest))


def _may_fall(pause, leg, calls):
    if not 0 <= leg < len(calls):
        return not pause.on_route
    return pause.max_load is None or all(map(within, calls[leg].load, pause.max_load))


def _schedule(vehicle, ready, calls, windows, rests):
    """The earliest end and the latest departure for it, or `None`.

    Leaving later still would move the end by as much, so no schedule is shorter either.
    """
    before, *on_legs, after = rests
    steps = list(zip(calls, windows, on_legs, strict=True))
    clock = earliest = max(ready, _rested(-inf, before))
    if earliest == inf or (vehicle.departed and not within(earliest, vehicle.shift_start)):
        return None
    for call, (opens, closes), taken in steps:
        clock = max(clock + call.travel + _length(taken), _rested(clock, taken))
        if clock == inf or not within(clock, closes):
            return None
        clock = max(clock, opens) + call.work
    end = clock
    if not within(end, vehicle.shift_end) or _rested(end, after) == inf:
        return None
    for call, (_, closes), taken in reversed(steps):
        clock = arrival = min(clock - call.work, closes)
        for _, last_begin, duration in reversed(taken):
            clock = min(clock - duration, last_begin)
        clock = min(clock, arrival - call.travel - _length(taken))
    departure = vehicle.shift_start if vehicle.departed else max(clock, earliest)
    return (departure, end) if within(end - departure, vehicle.max_duration) else None


def _rested(clock, taken):
    """When these breaks are over at the soonest; infinite if one misses its window."""
    for opens, closes, duration in taken:
        if not within(clock, closes):
            return inf
        clock = max(clock, opens) + duration
    return clock


def _length(taken):
    return sum(duration for *_, duration in taken)
