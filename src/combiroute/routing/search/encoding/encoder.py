"""Turns a problem into the arrays that the kernels read."""

from collections.abc import Iterable, Sequence
from math import inf, sqrt
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from combiroute.routing.model.arrays import Floats
from combiroute.routing.model.problem import Objective, Problem, Vehicle
from combiroute.routing.search.encoding.geometry import LegTables, lay_out
from combiroute.routing.search.encoding.loads import LEEWAY, encode_loads
from combiroute.routing.search.encoding.neighbours import find_neighbours
from combiroute.routing.search.encoding.stops import encode_stops
from combiroute.routing.search.encoding.vehicle_types import VehicleTypes
from combiroute.routing.search.encoding.whole_day import encode_day, is_whole_day
from combiroute.routing.search.kernels.solution.instance import (
    NOWHERE,
    VEHICLE_TYPE,
    Day,
    Features,
    Instance,
    Records,
)
from combiroute.routing.search.kernels.solution.tuning import Tuning

_TINY = 15
_IRREGULAR_RANGE = 1e7


class Encoding(NamedTuple):
    """`required_price` is more than leaving a required stop out could ever save.

    `speeds` are by vehicle type, and only estimates where times come from a matrix. A `crowded`
    problem has no room for some stops whose penalties dwarf its travel.
    """

    instance: Instance
    types: VehicleTypes
    required_price: float
    speeds: Floats
    unservable: tuple[int, ...] = ()
    infeasible: bool = False
    crowded: bool = False

    def prices(self) -> Floats:
        """Of leaving each stop out."""
        stops = self.instance.stops
        required = self.required_price * np.where(stops["owed"], len(stops), 1)
        return np.where(stops["required"], required, stops["penalty"])


def encode(problem: Problem, tuning: Tuning) -> Encoding:
    types, tuning = VehicleTypes(problem), _suited(tuning, problem)
    tables = lay_out(problem, types.examples)
    whole_day = is_whole_day(problem, types.examples, tables)
    vehicle_types = _vehicle_types(problem, types.examples, tables)
    loads = encode_loads(problem, types.examples, whole_day=whole_day)
    day = encode_day(problem, types.examples, tables, loads)
    stops, windows, allowed = encode_stops(problem, types)
    stops["bulk"] = np.maximum(loads.demands["delivery"], abs(loads.demands["pickup"])).sum(axis=1)
    skills = sorted(frozenset().union(*(stop.skills for stop in problem.stops)))

    commonest = int(vehicle_types["profile"][types.counts.argmax()])
    neighbours = find_neighbours(tables.geometry, commonest, stops["location"], tuning.neighbours)
    typical_leg = _typical_leg(stops, neighbours)
    stops["warmth"] = _warmth(neighbours, typical_leg, tuning)
    paces = _paces(vehicle_types, tables)
    rate = _cost_per_distance(problem, vehicle_types, paces)
    if problem.objective is Objective.MAKESPAN:
        vehicle_types["time_cost"] = tuning.duration_rate
        # The more routes there are, the higher the heat alone keeps the longest of them.
        rate *= tuning.makespan_heat / sqrt(min(types.counts.sum(), len(stops)))

    releases = bool((stops["release"] > 0).any())
    windowed = releases or len(day.breaks) > 0 or any(stop.time_windows for stop in problem.stops)
    vehicle_types["sibling"] = types.sibling_rings(tables.profiles, same_schedule=windowed)
    timed = _is_timed(problem, vehicle_types)
    limited = tables.has_missing_legs or any(v.max_distance < inf for v in types.examples)
    tiny = len(stops) <= _TINY
    wide = tables.has_missing_legs or tables.longest_distance > _IRREGULAR_RANGE * typical_leg
    features = Features(
        mixed_loads=loads.mixed,
        windows=windowed,
        makespan=problem.objective is Objective.MAKESPAN,
        restricted=bool(
            skills or vehicle_types["departed"].any() or max(stops["allowed_count"]) >= 0
        ),
        linear=not (timed or limited or whole_day),
        regular=not (tiny or wide or tables.has_shortcuts),
        siblings=not whole_day
        and bool((vehicle_types["sibling"] != np.arange(len(vehicle_types))).any()),
        whole_day=whole_day,
        releases=releases,
        optional=not stops["required"].all(),
        tiny=tiny,
    )
    required_price = _required_price(problem, vehicle_types, tables, day) + 4 * typical_leg * rate
    instance = Instance(
        geometry=tables.geometry,
        features=features,
        tuning=tuning,
        day=day,
        stops=stops,
        vehicle_types=vehicle_types,
        demands=loads.demands,
        capacities=loads.capacities,
        windows=windows,
        neighbours=neighbours,
        allowed_types=allowed,
        needed_skills=_skill_bits(skills, (stop.skills for stop in problem.stops)),
        held_skills=_skill_bits(skills, (vehicle.skills for vehicle in types.examples)),
        typical_leg=typical_leg,
        typical_cost=typical_leg * rate,
        typical_time=typical_leg * (float(np.median(paces)) or 1.0),
        idle_price=required_price / 2 if problem.use_all_vehicles else 0.0,
    )
    return Encoding(instance, types, required_price, 1 / np.where(paces > 0, paces, 1.0))


