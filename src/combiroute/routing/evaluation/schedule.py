"""When a route is driven: the choice of departure and of a window at each stop."""

from collections.abc import Sequence
from math import inf
from typing import NamedTuple

from combiroute.routing.model.problem import Vehicle, exceeds

_ALWAYS_OPEN = ((0.0, inf),)


class Call(NamedTuple):
    """A place on the route: the travel time to it, the time spent there, and its windows."""

    travel: float
    work: float
    windows: Sequence[tuple[float, float]]


class Timing(NamedTuple):
    arrival: float
    waiting: float
    departure: float
    lateness: float


class _Choice(NamedTuple):
    """One way through the windows so far.

    Leaving the start at `t <= latest_departure` frees the vehicle at `max(ready, t + busy)`, where
    `busy` is the travel and work so far, which is the same for every choice.
    """

    ready: float
    latest_departure: float


def choose_departure(vehicle: Vehicle, calls: Sequence[Call], *, shortest_first: bool) -> float:
    """The latest departure that gives the earliest end, or the least duration if that comes first.

    If no schedule keeps every rule, this one misses the windows and the shift by no more than it
    must, and then comes nearest to `max_duration`.
    """
    choices = [_Choice(vehicle.shift_start, vehicle.shift_start if vehicle.departed else inf)]
    busy = 0.0
    for call in calls:
        choices = _extend(choices, call, busy)
        busy += call.travel + call.work
    in_shift = [choice for choice in choices if not exceeds(choice.ready, vehicle.shift_end)]
    choices = in_shift or choices[:1]

    def duration(choice: _Choice) -> float:
        return max(busy, choice.ready - choice.latest_departure)

    allowed = [choice for choice in choices if not exceeds(duration(choice), vehicle.max_duration)]
    if shortest_first or not allowed:
        shortest = min(map(duration, choices))
        allowed = [choice for choice in choices if not exceeds(duration(choice), shortest)]
    earliest = min(choice.ready for choice in allowed)
    best = min((choice for choice in allowed if not exceeds(choice.ready, earliest)), key=duration)
    departure = min(best.latest_departure, best.ready - busy)
    return departure if departure > vehicle.shift_start else vehicle.shift_start


def drive(departure: float, calls: Sequence[Call]) -> list[Timing]:
    """Takes the first window that is still open at each call, and is late if there is none."""
    timings = []
    clock = departure
    for call in calls:
        arrival = clock + call.travel
        windows = call.windows or _ALWAYS_OPEN
        openings = [opens for opens, closes in windows if not exceeds(arrival, closes)]
        lateness = 0.0 if openings else arrival - max(closes for _, closes in windows)
        start = max(arrival, min(openings, default=arrival))
        clock = start + call.work
        waiting = start - arrival if exceeds(start, arrival) else 0.0
        timings.append(Timing(arrival, waiting, clock, lateness))
    return timings


def _extend(choices: list[_Choice], call: Call, busy: float) -> list[_Choice]:
    extended = [
        _Choice(
            max(choice.ready + call.travel, opens) + call.work,
            min(choice.latest_departure, closes - busy - call.travel),
        )
        for choice in choices
        for opens, closes in call.windows or _ALWAYS_OPEN
        if not exceeds(choice.ready + call.travel, closes)
    ]
    if not extended:
        # Late whatever the choice: go on from the soonest, leaving no later than keeps it so.
        ready, latest_departure = choices[0]
        return [_Choice(ready + call.travel + call.work, min(latest_departure, ready - busy))]
    if len(extended) < 2:
        return extended
    # A choice that is ready later is worth keeping only if it also leaves later.
    extended.sort(key=lambda choice: (choice.ready, -choice.latest_departure))
    kept = extended[:1]
    for choice in extended[1:]:
        if choice.latest_departure > kept[-1].latest_departure:
            kept.append(choice)
    return kept
