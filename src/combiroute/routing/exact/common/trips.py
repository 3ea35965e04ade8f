"""A relaxation without reloads, in which each trip is the route of a vehicle of its own."""

from dataclasses import replace
from functools import cache
from math import inf

from combiroute.routing.exact.common.holds import trips_of
from combiroute.routing.exact.common.kinds import penalties
from combiroute.routing.model.problem import Problem, Stop, Vehicle

# Far more than the tolerance by which a route may overrun its hours.
_OVERRUN = 1 + 1e-6


def has_reloads(problem: Problem) -> bool:
    return any(trips_of(problem, vehicle) > 1 for vehicle in problem.vehicles)


def by_trips(problem: Problem) -> Problem:
    """Cutting a plan at its reloads gives a plan of this problem, which is no dearer.

    The original vehicles come first, and make the first trips. Shipments and locks may span trips,
    so they are dropped.
    """
    if not has_reloads(problem):
        return problem
    first = [_first_trip(problem, vehicle) for vehicle in problem.vehicles]
    later = [
        (index, _later_trips(problem, vehicle, first[index], start))
        for index, vehicle in enumerate(problem.vehicles)
        if vehicle.reload and trips_of(problem, vehicle) > 1
        for start in vehicle.reload.locations
    ]

    @cache
    def with_later_trips(allowed: frozenset[int]) -> frozenset[int]:
        return allowed | {len(first) + at for at, (own, _) in enumerate(later) if own in allowed}

    def relaxed(stop: Stop, penalty: float) -> Stop:
        allowed = stop.allowed_vehicles and with_later_trips(stop.allowed_vehicles)
        return replace(stop, allowed_vehicles=allowed, penalty=None if penalty == inf else penalty)

    late = {stop for v in problem.vehicles if v.running_late for stop in v.locked_stops}
    stops = [replace(s, time_windows=()) if i in late else s for i, s in enumerate(problem.stops)]
    return replace(
        problem,
        vehicles=(*first, *(vehicle for _, vehicle in later)),
        stops=tuple(map(relaxed, stops, penalties(problem).tolist())),
        shipments=(),
        use_all_vehicles=False,
        initial_routes=(),
    )


def by_the_minute(problem: Problem) -> Problem:
    """Spreads the fixed cost of a vehicle that reloads over the longest that its route can last.

    No plan is dearer for it. Cut into trips, a plan could otherwise do without the first ones,
    which alone pay that cost.
    """

    def spread(vehicle: Vehicle) -> Vehicle:
        shift = vehicle.shift_end * _OVERRUN - vehicle.shift_start
        hours = min(shift, vehicle.max_duration * _OVERRUN)
        if trips_of(problem, vehicle) == 1 or not (0 < hours < inf and problem.has_times(vehicle)):
            return vehicle
        rate = vehicle.time_cost + vehicle.fixed_cost / hours
        return replace(vehicle, fixed_cost=0.0, time_cost=rate)

    return replace(problem, vehicles=tuple(map(spread, problem.vehicles)))


def _first_trip(problem: Problem, vehicle: Vehicle) -> Vehicle:
    ends = vehicle.ends
    if ends and vehicle.reload and trips_of(problem, vehicle) > 1:
        ends = tuple(dict.fromkeys(ends + vehicle.reload.locations))
    return replace(
        vehicle,
        end=ends[0] if ends else None,
        other_ends=ends[1:],
        reload=None,
        breaks=(),
        locked_stops=(),
        departed=False,
        max_distance=min(vehicle.max_distance, vehicle.max_trip_distance),
        max_trip_distance=inf,
    )


def _later_trips(problem: Problem, vehicle: Vehicle, first: Vehicle, start: int) -> Vehicle:
    count = min(vehicle.count * (trips_of(problem, vehicle) - 1), len(problem.stops))
    time = vehicle.reload.time * problem.has_times(vehicle) if vehicle.reload else 0.0
    reloading = vehicle.time_cost * time  # The reload that comes before it.
    return replace(
        first, start=start, open_start=False, count=count, fixed_cost=reloading, shift_start=0.0
    )
