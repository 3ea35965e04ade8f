"""A route as the clock sees it, and how times are compared."""

from collections.abc import Sequence
from math import inf
from typing import NamedTuple

from combiroute.routing.model.problem import TOLERANCE

Windows = Sequence[tuple[float, float]]

# A request may mix two clocks, such as 0 and Unix time, and no origin then makes all times small.
_WIDEST_TOLERANCE = 1e-3
_ROUNDING = 1e-13


class Call(NamedTuple):
    """A place on the route: the travel time to it, the time spent there, and its windows.

    `barred` holds the breaks for which too much is on board on the way there.
    """

    travel: float
    work: float
    windows: Windows
    barred: frozenset[int] = frozenset()


class Timing(NamedTuple):
    arrival: float
    waiting: float
    departure: float
    lateness: float


class Rest(NamedTuple):
    """The vehicle's break number `which`, taken on the way to a call."""

    which: int
    call: int
    begin: float
    lateness: float
    overloaded: bool


class Schedule(NamedTuple):
    departure: float
    timings: list[Timing]
    rests: Sequence[Rest] = ()

    @property
    def end(self) -> float:
        return self.timings[-1].departure

    @property
    def duration(self) -> float:
        return self.end - self.departure

    @property
    def faults(self) -> int:
        late = sum(timing.lateness > 0 for timing in self.timings)
        return late + sum(rest.lateness > 0 or rest.overloaded for rest in self.rests)


def after(time: float, limit: float, clock: float = 0.0) -> bool:
    """Whether a time is past a limit. A duration is as coarse as the `clock` that it came from."""
    if time <= limit:
        return False
    rounding = _ROUNDING * max(abs(time), clock)
    return time - limit > min(TOLERANCE * abs(limit), _WIDEST_TOLERANCE) + rounding


def begin_in(windows: Windows, arrival: float) -> tuple[float, float]:
    """The beginning in the first window that is still open, and the lateness if there is none."""
    if not windows:
        return arrival, 0.0
    if len(windows) == 1 and arrival <= windows[0][1]:
        return max(arrival, windows[0][0]), 0.0
    openings = [opens for opens, closes in windows if not after(arrival, closes)]
    return (max(arrival, min(openings)), 0.0) if openings else (arrival, arrival - closing(windows))


def attend(call: Call, arrival: float) -> Timing:
    begin, lateness = begin_in(call.windows, arrival)
    waiting = begin - arrival if after(begin, arrival) else 0.0
    return Timing(arrival, waiting, begin + call.work, lateness)


def closing(windows: Windows) -> float:
    return max((closes for _, closes in windows), default=inf)


def open_until(windows: Windows, time: float) -> tuple[tuple[float, float], ...]:
    """Keeps the window that closes last open until `time`, if that is later."""
    last = closing(windows)
    return tuple(
        [(opens, max(closes, time) if closes == last else closes) for opens, closes in windows]
    )
