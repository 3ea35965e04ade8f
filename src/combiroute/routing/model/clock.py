"""Takes the clock's origin out of a problem, so that no solver or tolerance meets a Unix time.

The origin is the start of the first shift, or a little earlier if a break needs that. A vehicle
without a shift starts at 0, which may be decades before any window. The origin is then moved up to
just before the first time that matters, which changes no plan's validity or value.
"""

from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal
from itertools import dropwhile
from math import inf, ulp
from typing import NamedTuple

import numpy as np

from combiroute.routing.model.network import largest_finite
from combiroute.routing.model.problem import Objective, Problem, Stop, Vehicle

# Less idle time than this, in any unit, troubles no tolerance.
_LONG_IDLE = 1e5
_EXACT_DIGITS = 15

_Windows = tuple[tuple[float, float], ...]


class Clock(NamedTuple):
    """A route that ends before `idle_until` waits for nothing, so it really begins at `first`."""

    origin: float = 0.0
    first: float = 0.0
    idle_until: float = -inf

    def origin_of(self, route_end: float) -> float:
        return self.first if route_end < self.idle_until else self.origin


def from_origin(problem: Problem) -> tuple[Problem, Clock]:
    """Takes a problem whose times are the request's, and whose travel times are known."""
    if any(vehicle.breaks for vehicle in problem.vehicles):
        problem = replace(problem, vehicles=tuple(map(_without_free_breaks, problem.vehicles)))
    first = min(map(_first_moment, problem.vehicles))
    if problem.objective is Objective.MAKESPAN and _best_at_home(problem, first):
        return problem, Clock()
    clock = _past_idle_time(problem, first) or Clock(first, first)
    return (_moved(problem, clock.origin) if clock.origin else problem), clock


def _without_free_breaks(vehicle: Vehicle) -> Vehicle:
    """A first break with no window can be taken as long before the departure as need be."""
    breaks = dropwhile(lambda each: not (each.time_windows or each.on_route), vehicle.breaks)
    return replace(vehicle, breaks=tuple(breaks))


def _first_moment(vehicle: Vehicle) -> float:
    """The vehicle gains nothing from beginning a break, or anything else, before this."""
    if not (windows := [window for each in vehicle.breaks for window in each.time_windows]):
        return vehicle.shift_start
    deadline = min(vehicle.shift_start, *(closes for _, closes in windows))
    soon_enough = _minus(deadline, sum(each.duration for each in vehicle.breaks))
    return min(vehicle.shift_start, max(min(windows)[0], soon_enough))


def _best_at_home(problem: Problem, first: float) -> bool:
    """Whether the plan with no route, which ends at 0, beats every other by the clock alone."""
    stops = range(len(problem.stops))
    if problem.use_all_vehicles or any(map(problem.is_required, stops)):
        return False
    return sum(map(problem.penalty_of, stops)) <= first


def _past_idle_time(problem: Problem, first: float) -> Clock | None:
    event = min(_events(problem, first), default=first)
    if event - first < _LONG_IDLE:
        return None
    early = [vehicle for vehicle in problem.vehicles if vehicle.shift_start < event]
    if any(vehicle.departed for vehicle in early):
        return None
    if problem.objective is Objective.MAKESPAN and not _must_reach(problem, event):
        return None
    busy = _longest_busy(problem, early)
    # Twice that, so that rounding cannot mistake a route that waits for one that does not.
    lead = float(np.ceil(2 * busy + 1))
    return Clock(_minus(event, lead), first, 0.75 * lead) if event - lead > first else None


def _events(problem: Problem, first: float) -> Iterator[float]:
    """The times at which something closes, or opens after `first`."""
    windows = [window for stop in problem.stops for window in stop.time_windows]
    windows += [(stop.release_time, inf) for stop in problem.stops]
    for vehicle in problem.vehicles:
        windows.append((vehicle.shift_start, vehicle.shift_end))
        windows += [window for each in vehicle.breaks for window in each.time_windows]
    for opens, closes in windows:
        if (time := opens if opens > first else closes) < inf:
            yield time


