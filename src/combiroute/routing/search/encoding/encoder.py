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
from combiroute.routing.search.encoding.vehicle_types import VehicleTypes
from combiroute.routing.search.kernels.neighbours import find_neighbours
from combiroute.routing.search.kernels.solution.instance import (
    ANY_TYPE,
    NEIGHBOUR,
    NO_TYPE,
    NOWHERE,
    STOP,
    VEHICLE_TYPE,
    WINDOW,
    Features,
    Indices,
    Instance,
    Records,
)
from combiroute.routing.search.kernels.solution.tuning import Tuning

_TINY = 15
_IRREGULAR_RANGE = 1e7
_DEPOTS_SAMPLED = 50


class Encoding(NamedTuple):
    """`required_price` is more than leaving a required stop out could ever save.

    `speeds` are by vehicle type, and only estimates where times come from a matrix.
    """

    instance: Instance
    types: VehicleTypes
    required_price: float
    speeds: Floats
    unservable: tuple[int, ...] = ()
    infeasible: bool = False

    def prices(self) -> Floats:
        """Of leaving each stop out."""
        stops = self.instance.stops
        return np.where(stops["required"], self.required_price, stops["penalty"])


def encode(problem: Problem, tuning: Tuning) -> Encoding:
    types = VehicleTypes(problem)
    tables = lay_out(problem.network, types.examples, len(problem.stops))
    vehicle_types = _vehicle_types(problem, types.examples, tables)
    loads = encode_loads(problem, types.examples)
    stops, windows, allowed = _stops(problem, types)
    stops["bulk"] = np.maximum(loads.demands["delivery"], loads.demands["pickup"]).sum(axis=1)
    skills = sorted(frozenset().union(*(stop.skills for stop in problem.stops)))

    neighbours = np.zeros((len(stops), min(tuning.neighbours, len(stops) - 1)), NEIGHBOUR)
    commonest = int(vehicle_types["profile"][types.counts.argmax()])
    find_neighbours(tables.geometry, commonest, stops, neighbours)
    typical_leg = _typical_leg(stops, neighbours)
    paces = _paces(vehicle_types, tables)
    rate = _cost_per_distance(problem, vehicle_types, paces)
    if problem.objective is Objective.MAKESPAN:
        vehicle_types["time_cost"] = tuning.duration_rate
        # The more routes there are, the higher the heat alone keeps the longest of them.
        rate *= tuning.makespan_heat / sqrt(min(types.counts.sum(), len(stops)))

    windowed = any(stop.time_windows for stop in problem.stops)
    vehicle_types["sibling"] = types.sibling_rings(same_schedule=windowed)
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
        linear=not (timed or limited),
        regular=not (tiny or wide or tables.has_shortcuts),
        siblings=bool((vehicle_types["sibling"] != np.arange(len(vehicle_types))).any()),
        tiny=tiny,
    )
    required_price = _required_price(problem, vehicle_types, tables, typical_leg * rate)
    instance = Instance(
        geometry=tables.geometry,
        features=features,
        tuning=tuning,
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
        idle_price=required_price / 2 if problem.use_all_vehicles else 0.0,
    )
    return Encoding(instance, types, required_price, 1 / np.where(paces > 0, paces, 1.0))


def _vehicle_types(problem: Problem, vehicles: Sequence[Vehicle], tables: LegTables) -> Records:
    table = np.zeros(len(vehicles), VEHICLE_TYPE)
    for row, vehicle in zip(table, vehicles, strict=True):
        row["start"], row["end"] = vehicle.start, NOWHERE if vehicle.end is None else vehicle.end
        row["profile"] = tables.distance_profiles[vehicle.profile]
        row["duration_profile"] = tables.duration_profiles[vehicle.profile]
        if row["duration_profile"] >= 0:
            row["pace"] = 1 / vehicle.speed_factor
        elif vehicle.speed is not None:
            row["pace"] = problem.units.hour / vehicle.speed
        row["distance_cost"] = problem.objective is Objective.DISTANCE
        if problem.objective is Objective.COST:
            row["fixed_cost"], row["time_cost"] = vehicle.fixed_cost, vehicle.time_cost
            row["distance_cost"] = vehicle.distance_cost
        row["shift_start"], row["shift_end"] = vehicle.shift_start, vehicle.shift_end * LEEWAY
        row["latest_departure"] = vehicle.shift_start if vehicle.departed else inf
        row["max_distance"] = min(vehicle.max_distance * LEEWAY, tables.geometry.missing_leg / 2)
        row["max_duration"] = vehicle.max_duration * LEEWAY
        row["departed"], row["locked"] = vehicle.departed, bool(vehicle.locked_stops)
    return table


