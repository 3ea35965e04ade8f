"""The rules that need a route to be walked, as the tables in `Day`."""

from collections.abc import Sequence
from math import inf

import numpy as np

from combiroute.routing.model.problem import Break, Objective, Problem, Vehicle
from combiroute.routing.search.encoding.geometry import LegTables
from combiroute.routing.search.encoding.loads import LEEWAY, Loads
from combiroute.routing.search.kernels.solution.instance import (
    BREAK,
    DAY_RULES,
    NOWHERE,
    STOP_TIME,
    WINDOW,
    Day,
    Record,
    Records,
)

_ALWAYS = ((0.0, inf),)


def is_whole_day(problem: Problem, vehicles: Sequence[Vehicle], tables: LegTables) -> bool:
    return bool(
        problem.shipments
        or tables.profiles != tables.range_profiles
        or any(_has_day_rules(problem, vehicle) for vehicle in vehicles)
        or any(
            stop.setup_time
            or stop.release_time > 0
            or stop.service_time_by_type
            or stop.setup_time_by_type
            for stop in problem.stops
        )
    )


def _has_day_rules(problem: Problem, vehicle: Vehicle) -> bool:
    return bool(
        vehicle.other_ends
        or vehicle.reload
        or vehicle.breaks
        or vehicle.layouts
        or vehicle.compartments
        or vehicle.max_travel_time < inf
        or vehicle.max_trip_distance < inf
        or (vehicle.service_time_cost and problem.objective is Objective.COST)
    )


def encode_day(
    problem: Problem, vehicles: Sequence[Vehicle], tables: LegTables, loads: Loads
) -> Day:
    names, times = _stop_times(problem, vehicles)
    rules = np.zeros(len(vehicles), DAY_RULES)
    rules["range_profile"] = tables.range_profiles
    places: list[int] = []
    breaks: list[Break] = []
    deadlines: list[tuple[float, float]] = []
    holds: list[Sequence[float]] = []
    for row, vehicle in zip(rules, vehicles, strict=True):
        _write_limits(problem, row, vehicle)
        row["times_row"] = names.get(vehicle.type, 0)
        row["first_end"], row["end_count"] = len(places), max(len(vehicle.ends), 1)
        places += vehicle.ends or [NOWHERE]
        if vehicle.reload and vehicle.reload.max:
            row["first_reload"], row["reload_count"] = len(places), len(vehicle.reload.locations)
            row["reload_time"], row["max_reloads"] = vehicle.reload.time, vehicle.reload.max
            places += vehicle.reload.locations
        row["first_break"], row["break_count"] = len(breaks), len(vehicle.breaks)
        breaks += vehicle.breaks
        deadlines += zip(_done_by(vehicle.breaks), _begin_by(vehicle.breaks), strict=True)
        row["first_hold"], row["layout_count"] = len(holds), len(vehicle.layouts)
        row["compartment_count"] = len(vehicle.compartments)
        holds += _holds(vehicle)
    unlimited = (inf,) * len(problem.commodities)
    return Day(
        rules=rules,
        times=times,
        places=np.array(places, np.int64),
        breaks=_breaks(breaks, deadlines),
        break_windows=np.array([(a, b * LEEWAY) for r in breaks for a, b in _windows(r)], WINDOW),
        break_loads=loads.scaled([rest.max_load or unlimited for rest in breaks]),
        holds=loads.scaled(holds),
    )


def _write_limits(problem: Problem, row: Record, vehicle: Vehicle) -> None:
    row["max_stops"], row["max_range"] = vehicle.max_stops, vehicle.max_distance * LEEWAY
    row["max_trip_range"] = vehicle.max_trip_distance * LEEWAY
    row["max_travel_time"] = vehicle.max_travel_time * LEEWAY
    row["limits_load"] = any(rest.max_load is not None for rest in vehicle.breaks)
    costed = problem.objective is Objective.COST
    row["service_cost"] = vehicle.service_time_cost * costed
    duration_matters = vehicle.max_duration < inf or (costed and vehicle.time_cost > 0)
    duration_matters |= problem.objective is Objective.MAKESPAN
    row["schedules"] = (len(vehicle.breaks) + 1) * (2 if vehicle.breaks and duration_matters else 1)


def _stop_times(
    problem: Problem, vehicles: Sequence[Vehicle]
) -> tuple[dict[str | None, int], Records]:
    """A row for no type, and one for each type that some stop names."""
    named = {n for s in problem.stops for n, _ in (*s.service_time_by_type, *s.setup_time_by_type)}
    names = [None, *sorted(named & {vehicle.type for vehicle in vehicles})]
    times = np.zeros((len(names), len(problem.stops)), STOP_TIME)
    for row, name in zip(times, names, strict=True):
        row["work"], row["setup"] = problem.stop_times_for(name), problem.setup_times_for(name)
    return {name: row for row, name in enumerate(names)}, times


def _holds(vehicle: Vehicle) -> list[Sequence[float]]:
    if not vehicle.compartments:
        return [layout.capacity for layout in vehicle.layouts]
    kinds = range(len(vehicle.capacity))
    by_size = sorted(vehicle.compartments, key=lambda tank: -tank.capacity)
    tanks = [[tank.capacity * (kind in tank.commodities) for kind in kinds] for tank in by_size]
    return [vehicle.capacity, *tanks]


def _breaks(breaks: Sequence[Break], deadlines: Sequence[tuple[float, float]]) -> Records:
    table = np.zeros(len(breaks), BREAK)
    table["duration"] = [rest.duration for rest in breaks]
    table["window_count"] = [len(_windows(rest)) for rest in breaks]
    table["first_window"] = table["window_count"].cumsum() - table["window_count"]
    table["done_by"], table["begin_by"] = np.reshape(deadlines, (-1, 2)).T
    table["limits_load"] = [rest.max_load is not None for rest in breaks]
    return table


def _windows(rest: Break) -> Sequence[tuple[float, float]]:
    return rest.time_windows or _ALWAYS


def _done_by(breaks: Sequence[Break]) -> list[float]:
    ends, clock = [], -inf
    for rest in breaks:
        starts = [max(clock, opens) for opens, closes in _windows(rest) if clock <= closes * LEEWAY]
        clock = inf if rest.on_route else min(starts, default=inf) + rest.duration
        ends.append(clock)
    return ends


def _begin_by(breaks: Sequence[Break]) -> list[float]:
    starts, clock = [], inf
    for rest in reversed(breaks):
        latest = clock - rest.duration
        open_then = [min(latest, b * LEEWAY) for a, b in _windows(rest) if a <= latest]
        clock = -inf if rest.on_route else max(open_then, default=-inf)
        starts.append(clock)
    return starts[::-1]
