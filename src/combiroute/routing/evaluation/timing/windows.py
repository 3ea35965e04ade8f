"""The choice of departure, and of a window at each call."""

from collections.abc import Sequence
from math import inf
from typing import NamedTuple

from combiroute.routing.evaluation.timing.calls import Call, Schedule, after, attend
from combiroute.routing.model.problem import Vehicle


class Choice(NamedTuple):
    """One way through the windows so far.

    Leaving the start at `t <= latest_departure` frees the vehicle at `max(ready, t + busy)`, where
    `busy` is the travel and work so far.
    """

    ready: float
    latest_departure: float
    busy: float

    @property
    def duration(self) -> float:
        return max(self.busy, self.ready - self.latest_departure)


def setting_off(vehicle: Vehicle, earliest: float) -> Choice:
    return Choice(earliest, earliest if vehicle.departed else inf, 0.0)


def choices_without_breaks(vehicle: Vehicle, calls: Sequence[Call]) -> list[Choice]:
    """If no way keeps every window, these miss them by no more than they must."""
    choices = [setting_off(vehicle, vehicle.shift_start)]
    for call in calls:
        if not (extended := extend(choices, call)):
            # Late whatever the choice: go on from the soonest, leaving no later than keeps it so.
            ready, latest, busy = choices[0]
            spent = call.travel + call.work
            extended = [Choice(ready + spent, min(latest, ready - busy), busy + spent)]
        choices = extended
    return choices


def best_departure(vehicle: Vehicle, choices: list[Choice], *, shortest_first: bool) -> float:
    """The latest departure that gives the earliest end, or the least duration if that comes first.

    If no choice keeps every rule, this one misses the shift by no more than it must, and then
    comes nearest to `max_duration`.
    """
    best = choices[0] if len(choices) == 1 else _best(vehicle, choices, shortest_first)
    departure = min(best.latest_departure, best.ready - best.busy)
    return departure if after(departure, vehicle.shift_start, best.ready) else vehicle.shift_start


def _best(vehicle: Vehicle, choices: list[Choice], shortest_first: bool) -> Choice:
    def ending_by(some: list[Choice], time: float) -> list[Choice]:
        return [choice for choice in some if not after(choice.ready, time)]

    def lasting(most: float) -> list[Choice]:
        return [choice for choice in choices if not after(choice.duration, most, choice.ready)]

    choices = ending_by(choices, max(vehicle.shift_end, min(choices).ready))
    shortest = min(choice.duration for choice in choices)
    allowed = lasting(shortest if shortest_first else max(shortest, vehicle.max_duration))
    return min(ending_by(allowed, min(allowed).ready), key=lambda choice: choice.duration)


def drive(departure: float, calls: Sequence[Call]) -> Schedule:
    timings = []
    clock = departure
    for call in calls:
        timings.append(timing := attend(call, clock + call.travel))
        clock = timing.departure
    return Schedule(departure, timings)


def extend(choices: list[Choice], call: Call) -> list[Choice]:
    """The ways that keep the call's windows. Takes and gives a `front`."""
    travel, work = call.travel, call.work
    if not call.windows:
        return [
            Choice(ready + travel + work, latest, busy + travel + work)
            for ready, latest, busy in choices
        ]
    return front(
        [
            Choice(
                max(ready + travel, opens) + work,
                min(latest, closes - busy - travel),
                busy + travel + work,
            )
            for ready, latest, busy in choices
            for opens, closes in call.windows
            if not after(ready + travel, closes)
        ]
    )


def front(choices: list[Choice]) -> list[Choice]:
    """Of choices that are equally busy, the fewest that offer as much, soonest first."""
    if len(choices) < 2:
        return choices
    choices.sort()
    kept = choices[:1]
    for choice in choices[1:]:
        last = kept[-1]
        if choice.latest_departure <= last.latest_departure:
            continue
        if choice.ready <= max(last.ready, last.latest_departure + last.busy):
            # It takes over where the other ends, with no waiting between them.
            kept[-1] = Choice(last.ready, choice.latest_departure, last.busy)
        else:
            kept.append(choice)
    return kept