def _must_reach(problem: Problem, time: float) -> bool:
    """Whether every complete plan has a route that ends no sooner than this."""
    return any(
        problem.is_required(index)
        and max(stop.release_time, min(stop.time_windows, default=(0.0,))[0]) >= time
        for index, stop in enumerate(problem.stops)
    )


def _longest_busy(problem: Problem, vehicles: list[Vehicle]) -> float:
    """No route takes any of them longer than this, if it need not wait."""
    stops, reloads = problem.stops, [vehicle.reload.time for vehicle in vehicles if vehicle.reload]
    work = float(problem.handling_times.sum()) + len(stops) * max(reloads, default=0.0)
    for stop in stops:
        work += max([stop.service_time, *dict(stop.service_time_by_type).values()])
        work += max([stop.setup_time, *dict(stop.setup_time_by_type).values()])
    work += max((sum(each.duration for each in v.breaks) for v in vehicles), default=0.0)
    slowest = {v.profile: v for v in sorted(vehicles, key=lambda v: -_pace(problem, v))}
    leg = max((_longest_leg(problem, vehicle) for vehicle in slowest.values()), default=0.0)
    return work + (len(stops) * (2 if reloads else 1) + 1) * leg


def _longest_leg(problem: Problem, vehicle: Vehicle) -> float:
    network = problem.network
    if (durations := network.duration_matrix(vehicle.profile)) is not None:
        # To check one plan on roads, only its own legs are fetched.
        whole = isinstance(durations, np.ndarray)
        return largest_finite(durations) / vehicle.speed_factor if whole else inf
    assert vehicle.speed is not None
    return network.longest_leg(vehicle.profile) * problem.units.hour / vehicle.speed


def _pace(problem: Problem, vehicle: Vehicle) -> float:
    timed = problem.network.duration_matrix(vehicle.profile) is not None
    return vehicle.speed_factor if timed else vehicle.speed or inf


def _moved(problem: Problem, origin: float) -> Problem:
    def opening(time: float) -> float:
        return max(_minus(time, origin), 0.0)

    def closing(time: float) -> float:
        # A number with more digits than a float holds was rounded, by more at a large origin.
        exact = time == inf or (_is_exact(time) and _is_exact(origin))
        return _minus(time, origin) + (0.0 if exact else ulp(time))

    def moved(windows: _Windows) -> _Windows:
        # A window that closed before the origin stays only if it is the last, to measure lateness.
        pairs = [(opening(opens), closing(closes)) for opens, closes in windows]
        last = max((closes for _, closes in pairs), default=0.0)
        return ((last, last),) if last < 0 else tuple([pair for pair in pairs if pair[1] >= 0])

    def stop(own: Stop) -> Stop:
        if not (own.time_windows or own.release_time):
            return own
        return replace(
            own, time_windows=moved(own.time_windows), release_time=opening(own.release_time)
        )

    def vehicle(own: Vehicle) -> Vehicle:
        return replace(
            own,
            shift_start=opening(own.shift_start),
            shift_end=closing(own.shift_end),
            breaks=tuple(replace(it, time_windows=moved(it.time_windows)) for it in own.breaks),
        )

    vehicles, stops = tuple(map(vehicle, problem.vehicles)), tuple(map(stop, problem.stops))
    return replace(problem, vehicles=vehicles, stops=stops, origin=origin)


def _minus(time: float, origin: float) -> float:
    """In decimal, as the numbers were written: 1900000000.3 less 1900000000.1 is 0.2."""
    if not (time % 1 or origin % 1):
        return time - origin
    return float(Decimal(str(time)) - Decimal(str(origin)))


def _is_exact(time: float) -> bool:
    return not time % 1 or float(f"{time:.{_EXACT_DIGITS}g}") == time
