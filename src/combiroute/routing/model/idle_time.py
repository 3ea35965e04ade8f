"""Cuts long stretches in which nothing opens or closes out of a problem's time.

No one origin suits a request that mixes clocks: a vehicle without a shift starts at 0, decades
before any Unix time. A stretch is left longer than any route can be busy, so the same plans are
valid, and it is cut only where they keep their order of merit. Their times are not the true ones,
so a plan is evaluated again before it is shown.
"""

from bisect import bisect_right
from dataclasses import replace
from heapq import nlargest
from itertools import pairwise
from math import ceil, inf

from combiroute.routing.model.clock import is_best_at_home, minus, moved
from combiroute.routing.model.network import largest_finite
from combiroute.routing.model.problem import Objective, Problem, Vehicle

# Less idle time than this, in any unit, troubles no tolerance.
_LONG = 1e5
_MOST_CUTS = 8


def without_idle_time(problem: Problem) -> Problem:
    """Takes a problem that counts from its origin, and whose travel times are known."""
    windows = _windows(problem)
    last_opening = max(opens for opens, _ in windows)
    if last_opening < _LONG:
        return problem
    events = sorted({time for window in windows for time in window if 0 <= time <= last_opening})
    widest = nlargest(_MOST_CUTS, pairwise(events), key=lambda pair: pair[1] - pair[0])
    busy, certain = _longest_busy(problem), _least_makespan(problem)
    first_closing = min(closes for _, closes in windows)

    resumes, cuts, offsets = [-inf], [0.0], [(-inf, problem.origin)]
    for start, end in sorted(widest):
        kept = _time_to_keep(problem, start, end, busy, first_closing <= start, end <= certain)
        if end - start > max(_LONG, 4 * kept):
            resumed = ceil(start - cuts[-1] + kept)
            resumes.append(end)
            cuts.append(minus(end, resumed))
            offsets.append((resumed - busy - 1, problem.origin + cuts[-1]))
    if len(cuts) == 1:
        return problem

    def cut_before(time: float) -> float:
        return cuts[bisect_right(resumes, time) - 1]

    origin = problem.origin + cut_before(certain)
    return replace(moved(problem, cut_before), origin=origin, offsets=tuple(offsets))


def _time_to_keep(
    problem: Problem, start: float, end: float, busy: float, closes_before: bool, certain: bool
) -> float:
    """`certain` says that every complete plan ends after the stretch."""
    kept = 2 * busy + 2
    for vehicle in problem.vehicles:
        on_duty = vehicle.shift_start <= start and vehicle.shift_end >= end
        if on_duty and (closes_before or vehicle.departed):
            # It may be made to wait through the stretch, which must still break its cap.
            if vehicle.max_duration < inf:
                kept = max(kept, 2 * busy + 2 + vehicle.max_duration)
            elif vehicle.time_cost and problem.objective is Objective.COST:
                return inf
    if problem.objective is Objective.MAKESPAN and not certain:
        # Ending before the stretch must still be worth any penalties.
        kept += sum(map(problem.penalty_of, range(len(problem.stops))))
    return kept


def _windows(problem: Problem) -> list[tuple[float, float]]:
    windows = [window for stop in problem.stops for window in stop.time_windows]
    windows += [(stop.release_time, inf) for stop in problem.stops if stop.release_time]
    for vehicle in problem.vehicles:
        windows.append((vehicle.shift_start, vehicle.shift_end))
        windows += [window for each in vehicle.breaks for window in each.time_windows]
    return [(0.0, inf), *windows]


def _least_makespan(problem: Problem) -> float:
    """An opening that every complete plan waits for, unless it has no route."""
    waits = [max(s.release_time, min(s.time_windows, default=(0.0,))[0]) for s in problem.stops]
    first = min(waits, default=0.0)
    if is_best_at_home(problem, problem.clock(first)):
        return 0.0
    return max([first, *(wait for stop, wait in enumerate(waits) if problem.is_required(stop))])


def _longest_busy(problem: Problem) -> float:
    """No route takes longer than this, if it need not wait."""
    vehicles = problem.vehicles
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
        return largest_finite(durations) / vehicle.speed_factor
    assert vehicle.speed is not None
    return network.longest_leg(vehicle.profile) * problem.units.hour / vehicle.speed


def _pace(problem: Problem, vehicle: Vehicle) -> float:
    timed = problem.network.duration_matrix(vehicle.profile) is not None
    return vehicle.speed_factor if timed else vehicle.speed or inf
