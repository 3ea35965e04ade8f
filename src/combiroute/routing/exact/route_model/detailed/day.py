"""Builds what labelling with every rule runs on."""

from collections.abc import Iterable, Iterator
from math import inf
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from combiroute.routing.exact.common.holds import STRETCH, by_node, loads
from combiroute.routing.exact.common.kinds import Kind
from combiroute.routing.exact.common.places import reloads_of
from combiroute.routing.exact.route_model.detailed.kernels.labels import LABEL, Breaks, Day, Holds
from combiroute.routing.exact.route_model.graphs import window_table
from combiroute.routing.model.arrays import Floats
from combiroute.routing.model.problem import Break, Objective, Problem, Vehicle, exceeds

_ALWAYS_OPEN = [(-inf, inf)]


class Rules(NamedTuple):
    """`departures` has the labels at the start."""

    day: Day
    holds: Holds
    breaks: Breaks
    departures: NDArray[Any]


def rules_of(kind: Kind, latest_end: float) -> Rules:
    """For the routes of this kind that end by `latest_end`, at their costs but the fixed one."""
    timed = latest_end < inf or _is_timed(kind)
    return Rules(
        _day(kind, latest_end, timed), _holds(kind), _breaks(kind, timed), _departures(kind)
    )


def _day(kind: Kind, latest_end: float, timed: bool) -> Day:
    problem, vehicle, places = kind.problem, kind.vehicle, kind.places
    distance, travel = places.distances(), places.travel_times()
    exists = np.isfinite(distance)
    distance, travel = np.where(exists, distance, 0.0), np.where(exists, travel, 0.0)
    work = places.setups() + places.work
    quickest = _shortest_paths(np.where(exists, (travel + work) * timed, inf))

    stop_windows = [kind.windows(stop) for stop in range(places.start)]
    releases = _releases(kind)
    by_place = [*stop_windows, _ALWAYS_OPEN]
    by_place += [[(release, inf) for release in releases]] * len(places.reloads)
    windows, first_window = window_table(by_place + [_ALWAYS_OPEN] * len(places.ends))
    last_arrival = np.maximum.reduceat(windows["last_arrival"], first_window[:-1])
    drop_off = np.zeros(places.start, np.int64)
    for shipment in problem.shipments:
        drop_off[shipment.pickup] = 1 << shipment.delivery
    waiting_cost = kind.time_cost * timed
    return Day(
        cost=places.whole_costs(),
        distance=distance,
        travel=travel * timed,
        driving=travel * (vehicle.max_travel_time < inf),
        work=work * timed,
        # A hair less, since the route adds the same times up in another order.
        time_home=quickest[:, places.ends].min(axis=1) * (1 - 1e-12),
        last_ready=_last_ready(last_arrival + work.max(axis=0) * timed, quickest),
        windows=windows,
        first_window=first_window,
        barred=np.array([_unreleased(problem, opens) for opens in windows["opens"]], np.int64),
        drop_off=drop_off,
        drop_offs=int(drop_off.sum()),
        depot=places.start,
        first_end=places.ends.start,
        shift_end=float(min(vehicle.shift_end, latest_end) * STRETCH),
        max_distance=vehicle.max_distance * STRETCH,
        max_trip_distance=vehicle.max_trip_distance * STRETCH,
        max_travel_time=vehicle.max_travel_time * STRETCH,
        max_duration=vehicle.max_duration * STRETCH,
        max_stops=float(min(vehicle.max_stops, places.start)),
        max_reloads=float(reloads_of(vehicle) if reloads_of(vehicle) < places.start else inf),
        waiting_cost=float(waiting_cost),
        end_cost=0.0,
        tracks_duration=waiting_cost > 0 or vehicle.max_duration < inf,
    )


def _holds(kind: Kind) -> Holds:
    problem, vehicle = kind.problem, kind.vehicle
    fixed = kind.layouts[0].copy()
    fixed[: len(vehicle.capacity)] = np.multiply(vehicle.capacity, STRETCH)
    takes = [[c in tank.commodities for c in range(len(fixed))] for tank in vehicle.compartments]
    return Holds(
        *loads(problem),
        shipped=by_node(problem, np.maximum(-problem.shipped, 0.0)),
        capacity=kind.layouts,
        fixed_capacity=fixed,
        compartments=np.array([tank.capacity * STRETCH for tank in vehicle.compartments]),
        takes=np.array(takes, np.bool_).reshape(len(takes), len(fixed)),
    )