def _stops(problem: Problem, types: VehicleTypes) -> tuple[Records, Records, Indices]:
    table = np.zeros(len(problem.stops), STOP)
    table["location"] = [stop.location for stop in problem.stops]
    table["work"] = problem.stop_times
    table["required"] = [problem.is_required(stop) for stop in range(len(table))]
    table["penalty"] = np.where(table["required"], 0, [s.penalty or 0 for s in problem.stops])
    table["locked"][list(problem.locked_to)] = True
    table["remoteness"] = _remoteness(problem, types.examples, table["location"])

    choices = [stop.time_windows or ((0.0, inf),) for stop in problem.stops]
    windows = np.array([(a, b * LEEWAY) for choice in choices for a, b in choice], WINDOW)
    table["window_count"] = [len(choice) for choice in choices]
    table["first_window"] = table["window_count"].cumsum() - table["window_count"]

    allowed: list[int] = []
    table["allowed_count"] = -1
    table["loaded_on"] = np.where(problem.deliveries.any(axis=1), NO_TYPE, ANY_TYPE)
    for row, stop in zip(table, problem.stops, strict=True):
        if stop.allowed_vehicles is not None:
            kinds = sorted({types.of_vehicle[vehicle] for vehicle in stop.allowed_vehicles})
            row["first_allowed"], row["allowed_count"] = len(allowed), len(kinds)
            allowed += kinds
            if len(stop.allowed_vehicles) == 1:
                row["loaded_on"] = kinds[0]
    return table, windows, np.array(allowed, np.int64)


def _remoteness(problem: Problem, vehicles: Sequence[Vehicle], locations: Indices) -> Floats:
    starts = sorted({(vehicle.profile, vehicle.start) for vehicle in vehicles})
    nearest = np.full(len(locations), inf)
    for profile, start in starts[:: 1 + len(starts) // _DEPOTS_SAMPLED]:
        nearest = np.minimum(nearest, problem.network.distances(profile, start, locations))
    return nearest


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


def _paces(types: Records, tables: LegTables) -> Floats:
    by_matrix = tables.longest_duration / tables.longest_distance if tables.longest_distance else 1
    paces: Floats = types["pace"] * np.where(types["duration_profile"] >= 0, by_matrix, 1.0)
    return paces


def _cost_per_distance(problem: Problem, types: Records, paces: Floats) -> float:
    if problem.objective is Objective.MAKESPAN:
        return float(np.median(paces)) or 1.0
    return float(np.mean(types["distance_cost"] + types["time_cost"] * paces)) or 1e-6


def _required_price(problem: Problem, types: Records, tables: LegTables, leg_cost: float) -> float:
    legs = len(problem.stops) + 1
    distance = legs * tables.longest_distance
    travel = np.where(types["duration_profile"] >= 0, legs * tables.longest_duration, distance)
    openings = [opens for stop in problem.stops for opens, _ in stop.time_windows]
    waiting = max([*openings, types["shift_start"].max()])
    time = waiting + problem.stop_times.sum() + travel * types["pace"]
    route = types["fixed_cost"] + types["distance_cost"] * distance + types["time_cost"] * time
    if problem.objective is Objective.MAKESPAN:
        route = 1e4 * time  # the charge for ending late grows with its square
    penalties = sum(stop.penalty or 0.0 for stop in problem.stops)
    return 4 * float(route.max() + penalties + leg_cost)
