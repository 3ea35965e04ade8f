"""Takes the clock's origin out of a problem, so that no solver or tolerance meets a Unix time.

The origin is the start of the first shift, or a little earlier if a break needs that.
"""

from collections.abc import Callable
from dataclasses import replace
from decimal import Decimal
from itertools import dropwhile
from math import inf, ulp

from combiroute.routing.model.problem import Objective, Problem, Stop, Vehicle

_EXACT_DIGITS = 15

_Windows = tuple[tuple[float, float], ...]


def from_origin(problem: Problem) -> Problem:
    """Takes a problem whose times are the request's."""
    if any(vehicle.breaks for vehicle in problem.vehicles):
        problem = replace(problem, vehicles=tuple(map(_without_free_breaks, problem.vehicles)))
    origin = min(map(_first_moment, problem.vehicles))
    if not origin or (problem.objective is Objective.MAKESPAN and is_best_at_home(problem, origin)):
        return problem
    return replace(moved(problem, lambda _: origin), origin=origin)


def _without_free_breaks(vehicle: Vehicle) -> Vehicle:
    """A first break with no window can be taken as long before the departure as need be."""
    breaks = dropwhile(lambda each: not (each.time_windows or each.on_route), vehicle.breaks)
    return replace(vehicle, breaks=tuple(breaks))


def _first_moment(vehicle: Vehicle) -> float:
    """The vehicle gains nothing from beginning a break, or anything else, before this."""
    if not (windows := [window for each in vehicle.breaks for window in each.time_windows]):
        return vehicle.shift_start
    deadline = min(vehicle.shift_start, *(closes for _, closes in windows))
    soon_enough = minus(deadline, sum(each.duration for each in vehicle.breaks))
    return min(vehicle.shift_start, max(min(windows)[0], soon_enough))


def is_best_at_home(problem: Problem, first: float) -> bool:
    """Whether the plan with no route, which ends at 0, beats any that ends after `first`."""
    stops = range(len(problem.stops))
    if problem.use_all_vehicles or any(map(problem.is_required, stops)):
        return False
    return sum(map(problem.penalty_of, stops)) <= first


def moved(problem: Problem, offset_at: Callable[[float], float]) -> Problem:
    """Takes from each time its offset."""

    def opening(time: float) -> float:
        return max(minus(time, offset_at(time)), 0.0)

    def closing(time: float) -> float:
        offset = offset_at(time)
        # A number with more digits than a float holds was rounded, by more at a large origin.
        exact = time == inf or (_is_exact(time) and _is_exact(offset))
        return minus(time, offset) + (0.0 if exact else ulp(time))

    def each(windows: _Windows) -> _Windows:
        # A window that closed before the origin stays only if it is the last, to measure lateness.
        pairs = [(opening(opens), closing(closes)) for opens, closes in windows]
        last = max((closes for _, closes in pairs), default=0.0)
        return ((last, last),) if last < 0 else tuple([pair for pair in pairs if pair[1] >= 0])

    def stop(own: Stop) -> Stop:
        if not (own.time_windows or own.release_time):
            return own
        return replace(
            own, time_windows=each(own.time_windows), release_time=opening(own.release_time)
        )

    def vehicle(own: Vehicle) -> Vehicle:
        return replace(
            own,
            shift_start=opening(own.shift_start),
            shift_end=closing(own.shift_end),
            breaks=tuple(replace(it, time_windows=each(it.time_windows)) for it in own.breaks),
        )

    vehicles, stops = tuple(map(vehicle, problem.vehicles)), tuple(map(stop, problem.stops))
    return replace(problem, vehicles=vehicles, stops=stops)


def minus(time: float, origin: float) -> float:
    """In decimal, as the numbers were written: 1900000000.3 less 1900000000.1 is 0.2."""
    if not (time % 1 or origin % 1):
        return time - origin
    return float(Decimal(str(time)) - Decimal(str(origin)))


def _is_exact(time: float) -> bool:
    return not time % 1 or float(f"{time:.{_EXACT_DIGITS}g}") == time