def _breaks(kind: Kind, timed: bool) -> Breaks:
    breaks, commodities = kind.vehicle.breaks, len(kind.problem.commodities)
    duration = np.array([each.duration for each in breaks], np.float64)
    max_load = np.full((len(breaks), len(kind.capacity)), inf)
    for row, each in zip(max_load, breaks, strict=True):
        row[:commodities] = inf if each.max_load is None else np.multiply(each.max_load, STRETCH)
    last_end = [inf]
    for each in reversed(breaks):
        by = last_end[-1] - each.duration
        ends = [min(closes * STRETCH, by) for opens, closes in _windows(each) if opens <= by]
        last_end.append(-inf if each.on_route else max(ends, default=-inf))
    return Breaks(
        duration * timed,
        duration * kind.time_cost,
        max_load,
        *window_table([_windows(each) for each in breaks]),
        np.array(last_end[::-1]),
    )


def _departures(kind: Kind) -> NDArray[Any]:
    """A label for each layout, number of breaks before leaving, and release time waited for."""
    problem, vehicle, depot = kind.problem, kind.vehicle, kind.places.start
    unloaded = _bits(s for s in range(depot) if not problem.has_loaded(kind.members[0], s))
    latest = vehicle.shift_start if vehicle.departed else inf
    choices = {
        (layout, taken, max(rested, release))
        for layout in range(len(kind.layouts))
        for taken, rested in enumerate(_rested(vehicle))
        for release in _releases(kind)
        if not exceeds(max(rested, release), latest)
    }
    labels = np.zeros(len(choices), LABEL)
    labels["place"] = labels["node"] = depot
    labels["parent"], labels["latest_departure"] = -1, latest
    for label, (layout, taken, ready) in zip(labels, sorted(choices), strict=True):
        label["layout"], label["breaks"], label["ready"] = layout, taken, min(ready, latest)
        label["barred"] = unloaded | _unreleased(problem, ready)
    return labels


def _rested(vehicle: Vehicle) -> Iterator[float]:
    """The earliest time to be done with none, one and more of its breaks, before the route."""
    clock = -inf
    yield clock
    for each in vehicle.breaks:
        begins = [
            max(clock, opens) for opens, closes in _windows(each) if clock <= closes * STRETCH
        ]
        if each.on_route or not begins:
            return
        yield (clock := min(begins) + each.duration)


def _windows(pause: Break) -> list[tuple[float, float]]:
    return sorted(pause.time_windows) or _ALWAYS_OPEN


def _releases(kind: Kind) -> list[float]:
    """The times that a trip may have to wait for, latest first."""
    earliest = kind.vehicle.shift_start
    times = {max(stop.release_time, earliest) for stop in kind.problem.stops}
    return sorted(times, reverse=True)


def _unreleased(problem: Problem, time: float) -> int:
    return _bits(at for at, stop in enumerate(problem.stops) if exceeds(stop.release_time, time))


def _bits(stops: Iterable[int]) -> int:
    return sum(1 << stop for stop in stops)


def _is_timed(kind: Kind) -> bool:
    """Whether anything depends on the clock. If not, labels need not differ by it."""
    problem, vehicle = kind.problem, kind.vehicle
    return (
        min(vehicle.shift_end, vehicle.max_duration) < inf
        or problem.objective is Objective.MAKESPAN
        or any(stop.time_windows or stop.release_time for stop in problem.stops)
        or any(each.time_windows for each in vehicle.breaks)
    )


def _shortest_paths(legs: Floats) -> Floats:
    least = legs.copy()
    np.fill_diagonal(least, 0.0)
    for through in range(len(least)):
        np.minimum(least, least[:, through, None] + least[through], out=least)
    return least


def _last_ready(last_done: Floats, quickest: Floats) -> Floats:
    reachable = np.isfinite(quickest)
    return np.where(reachable, last_done * STRETCH - np.where(reachable, quickest, 0.0), -inf)
