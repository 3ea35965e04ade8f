"""A route's visits, in the order of time."""

from collections import defaultdict
from itertools import accumulate

from combiroute.routing.evaluation.itinerary import Itinerary
from combiroute.routing.evaluation.legs import Legs
from combiroute.routing.evaluation.reports import Visit, VisitType
from combiroute.routing.evaluation.timing.calls import Schedule, after, closing
from combiroute.routing.model.problem import Problem, Vehicle

_UNTIMED = (None, None, None, None)


def list_visits(
    problem: Problem, itinerary: Itinerary, legs: Legs, times: Schedule | None, setups: list[float]
) -> tuple[Visit, ...]:
    vehicle, locations = problem.vehicles[itinerary.route.vehicle], itinerary.locations
    loads = list(map(tuple, itinerary.loads.tolist()))
    distances = list(accumulate(legs.distances))
    driving = list(accumulate(legs.times)) if legs.times else [None] * len(distances)
    timings = times.timings if times else [_UNTIMED] * len(distances)

    leaves, driven = (times.departure, 0.0) if times else (None, None)
    visits = [
        Visit(VisitType.START, locations[0], None, leaves, None, leaves, loads[0], 0.0, driven)
    ]
    stops, (reload, call) = itinerary.stops[1:], (VisitType.RELOAD, VisitType.STOP)
    kinds = [reload if stop is None else call for stop in stops]
    arrivals, waits, departures, _ = zip(*timings, strict=True)
    clock, so_far = (arrivals, waits, departures), (distances, driving)
    visits += map(Visit, kinds, locations[1:], stops, *clock, loads[1:], *so_far, setups[1:])
    for place in itinerary.excused:
        visits[place] = _with_lateness(problem, visits[place])
    if legs.end is not None:
        ends, totals = arrivals[-1], (distances[-1], driving[-1])
        visits.append(Visit(VisitType.END, legs.end, None, ends, None, ends, loads[-1], *totals))
    if times and times.rests:
        visits = _with_breaks(vehicle, visits, times)
    return tuple(visits[1:] if vehicle.open_start else visits)


def _with_lateness(problem: Problem, visit: Visit) -> Visit:
    if visit.stop is None or visit.arrival is None:
        return visit
    closes = closing(problem.stops[visit.stop].time_windows)
    return visit._replace(late=visit.arrival - closes) if after(visit.arrival, closes) else visit


def _with_breaks(vehicle: Vehicle, visits: list[Visit], times: Schedule) -> list[Visit]:
    following = defaultdict(list)
    for rest in times.rests:
        left, over = visits[rest.call], rest.begin + vehicle.breaks[rest.which].duration
        following[rest.call].append(
            Visit(
                VisitType.BREAK,
                left.location,
                None,
                rest.begin,
                None,
                over,
                left.load,
                rest=rest.which,
            )
        )
    return [each for place, visit in enumerate(visits) for each in (visit, *following[place])]