def _suited(tuning: Tuning, problem: Problem) -> Tuning:
    """A small plan soon recovers from merged routes, and is often the better for it."""
    paired = 2 * len(problem.shipments) / len(problem.stops)
    return tuning._replace(
        mean_removed=tuning.mean_removed * (1 - paired * (1 - tuning.shipment_removal)),
        load_floor=tuning.load_floor * (len(problem.stops) > tuning.region_stops),
    )


def _vehicle_types(problem: Problem, vehicles: Sequence[Vehicle], tables: LegTables) -> Records:
    table = np.zeros(len(vehicles), VEHICLE_TYPE)
    table["profile"], table["distance_cost"] = tables.profiles, tables.rates
    table["duration_profile"] = tables.duration_profiles
    for row, vehicle, ranged in zip(table, vehicles, tables.range_profiles, strict=True):
        row["start"] = NOWHERE if vehicle.open_start else vehicle.start
        row["end"] = NOWHERE if vehicle.end is None else vehicle.end
        if row["duration_profile"] >= 0:
            row["pace"] = 1 / vehicle.speed_factor
        elif vehicle.speed is not None:
            row["pace"] = problem.units.hour / vehicle.speed
        if problem.objective is Objective.COST:
            row["fixed_cost"], row["time_cost"] = vehicle.fixed_cost, vehicle.time_cost
        row["shift_start"], row["shift_end"] = vehicle.shift_start, vehicle.shift_end * LEEWAY
        row["latest_departure"] = vehicle.shift_start if vehicle.departed else inf
        reach = vehicle.max_distance if ranged == row["profile"] else inf
        row["max_distance"] = min(reach * LEEWAY, tables.geometry.missing_leg / 2)
        row["max_duration"] = vehicle.max_duration * LEEWAY
        row["departed"], row["locked"] = vehicle.departed, bool(vehicle.locked_stops)
    return table


def _skill_bits(skills: list[str], holders: Iterable[frozenset[str]]) -> NDArray[np.uint8]:
    bit = {skill: 1 << position for position, skill in enumerate(skills)}
    width = (len(skills) + 7) // 8
    rows = [sum(bit.get(skill, 0) for skill in held).to_bytes(width) for held in holders]
    return np.frombuffer(b"".join(rows), np.uint8).reshape(len(rows), width).copy()


def _is_timed(problem: Problem, types: Records) -> bool:
    return bool(
        any(stop.time_windows for stop in problem.stops)
        or types["time_cost"].any()
        or np.isfinite(types["shift_end"]).any()
        or np.isfinite(types["max_duration"]).any()
    )


def _typical_leg(stops: Records, neighbours: Records) -> float:
    """The distance to a close neighbour. Legs that stand for "no road" must not sway it."""
    for legs in (neighbours["distance"][:, :5], neighbours["distance"], stops["remoteness"]):
        usable = legs[(legs > 0) & (legs < inf)]
        if len(usable) > legs.size / 4:
            return float(usable[usable <= 30 * np.quantile(usable, 0.4, method="lower")].mean())
    return 1.0


def _warmth(neighbours: Records, typical_leg: float, tuning: Tuning) -> Floats:
    """One temperature for all would melt a town while the country around it stayed frozen."""
    legs = neighbours["distance"][:, :8]
    spacing = legs.sum(axis=1) / max(legs.shape[1], 1) / typical_leg
    return np.asarray(np.clip(spacing, 0.1, 10.0) ** tuning.local_heat)


def _paces(types: Records, tables: LegTables) -> Floats:
    by_matrix = tables.longest_duration / tables.longest_distance if tables.longest_distance else 1
    paces: Floats = types["pace"] * np.where(types["duration_profile"] >= 0, by_matrix, 1.0)
    return paces


def _cost_per_distance(problem: Problem, types: Records, paces: Floats) -> float:
    if problem.objective is Objective.MAKESPAN:
        return float(np.median(paces)) or 1.0
    return float(np.mean(types["distance_cost"] + types["time_cost"] * paces)) or 1e-6


def _required_price(problem: Problem, types: Records, tables: LegTables, day: Day) -> float:
    legs = (len(problem.stops) + 1) * np.where(day.rules["reload_count"], 2, 1)
    distance = legs * tables.longest_distance
    travel = np.where(types["duration_profile"] >= 0, legs * tables.longest_duration, distance)
    openings = [opens for stop in problem.stops for opens, _ in stop.time_windows]
    openings += [*(stop.release_time for stop in problem.stops), *day.break_windows["opens"]]
    work = (day.times["work"] + day.times["setup"]).sum(axis=1).max()
    pauses = legs * day.rules["reload_time"] + day.rules["break_count"] * day.breaks[
        "duration"
    ].max(initial=0.0)
    time = max([*openings, types["shift_start"].max()]) + work + pauses + travel * types["pace"]
    route = types["fixed_cost"] + types["distance_cost"] * distance + types["time_cost"] * time
    route += day.rules["service_cost"] * work
    if problem.objective is Objective.MAKESPAN:
        route = 1e4 * time  # the charge for ending late grows with its square
    return 4 * float(route.max() + sum(map(problem.penalty_of, range(len(problem.stops)))))
